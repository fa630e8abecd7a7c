// The offer for a contiguous WHT in dyadic or sequency order, whose permutation comes first.
#include "planner/proposals.hpp"

namespace jacket {
namespace {

bool is_ordered_walsh(const Kernels& kernels, Stages stages) {
  const Stage& reversal = stages[0];
  if (!reversal.is<BitReversal>() || reversal.stride > 2 || stages.size() < 2) return false;
  const std::size_t levels = adjacent_levels(stages.subspan(1));
  return kernels.ordered[reversal.stride - 1][0].last_levels != nullptr && levels != 0 &&
         stages[1].stride == reversal.stride && stages[levels].span() == reversal.span() &&
         is_one_stage(stages.subspan(levels));
}

/// The levels among each `order` items, as many as can be in registers and the rest in columns.
Proposal first_levels(const Ring& ring, const Stage& reversal, std::size_t order) {
  const Kernels& kernels = ring.kernels();
  const Walsh level{reversal.as<BitReversal>().gray};
  const std::size_t held = std::min(order, kernels.held_vectors * kernels.lanes / reversal.stride);
  const Stage near{level, held, reversal.stride};
  const Stage far{level, order / held, near.span()};
  Proposal levels = cheapest(ring, {&far, 1}, {propose_walsh_columns});
  Recipe first = recipe_for(Method::ordered_registers, ring, {&near, 1}, {held});
  first.granule = first.span *= 2;  // The next bit of the index decides the last level's signs.
  levels.recipes.insert(levels.recipes.begin(), std::move(first));
  levels.cost += CostModel(ring).registers(std::countr_zero(held), false);
  return levels;
}

}  // namespace

Offer propose_ordered(const Ring& ring, Stages stages) {
  const Kernels& kernels = ring.kernels();
  if (!is_ordered_walsh(kernels, stages)) return {};
  const Stage& reversal = stages[0];
  const CostModel costs(ring);
  const std::size_t lanes = kernels.lanes / reversal.stride;
  if (reversal.order <= kernels.held_vectors * lanes) {
    Recipe recipe = recipe_for(Method::ordered_registers, ring, stages, {reversal.order});
    recipe.granule = std::max(recipe.span, cache_line);
    return offer(costs.registers(std::countr_zero(reversal.order), false), std::move(recipe));
  }
  Recipe recipe = recipe_for(Method::ordered, ring, stages, {lanes});
  if (recipe.span > largest_ordered_panel) {
    // The farther away the signal is, the longer the rows in which it should be fetched.
    const std::size_t row = recipe.span > level3_block ? far_tile_row : shortest_tile_row;
    recipe.radices = {std::min(level1_ways, row / kernels.vector_size), lanes};
  }
  // With one lane there are no last levels, and the first would take a second signal for odd.
  recipe.granule = lanes == 1 ? recipe.span : std::max(recipe.span, smallest_ordered_panel);
  const std::size_t rows = recipe.radices.size() == 2 ? recipe.radices[0] * lanes : lanes;
  Proposal first = first_levels(ring, reversal, reversal.order / rows);
  recipe.parts.push_back(in_blocks(std::move(first.recipes)));
  return offer(first.cost, std::move(recipe));
}

}  // namespace jacket
