#include "execution/collapse.hpp"

#include <limits>

#include "passes/executor.hpp"
#include "planner/cost_model.hpp"
#include "planner/radices.hpp"

namespace jacket {
namespace {

/// The order of a dense product that takes as long as a stage of quadratic time, or else 0.
double dense_equivalent(const Stage& stage) {
  const auto order = static_cast<double>(stage.order);
  if (stage.is<Dense>()) return dense_step_slowness * order;
  const bool is_quadratic = stage.is<Fourier>() && stage.order > largest_unrolled_prime &&
                            largest_prime_factor(stage.order) == stage.order;
  return is_quadratic ? odd_fourier_slowness * order : 0;
}

bool gains_as_dense(const Transform& transform) {
  if (transform.order > largest_collapsed_order || transform.resizes()) return false;
  double equivalent = chain_overhead_order;
  bool is_irregular = false;  // The other stages have kernels that win at any order.
  for (const Stage& stage : transform.stages) {
    const double own = dense_equivalent(stage);
    const bool is_general_diagonal = stage.is<Diagonal>() && !stage.is_twist();
    is_irregular = is_irregular || ((own > 0 || is_general_diagonal) && !stage.is_real());
    equivalent += own;
  }
  return is_irregular && !is_one_stage(transform.stages) &&
         static_cast<double>(transform.order) <= equivalent;
}

template <class Word>
bool is_normal_in(std::complex<double> entry) {
  using Limits = std::numeric_limits<Word>;
  return std::abs(entry) >= 2 * Limits::min() && std::abs(entry) <= Limits::max();
}

}  // namespace

bool collapse(Transform& transform, const Ring& ring) {
  if (!ring.is_complex() || !gains_as_dense(transform)) return false;
  const std::size_t order = transform.order;
  const Ring& precise = Ring::of(Element::complex128);
  auto entries = std::make_shared<Table<std::complex<double>>>(order * order);
  for (std::size_t k = 0; k < order; ++k) (*entries)[k * order + k] = 1;
  transform_table(*build(precise, choose(precise, restride(transform.stages, order))), *entries);
  const bool single = ring.element() == Element::complex64;
  if (!std::ranges::all_of(*entries, single ? is_normal_in<float> : is_normal_in<double>))
    return false;
  transform.stages = {{Dense(ring, {entries, {}}, order), order}};
  return true;
}

}  // namespace jacket
