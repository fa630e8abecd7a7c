// Groups recipes that fit a cache together, so that they run on one block while it is there.
#include <limits>

#include "planner/proposals.hpp"

namespace jacket {
namespace {

/// Blocks hold as many spans as fit in the first cache, and at least one.
Recipe blocked(std::vector<Recipe> parts) {
  Recipe recipe;
  for (const Recipe& part : parts) recipe.span = std::lcm(recipe.span, part.span);
  std::size_t unit = recipe.span;
  for (const Recipe& part : parts) {
    const std::size_t multiple = part.granule / std::gcd(unit, part.granule);
    const bool modest =
        multiple <= std::max(most_granule_growth * level1_block, part.granule) / unit;
    unit *= modest ? multiple : divide_up(part.granule, unit);
  }
  recipe.granule = unit;
  recipe.block = unit * std::max<std::size_t>(1, level1_block / unit);
  recipe.parts = std::move(parts);
  return recipe;
}

/// Blocks each run of at least `fewest` recipes whose joint span is within `limit`.
std::vector<Recipe> group(std::vector<Recipe> recipes, std::size_t limit, std::size_t fewest) {
  std::vector<Recipe> grouped;
  std::vector<Recipe> run;
  std::size_t span = 1;
  const auto close_run = [&] {
    if (run.size() >= fewest) {
      grouped.push_back(blocked(std::move(run)));
    } else {
      for (Recipe& recipe : run) grouped.push_back(std::move(recipe));
    }
    run.clear();
    span = 1;
  };
  for (Recipe& recipe : recipes) {
    if (std::lcm(span, recipe.span) > limit) close_run();
    span = std::lcm(span, recipe.span);
    (span <= limit ? run : grouped).push_back(std::move(recipe));
  }
  close_run();
  return grouped;
}

}  // namespace

Recipe in_blocks(std::vector<Recipe> recipes) {
  if (recipes.empty()) return blocked({});
  // Even a lone recipe is blocked for the first cache, as blocks are what threads share.
  recipes = group(std::move(recipes), 2 * level1_block, 1);
  for (const auto limit : {level2_block, level3_block, std::numeric_limits<std::size_t>::max()}) {
    recipes = group(std::move(recipes), limit, 2);
  }
  return std::move(recipes[0]);
}

}  // namespace jacket
