// Offers for any stages, which arrange for each lane of a vector to have its own signal.
#include "planner/proposals.hpp"
#include "planner/radices.hpp"

namespace jacket {
namespace {

bool has_steps(const Ring& ring, const Stage& stage) {
  return !needs_bluestein(ring, stage) && !stage.is<BackCirculant, DirectSum>() &&
         !(stage.is<Paley>() && stage.order > largest_tabulated_core);
}

bool fits_panel(const Ring& ring, Stages stages, std::size_t rows) {
  // A lone stage may have no other method.
  return (rows <= most_panel_rows || stages.size() == 1) &&
         std::ranges::all_of(stages, [&](const Stage& one) { return has_steps(ring, one); });
}

}  // namespace

Offer propose_columns(const Ring& ring, Stages stages) {
  const Extent extent(stages);
  if (extent.stride < ring.kernels().lanes || !fits_panel(ring, stages, extent.order())) return {};
  const Radices steps = chain_radices(ring, stages);
  const bool conflict = rows_conflict(extent.order(), extent.stride * ring.kernels().element_size);
  // In place, a permutation alone is a copy to the panel and another back.
  const double copies = std::ranges::all_of(stages, &Stage::only_moves) ? 2 * steps.cost : 0;
  return offer(
      CostModel(ring).columns(steps.cost + copies, extent.order(), extent.stride, conflict),
      recipe_for(Method::columns, ring, stages, steps.list));
}

Offer propose_lanes(const Ring& ring, Stages stages) {
  const Extent extent(stages);
  const Kernels& kernels = ring.kernels();
  const std::size_t item = std::gcd(extent.stride, kernels.lanes);
  const std::size_t length = extent.span / item;
  if (extent.stride >= widest_lane_stride * kernels.lanes || item == kernels.lanes ||
      !fits_panel(ring, stages, length)) {
    return {};
  }
  const Radices steps = chain_radices(ring, stages);
  Recipe recipe = recipe_for(Method::lanes, ring, stages, steps.list);
  const auto shares_look_ups = [](const Stage& one) {
    return one.is<Signs, Paley>() && !one.is_paired();
  };
  const bool pairs = extent.stride == item && std::ranges::any_of(stages, shares_look_ups);
  std::size_t spans = std::bit_ceil(divide_up(shortest_lane, length));
  // A last square that overlaps the one before is partly wasted.
  if (length * spans % (kernels.lanes / item) != 0 &&
      2 * length * spans * kernels.vector_size <= level1_block)
    spans *= 2;
  recipe.granule = length * std::max<std::size_t>(spans, pairs ? 2 : 1) * kernels.vector_size;
  return offer(CostModel(ring).lanes(steps.cost, length, item), std::move(recipe));
}

Offer propose_transposed(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  const bool is_short =
      stage.order < shortest_transposed && has_steps(ring, stage) && !stage.is<Dense>();
  if (stage.stride == 1 || is_short || stage.is<DirectSum>() || !is_one_stage(stages)) return {};
  Proposal contiguous = cheapest(ring, restride(stages, 1, stage.stride));
  Recipe recipe = recipe_for(Method::transposed, ring, stages);
  recipe.parts.push_back(in_blocks(std::move(contiguous.recipes)));
  // Enough columns for the part's lanes, from several spans if one has too few.
  recipe.granule = round_up(recipe.parts[0].granule, recipe.span);
  return offer(CostModel(ring).transposed(contiguous.cost, stage.stride), std::move(recipe));
}

}  // namespace jacket
