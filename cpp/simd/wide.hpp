// Vectors of residues in 64 bits, with the interface that numbers.hpp describes.
// As in residues.hpp, the first arithmetic is for any modulus, and the others only multiply faster.
#pragma once

#include "simd/residues.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

/// Z/m for any odd m below 2^64.
class Wide : public Elements<std::uint64_t, vector_bytes> {
 public:
  using Constant = ResidueConstant<std::uint64_t>;

  explicit Wide(const RingData& ring)
      : modulus_(splat<Vector>(ring.modulus)),
        bound_(splat<Vector>(ring.bound)),
        inverse_(splat<Vector>(ring.inverse)) {}

  static Vector zero() { return Vector{}; }
  Vector add(Vector a, Vector b) const { return subtract(a, bound_ - b); }
  Vector subtract(Vector a, Vector b) const { return a < b ? a - b + bound_ : a - b; }

  Vector times(Vector x, const Constant& constant) const {
    return times_lanes(x, splat<Vector>(constant.montgomery));
  }
  Vector times_lanes(Vector x, Vector factors) const {
    const auto [low, high] = full_product(x, factors);
    const Vector multiple = full_product(low * inverse_, modulus_).high;
    return high < multiple ? high - multiple + modulus_ : high - multiple;
  }

 protected:
  struct Product {
    Vector low;
    Vector high;
  };

  static Product full_product(Vector a, Vector b) {
    constexpr std::uint64_t low_half = 0xFFFFFFFF;
    const Vector lowest = multiply_halves(a, b);
    const Vector first = multiply_halves(a, b >> 32) + (lowest >> 32);
    const Vector second = multiply_halves(a >> 32, b) + (first & low_half);
    return {second << 32 | (lowest & low_half),
            multiply_halves(a >> 32, b >> 32) + (first >> 32) + (second >> 32)};
  }

  Vector modulus_;
  Vector bound_;

 private:
  Vector inverse_;
};

/// m = 2^64 - 2^32 + 1, whose multiples are shifts.
class Goldilocks : public Wide {
 public:
  using Wide::Wide;

  Vector times(Vector x, const Constant& constant) const {
    return times_lanes(x, splat<Vector>(constant.montgomery));
  }
  Vector times_lanes(Vector x, Vector factors) const {
    const auto [low, high] = full_product(x, factors);
    const Vector quotient = low + (low << 32);
    const Vector multiple = quotient - (quotient >> 32);
    return subtract(high, quotient < low ? multiple - 1 : multiple);
  }
};

/// m below 2^62, where values stay below 2m and their signs show an overflow.
class Lazy62 : public Wide {
 public:
  using Wide::Wide;

  Vector add(Vector a, Vector b) const { return folded(a + b); }
  Vector subtract(Vector a, Vector b) const { return least(a - b, a - b + bound_); }

  /// Shoup's product. Without the lowest part, the quotient may be two too small.
  Vector times(Vector x, const Constant& constant) const {
    const auto ratio = splat<Vector>(constant.ratio);
    const auto ratio_high = splat<Vector>(constant.ratio >> 32);
    const Vector quotient = multiply_halves(x >> 32, ratio_high) +
                            (multiply_halves(x >> 32, ratio) >> 32) +
                            (multiply_halves(x, ratio_high) >> 32);
    return folded(x * constant.plain - quotient * modulus_);
  }

 private:
  /// From below 4m.
  Vector folded(Vector x) const { return least(x - bound_, x); }

  /// `a`, unless it has wrapped below 0, in which case `b` is the less.
  static Vector least(Vector a, Vector b) {
    if constexpr (vector_bytes == 64) return a < b ? a : b;
    return reinterpret<BitsOf<Vector>>(a) < 0 ? b : a;
  }
};

/// m below 2^50, whose products are in double precision, with the part that rounding loses.
class Lazy50 : public Lazy62 {
 public:
  explicit Lazy50(const RingData& ring)
      : Lazy62(ring),
        real_modulus_(splat<Reals>(static_cast<double>(ring.modulus))),
        reciprocal_(splat<Reals>(1 / static_cast<double>(ring.modulus))) {}

  Vector times(Vector x, const Constant& constant) const {
    return times_lanes(x, splat<Vector>(constant.plain));
  }
  /// The factors are the bits of doubles.
  Vector times_lanes(Vector x, Vector factors) const {
    // Between 2^52 and 2^53, doubles are whole numbers, and their low bits count.
    const auto whole = splat<Reals>(0x1p52);
    const auto whole_bits = reinterpret<Vector>(whole);
    const Reals a = vector_bytes == 64 ? __builtin_convertvector(x, Reals)
                                       : reinterpret<Reals>(x | whole_bits) - whole;
    const auto b = reinterpret<Reals>(factors);
    const Reals rounded = a * b;
    const Reals quotient = multiply_add(rounded, reciprocal_, whole) - whole;
    const Reals rest =
        multiply_add(-quotient, real_modulus_, rounded) + multiply_add(a, b, -rounded);
    return reinterpret<Vector>(rest + (real_modulus_ + whole)) - whole_bits;
  }

 private:
  using Reals = Pack<double>;

  /// Rounded once.
  static Reals multiply_add(Reals a, Reals b, Reals c) {
#ifdef __AVX512F__
    return _mm512_fmadd_pd(a, b, c);
#else
    return _mm256_fmadd_pd(a, b, c);
#endif
  }

  Reals real_modulus_;
  Reals reciprocal_;
};

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
