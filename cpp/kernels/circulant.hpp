// Between a signal and its correlations, for a back-circulant or Paley matrix. These are plain
// loops, which the compiler vectorises.
#pragma once

#include <initializer_list>

#include "kernels/table.hpp"
#include "simd/vector.hpp"

// A complex value is a short vector already, and Clang would warn that it left those loops alone.
#ifdef __clang__
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

/// `Value` is a `Word`, or a pack of the two in a complex number.
template <class Value, class Word>
class CirculantEnds {
 public:
  static void enter(const Circulant& job, const std::byte* x, std::byte* buffer) {
    const std::byte* core = x + job.border * sizeof(Value);
    if (job.border < 2) {
      fill(job, buffer, [core](std::size_t j) { return get(core, j); });
      return;
    }
    fill(job, buffer, [core](std::size_t j) { return get(core, 2 * j) + get(core, 2 * j + 1); });
    fill(job, buffer + job.size,
         [core](std::size_t j) { return get(core, 2 * j) - get(core, 2 * j + 1); });
  }

  /// Paley's core is circulant, which is back-circulant with its outputs in reverse.
  static void leave(const Circulant& job, const std::byte* x, std::byte* buffer, std::byte* y) {
    const std::size_t terms = job.terms;
    const auto first = results(job, buffer);
    if (job.border == 0 || !job.border_is_one) {
      put(y, 0, Value{});
      JACKET_INDEPENDENT
      for (std::size_t k = 0, at = job.border; k < terms; ++k) put(y, at + k, first(k));
      return;
    }
    const auto [even, odd] = sums(x + job.border * sizeof(Value), job.border * terms);
    const Value corner = get(x, 0);
    if (job.border == 1) {
      put(y, 0, corner + (even + odd));
      if (job.is_paley) {
        JACKET_INDEPENDENT
        for (std::size_t k = 0; k < terms; ++k) put(y, terms - k, corner + first(k));
      } else {
        JACKET_INDEPENDENT
        for (std::size_t k = 0; k < terms; ++k) put(y, 1 + k, corner + first(k));
      }
      return;
    }
    // The second kind: the core's diagonal is -1, and each pair's own block makes up for that.
    // Compilers reverse only what is contiguous, so the results are first closed up.
    std::byte* const other = buffer + job.size;
    for (std::byte* own : {buffer, other}) {
      const auto result = results(job, own);
      JACKET_INDEPENDENT
      for (std::size_t k = 0; k < terms; ++k) put(own, k, result(k));
    }
    const Value sum = corner + get(x, 1);
    const Value difference = corner - get(x, 1);
    put(y, 0, sum + (even + odd));
    put(y, 1, difference - (even - odd));
    JACKET_INDEPENDENT
    for (std::size_t row = 1; row <= terms; ++row) {
      put(y, 2 * row, difference + get(buffer, terms - row) + 2 * get(x, 2 * row));
      put(y, 2 * row + 1, sum + get(other, terms - row) - 2 * get(x, 2 * row + 1));
    }
  }

 private:
  static constexpr bool is_real = std::is_same_v<Value, Word>;

  struct Sums {
    Value even{};
    Value odd{};
  };

  static Value get(const std::byte* values, std::size_t k) {
    return load<Value>(values + k * sizeof(Value));
  }
  static void put(std::byte* values, std::size_t k, Value value) {
    store(values + k * sizeof(Value), value);
  }

  template <class Term>
  static void fill(const Circulant& shared, std::byte* buffer, Term term) {
    const Circulant job = shared;
    JACKET_INDEPENDENT
    for (std::size_t j = 0; j < job.terms; ++j) {
      const Value value = term(j);
      if constexpr (is_real) {
        put(buffer, 2 * j, value * get(job.twist, 2 * j));
        put(buffer, 2 * j + 1, value * get(job.twist, 2 * j + 1));
      } else {
        put(buffer, j, value);
      }
    }
    const std::size_t filled = job.terms * 2 * sizeof(Word);
    std::memset(buffer + filled, 0, job.size - filled);
  }

  /// Gives the result of a correlation, by index.
  static auto results(const Circulant& job, const std::byte* buffer) {
    return [buffer, twist = job.twist](std::size_t k) {
      return is_real ? get(buffer, 2 * k) * get(twist, 2 * k) -
                           get(buffer, 2 * k + 1) * get(twist, 2 * k + 1)
                     : get(buffer, k);
    };
  }

  /// Of the values at even and at odd places, pairwise so that errors stay small.
  JACKET_SHARED_KERNEL static Sums sums(const std::byte* x, std::size_t count) {
    constexpr std::size_t ways = 2 * sizeof(Pack<Word>) / sizeof(Value);
    if (count > 64 * ways) {
      const std::size_t half = count / (2 * ways) * ways;
      const Sums low = sums(x, half);
      const Sums high = sums(x + half * sizeof(Value), count - half);
      return {low.even + high.even, low.odd + high.odd};
    }
    Pack<Word> partial[2] = {};
    std::size_t k = 0;
    for (; k + ways <= count; k += ways) {
      partial[0] += load<Pack<Word>>(x + k * sizeof(Value));
      partial[1] += load<Pack<Word>>(x + k * sizeof(Value) + vector_bytes);
    }
    Sums total;
    const auto add = [&total](const std::byte* values, std::size_t many) {
      for (std::size_t i = 0; i + 1 < many; i += 2) {
        total = {total.even + get(values, i), total.odd + get(values, i + 1)};
      }
      if (many % 2 == 1) total.even += get(values, many - 1);
    };
    add(reinterpret_cast<const std::byte*>(partial), ways);
    add(x + k * sizeof(Value), count - k);
    return total;
  }
};

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA

#ifdef __clang__
#pragma clang diagnostic pop
#endif
