#include "planner/radices.hpp"

#include <map>
#include <tuple>

#include "planner/cost_model.hpp"

namespace jacket {
namespace {

const Radices& cheapest_radices(const Ring& ring, std::size_t order,
                                std::map<std::size_t, Radices>& known) {
  if (const auto found = known.find(order); found != known.end()) return found->second;
  const CostModel costs(ring);
  Radices best;
  const auto consider = [&](std::size_t radix, double cost) {
    const Radices& rest = cheapest_radices(ring, order / radix, known);
    if (!best.list.empty() && rest.cost + cost >= best.cost) return;
    best = {rest.list, rest.cost + cost};
    best.list.push_back(radix);
  };
  for (std::size_t radix = 2; radix <= largest_fixed_radix; ++radix) {
    if (order % radix == 0 && ring.kernels().fourier[radix] != nullptr) {
      consider(radix, costs.fourier_step(radix));
    }
  }
  if (best.list.empty() && order > 1) {
    const std::size_t prime = largest_prime_factor(order);
    consider(prime, costs.odd_fourier_step(prime));
  }
  return known[order] = best;
}

Radices stage_radices(const Ring& ring, const Stage& stage) {
  const CostModel costs(ring);
  const std::size_t order = stage.order;
  const auto one_step = [&](double cost) { return Radices{{order}, cost}; };
  return std::visit(
      Cases{[&](const CentreWeighted&) { return one_step(costs.centre_weighted_step()); },
            [&](const Quadriphase&) { return one_step(costs.quadriphase_step()); },
            [&](const Dense&) { return one_step(costs.dense_step(order)); },
            [&](const Signs&) { return one_step(costs.sign_step(order)); },
            [&](const Paley&) { return one_step(costs.sign_step(stage.terms())); },
            [&](const Fourier&) { return fourier_radices(ring, order); },
            [&](const Generalised& generalised) {
              // Its first r + 1 levels are a DFT.
              const std::size_t fourier = std::min(std::size_t{2} << generalised.r, order);
              const int levels = std::countr_zero(order / fourier);
              Radices steps = fourier_radices(ring, fourier);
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

Radices fourier_radices(const Ring& ring, std::size_t order) {
  std::map<std::size_t, Radices> known;
  Radices radices = cheapest_radices(ring, order, known);
  // The last step has no twiddles, which saves the most with the largest radix.
  std::ranges::sort(radices.list);
  return radices;
}

std::size_t correlation_length(const Ring& ring, std::size_t least) {
  std::size_t best = 0;
  double cheapest = 0;
  for (const std::size_t odd : {1, 3, 5, 9, 15, 25}) {
    const std::size_t length =
        odd * std::max(std::bit_ceil(divide_up(least, odd)), largest_fixed_radix);
    const double cost = CostModel::correlation(fourier_radices(ring, length).cost, length);
    if (best == 0 || cost < cheapest) std::tie(best, cheapest) = std::pair(length, cost);
  }
  return best;
}

Radices chain_radices(const Ring& ring, Stages stages) {
  // Weights ride on the step before them, so a first diagonal needs a step that copies.
  Radices all{{}, stages[0].is_diagonal() ? CostModel::copy_step() : 0};
  while (!stages.empty()) {
    const std::size_t levels = adjacent_levels(stages);
    const Radices own = levels != 0 ? walsh_radices(ring, levels) : stage_radices(ring, stages[0]);
    all.list.insert(all.list.end(), own.list.begin(), own.list.end());
    all.cost += own.cost;
    stages = stages.subspan(std::max<std::size_t>(levels, 1));
  }
  all.cost = std::max(all.cost, CostModel::copy_step());
  return all;
}

}  // namespace jacket
