#include "planner/radices.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

#include "runtime/memory.hpp"

namespace jacket {
namespace {

/// A load, a store and a twiddle, the arithmetic, and the spills of a radix that is too large.
double fixed_radix_cost(const Kernels& kernels, std::size_t radix) {
  const auto size = static_cast<double>(radix);
  const double spills = std::max(0.0, size / static_cast<double>(kernels.held_vectors) - 1);
  return 3 + std::log2(size) + size / 100 + spills;
}

const Radices& cheapest(const Kernels& kernels, std::size_t order,
                        std::map<std::size_t, Radices>& known) {
  if (const auto found = known.find(order); found != known.end()) return found->second;
  Radices best;
  const auto consider = [&](std::size_t radix, double cost) {
    const Radices& rest = cheapest(kernels, order / radix, known);
    if (!best.list.empty() && rest.cost + cost >= best.cost) return;
    best = {rest.list, rest.cost + cost};
    best.list.push_back(radix);
  };
  for (std::size_t radix = 2; radix <= largest_fixed_radix; ++radix) {
    if (order % radix == 0 && kernels.fourier[radix] != nullptr) {
      consider(radix, fixed_radix_cost(kernels, radix));
    }
  }
  if (best.list.empty() && order > 1) {
    const std::size_t prime = largest_prime_factor(order);
    consider(prime, 6 + 0.7 * static_cast<double>(prime));
  }
  return known[order] = best;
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

std::vector<std::size_t> even_groups(std::size_t levels, std::size_t most) {
  std::vector<std::size_t> groups;
  for (std::size_t left = divide_up(levels, most); left > 0; --left) {
    groups.push_back(divide_up(levels, left));
    levels -= groups.back();
  }
  return groups;
}

std::size_t walsh_levels_per_step(const Kernels& kernels) {
  return std::countr_zero(kernels.held_vectors);
}

Radices fourier_radices(const Kernels& kernels, std::size_t order) {
  std::map<std::size_t, Radices> known;
  Radices radices = cheapest(kernels, order, known);
  // The last step has no twiddles, which saves the most with the largest radix.
  std::ranges::sort(radices.list);
  return radices;
}

}  // namespace jacket
