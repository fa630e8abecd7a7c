// The recipe for stages that change a signal's length, from those of the runs between selections.
#include "planner/proposals.hpp"

namespace jacket {

Recipe choose_resizing(const Ring& ring, std::span<const Transform> transforms) {
  std::vector<Stage> all;
  std::size_t taken = 1;
  std::size_t stride = 1;
  for (const Transform& transform : transforms) {
    const auto own = restride(transform.stages, stride);
    all.insert(all.end(), own.begin(), own.end());
    taken *= transform.order;
    stride *= transform.result_length();
  }

  Recipe recipe{.method = Method::resizing, .radices = {taken}};
  std::size_t size = taken * ring.kernels().element_size;
  std::size_t largest = size;
  std::size_t group = 1;
  for (Stages rest = all; !rest.empty();) {
    const auto found = std::ranges::find_if(rest, &Stage::is<Selection>);
    const Stages part = rest.first(std::max<std::ptrdiff_t>(found - rest.begin(), 1));
    recipe.parts.push_back(part[0].is<Selection>() ? recipe_for(Method::selection, ring, part)
                                                   : choose(ring, part));
    size = part[0].length_after(size);
    largest = std::max(largest, size);
    group = std::max(group, divide_up(recipe.parts.back().granule, size));
    rest = rest.subspan(part.size());
  }
  // Enough signals for the lanes of every part, unless those would crowd the second cache.
  group = std::min(round_up(divide_up(level1_block, largest), group),
                   divide_up(level2_block / 2, largest));
  recipe.span = size;
  recipe.granule = size * group;
  return recipe;
}

}  // namespace jacket
