// Recipes for stages that give other lengths or other elements than they take.
#include "planner/proposals.hpp"
#include "planner/radices.hpp"

namespace jacket {
namespace {

/// The complex FFTs that the real DFT of one line is made from.
std::vector<Recipe> real_fourier_parts(const Ring& ring, Stages stages) {
  const std::size_t order = stages[0].order;
  const RootName root = stages[0].as<RealFourier>().root;
  const auto fourier = [&](std::size_t length, std::size_t stride) {
    return std::vector<Stage>(length > 1 ? 1 : 0, {Fourier{root % length}, length, stride});
  };
  if (order % 2 == 0) return {choose(ring, fourier(order / 2, 1))};
  const std::size_t rows = real_matrix_rows(ring, order);
  if (rows == 1) {
    std::vector<Stage> widened = fourier(order, 1);
    widened.insert(widened.end(), stages.begin() + 1, stages.end());
    return {choose(ring, widened)};
  }
  const auto down_columns = [&](std::size_t length) {
    return choose(ring, fourier(length, round_up(order / length / 2 + 1, ring.kernels().lanes)));
  };
  return {down_columns(rows), down_columns(order / rows)};
}

/// For one stage that resizes. A real DFT or a dense matrix may have a scale after it.
Recipe resizing_part(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  Recipe recipe = stage.is<Dense>()       ? dense_product_recipe(ring, stages)
                  : stage.is<DirectSum>() ? direct_sum_recipe(ring, stages)
                                          : recipe_for(Method::selection, ring, stages);
  recipe.span = stage.gives(ring).size() * stage.stride;
  recipe.source_span = stage.takes(ring).size() * stage.stride;
  if (stage.is<Mirror>()) recipe.method = Method::mirror;
  if (stage.is<RealFourier>()) {
    recipe.method = Method::real_fourier;
    recipe.parts = real_fourier_parts(ring, stages);
    recipe.granule = round_up(level1_block, recipe.span);
  }
  return recipe;
}

/// The size of the shortest input of which every stage meets a whole number of spans.
std::size_t shortest_input(const Ring& ring, Stages stages) {
  std::size_t input = 1;
  std::size_t size = 1;
  for (const Stage& stage : stages) {
    if (stage.is<Scale>()) continue;
    const std::size_t taken = stage.takes(ring).size() * stage.stride;
    const std::size_t repeats = taken / std::gcd(size, taken);
    input *= repeats;
    size = size * repeats / taken * stage.gives(ring).size() * stage.stride;
  }
  return input;
}

}  // namespace

std::size_t real_matrix_rows(const Ring& ring, std::size_t order) {
  std::size_t rows = 1;
  if (order % 2 == 0 || order * ring.kernels().element_size < smallest_real_matrix) return rows;
  for (const std::size_t divisor : divisors(order)) {
    if (divisor * divisor <= order && divisor >= ring.kernels().lanes)
      rows = std::max(rows, divisor);
  }
  return rows;
}

Recipe choose_resizing(const Ring& ring, Stages stages) {
  Recipe recipe{.method = Method::resizing, .source_span = shortest_input(ring, stages)};
  std::size_t size = recipe.source_span;
  std::size_t largest = size;
  std::size_t signals = 1;
  for (std::size_t count = 0; !stages.empty(); stages = stages.subspan(count)) {
    count = std::ranges::find_if(stages, &Stage::resizes) - stages.begin();
    if (count != 0) {
      recipe.parts.push_back(choose(ring, stages.first(count)));
    } else {
      const bool scales =
          stages.size() > 1 && stages[1].is<Scale>() &&
          (stages[0].is<Dense>() || (stages[0].is<RealFourier>() && stages[1].is_real()));
      count = scales ? 2 : 1;
      const Recipe& part = recipe.parts.emplace_back(resizing_part(ring, stages.first(count)));
      size = size / part.source_span * part.span;
    }
    largest = std::max(largest, size);
    signals = std::max(signals, divide_up(recipe.parts.back().granule, size));
  }
  if (recipe.parts.size() == 1 && recipe.parts[0].method == Method::real_fourier) {
    return std::move(recipe.parts[0]);  // It takes its lines in groups of its own.
  }
  // A group has enough signals for the lanes of every part, unless they would crowd the cache.
  signals = std::min(round_up(divide_up(level1_block, largest), signals),
                     divide_up(level2_block / 2, largest));
  recipe.span = size;
  recipe.granule = size * signals;
  return recipe;
}

}  // namespace jacket
