// Offers for dense matrices, diagonals and permutations that have a sweep to themselves.
#include "kernels/dispatch.hpp"
#include "planner/proposals.hpp"
#include "planner/runs.hpp"

namespace jacket {

Offer propose_dense_product(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  if (!stage.is<Dense>() || !is_one_stage(stages) || ring.kernels().dense_product == nullptr) {
    return {};
  }
  Recipe recipe = recipe_for(Method::dense_product, ring, stages);
  if (stage.stride == 1) {
    const bool stays_in_cache = stage.order * recipe.span <= level2_block / 2;
    const std::size_t fitting = level1_block / recipe.span / product_signals * product_signals;
    recipe.granule =
        recipe.span * (stays_in_cache ? std::max(fitting, product_signals) : far_product_signals);
  }
  return offer(CostModel(ring).dense_product(stage.order, stage.stride), std::move(recipe));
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
  if (stage.is<Permutation>() && !long_runs(stage.as<Permutation>(), moves->lanes).empty()) {
    return offer(costs.runs(stage.span()), recipe_for(Method::runs, ring, stages));
  }
  return offer(costs.gather(stage.span(), stage.stride), recipe_for(Method::gather, ring, stages));
}

}  // namespace jacket
