// Multiplication element by element: by a diagonal matrix, and of spectra.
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

template <class Arithmetic>
JACKET_KERNEL void sum_products(const Products& shared, Context& context) {
  using Vector = typename Arithmetic::Vector;
  using Scale =
      std::conditional_t<is_floating<Arithmetic>, WordOf<Vector>, typename Arithmetic::Constant>;
  const Arithmetic math(context.ring);
  const Products job = shared;
  const auto scale = load<Scale>(job.scale);
  const auto sum = [&](std::size_t at, std::size_t terms, auto read) {
    Vector total = math.times_table(read(job.signal + at), job.filter, at);
    for (std::size_t k = 1; k < terms; ++k) {
      const Vector x = read(job.signal - k * job.signal_pitch + at);
      total = math.add(total, math.times_table(x, job.filter + k * job.filter_pitch, at));
    }
    if constexpr (is_floating<Arithmetic>) {
      return total * scale;
    } else {
      return math.times(total, scale);
    }
  };
  const auto read = [](const std::byte* x) { return load<Vector>(x); };
  const std::size_t whole = job.size - job.size % sizeof(Vector);
  if (job.terms == 1) {
    for (std::size_t at = 0; at < whole; at += sizeof(Vector))
      store(job.target + at, sum(at, 1, read));
  } else {
    for (std::size_t at = 0; at < whole; at += sizeof(Vector))
      store(job.target + at, sum(at, job.terms, read));
  }
  if (whole != job.size) {
    const Part<Vector> part(0, job.size - whole);
    part.store(job.target + whole, sum(whole, job.terms, [&](const std::byte* x) {
                 return part.load(x, math.zero());
               }));
  }
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
