// Arithmetic on vectors of real, integer and complex numbers.
//
// Every arithmetic type gives the kernels the same few things:
//   Vector, lanes, words   a vector holds `lanes` elements of `words` words each
//   zero, add, subtract
//   times                  by one Constant, which the engine has prepared, or by its Spread form
//   times_lanes            by a vector of factors; with roots, each may serve `Repeats` lanes
//   times_table            the same from memory, where another vector must be readable after it
//   times_even, times_odd  by (w + 1/w)/2 and (w - 1/w)/2 for a root of unity w (Fourier only)
#pragma once

#include "base/elements.hpp"
#include "simd/vector.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

template <class Word, int Words>
struct Numbers {
  using Vector = Pack<Word>;
  static constexpr int words = Words;
  static constexpr int lanes = word_count<Vector> / Words;

  static Vector zero() { return Vector{}; }
  static Vector add(Vector a, Vector b) { return a + b; }
  static Vector subtract(Vector a, Vector b) { return a - b; }

  /// Arithmetics that lack this compute both a sum and a difference, and pick between them.
  template <int Bit>
    requires negates_quickly<Word>
  static Vector negate_words(Vector x) {
    return JACKET_ISA::negate_words<Bit>(x);
  }
};

/// Floats, or unsigned integers, whose wrapping arithmetic is that of two's complement.
template <class Word>
struct Real : Numbers<Word, 1> {
  using Vector = Pack<Word>;
  using Constant = Word;

  explicit Real(const RingData& /*ring*/) {}
  static Vector times(Vector x, const Constant& constant) { return x * constant; }
  static Vector times_lanes(Vector x, Vector factors) { return x * factors; }
  static Vector times_table(Vector x, const std::byte* table, std::size_t at) {
    return x * load<Vector>(table + at);
  }
};

/// Interleaved complex numbers, as NumPy stores them.
template <class Word>
struct Complex : Numbers<Word, 2> {
  using Vector = Pack<Word>;
  using Constant = ComplexConstant<Word>;

  explicit Complex(const RingData& /*ring*/) {}

  /// A constant as the two vectors that a product needs.
  struct Spread {
    Spread() = default;
    // NOLINTNEXTLINE(google-explicit-constructor): a constant serves wherever this does.
    Spread(const Constant& constant)
        : real(splat<Vector>(constant.real[0])),
          imaginary(splat_pair<Vector>(constant.imaginary)) {}

    Vector real;
    Vector imaginary;
  };

  // The even part of a root of unity is real and the odd part imaginary.
  static Vector times_even(Vector x, const Spread& constant) { return x * constant.real; }
  static Vector times_odd(Vector x, const Spread& constant) {
    return flip<1, 1>(x) * constant.imaginary;
  }

  static Vector times(Vector x, const Spread& constant) {
    return times_even(x, constant) + times_odd(x, constant);
  }

  template <int Repeats = 1>
  static Vector times_lanes(Vector x, Vector factors) {
    const Vector real = shuffle<1, [](int i) { return i / 2 / Repeats * 2; }>(factors, factors);
    const Vector imaginary =
        shuffle<1, [](int i) { return i / 2 / Repeats * 2 + 1; }>(factors, factors);
    return multiply_alternate(x, real, flip<1, 1>(x) * imaginary);
  }

  static Vector times_table(Vector x, const std::byte* table, std::size_t at) {
    // Only AVX can double words as it loads them.
    if constexpr (vector_bytes == 16) return times_lanes(x, load<Vector>(table + at));
    const auto real = load_doubled<0, Vector>(table + at);
    const auto imaginary = load_doubled<1, Vector>(opaque(table) + at);
    return multiply_alternate(x, real, flip<1, 1>(x) * imaginary);
  }
};

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
