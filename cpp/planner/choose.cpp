// Cuts a list of stages into groups, and picks a method for each, at the least estimated cost.
#include <limits>
#include <stdexcept>

#include "planner/proposals.hpp"

namespace jacket {
namespace {

/// No panel holds more stages than this, and the bound keeps the search linear.
constexpr std::size_t longest_group = 48;

/// Walsh stages can be cut anywhere, and join across axes, so they are taken level by level.
std::vector<Stage> split_levels(Stages stages) {
  std::vector<Stage> levels;
  for (const Stage& stage : stages) {
    if (!stage.is<Walsh>()) {
      levels.push_back(stage);
      continue;
    }
    for (std::size_t stride = stage.stride; stride < stage.span(); stride *= 2) {
      levels.push_back({stage.factor, 2, stride});
    }
  }
  return levels;
}

/// The cheapest way through some first stages: its cost, and its last group.
struct Prefix {
  double cost = std::numeric_limits<double>::infinity();
  std::size_t start = 0;
  std::vector<Recipe> recipes;
};

}  // namespace

Proposal cheapest(const Ring& ring, Stages stages) {
  return cheapest(
      ring, stages,
      {propose_registers, propose_walsh_columns, propose_ordered, propose_columns, propose_lanes,
       propose_dense_product, propose_generalised, propose_diagonal, propose_permutation,
       propose_short_fourier, propose_register_fourier, propose_mixed_radix, propose_four_step,
       propose_bluestein, propose_circulant, propose_direct_sum, propose_transposed});
}

Proposal cheapest(const Ring& ring, Stages stages, std::initializer_list<Proposer> proposers) {
  const std::vector<Stage> levels = split_levels(stages);
  const CostModel costs(ring);
  std::vector<Prefix> best(levels.size() + 1);
  best[0].cost = 0;
  for (std::size_t end = 1; end <= levels.size(); ++end) {
    // Of equal cuts this keeps the one that does the most in the earlier, nearer passes.
    for (std::size_t start = end; start-- > end - std::min(end, longest_group);) {
      const Stages group = Stages(levels).subspan(start, end - start);
      const double reach =
          best[start].cost + costs.sweep(Extent(group).span * ring.kernels().element_size);
      for (const auto propose : proposers) {
        if (reach >= best[end].cost) break;
        Offer offered = propose(ring, group);
        if (offered && reach + offered->cost < best[end].cost) {
          best[end] = {reach + offered->cost, start, std::move(offered->recipes)};
        }
      }
    }
    if (best[end].recipes.empty()) throw std::logic_error("the engine has no pass for a stage");
  }
  Proposal whole{best.back().cost, {}};
  for (std::size_t end = levels.size(); end > 0; end = best[end].start) {
    whole.recipes.insert(whole.recipes.begin(), best[end].recipes.begin(), best[end].recipes.end());
  }
  return whole;
}

Recipe choose(const Ring& ring, Stages stages) {
  if (std::ranges::any_of(stages, &Stage::resizes)) return choose_resizing(ring, stages);
  return in_blocks(cheapest(ring, stages).recipes);
}

Recipe recipe_for(Method method, const Ring& ring, Stages stages,
                  std::vector<std::size_t> radices) {
  return {.method = method,
          .stages = {stages.begin(), stages.end()},
          .span = Extent(stages).span * ring.kernels().element_size,
          .radices = std::move(radices)};
}

Offer offer(double cost, Recipe recipe) {
  Proposal proposal{cost, {}};
  proposal.recipes.push_back(std::move(recipe));
  return proposal;
}

}  // namespace jacket
