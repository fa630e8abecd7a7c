// How stages are cut into steps.
#pragma once

#include <array>
#include <cstddef>
#include <unordered_map>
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

/// Finds the cheapest radices for FFTs. It remembers every order that it meets on the way, so one
/// search should serve all the divisors of a length.
class RadixSearch {
 public:
  explicit RadixSearch(const Ring& ring) : ring_(ring) {}

  double cost(std::size_t order) { return last_step(order).cost; }
  bool is_one_step(std::size_t order) { return order > 1 && last_step(order).radix == order; }
  /// They are in increasing order, since the last step has no twiddles and so should be the
  /// largest.
  Radices radices(std::size_t order);

 private:
  struct Choice {
    std::size_t radix;
    double cost;
  };

  Choice last_step(std::size_t order);

  const Ring& ring_;
  std::array<double, largest_fixed_radix + 1> step_costs_{};  ///< 0 until one is needed
  std::unordered_map<std::size_t, Choice> known_;
};

/// Whether a dense factor is quicker as a list of its terms.
bool runs_as_sparse(const Ring& ring, const Stage& dense);

/// How many stages at the front are dense factors of order 2 that have one kind of kernel, and
/// each lie just above the one before.
std::size_t adjacent_dense_levels(const Ring& ring, Stages stages);

/// The kernels, by radix, for factors of order 2 that are like this one.
std::span<const StepKernel> level_kernels(const Ring& ring, const Dense& level);

/// The steps of a chain that carries out the stages.
Radices chain_radices(const Ring& ring, Stages stages);

/// The length, from `least` on, at which a correlation of complex numbers costs the least.
std::size_t correlation_length(const Ring& ring, std::size_t least);

}  // namespace jacket
