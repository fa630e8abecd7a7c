// The recipe for a DFT of real signals, from those of its complex parts.
#include "planner/proposals.hpp"
#include "planner/radices.hpp"

namespace jacket {

bool is_fourier(const Transform& transform) {
  Stages stages = transform.stages;
  if (!stages.empty() && stages.back().is<Scale>()) {
    if (!stages.back().is_real()) return false;
    stages = stages.first(stages.size() - 1);
  }
  if (stages.empty()) return transform.order == 1;
  return stages.size() == 1 && stages[0].order == transform.order &&
         (stages[0].is<Fourier>() || (stages[0].is<Walsh>() && transform.order == 2));
}

std::size_t real_matrix_rows(const Ring& ring, std::size_t order) {
  std::size_t rows = 1;
  if (order % 2 == 0 || order * ring.kernels().element_size < smallest_real_matrix) return rows;
  for (const std::size_t divisor : divisors(order)) {
    if (divisor * divisor <= order && divisor >= ring.kernels().lanes)
      rows = std::max(rows, divisor);
  }
  return rows;
}

Recipe choose_real(const Ring& ring, Method method, std::span<const Transform> transforms) {
  const auto& [order, own] = transforms[0];
  const std::size_t element = ring.kernels().element_size;
  const RootName root = order > 2 ? own[0].as<Fourier>().root : 1;
  Recipe recipe{method, {{Fourier{root}, order}}};
  if (!own.empty() && own.back().is<Scale>()) recipe.stages.push_back(own.back());

  if (const std::size_t rows = real_matrix_rows(ring, order); rows != 1) {
    for (const std::size_t length : {rows, order / rows}) {
      const std::size_t width = round_up(order / length / 2 + 1, ring.kernels().lanes);
      const Stage columns{Fourier{root % length}, length, width};
      recipe.parts.push_back(choose(ring, {&columns, 1}));
    }
  } else {
    std::vector<Stage> line = own;
    if (order % 2 == 0) line.assign(order > 2 ? 1 : 0, {Fourier{root % (order / 2)}, order / 2});
    recipe.parts.push_back(choose(ring, line));
  }

  std::vector<Stage> others;
  std::size_t lines = 1;
  recipe.radices.push_back(order);
  for (const Transform& transform : transforms.subspan(1)) {
    const auto stages = restride(transform.stages, lines * (order / 2 + 1));
    others.insert(others.end(), stages.begin(), stages.end());
    recipe.radices.push_back(transform.order);
    lines *= transform.order;
  }
  if (transforms.size() > 1) recipe.parts.push_back(choose(ring, others));

  const std::size_t values = method == Method::real_to_half ? order / 2 + 1 : order;
  recipe.span = lines * values * element / (method == Method::half_to_real ? 2 : 1);
  recipe.granule = recipe.span * divide_up(level1_block, recipe.span);
  return recipe;
}

}  // namespace jacket
