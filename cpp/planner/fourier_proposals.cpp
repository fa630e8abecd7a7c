// Offers for one contiguous DFT.
#include "planner/proposals.hpp"
#include "planner/radices.hpp"

namespace jacket {
namespace {

bool is_contiguous_fourier(Stages stages) {
  return stages[0].is<Fourier>() && stages[0].stride == 1 && is_one_stage(stages);
}

bool is_reflection(const Stage& stage, std::size_t order) {
  if (!stage.is<Permutation>() || stage.order != order || stage.stride != 1) return false;
  const auto& indices = *stage.as<Permutation>().indices;
  for (std::size_t i = 0; i < order; ++i) {
    if (indices[i] != reflected(i, order)) return false;
  }
  return true;
}

struct Split {
  std::size_t rows = 1;
  std::size_t columns = 1;
  double cost = 0;
};

/// With `even`, both sides are even, so that half the signal is whole rows before and after.
std::optional<Split> best_split(const Ring& ring, RadixSearch& search, std::size_t order,
                                bool even) {
  const auto half = [&](std::size_t rows, std::size_t columns) {
    return CostModel(ring).four_step_half(search.cost(rows), rows, columns);
  };
  std::optional<Split> best;
  for (const std::size_t rows : divisors(order)) {
    const std::size_t columns = order / rows;
    if (std::min(rows, columns) < std::max<std::size_t>(ring.kernels().lanes, 2)) continue;
    if (even && (rows % 2 != 0 || columns % 2 != 0)) continue;
    const double cost = half(rows, columns) + half(columns, rows);
    if (!best || cost < best->cost) best = Split{rows, columns, cost};
  }
  return best;
}

/// Every `step`-th entry of a twist, as a stage with that stride.
Stage sampled(const Stage& twist, std::size_t step) {
  const auto sample = [step]<class Value>(const SharedTable<Value>& all) -> SharedTable<Value> {
    if (all == nullptr) return nullptr;
    auto some = std::make_shared<Table<Value>>();
    for (std::size_t k = 0; k < all->size(); k += step) some->push_back((*all)[k]);
    return some;
  };
  const Values& entries = twist.as<Diagonal>().entries;
  return {Diagonal{{sample(entries.numbers), sample(entries.integers)}}, twist.order / step, step};
}

/// Transforms of length `rows` down the columns of a longer one, with their share of any twists,
/// and any scale.
Recipe down_columns(const Ring& ring, FourierGroup group, std::size_t rows, Stages scale) {
  const std::size_t order = group.fourier->order;
  const RootName root = Roots(ring, order, group.fourier->as<Fourier>().root).of_order(rows);
  std::vector<Stage> stages;
  if (group.before != nullptr) stages.push_back(sampled(*group.before, order / rows));
  stages.push_back({Fourier{root}, rows, order / rows});
  if (group.twist != nullptr) stages.push_back(sampled(*group.twist, order / rows));
  stages.insert(stages.end(), scale.begin(), scale.end());
  return recipe_for(Method::columns, ring, stages, RadixSearch(ring).radices(rows).list);
}

/// The correlation in Bluestein's FFT, as a matrix. The chirp's period is twice an even order.
Stage chirp_matrix(const Ring& ring, Stages stages) {
  const std::size_t order = stages[0].order;
  const Roots roots(ring, order, stages[0].as<Fourier>().root);
  auto chirp = std::make_shared<Table<std::uint64_t>>(order % 2 == 0 ? 2 * order : order);
  for (std::size_t j = 0; j < chirp->size(); ++j) {
    (*chirp)[j] = roots(roots.triangular(j)).integer;
  }
  return {BackCirculant{{{}, chirp}}, chirp->size()};
}

}  // namespace

bool needs_bluestein(const Ring& ring, const Stage& stage) {
  if (!stage.is<Fourier>() || ring.element() == Element::galois) return false;
  return largest_prime_factor(stage.order) >
         (ring.is_complex() ? largest_complex_radix : largest_modular_radix);
}

Offer propose_short_fourier(const Ring& ring, Stages stages) {
  const std::size_t order = stages[0].order;
  if (!is_contiguous_fourier(stages) || order > largest_fixed_radix ||
      ring.kernels().short_fourier[order] == nullptr) {
    return {};
  }
  Recipe recipe = recipe_for(Method::short_fourier, ring, stages, {order});
  recipe.granule = order * ring.kernels().vector_size;
  return offer(CostModel(ring).short_fourier(RadixSearch(ring).cost(order)), std::move(recipe));
}

Offer propose_register_fourier(const Ring& ring, Stages stages) {
  const Kernels& kernels = ring.kernels();
  const auto group = FourierGroup::of(stages);
  if (!group) return {};
  const Stage& fourier = *group->fourier;
  for (std::size_t k = 0; k < std::size(kernels.register_fourier); ++k) {
    const std::size_t first = std::size_t{4} << k;
    const std::size_t last = fourier.order / first;
    if (group->twist == nullptr && first * last == fourier.order && last <= largest_fixed_radix &&
        kernels.register_fourier[k][last] != nullptr) {
      Recipe recipe = recipe_for(Method::register_fourier, ring, stages, {first, last});
      recipe.granule = recipe.span * divide_up(kernels.lanes, first);
      return offer(CostModel(ring).register_fourier(last), std::move(recipe));
    }
  }
  return {};
}

Offer propose_mixed_radix(const Ring& ring, Stages stages) {
  const Kernels& kernels = ring.kernels();
  const auto group = FourierGroup::of(stages);
  if (!group) return {};
  const Stage& fourier = *group->fourier;
  const std::size_t order = fourier.order;
  const std::size_t size = order * kernels.element_size;
  if (needs_bluestein(ring, fourier) || size > largest_mixed_radix) {
    return {};
  }
  const CostModel costs(ring);
  RadixSearch search(ring);
  Offer best;
  for (std::size_t first = kernels.lanes; first <= largest_fixed_radix; first += kernels.lanes) {
    const std::size_t columns = order / first;
    if (kernels.transposing_fourier[first] == nullptr || order % first != 0 ||
        columns < std::max<std::size_t>(kernels.lanes, 2)) {
      continue;
    }
    for (const std::size_t last : divisors(columns)) {
      if (!search.is_one_step(last)) continue;
      // The largest radices come where their rows are nearest.
      Radices steps = search.radices(columns / last);
      steps.list.push_back(first);
      std::ranges::reverse(steps.list);
      steps.list.push_back(last);
      const double cost = costs.mixed_radix(steps.list, order, steps.cost + search.cost(last));
      if (best && best->cost <= cost) continue;
      Recipe recipe = recipe_for(Method::mixed_radix, ring, stages, steps.list);
      recipe.granule = size * std::max<std::size_t>(1, mixed_radix_group / size);
      best = offer(cost, std::move(recipe));
    }
  }
  return best;
}

Offer propose_four_step(const Ring& ring, Stages stages) {
  const bool reflects = stages.size() > 2 && stages[0].only_moves();
  const Stages inner = reflects ? stages.subspan(1, stages.size() - 2) : stages;
  const auto group = FourierGroup::of(inner);
  if (!group || needs_bluestein(ring, *group->fourier)) return {};
  const auto [before, fourier, twist] = *group;
  const std::size_t order = fourier->order;
  if (before != nullptr && !(before->is_twist() && before->order == order)) return {};
  if (reflects && !(is_reflection(stages.front(), order) && is_reflection(stages.back(), order))) {
    return {};
  }
  RadixSearch search(ring);
  const auto split = best_split(ring, search, order, reflects);
  if (!split) return {};
  Recipe recipe = recipe_for(Method::four_step, ring, stages);
  recipe.parts = {down_columns(ring, {before, fourier, nullptr}, split->rows, {}),
                  down_columns(ring, {nullptr, fourier, twist}, split->columns,
                               inner.last(inner.back().is<Scale>() ? 1 : 0))};
  return offer(CostModel(ring).four_step(split->cost, search.cost(order), reflects),
               std::move(recipe));
}

Offer propose_bluestein(const Ring& ring, Stages stages) {
  if (!is_contiguous_fourier(stages) || !needs_bluestein(ring, stages[0])) return {};
  if (!ring.is_complex() && stages.size() > 1) return {};  // Its part would hold the scale.
  Recipe recipe = recipe_for(Method::bluestein, ring, stages);
  if (ring.is_complex()) recipe.fft_lengths = {correlation_length(ring, 2 * stages[0].order - 1)};
  recipe.parts.push_back(choose(ring, ring.is_complex() ? fourier_stages(recipe.fft_lengths)
                                                        : std::vector{chirp_matrix(ring, stages)}));
  return offer(CostModel::bluestein(), std::move(recipe));
}

}  // namespace jacket
