// Offers for Walsh levels, plain or generalised, that need no tables of rows.
#include <utility>

#include "planner/proposals.hpp"
#include "planner/radices.hpp"

namespace jacket {

Offer propose_registers(const Ring& ring, Stages stages) {
  const Kernels& kernels = ring.kernels();
  if (kernels.register_kernel == nullptr) return {};
  const std::size_t held = kernels.held_vectors * kernels.lanes;

  // The kernel applies these in turn, and each may be absent.
  Stages rest = stages;
  const auto take_if = [&](auto fits) {
    const bool taken = !rest.empty() && fits(rest[0]);
    if (taken) rest = rest.subspan(1);
    return taken;
  };
  const bool has_diagonal = take_if([&](const Stage& stage) {
    return stage.is<Diagonal, SignDiagonal>() && stage.stride < kernels.lanes;
  });
  const std::size_t first_stride = rest.empty() ? 0 : rest[0].stride;
  const bool centre_weighted = take_if([&](const Stage& stage) {
    return stage.is<CentreWeighted>() && kernels.lanes % stage.span() == 0;
  });
  std::size_t distances = 0;
  const auto next_level = [&](const Stage& stage) {
    const bool fits = stage.is<Walsh>() && 2 * held % stage.span() == 0 && stage.stride > distances;
    if (fits) distances |= stage.stride;
    return fits;
  };
  while (take_if(next_level)) {
  }
  take_if([](const Stage& stage) { return stage.is<Scale>(); });
  if (!rest.empty() || kernels.register_kernel(distances, has_diagonal,
                                               centre_weighted ? first_stride : 0) == nullptr) {
    return {};
  }

  const int levels = std::popcount(distances);
  const bool doubled = distances >= held;
  Recipe recipe =
      recipe_for(Method::registers, ring, stages, {(centre_weighted ? 4U : 1U) << levels});
  recipe.granule = (doubled ? 2 : 1) * held * kernels.element_size;
  recipe.span = std::min(recipe.span, recipe.granule);
  return offer(CostModel(ring).registers(levels, centre_weighted, doubled), std::move(recipe));
}

Offer propose_walsh_columns(const Ring& ring, Stages stages) {
  const Kernels& kernels = ring.kernels();
  const std::size_t levels = adjacent_levels(stages);
  if (levels == 0 || levels > 2 * most_distant_levels || stages[0].stride % kernels.lanes != 0 ||
      !is_one_stage(stages.subspan(levels - 1))) {
    return {};
  }
  // One step, or else two on a tile that stays in cache between them.
  const std::size_t rows = std::size_t{1} << levels;
  const bool at_once = rows <= largest_fixed_radix &&
                       kernels.walsh_columns[stages[0].as<Walsh>().gray ? 1 : 0][rows] != nullptr &&
                       !rows_conflict(rows, stages[0].stride * kernels.element_size);
  const auto radices = even_radices(levels, at_once ? levels : most_distant_levels);
  return offer(CostModel(ring).walsh_columns(rows, stages[0].stride, radices.size()),
               recipe_for(Method::walsh_columns, ring, stages, radices));
}

Offer propose_generalised(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  const Kernels& kernels = ring.kernels();
  if (!stage.is<Generalised>() || !is_one_stage(stages)) return {};
  Proposal proposal{CostModel(ring).generalised(std::countr_zero(stage.order)), {}};
  std::size_t span = stage.span() * kernels.element_size;
  const auto add = [&](Method method, std::size_t radix, Stages own) -> Recipe& {
    Recipe& recipe = proposal.recipes.emplace_back(recipe_for(method, ring, own, {radix}));
    recipe.span = std::exchange(span, span / radix);
    return recipe;
  };
  if (stage.stride == 1 && stage.order <= largest_fixed_radix && !stage.is_negacyclic() &&
      kernels.generalised.whole[stage.order] != nullptr) {
    add(Method::short_generalised, stage.order, stages).granule = stage.order * kernels.vector_size;
    return proposal;
  }

  // The scale commutes with the levels, and only the kernel in registers takes one.
  std::size_t vectors = std::min(std::bit_floor(stage.order / kernels.lanes), largest_fixed_radix);
  while (vectors != 0 && kernels.generalised.registers[vectors] == nullptr) vectors /= 2;
  const std::size_t held = vectors * kernels.lanes;
  const bool in_registers = stage.stride == 1 && held != 0;
  if (!in_registers && (stage.stride % kernels.lanes != 0 || stages.size() > 1)) return {};
  const std::size_t rows = in_registers ? stage.order / held : stage.order;
  for (const std::size_t radix : even_radices(std::countr_zero(rows), most_distant_levels)) {
    add(Method::generalised_columns, radix, stages.first(1));
  }
  if (in_registers) add(Method::generalised_registers, held, stages);
  if (stage.as<Generalised>().transposed) std::ranges::reverse(proposal.recipes);
  return proposal;
}

}  // namespace jacket
