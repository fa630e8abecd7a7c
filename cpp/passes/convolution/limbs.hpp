// Takes the limbs of exact values as doubles, and joins the sums of their products again.
#pragma once

#include "base/small_list.hpp"
#include "passes/team.hpp"
#include "planner/limbs.hpp"

namespace jacket {

/// Values are words of 64 bits, and sizes are in bytes. Every buffer is padded to a cache line.
class Limbs {
 public:
  /// The product of limbs i and j has weight number i + j, which is below `weights`.
  Limbs(const ExactRing& ring, int bits, std::size_t weights);

  void take(std::size_t limb, bool is_signed, Slice values, const Team& team) const;

  static void clear(LimbSums sums, std::size_t size);
  /// Adds the nearest integers to the terms, times a weight. If the higher weights come first, the
  /// rough sums of integers are accurate even where terms cancel.
  void add(std::size_t weight, const std::byte* terms, std::size_t size, LimbSums sums,
           const Team& team) const;
  /// Leaves elements of the ring in the wrapped sums.
  void finish(LimbSums sums, std::size_t size, const Team& team) const;

  /// Whether these sums of integers fit int64, so that none of them has wrapped.
  static bool fit(LimbSums sums, std::size_t size);

 private:
  void take_coefficients(std::size_t limb, Slice values) const;
  void add_coefficients(std::uint64_t weight, const std::byte* terms, std::size_t size,
                        std::byte* sums) const;

  ExactRing ring_;
  int bits_;
  const LimbKernels& kernels_ = Ring::of(Element::float64).kernels().limbs;
  SmallList<std::uint64_t> weights_;
};

}  // namespace jacket
