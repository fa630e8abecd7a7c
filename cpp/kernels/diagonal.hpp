// Multiplication by a diagonal matrix.
#pragma once

#include "kernels/step.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

/// A whole vector must be readable after the last factor.
template <class Arithmetic>
JACKET_KERNEL void multiply(Slice slice, const std::byte* factors, Context& context) {
  using Vector = typename Arithmetic::Vector;
  const Arithmetic math(context.ring);
  std::size_t at = 0;
  for (; at + sizeof(Vector) <= slice.size; at += sizeof(Vector)) {
    const auto x = load<Vector>(slice.source + at);
    store(slice.target + at, math.times_table(x, factors, at));
  }
  if (const std::size_t rest = slice.size - at; rest != 0) {
    const Part<Vector> part(0, rest);
    const Vector x = part.load(slice.source + at, math.zero());
    part.store(slice.target + at, math.times_table(x, factors, at));
  }
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
