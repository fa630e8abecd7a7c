// A convolution by its definition, which is the quickest way for a filter with few taps.
#pragma once

#include "kernels/step.hpp"
#include "simd/residues.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

/// Calls `visit(x, tap)` for each tap, with the address of the element for the output at `at`.
template <class Arithmetic, class Visit>
void for_each_tap(const TapSums& job, std::size_t at, Visit visit) {
  constexpr std::size_t element = sizeof(typename Arithmetic::Vector) / Arithmetic::lanes;
  for (std::size_t term = 0; term < job.pairs.terms; ++term) {
    const auto* tap = reinterpret_cast<const typename Arithmetic::Constant*>(
        job.pairs.filter + term * job.pairs.filter_pitch);
    for (std::size_t row = 0; row < job.row_count; ++row) {
      const std::byte* x = job.pairs.signal - term * job.pairs.signal_pitch + job.rows[row] + at;
      for (const auto* const end = tap + job.taps; tap != end; ++tap, x += element) visit(x, *tap);
    }
  }
}

/// `Count` vectors of sums at once hide each other's latency. `read(address)` loads one.
template <int Count, class Arithmetic, class Read, class Write>
void sum_vectors(const Arithmetic& math, const TapSums& job, std::size_t at, Read read,
                 Write write) {
  using Vector = typename Arithmetic::Vector;
  Vector sums[Count];
  JACKET_UNROLL
  for (Vector& sum : sums) sum = math.zero();
  for_each_tap<Arithmetic>(job, at, [&](const std::byte* x, const auto& tap) {
    JACKET_UNROLL
    for (int i = 0; i < Count; ++i) {
      sums[i] = math.add(sums[i], math.times(read(x + i * sizeof(Vector)), tap));
    }
  });
  JACKET_UNROLL
  for (int i = 0; i < Count; ++i) write(job.pairs.target + at + i * sizeof(Vector), sums[i]);
}

/// In characteristic 2 a sum of elements is an XOR, which is far quicker than a sum of logarithms.
template <class Arithmetic>
void sum_binary_taps(const TapSums& job, const RingData& ring) {
  const auto zero = static_cast<std::uint32_t>(ring.modulus - 1);
  for (std::size_t at = 0; at < job.pairs.size; at += sizeof zero) {
    std::uint32_t sum = 0;
    for_each_tap<Arithmetic>(job, at, [&](const std::byte* x, std::uint32_t tap) {
      const auto value = load<std::uint32_t>(x);
      // Any branch here would be mispredicted, so the logarithm of 0 is masked out.
      const std::uint32_t lowered = value + tap - zero;
      const std::uint32_t power = lowered + (zero & -(lowered >> 31));
      sum ^= ring.powers[power] & -(((value - zero) & (tap - zero)) >> 31);
    });
    store(job.pairs.target + at, ring.logarithms[sum]);
  }
}

template <class Arithmetic>
JACKET_KERNEL void sum_taps(const TapSums& shared, Context& context) {
  using Vector = typename Arithmetic::Vector;
  constexpr int together = is_floating<Arithmetic> ? 8 : 6;
  const Arithmetic math(context.ring);
  const TapSums job = shared;
  if constexpr (std::is_base_of_v<GaloisField, Arithmetic>) {
    if (context.ring.modulus % 2 == 0) return sum_binary_taps<Arithmetic>(job, context.ring);
  }
  std::size_t done = 0;
  // A last group that is more than half wanted steps back, and repeats some outputs.
  const auto in_groups = [&]<int Count>(Fixed<Count>, std::size_t least) {
    constexpr std::size_t group = Count * sizeof(Vector);
    for (; job.pairs.size >= group && done + least < job.pairs.size; done += group) {
      sum_vectors<Count>(
          math, job, done + group <= job.pairs.size ? done : job.pairs.size - group,
          [](const std::byte* x) { return load<Vector>(x); },
          [](std::byte* y, Vector sum) { store(y, sum); });
    }
  };
  in_groups(Fixed<together>{}, together / 2 * sizeof(Vector));
  in_groups(Fixed<2>{}, 0);
  for (std::size_t at = done; at < job.pairs.size; at += sizeof(Vector)) {
    const Part<Vector> part(
        0, job.pairs.size - at < sizeof(Vector) ? job.pairs.size - at : sizeof(Vector));
    sum_vectors<1>(
        math, job, at, [&](const std::byte* x) { return part.load(x, math.zero()); },
        [&](std::byte* y, Vector sum) { part.store(y, sum); });
  }
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
