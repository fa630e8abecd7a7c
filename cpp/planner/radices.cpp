#include "planner/radices.hpp"

#include <tuple>

#include "planner/cost_model.hpp"

namespace jacket {
namespace {

/// The costs of a dense factor as a step, with all its entries and with only its terms.
std::pair<double, double> dense_costs(const Ring& ring, const Stage& stage) {
  const CostModel costs(ring);
  const std::size_t order = stage.order;
  const bool is_small =
      order == 2 || (order <= largest_small_factor && ring.kernels().small_dense[order] != nullptr);
  return {is_small ? costs.small_dense_step(order) : costs.dense_step(order),
          costs.sparse_step(order, stage.as<Dense>().terms, stage.as<Dense>().products)};
}

Radices dense_level_radices(const Ring& ring, const Dense& first, std::size_t levels) {
  const bool is_joined = level_kernels(ring, first)[largest_levels_radix] != nullptr;
  Radices steps{even_radices(levels, is_joined ? std::countr_zero(largest_levels_radix) : 1)};
  for (const std::size_t radix : steps.list) {
    steps.cost += CostModel(ring).dense_levels_step(std::countr_zero(radix), first.shear == 0);
  }
  return steps;
}

Radices stage_radices(const Ring& ring, const Stage& stage) {
  const CostModel costs(ring);
  const std::size_t order = stage.order;
  const auto one_step = [&](double cost) { return Radices{{order}, cost}; };
  return std::visit(
      Cases{[&](const CentreWeighted&) { return one_step(costs.centre_weighted_step()); },
            [&](const Quadriphase&) { return one_step(costs.quadriphase_step()); },
            [&](const Dense&) {
              const auto [whole, sparse] = dense_costs(ring, stage);
              return one_step(runs_as_sparse(ring, stage) ? sparse : whole);
            },
            [&](const Signs&) { return one_step(costs.sign_step(order)); },
            [&](const Paley&) { return one_step(costs.sign_step(stage.terms())); },
            [&](const Fourier&) { return RadixSearch(ring).radices(order); },
            [&](const Generalised& generalised) {
              // Its first r + 1 levels are a DFT.
              const std::size_t fourier = std::min(std::size_t{2} << generalised.r, order);
              const int levels = std::countr_zero(order / fourier);
              Radices steps = RadixSearch(ring).radices(fourier);
              steps.list.insert(steps.list.end(), levels, 2);
              steps.cost += levels * costs.generalised_step();
              if (stage.is_negacyclic()) steps.cost += costs.weights() + CostModel::copy_step();
              return steps;
            },
            [&](const auto&) { return Radices{{}, stage.is_diagonal() ? costs.weights() : 0}; }},
      stage.factor);
}

Radices walsh_radices(const Ring& ring, std::size_t levels) {
  Radices steps{even_radices(levels, std::countr_zero(ring.kernels().held_vectors))};
  for (const std::size_t radix : steps.list) {
    steps.cost += CostModel(ring).walsh_step(std::countr_zero(radix));
  }
  return steps;
}

}  // namespace

std::vector<std::size_t> divisors(std::size_t number) {
  std::vector<std::size_t> found;
  for (std::size_t divisor = 1; divisor * divisor <= number; ++divisor) {
    if (number % divisor != 0) continue;
    found.push_back(divisor);
    if (divisor * divisor != number) found.push_back(number / divisor);
  }
  return found;
}

std::size_t largest_prime_factor(std::size_t number) {
  for (std::size_t factor = 2; factor * factor <= number;) {
    if (number % factor == 0) {
      number /= factor;
    } else {
      ++factor;
    }
  }
  return number;
}

std::vector<std::size_t> even_radices(std::size_t levels, std::size_t most) {
  std::vector<std::size_t> radices;
  for (std::size_t left = divide_up(levels, most); left > 0; --left) {
    const std::size_t taken = divide_up(levels, left);
    radices.push_back(std::size_t{1} << taken);
    levels -= taken;
  }
  return radices;
}

RadixSearch::Choice RadixSearch::last_step(std::size_t order) {
  if (order == 1) return {1, 0};
  if (const auto found = known_.find(order); found != known_.end()) return found->second;
  const CostModel costs(ring_);
  Choice best{0, 0};
  for (std::size_t radix = 2; radix <= std::min(order, largest_fixed_radix); ++radix) {
    if (ring_.kernels().fourier[radix] == nullptr || order % radix != 0) continue;
    if (step_costs_[radix] == 0) step_costs_[radix] = costs.fourier_step(radix);
    const double total = cost(order / radix) + step_costs_[radix];
    if (best.radix == 0 || total < best.cost) best = {radix, total};
  }
  if (best.radix == 0) {
    const std::size_t prime = largest_prime_factor(order);
    best = {prime, cost(order / prime) + costs.odd_fourier_step(prime)};
  }
  return known_[order] = best;
}

Radices RadixSearch::radices(std::size_t order) {
  Radices all{{}, cost(order)};
  for (; order > 1; order /= all.list.back()) all.list.push_back(last_step(order).radix);
  std::ranges::sort(all.list);
  return all;
}

std::size_t correlation_length(const Ring& ring, std::size_t least) {
  RadixSearch search(ring);
  std::size_t best = 0;
  double cheapest = 0;
  for (const std::size_t odd : {1, 3, 5, 9, 15, 25}) {
    const std::size_t length =
        odd * std::max(std::bit_ceil(divide_up(least, odd)), largest_fixed_radix);
    const double cost = CostModel::correlation(search.cost(length), length);
    if (best == 0 || cost < cheapest) std::tie(best, cheapest) = std::pair(length, cost);
  }
  return best;
}

bool runs_as_sparse(const Ring& ring, const Stage& dense) {
  const auto [whole, sparse] = dense_costs(ring, dense);
  return dense.as<Dense>().products == 0 || sparse < whole;
}

std::size_t adjacent_dense_levels(const Ring& ring, Stages stages) {
  const auto is_level = [&](const Stage& stage) {
    if (!stage.is<Dense>() || stage.order != 2 || stage.resizes()) return false;
    const Dense& own = stage.as<Dense>();
    return (own.shear != 0 || !runs_as_sparse(ring, stage)) &&
           own.shear == stages[0].as<Dense>().shear;
  };
  std::size_t count = 0;
  while (count < stages.size() && is_level(stages[count]) &&
         (count == 0 || stages[count].stride == stages[count - 1].span())) {
    ++count;
  }
  return count;
}

std::span<const StepKernel> level_kernels(const Ring& ring, const Dense& level) {
  const Kernels& kernels = ring.kernels();
  if (level.shear == 0) return kernels.dense_levels;
  return level.shear > 0 ? kernels.adding_levels : kernels.subtracting_levels;
}

Radices chain_radices(const Ring& ring, Stages stages) {
  // Weights ride on the step before them, so a first diagonal needs a step that copies.
  Radices all{{}, stages[0].is_diagonal() ? CostModel::copy_step() : 0};
  while (!stages.empty()) {
    const std::size_t walsh = adjacent_levels(stages);
    const std::size_t dense = adjacent_dense_levels(ring, stages);
    const Radices own = walsh != 0   ? walsh_radices(ring, walsh)
                        : dense != 0 ? dense_level_radices(ring, stages[0].as<Dense>(), dense)
                                     : stage_radices(ring, stages[0]);
    all.list.insert(all.list.end(), own.list.begin(), own.list.end());
    all.cost += own.cost;
    stages = stages.subspan(std::max<std::size_t>(walsh + dense, 1));
  }
  all.cost = std::max(all.cost, CostModel::copy_step());
  return all;
}

}  // namespace jacket
