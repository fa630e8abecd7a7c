// Exact convolutions run in double precision, on limbs so small that every sum of their products
// rounds to the right integer. This file decides how small.
#pragma once

#include "planner/ring.hpp"

namespace jacket {

/// The integers, the residues of any modulus, or a Galois field.
struct ExactRing {
  std::uint64_t modulus = 0;  ///< 0 unless they are residues
  /// A field's limbs are the coefficients of its elements, as polynomials over the prime field.
  const Ring* field = nullptr;
  std::uint64_t characteristic = 0;

  static ExactRing of(const Ring& ring);

  /// How many limbs of `bits` hold every element whose magnitude, once it is centred, is at most
  /// `largest`.
  std::size_t limbs(std::uint64_t largest, int bits) const;
};

/// An FFT convolution errs by less than 2^-44.5 times the product of its operands' norms
/// (Percival, 2003), so it rounds to the right integers while that product is below this.
constexpr double largest_exact_product = 0x1p43;

/// How the two operands of a convolution are cut. With no bits, they are not.
struct Limbing {
  int bits = 0;
  std::size_t signal = 1;
  std::size_t taps = 1;

  /// The number of weights that products of two limbs can have.
  std::size_t weights() const { return signal + taps - 1; }
};

/// The fewest limbs for which `gain` times the sum of the largest products of one weight is an
/// exact product. It has no bits if there are none.
Limbing choose_limbs(const ExactRing& ring, std::uint64_t largest_signal, std::uint64_t largest_tap,
                     double gain);

}  // namespace jacket
