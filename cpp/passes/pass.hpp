// A pass carries out one recipe in one sweep over contiguous elements. Passes nest as recipes do.
#pragma once

#include <memory>

#include "passes/team.hpp"
#include "planner/recipe.hpp"

namespace jacket {

/// Contiguous arrays of float16 or bfloat16, which a pass of float32 reads and writes in place of
/// its slice's own. A slice's values lie at half its position in them.
struct HalfPrecision {
  const HalfPrecisionKernels* kernels;
  Converter widen;
  Converter narrow;
  const std::byte* source;  ///< null if the input is in the slice
  std::byte* target;        ///< null if the result stays in the slice
};

class Pass {
 public:
  Pass(const Ring& ring, const Recipe& recipe)
      : kernels_(ring.kernels()), span_(recipe.span), granule_(recipe.granule) {}
  Pass(const Pass&) = delete;
  Pass& operator=(const Pass&) = delete;
  virtual ~Pass() = default;

  std::size_t span() const { return span_; }
  std::size_t granule() const { return granule_; }
  ScratchSize scratch() const { return scratch_; }

  /// The slice's size is that of its target. If the stages resize, the two do not overlap,
  /// unless the pass says that they may.
  /// Each element takes the same path whatever the team, so results do not depend on it.
  virtual void run(const Slice& slice, Team team) const = 0;

  /// Runs between arrays of half precision, with a slice in place to work in. This converts before
  /// and after `run`; a pass whose kernels can convert as they load and store does that instead.
  virtual void run_converting(const HalfPrecision& arrays, Slice slice, Team team) const;

 protected:
  const Kernels& kernels_;
  std::size_t span_;
  std::size_t granule_;
  ScratchSize scratch_;
};

using PassPointer = std::shared_ptr<const Pass>;

/// Makes the tables that a recipe needs. The ring must outlive the pass.
PassPointer build(const Ring& ring, const Recipe& recipe);

PassPointer build_blocked(const Ring& ring, const Recipe& recipe);
PassPointer build_registers(const Ring& ring, const Recipe& recipe);
PassPointer build_walsh_columns(const Ring& ring, const Recipe& recipe);
PassPointer build_ordered_registers(const Ring& ring, const Recipe& recipe);
PassPointer build_ordered(const Ring& ring, const Recipe& recipe);
PassPointer build_columns(const Ring& ring, const Recipe& recipe);
PassPointer build_lanes(const Ring& ring, const Recipe& recipe);
PassPointer build_dense_product(const Ring& ring, const Recipe& recipe);
PassPointer build_direct_sum(const Ring& ring, const Recipe& recipe);
PassPointer build_transposed(const Ring& ring, const Recipe& recipe);
PassPointer build_generalised(const Ring& ring, const Recipe& recipe);
PassPointer build_diagonal(const Ring& ring, const Recipe& recipe);
PassPointer build_gather(const Ring& ring, const Recipe& recipe);
PassPointer build_runs(const Ring& ring, const Recipe& recipe);
PassPointer build_selection(const Ring& ring, const Recipe& recipe);
PassPointer build_resizing(const Ring& ring, const Recipe& recipe);
PassPointer build_short_fourier(const Ring& ring, const Recipe& recipe);
PassPointer build_mixed_radix(const Ring& ring, const Recipe& recipe);
PassPointer build_four_step(const Ring& ring, const Recipe& recipe);
PassPointer build_bluestein(const Ring& ring, const Recipe& recipe);
PassPointer build_real_fourier(const Ring& ring, const Recipe& recipe);
PassPointer build_mirror(const Ring& ring, const Recipe& recipe);
PassPointer build_circulant(const Ring& ring, const Recipe& recipe);
PassPointer build_exact_circulant(const Ring& ring, const Recipe& recipe);

/// The multipliers of a diagonal for `count` elements, as `Ring::factors` makes them.
Buffer diagonal_factors(const Ring& ring, const Stage& diagonal, std::size_t count);

/// The scale with which the stages end as a kernel's constant, or an empty buffer if there is none.
Buffer scale_constant(const Ring& ring, Stages stages);

}  // namespace jacket
