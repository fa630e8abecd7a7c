// How a transform is cut into butterflies.
#pragma once

#include <cstddef>
#include <vector>

#include "kernels/table.hpp"

namespace jacket {

std::vector<std::size_t> divisors(std::size_t number);
std::size_t largest_prime_factor(std::size_t number);

/// `levels` in the fewest groups of at most `most`, as equal as can be, the largest first.
std::vector<std::size_t> even_groups(std::size_t levels, std::size_t most);

/// The most Walsh levels that one step can do.
std::size_t walsh_levels_per_step(const Kernels& kernels);

struct Radices {
  std::vector<std::size_t> list;
  double cost = 0;  ///< roughly, in cycles a vector
};

/// The cheapest radices whose product is `order`.
Radices fourier_radices(const Kernels& kernels, std::size_t order);

}  // namespace jacket
