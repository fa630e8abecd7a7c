// Arithmetic in finite rings, with the interface that numbers.hpp describes.
// Modular data stay plain residues and only constants are in Montgomery form, so one Montgomery
// product gives a plain residue and nothing is converted. No GBH matrix has an even modulus.
// Values are below the ring's bound. That is twice the modulus where FFTs reduce lazily, and the
// general arithmetic, which all other kernels use, takes such values too.
#pragma once

#include "kernels/table.hpp"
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
  using Pairs = Pack<std::uint64_t>;

  static Vector smaller(Vector a, Vector b) { return a < b ? a : b; }

  /// From (-m, m) to [0, m).
  Vector lift(Vector x) const { return smaller(x, x + modulus_); }

  /// Montgomery products of the even words; each lands in the odd word beside it.
  Vector even_products(Vector x, Vector factors) const {
    const Pairs full = multiply_halves(reinterpret<Pairs>(x), reinterpret<Pairs>(factors));
    const Pairs quotient = multiply_halves(full, reinterpret<Pairs>(inverse_));
    return reinterpret<Vector>(full - multiply_halves(quotient, reinterpret<Pairs>(modulus_)));
  }

  static Vector high_words(Vector even, Vector odd) {
    return shuffle<1, [](int i) { return i % 2 == 0 ? i + 1 : lanes + i; }>(even, odd);
  }

  /// In (-m, m).
  Vector product(Vector x, Vector even_factors, Vector odd_factors) const {
    return high_words(even_products(x, even_factors), even_products(flip<1, 1>(x), odd_factors));
  }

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
    const auto ratio = reinterpret<Pairs>(splat<Vector>(constant.ratio));
    const auto estimate = [&](Vector words) {
      return reinterpret<Vector>(multiply_halves(reinterpret<Pairs>(words), ratio));
    };
    return x * constant.plain - high_words(estimate(x), estimate(flip<1, 1>(x))) * modulus_;
  }
};

/// Z/m for odd m below 2^64, one element at a time.
class Modular64 : public Elements<std::uint64_t, 8> {
 public:
  using Constant = ResidueConstant<std::uint64_t>;

  explicit Modular64(const RingData& ring) : modulus_(ring.modulus), inverse_(ring.inverse) {}

  static Vector zero() { return Vector{}; }
  Vector add(Vector a, Vector b) const { return difference(a[0], modulus_ - b[0]); }
  Vector subtract(Vector a, Vector b) const { return difference(a[0], b[0]); }

  Vector times(Vector x, const Constant& constant) const {
    return times_lanes(x, Vector{constant.montgomery});
  }
  Vector times_lanes(Vector x, Vector factor) const {
    const auto full = static_cast<__uint128_t>(x[0]) * factor[0];
    const std::uint64_t quotient = static_cast<std::uint64_t>(full) * inverse_;
    const auto multiple = static_cast<__uint128_t>(quotient) * modulus_;
    return difference(static_cast<std::uint64_t>(full >> 64),
                      static_cast<std::uint64_t>(multiple >> 64));
  }

 private:
  // A mask, because a branch on the data would be mispredicted half the time.
  Vector difference(std::uint64_t a, std::uint64_t b) const {
    return Vector{a - b + (modulus_ & -static_cast<std::uint64_t>(a < b))};
  }

  std::uint64_t modulus_;
  std::uint64_t inverse_;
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
