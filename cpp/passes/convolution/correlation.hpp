// Cyclic correlation through an FFT, which Bluestein's FFT and circulant factors are made of.
#pragma once

#include <complex>
#include <vector>

#include "passes/pass.hpp"

namespace jacket {

/// Replaces each a by y_k = Σ a_j c_(j+k), as F(F(a)·F⁻¹(c)).
struct Correlation {
  PassPointer transform;
  Buffer spectrum;
  std::size_t size = 0;  ///< of one a

  void run(const Kernels& kernels, const Slice& data, const Team& team) const;
};

/// Indices are added digit by digit, in the radices of `recipe`, whose first part is the FFT.
/// The spectrum is found in double precision whatever the ring's.
Correlation complex_correlation(const Ring& ring, const Recipe& recipe,
                                std::vector<std::complex<double>> c, const Scalar& scale = {});

/// Element by element, shared among the team.
void multiply(const Kernels& kernels, const Slice& slice, const Buffer& factors, const Team& team);

}  // namespace jacket
