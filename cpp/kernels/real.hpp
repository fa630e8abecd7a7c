// What a real signal's transform needs besides an FFT of complex numbers.
#pragma once

#include "kernels/step.hpp"
#include "simd/numbers.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

/// Short lines are left to the same code with narrower vectors, down to one element.
template <class Word, int Bytes = vector_bytes>
class HalfSpectra {
 public:
  JACKET_SHARED_KERNEL static void untangle(const Untangling& shared, const std::byte* source,
                                            std::byte* target, std::size_t count) {
    if constexpr (lanes > 1) {
      if (shared.pairs / 2 < lanes) return Narrower::untangle(shared, source, target, count);
    }
    const Untangling job = shared;
    const Word scale = static_cast<const ComplexConstant<Word>*>(job.scale)->real[0];
    for (; count != 0; --count) {
      for_each_pair(job.pairs, job.first, job.last, target, [&](std::size_t low, std::size_t high) {
        const auto x = load<Vector>(source + low);
        const Vector partner = mirrored(source + high);
        const Vector sum = x + partner;
        const Vector turned = times(x - partner, job.factors + low);
        return Ends{sum * scale + turned, reversed(conjugate(sum * scale - turned))};
      });
      if (job.first == 1) untangle_ends(job, scale, source, target);
      source += (job.pairs + (job.from_half ? 1 : 0)) * element;
      target += (job.pairs + (job.from_half ? 0 : 1)) * element;
    }
  }

  static void mirror(const std::byte* source, std::size_t count, std::byte* target) {
    if constexpr (lanes > 1) {
      if (count < lanes) return Narrower::mirror(source, count, target);
    }
    for (std::size_t next = 0; next < count; next += lanes) {
      const std::size_t k = next + lanes <= count ? next : count - lanes;
      store(target + k * element, mirrored(source + (count - lanes - k) * element));
    }
  }

  static void part_columns(const std::byte* row, const std::byte* opposite, std::byte* parts,
                           std::size_t size) {
    for (std::size_t at = 0; at < size; at += sizeof(Vector)) {
      const auto x = load<Vector>(row + at);
      const Vector partner = conjugate(load<Vector>(opposite + at));
      const Vector real = x + partner;
      const Vector imaginary = conjugate(flip<1, 1>(x - partner));
      constexpr auto low = [](int i) { return i / 2 + i % 2 * int{lanes}; };
      constexpr auto high = [](int i) {
        return (int{lanes} + i) / 2 + (int{lanes} + i) % 2 * int{lanes};
      };
      store(parts + 2 * at, shuffle<2, low>(real, imaginary));
      store(parts + 2 * at + sizeof(Vector), shuffle<2, high>(real, imaginary));
    }
  }

  static void join_columns(const std::byte* parts, std::byte* row, std::byte* opposite,
                           std::size_t size) {
    for (std::size_t at = 0; at < size; at += sizeof(Vector)) {
      const auto low = load<Vector>(parts + 2 * at);
      const auto high = load<Vector>(parts + 2 * at + sizeof(Vector));
      const Vector real = shuffle<2, [](int i) { return 2 * i; }>(low, high);
      const Vector turned =
          conjugate(flip<1, 1>(shuffle<2, [](int i) { return 2 * i + 1; }>(low, high)));
      store(opposite + at, conjugate(real + turned));
      store(row + at, real - turned);
    }
  }

  static void from_real_parts(const std::byte* __restrict source, std::size_t count,
                              std::byte* __restrict target) {
    for (std::size_t k = 0; k < count; ++k) {
      store(target + k * element, load<Word>(source + k * sizeof(Word)));
      store(target + k * element + sizeof(Word), Word{0});
    }
  }

  static void to_real_parts(const std::byte* __restrict source, std::size_t count,
                            std::byte* __restrict target) {
    for (std::size_t k = 0; k < count; ++k) {
      store(target + k * sizeof(Word), load<Word>(source + k * element));
    }
  }

 private:
  using Narrower = HalfSpectra<Word, Bytes / 2>;
  using Vector = Pack<Word, Bytes>;
  using One = Pack<Word, 2 * sizeof(Word)>;
  static constexpr std::size_t element = sizeof(One);
  static constexpr std::size_t lanes = Bytes / element;

  struct Ends {
    Vector low;
    Vector high;
  };

  static Vector conjugate(Vector x) {
    return x * tabulate<Vector>([](int i) { return i % 2 == 0 ? 1 : -1; });
  }
  static Vector reversed(Vector x) { return flip<2, lanes - 1>(x); }

  static Vector mirrored(const std::byte* at) { return conjugate(reversed(load<Vector>(at))); }

  static Vector times(Vector x, Vector factors) {
    if constexpr (Bytes == vector_bytes) return Complex<Word>::times_lanes(x, factors);
    return x * shuffle<1, [](int i) { return i & ~1; }>(factors, factors) -
           flip<1, 1>(x) * conjugate(shuffle<1, [](int i) { return i | 1; }>(factors, factors));
  }
  static Vector times(Vector x, const std::byte* table) {
    if constexpr (Bytes == vector_bytes) return Complex<Word>::times_table(x, table, 0);
    return times(x, load<Vector>(table));
  }

  /// Stores `compute(low, high)` at the offsets of elements k and `count` - k, for each vector of k
  /// from `first` to `last`. The last steps back, and may overlap any other, so it is read first.
  template <class Compute>
  static void for_each_pair(std::size_t count, std::size_t first, std::size_t last,
                            std::byte* target, Compute compute) {
    if (first == last) return;
    const std::size_t top = (count + 1 - lanes) * element;
    const auto write = [&](std::size_t at, Ends y) {
      store(target + at, y.low);
      store(target + top - at, y.high);
    };
    const std::size_t inner = (last - lanes) * element;
    const Ends innermost = compute(inner, top - inner);
    for (std::size_t at = first * element; at < inner; at += sizeof(Vector)) {
      write(at, compute(at, top - at));
    }
    write(inner, innermost);
  }

  /// The two ends of a half spectrum are real, and share the first pair.
  static void untangle_ends(const Untangling& job, Word scale, const std::byte* source,
                            std::byte* target) {
    const Word first = load<Word>(source);
    const Word second = load<Word>(source + (job.from_half ? job.pairs * element : sizeof(Word)));
    if (job.from_half) {
      store(target, One{scale * (first + second), scale * (first - second)});
    } else {
      store(target, One{2 * scale * (first + second), 0});
      store(target + job.pairs * element, One{2 * scale * (first - second), 0});
    }
  }
};

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
