// The powers of a root of unity, which are the twiddles of every FFT.
#pragma once

#include <complex>
#include <vector>

#include "planner/ring.hpp"

namespace jacket {

/// A root of unity: the element itself in a finite ring, and else k in exp(-2πik/order).
using RootName = std::uint64_t;

/// Each part of a complex power errs by little more than half of the last bit of 1, on every
/// platform, and whole quarter turns are exact.
class Roots {
 public:
  Roots(const Ring& ring, std::size_t order, RootName root);

  std::size_t order() const { return order_; }
  /// A Scalar would be returned through memory, where reading it back stalls a table's loop.
  [[gnu::always_inline]] Scalar operator()(std::size_t exponent) const {
    if (ring_.is_finite()) return Scalar::of_integer(residue(exponent));
    const std::complex<double> power = number(exponent);
    return {power.real(), power.imag()};
  }
  /// The power j(j - 1)/2, which makes the chirp of Bluestein's FFT.
  std::size_t triangular(std::size_t j) const {
    return multiply_mod(j / 2, j % 2 == 0 ? j + order_ - 1 : j, order_);
  }
  /// The power that has this order, which divides the root's.
  RootName of_order(std::size_t order) const;

 private:
  std::uint64_t residue(std::size_t exponent) const;
  std::complex<double> number(std::size_t exponent) const;

  const Ring& ring_;
  std::size_t order_;
  std::uint64_t turns_ = 1;
  double step_ = 0;  ///< 1/order
  // In a finite ring, a power is the product of an entry of each of two short tables.
  int low_bits_ = 0;
  std::vector<std::uint64_t> low_;
  std::vector<std::uint64_t> high_;
};

}  // namespace jacket
