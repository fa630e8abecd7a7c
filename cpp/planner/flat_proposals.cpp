// Offers for dense matrices, direct sums, diagonals and permutations that have a sweep to
// themselves.
#include "kernels/dispatch.hpp"
#include "planner/proposals.hpp"
#include "planner/runs.hpp"

namespace jacket {

Recipe dense_product_recipe(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  Recipe recipe = recipe_for(Method::dense_product, ring, stages);
  if (stage.stride == 1) {
    const std::size_t taken = stage.takes(ring).size();
    const bool stays_in_cache = stage.order * taken <= level2_block / 2;
    const std::size_t fitting =
        level1_block / std::max(taken, recipe.span) / product_signals * product_signals;
    recipe.granule =
        recipe.span * (stays_in_cache ? std::max(fitting, product_signals) : far_product_signals);
  }
  return recipe;
}

Offer propose_dense_product(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  if (!stage.is<Dense>() || !is_one_stage(stages) || !ring.is_floating() ||
      (stage.as<Dense>().products == 0 && stage.order <= largest_unmultiplied_order)) {
    return {};
  }
  return offer(CostModel(ring).dense_product(stage.order, stage.stride),
               dense_product_recipe(ring, stages));
}

Recipe direct_sum_recipe(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  Recipe recipe = recipe_for(Method::direct_sum, ring, stages);
  std::size_t signals = std::bit_floor(level1_block / 2 / recipe.span);
  for (const Transform& block : *stage.as<DirectSum>().blocks) {
    recipe.parts.push_back(choose(ring, restride(block.stages, stage.stride)));
    const std::size_t size = block.gives(ring).size() * stage.stride;
    signals = std::max(signals, divide_up(recipe.parts.back().granule, size));
  }
  // A group has enough signals for the lanes of every block, unless they would crowd the cache.
  const std::size_t largest = std::max(recipe.span, stage.takes(ring).size() * stage.stride);
  recipe.granule = recipe.span * std::min(signals, divide_up(level2_block / 2, largest));
  return recipe;
}

Offer propose_direct_sum(const Ring& ring, Stages stages) {
  if (stages.size() != 1 || !stages[0].is<DirectSum>()) return {};
  return offer(0, direct_sum_recipe(ring, stages));  // Nothing competes with it.
}

Offer propose_diagonal(const Ring& ring, Stages stages) {
  const Kernels& kernels = ring.kernels();
  // The table has a factor for each element, so a wide stride is left to columns.
  if (!stages[0].is_diagonal() || !is_one_stage(stages) ||
      stages[0].stride >= std::max(kernels.lanes, widest_lane_stride)) {
    return {};
  }
  Recipe recipe = recipe_for(Method::diagonal, ring, stages);
  recipe.span = kernels.element_size;
  recipe.granule = kernels.vector_size;
  return offer(CostModel(ring).diagonal(), std::move(recipe));
}

Offer propose_permutation(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  if (stages.size() != 1 || !stage.only_moves()) return {};
  const Moves* moves = moves_for(stage.stride * ring.kernels().element_size);
  if (moves == nullptr) return {};
  const CostModel costs(ring);
  const bool has_runs =
      stage.is<Permutation>() && !long_runs(stage.as<Permutation>(), moves->lanes).empty();
  Recipe recipe = recipe_for(has_runs ? Method::runs : Method::gather, ring, stages);
  recipe.granule =
      recipe.span * std::bit_floor(std::max<std::size_t>(moved_group / recipe.span, 1));
  return offer(has_runs ? costs.runs(recipe.granule / recipe.span * stage.span())
                        : costs.gather(stage.span(), stage.stride),
               std::move(recipe));
}

}  // namespace jacket
