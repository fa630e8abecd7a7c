// How stages are cut into steps.
#pragma once

#include <cstddef>
#include <vector>

#include "planner/stage.hpp"

namespace jacket {

std::vector<std::size_t> divisors(std::size_t number);
std::size_t largest_prime_factor(std::size_t number);

/// 2^levels in the fewest radices of at most 2^most, as equal as can be, the largest first.
std::vector<std::size_t> even_radices(std::size_t levels, std::size_t most);

struct Radices {
  std::vector<std::size_t> list;
  double cost = 0;
};

/// The cheapest radices whose product is `order`.
Radices fourier_radices(const Ring& ring, std::size_t order);

/// The steps of a chain that carries out the stages.
Radices chain_radices(const Ring& ring, Stages stages);

/// The length, from `least` on, at which a correlation of complex numbers costs the least.
std::size_t correlation_length(const Ring& ring, std::size_t least);

}  // namespace jacket
