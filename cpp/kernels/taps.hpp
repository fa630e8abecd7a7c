// A convolution with so few taps that it is quickest by its definition.
#pragma once

#include "kernels/step.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

/// `Count` vectors of sums at once hide each other's latency. `read(address)` loads one.
template <int Count, class Arithmetic, class Read, class Write>
void sum_taps(const Arithmetic& math, const std::byte* x, const void* constants, std::size_t count,
              Read read, Write write) {
  using Vector = typename Arithmetic::Vector;
  const auto* taps = static_cast<const typename Arithmetic::Constant*>(constants);
  Vector sums[Count];
  JACKET_UNROLL
  for (Vector& sum : sums) sum = math.zero();
  for (std::size_t k = 0; k < count; ++k, x += sizeof(Vector) / Arithmetic::lanes) {
    JACKET_UNROLL
    for (int i = 0; i < Count; ++i) {
      sums[i] = math.add(sums[i], math.times(read(x + i * sizeof(Vector)), taps[k]));
    }
  }
  JACKET_UNROLL
  for (int i = 0; i < Count; ++i) write(i * sizeof(Vector), sums[i]);
}

template <class Arithmetic>
JACKET_KERNEL void correlate(Slice slice, const void* constants, std::size_t count,
                             Context& context) {
  using Vector = typename Arithmetic::Vector;
  constexpr int together = 6;
  const Arithmetic math(context.ring);
  std::size_t at = 0;
  for (; at + together * sizeof(Vector) <= slice.size; at += together * sizeof(Vector)) {
    sum_taps<together>(
        math, slice.source + at, constants, count,
        [](const std::byte* x) { return load<Vector>(x); },
        [&](std::size_t to, Vector sum) { store(slice.target + at + to, sum); });
  }
  for (; at < slice.size; at += sizeof(Vector)) {
    const Part<Vector> part(0, slice.size - at < sizeof(Vector) ? slice.size - at : sizeof(Vector));
    sum_taps<1>(
        math, slice.source + at, constants, count,
        [&](const std::byte* x) { return part.load(x, math.zero()); },
        [&](std::size_t, Vector sum) { part.store(slice.target + at, sum); });
  }
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
