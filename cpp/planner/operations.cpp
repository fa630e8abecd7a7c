// Counts the arithmetic of a recipe, for a plan to show.
#include <cmath>
#include <utility>

#include "planner/radices.hpp"
#include "planner/recipe.hpp"

namespace jacket {
namespace {

double ratio_of(std::size_t a, std::size_t b) {
  return static_cast<double>(a) / static_cast<double>(b);
}

void add(Operations& total, const Operations& more, double times = 1) {
  total.additions += times * more.additions;
  total.multiplications += times * more.multiplications;
}

/// For a stage that runs as butterflies, or entry by entry.
Operations direct_operations(const Stage& stage, Method method, const Ring& ring) {
  const auto order = static_cast<double>(stage.order);
  const double levels = std::log2(order);
  if (stage.is<Walsh>()) return {levels, 0};
  if (stage.is<CentreWeighted>()) return {2, 0.25};
  if (stage.is<Quadriphase>()) return {3, 0.5};
  if (stage.is<Dense>()) {
    const Dense& dense = stage.as<Dense>();
    const auto columns = static_cast<double>(dense.columns);
    if (method == Method::dense_product || !runs_as_sparse(ring, stage))
      return {columns - 1, columns};
    return {std::max(ratio_of(dense.terms, stage.order) - 1, 0.0),
            ratio_of(dense.products, stage.order)};
  }
  if (stage.is<Signs, Paley>()) return {order / sign_group + sign_group, 0};
  if (stage.is<Fourier, RealFourier>()) return {levels, levels / 2};
  if (stage.is<Generalised>()) {
    return {levels, std::min(levels, static_cast<double>(stage.as<Generalised>().r + 1)) / 2};
  }
  return {0, stage.is<Diagonal, Scale>() ? 1.0 : 0.0};
}

}  // namespace

Operations operations_of(const Recipe& recipe, const Ring& ring) {
  Operations total;
  if (!recipe.fft_lengths.empty()) {
    const Stage& stage = recipe.stages[0];
    const std::size_t terms = stage.is<Fourier>() ? stage.order : stage.terms();
    const double padding = ratio_of(fourier_stages(recipe.fft_lengths).back().span(), terms);
    add(total, operations_of(recipe.parts[0], ring), 2 * padding);
    add(total, {0, padding + 2});
  } else if (recipe.method == Method::direct_sum) {
    const Stage& stage = recipe.stages[0];
    for (std::size_t k = 0; k < recipe.parts.size(); ++k) {
      const std::size_t given = (*stage.as<DirectSum>().blocks)[k].gives(ring).length;
      add(total, operations_of(recipe.parts[k], ring), ratio_of(given, stage.order));
    }
  } else if (recipe.stages.empty() || recipe.method == Method::transposed ||
             recipe.method == Method::exact_circulant || recipe.method == Method::bluestein) {
    for (const Recipe& part : recipe.parts) {
      if (part.source_span != 0) {  // The work so far is now shared among other elements.
        const Stage& stage = part.stages[0];
        add(total, std::exchange(total, {}),
            ratio_of(stage.takes(ring).length, stage.gives(ring).length));
      }
      add(total, operations_of(part, ring));
    }
  } else {
    for (const Stage& stage : recipe.stages) {
      // These two methods do only some levels of their stage.
      const bool is_partial =
          stage.is<Generalised>() && (recipe.method == Method::generalised_columns ||
                                      recipe.method == Method::generalised_registers);
      add(total, direct_operations(stage, recipe.method, ring),
          is_partial ? ratio_of(std::countr_zero(recipe.radices[0]), std::countr_zero(stage.order))
                     : 1);
    }
  }
  return total;
}

}  // namespace jacket
