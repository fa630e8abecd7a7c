// What a real signal's transform needs besides an FFT of complex numbers.
#pragma once

#include "kernels/step.hpp"
#include "simd/numbers.hpp"

namespace jacket::JACKET_ISA {

/// Short lines are left to the same code with narrower vectors, down to one element.
template <class Word, int Bytes = vector_bytes>
class HalfSpectra {
 public:
  [[gnu::flatten, gnu::noinline]] static void untangle(const Untangling& shared,
                                                       const std::byte* source, std::byte* target,
                                                       std::size_t count) {
    if constexpr (lanes > 1) {
      if (shared.pairs / 2 < lanes) return Narrower::untangle(shared, source, target, count);
    }
    const Untangling job = shared;
    const Word scale = static_cast<const ComplexConstant<Word>*>(job.scale)->real[0];
    for (; count != 0; --count) {
      if (job.pairs > 1) untangle_middle(job, scale, source, target);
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
      store(target + k * element,
            conjugate(reversed(load<Vector>(source + (count - lanes - k) * element))));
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

  static Vector times(Vector x, const std::byte* table) {
    if constexpr (Bytes == vector_bytes) {
      return Complex<Word>::times_table(x, table, 0);
    } else {
      const auto factors = load<Vector>(table);
      return x * shuffle<1, [](int i) { return i & ~1; }>(factors, factors) -
             flip<1, 1>(x) * conjugate(shuffle<1, [](int i) { return i | 1; }>(factors, factors));
    }
  }

  /// Outputs k and h - k, for the k of a vector.
  static Ends untangled(Ends x, Word scale, const std::byte* factors) {
    const Vector partner = conjugate(reversed(x.high));
    const Vector sum = x.low + partner;
    const Vector turned = times(x.low - partner, factors);
    return {sum * scale + turned, reversed(conjugate(sum * scale - turned))};
  }

  /// The last vectors step back, and may overlap any others, so they are read first.
  static void untangle_middle(const Untangling& job, Word scale, const std::byte* source,
                              std::byte* target) {
    const std::size_t top = (job.pairs + 1 - lanes) * element;
    const auto read = [&](std::size_t at) {
      return untangled({load<Vector>(source + at), load<Vector>(source + top - at)}, scale,
                       job.factors + at);
    };
    const auto write = [&](std::size_t at, Ends y) {
      store(target + at, y.low);
      store(target + top - at, y.high);
    };
    const std::size_t last = (job.last - lanes) * element;
    const Ends innermost = read(last);
    for (std::size_t at = job.first * element; at < last; at += sizeof(Vector)) write(at, read(at));
    write(last, innermost);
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

}  // namespace jacket::JACKET_ISA
