// Transforms that are one butterfly, on contiguous signals.
#pragma once

#include "kernels/step.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

/// Whole transforms of length `Radix`, a signal in each lane, transposed in registers both ways.
template <class Arithmetic, class Butterfly, int Radix>
JACKET_KERNEL void short_transform(const void* constants, const void* scale, Slice slice,
                                   Context& context) {
  using Vector = typename Arithmetic::Vector;
  using Constant = typename Arithmetic::Constant;
  constexpr int lanes = Arithmetic::lanes;
  constexpr int squares = (Radix + lanes - 1) / lanes;
  constexpr auto start = [](int square) {
    return square + 1 < squares ? square * lanes : Radix - lanes;
  };
  constexpr auto offset = [](int signal, int index) {
    return static_cast<std::size_t>(signal * Radix + index) * (sizeof(Vector) / lanes);
  };
  const Arithmetic math(context.ring);
  const Butterfly butterfly(constants);
  Prefetcher prefetcher(context);
  for (std::size_t at = 0; at < slice.size; at += Radix * sizeof(Vector)) {
    Vector x[Radix];
    Vector rows[squares][lanes];
    JACKET_UNROLL
    for (int i = 0; i < squares; ++i) {
      JACKET_UNROLL
      for (int k = 0; k < lanes; ++k)
        rows[i][k] = load_once<Vector>(slice.source + at + offset(k, start(i)));
      transpose<Arithmetic::words>(rows[i]);
      JACKET_UNROLL
      for (int k = 0; k < lanes; ++k) x[start(i) + k] = rows[i][k];
    }
    prefetcher.advance<2 * sizeof x>();
    butterfly.apply(math, x);
    if (scale != nullptr) scale_all(math, x, *static_cast<const Constant*>(scale));
    JACKET_UNROLL
    for (int i = 0; i < squares; ++i) {
      JACKET_UNROLL
      for (int k = 0; k < lanes; ++k) rows[i][k] = x[start(i) + k];
      transpose<Arithmetic::words>(rows[i]);
    }
    JACKET_UNROLL
    for (int k = 0; k < lanes; ++k) {
      JACKET_UNROLL
      for (int i = 0; i < squares; ++i) store(slice.target + at + offset(k, start(i)), rows[i][k]);
    }
  }
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
