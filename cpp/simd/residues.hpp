// Arithmetic in finite rings, with the interface that numbers.hpp describes.
// Modular data stay plain residues and only constants are in Montgomery form, so one Montgomery
// product gives a plain residue and nothing is converted. No GBH matrix has an even modulus.
// Values are below the ring's bound. That is twice the modulus where FFTs reduce lazily, and the
// general arithmetic, which all other kernels use, takes such values too.
#pragma once

#include "base/elements.hpp"
#include "simd/vector.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

template <class Word, int Bytes>
struct Elements {
  using Vector = Pack<Word, Bytes>;
  using Constant = Word;
  static constexpr int words = 1;
  static constexpr int lanes = word_count<Vector>;
};

/// What every finite ring does alike: the two parts of a root are constants like any other.
template <class Ring>
struct WithRoots : Ring {
  using Ring::Ring;
  using typename Ring::Constant;
  using typename Ring::Vector;

  Vector times_even(Vector x, const Constant& constant) const { return this->times(x, constant); }
  Vector times_odd(Vector x, const Constant& constant) const { return this->times(x, constant); }
  template <int Repeats = 1>
  Vector times_lanes(Vector x, Vector factors) const {
    return Ring::times_lanes(x, shuffle<1, [](int i) { return i / Repeats; }>(factors, factors));
  }
  Vector times_table(Vector x, const std::byte* table, std::size_t at) const {
    return times_lanes(x, load<Vector>(table + at));
  }
};

/// Z/m for odd m below 2^31.
class Modular32 : public Elements<std::uint32_t, vector_bytes> {
 public:
  using Constant = ResidueConstant<std::uint32_t>;

  explicit Modular32(const RingData& ring)
      : modulus_(splat<Vector>(static_cast<std::uint32_t>(ring.modulus))),
        bound_(splat<Vector>(static_cast<std::uint32_t>(ring.bound))),
        inverse_(splat<Vector>(static_cast<std::uint32_t>(ring.inverse))) {}

  static Vector zero() { return Vector{}; }
  Vector add(Vector a, Vector b) const { return smaller(a + b, a + b - bound_); }
  Vector subtract(Vector a, Vector b) const { return smaller(a - b, a - b + bound_); }

  Vector times_lanes(Vector x, Vector factors) const {
    return lift(product(x, factors, flip<1, 1>(factors)));
  }
  Vector times(Vector x, const Constant& constant) const {
    const auto factors = splat<Vector>(constant.montgomery);
    return lift(product(x, factors, factors));
  }

 protected:
  static Vector smaller(Vector a, Vector b) { return a < b ? a : b; }

  /// From (-m, m) to [0, m).
  Vector lift(Vector x) const { return smaller(x, x + modulus_); }

#ifdef __aarch64__
  // NEON gives the high words of twice the signed products in one instruction. Every value is
  // below 2^31, so it is the same with a sign.
  static int32x4_t doubled_high_words(Vector a, Vector b) {
    return vqdmulhq_s32(reinterpret<int32x4_t>(a), reinterpret<int32x4_t>(b));
  }

  /// Montgomery's product, in (-m, m).
  Vector product(Vector x, Vector factors, Vector /*odd_factors*/) const {
    const Vector quotient = x * (factors * inverse_);
    return reinterpret<Vector>(
        vhsubq_s32(doubled_high_words(x, factors), doubled_high_words(quotient, modulus_)));
  }

  /// x·ratio/2^32, less by under 1 + x/2^32.
  static Vector quotient_by(Vector x, std::uint32_t ratio) {
    return reinterpret<Vector>(doubled_high_words(x, splat<Vector>(ratio / 2)));
  }
#else
  using Pairs = Pack<std::uint64_t>;

  static Vector even_products(Vector a, Vector b) {
    return reinterpret<Vector>(multiply_halves(reinterpret<Pairs>(a), reinterpret<Pairs>(b)));
  }
  static Vector high_words(Vector even, Vector odd) {
    return shuffle<1, [](int i) { return i % 2 == 0 ? i + 1 : lanes + i; }>(even, odd);
  }

  /// Montgomery's product, in (-m, m). The factors of the odd words are given in the even ones.
  Vector product(Vector x, Vector even_factors, Vector odd_factors) const {
    // The two low words are equal, so their difference borrows nothing.
    const auto reduced = [this](Vector full) {
      return full - even_products(even_products(full, inverse_), modulus_);
    };
    return high_words(reduced(even_products(x, even_factors)),
                      reduced(even_products(flip<1, 1>(x), odd_factors)));
  }

  /// x·ratio/2^32, rounded down.
  static Vector quotient_by(Vector x, std::uint32_t ratio) {
    const auto ratios = splat<Vector>(ratio);
    return high_words(even_products(x, ratios), even_products(flip<1, 1>(x), ratios));
  }
#endif

  Vector modulus_;
  Vector bound_;
  Vector inverse_;
};

/// m below 2^30, whose products are left below 2m.
class Lazy30 : public Modular32 {
 public:
  using Modular32::Modular32;

  Vector times_lanes(Vector x, Vector factors) const {
    return product(x, factors, flip<1, 1>(factors)) + modulus_;
  }
  /// Shoup's product.
  Vector times(Vector x, const Constant& constant) const {
    return x * constant.plain - quotient_by(x, constant.ratio) * modulus_;
  }
};

/// Z/m for odd m below 2^64, one element at a time. NEON and SSE2 cannot multiply such words, and
/// building their products from halves would take longer for two than this takes for each.
class Modular64 : public Elements<std::uint64_t, 8> {
 public:
  using Constant = ResidueConstant<std::uint64_t>;

  explicit Modular64(const RingData& ring)
      : modulus_(ring.modulus), bound_(ring.bound), inverse_(ring.inverse) {}

  static Vector zero() { return Vector{}; }
  Vector add(Vector a, Vector b) const { return difference(a[0], bound_ - b[0], bound_); }
  Vector subtract(Vector a, Vector b) const { return difference(a[0], b[0], bound_); }

  Vector times(Vector x, const Constant& constant) const {
    return times_lanes(x, Vector{constant.montgomery});
  }
  Vector times_lanes(Vector x, Vector factor) const {
    const std::uint64_t quotient = x[0] * factor[0] * inverse_;
    return difference(high_word(x[0], factor[0]), high_word(quotient, modulus_), modulus_);
  }

 protected:
  static std::uint64_t high_word(std::uint64_t a, std::uint64_t b) {
    return static_cast<std::uint64_t>(static_cast<__uint128_t>(a) * b >> 64);
  }

  std::uint64_t modulus_;
  std::uint64_t bound_;

 private:
  /// a - b, plus `wrap` if that is negative. A branch would be mispredicted half the time.
  static Vector difference(std::uint64_t a, std::uint64_t b, std::uint64_t wrap) {
#ifdef __aarch64__
    // GCC takes five instructions for the mask below, or branches if it is given a choice.
    std::uint64_t plain = 0;
    std::uint64_t wrapped = 0;
    asm("subs %0, %2, %3\n\tadd %1, %0, %4\n\tcsel %0, %0, %1, hs"
        : "=&r"(plain), "=r"(wrapped)
        : "r"(a), "r"(b), "r"(wrap)
        : "cc");
    return Vector{plain};
#else
    return Vector{a - b + (wrap & -static_cast<std::uint64_t>(a < b))};
#endif
  }

  std::uint64_t inverse_;
};

/// m below 2^62, whose products are left below 2m.
class Lazy64 : public Modular64 {
 public:
  using Modular64::Modular64;

  /// The sum cannot overflow here, which saves an instruction.
  Vector add(Vector a, Vector b) const {
    const std::uint64_t sum = a[0] + b[0];
    std::uint64_t less = 0;
    return Vector{__builtin_sub_overflow(sum, bound_, &less) ? sum : less};
  }

  /// Shoup's product.
  Vector times(Vector x, const Constant& constant) const {
    return Vector{x[0] * constant.plain - high_word(x[0], constant.ratio) * modulus_};
  }
};

/// GF(q) on discrete logarithms, one element at a time. Zero is held as q - 1.
class GaloisField : public Elements<std::uint32_t, 4> {
 public:
  explicit GaloisField(const RingData& ring)
      : zero_(static_cast<std::uint32_t>(ring.modulus - 1)),
        minus_one_(ring.modulus % 2 == 0 ? 0 : zero_ / 2),
        zech_(ring.zech) {}

  Vector zero() const { return Vector{zero_}; }

  // a + b = a·(1 + b/a), and Zech's table holds the logarithm of 1 + x.
  Vector add(Vector a, Vector b) const {
    if (a[0] == zero_) return b;
    if (b[0] == zero_) return a;
    return times(a, zech_[wrap(b[0] + zero_ - a[0])]);
  }
  Vector subtract(Vector a, Vector b) const { return add(a, times(b, minus_one_)); }

  Vector times(Vector x, const Constant& constant) const {
    return times_lanes(x, Vector{constant});
  }
  Vector times_lanes(Vector x, Vector factor) const {
    return Vector{x[0] == zero_ || factor[0] == zero_ ? zero_ : wrap(x[0] + factor[0])};
  }

 private:
  std::uint32_t wrap(std::uint32_t sum) const { return sum >= zero_ ? sum - zero_ : sum; }

  std::uint32_t zero_;
  std::uint32_t minus_one_;
  const std::uint32_t* zech_;
};

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
