// The offer for a contiguous WHT in dyadic or sequency order, whose permutation comes first.
#include "planner/proposals.hpp"

namespace jacket {
namespace {

bool is_ordered_walsh(const Kernels& kernels, Stages stages) {
  const Stage& reversal = stages[0];
  if (!reversal.is<BitReversal>() || reversal.stride > 2 || stages.size() < 2) return false;
  const std::size_t levels = adjacent_levels(stages.subspan(1));
  return kernels.ordered[reversal.stride - 1][0].whole[1] != nullptr && levels != 0 &&
         stages[1].stride == reversal.stride && stages[levels].span() == reversal.span() &&
         is_one_stage(stages.subspan(levels));
}

/// The levels between the vectors of rows that have so many: some in registers, and the rest in
/// columns.
Proposal first_levels(const Ring& ring, const Stage& reversal, std::size_t vectors) {
  const Kernels& kernels = ring.kernels();
  const Walsh level{reversal.as<BitReversal>().gray};
  Offer best;
  for (std::size_t radix = std::min(vectors, largest_gray_radix); radix > 1; radix /= 2) {
    if (kernels.ordered[reversal.stride - 1][0].first_levels[radix] == nullptr) continue;
    const Stage near{level, radix * kernels.lanes / reversal.stride, reversal.stride};
    const Stage far{level, vectors / radix, near.span()};
    Proposal levels = cheapest(ring, {&far, 1}, {propose_walsh_columns});
    Recipe first = recipe_for(Method::ordered_registers, ring, {&near, 1}, {radix});
    first.granule = first.span *= 2;  // The next bit of the index decides the last level's signs.
    levels.recipes.insert(levels.recipes.begin(), std::move(first));
    levels.cost += CostModel(ring).ordered_registers(radix);
    keep_cheaper(best, std::move(levels));
  }
  return std::move(best).value();  // NOLINT(bugprone-unchecked-optional-access): 2 has a kernel.
}

/// The last levels are between `rows` rows. With a `tile_radix` above 1, they take tiles in pairs.
Offer in_two_parts(const Ring& ring, Stages stages, std::size_t rows, std::size_t tile_radix) {
  const Kernels& kernels = ring.kernels();
  const Stage& reversal = stages[0];
  const std::size_t side = rows * tile_radix;
  const std::size_t vectors = reversal.span() / kernels.lanes / side;
  Recipe recipe = recipe_for(Method::ordered, ring, stages, {rows});
  const bool tiled = tile_radix > 1;
  if (vectors < 2 || (tiled ? reversal.order < side * side : recipe.span > largest_ordered_panel)) {
    return {};
  }
  if (tiled) recipe.radices = {tile_radix, rows};
  recipe.granule = std::max(recipe.span, smallest_ordered_panel);
  Proposal first = first_levels(ring, reversal, vectors);
  recipe.parts.push_back(in_blocks(std::move(first.recipes)));
  const CostModel costs(ring);
  const double last = costs.ordered_registers(rows) +
                      (tiled ? costs.ordered_tiles(tile_radix) : costs.ordered_panel(recipe.span));
  return offer(first.cost + last, std::move(recipe));
}

}  // namespace

Offer propose_ordered(const Ring& ring, Stages stages) {
  const Kernels& kernels = ring.kernels();
  if (!is_ordered_walsh(kernels, stages)) return {};
  const Stage& reversal = stages[0];
  const OrderedKernels& ordered = kernels.ordered[reversal.stride - 1][0];
  const std::size_t levels = std::countr_zero(reversal.order);
  if (levels < std::size(ordered.whole) && ordered.whole[levels] != nullptr) {
    Recipe recipe = recipe_for(Method::ordered_registers, ring, stages, {reversal.order});
    recipe.granule = std::max(recipe.span, cache_line);
    return offer(CostModel(ring).registers(levels, false), std::move(recipe));
  }
  Offer best;
  for (std::size_t rows = 2; rows <= largest_gray_radix; rows *= 2) {
    if (ordered.last_levels[rows] == nullptr) continue;
    for (std::size_t tile_radix = 1; tile_radix <= distant_rows; tile_radix *= 2) {
      keep_cheaper(best, in_two_parts(ring, stages, rows, tile_radix));
    }
  }
  return best;
}

}  // namespace jacket
