#include "passes/pass.hpp"

#include <stdexcept>

#include "kernels/dispatch.hpp"
#include "passes/slices.hpp"

namespace jacket {

void Pass::run_converting(const HalfPrecision& arrays, Slice slice, Team team) const {
  const std::size_t count = slice.size / sizeof(float);
  const std::size_t start = slice.position / 2;
  if (arrays.source != nullptr) {
    for_each_piece(count, team, [&](std::size_t first, std::size_t last, const Team&) {
      arrays.widen(arrays.source + start + 2 * first, slice.target + 4 * first, last - first, {});
    });
  }
  run(slice, team);
  if (arrays.target != nullptr) {
    for_each_piece(count, team, [&](std::size_t first, std::size_t last, const Team&) {
      arrays.narrow(slice.target + 4 * first, arrays.target + start + 2 * first, last - first, {});
    });
  }
}

PassPointer build(const Ring& ring, const Recipe& recipe) {
  if (recipe.pass != nullptr) return recipe.pass;
  switch (recipe.method) {
    case Method::blocked: return build_blocked(ring, recipe);
    case Method::registers: return build_registers(ring, recipe);
    case Method::walsh_columns: return build_walsh_columns(ring, recipe);
    case Method::ordered_registers: return build_ordered_registers(ring, recipe);
    case Method::ordered: return build_ordered(ring, recipe);
    case Method::columns: return build_columns(ring, recipe);
    case Method::lanes: return build_lanes(ring, recipe);
    case Method::dense_product: return build_dense_product(ring, recipe);
    case Method::direct_sum: return build_direct_sum(ring, recipe);
    case Method::transposed: return build_transposed(ring, recipe);
    case Method::generalised_columns:
    case Method::generalised_registers:
    case Method::short_generalised: return build_generalised(ring, recipe);
    case Method::diagonal: return build_diagonal(ring, recipe);
    case Method::gather: return build_gather(ring, recipe);
    case Method::runs: return build_runs(ring, recipe);
    case Method::selection: return build_selection(ring, recipe);
    case Method::resizing: return build_resizing(ring, recipe);
    case Method::short_fourier: return build_short_fourier(ring, recipe);
    case Method::register_fourier:
    case Method::mixed_radix: return build_mixed_radix(ring, recipe);
    case Method::four_step: return build_four_step(ring, recipe);
    case Method::bluestein: return build_bluestein(ring, recipe);
    case Method::real_fourier: return build_real_fourier(ring, recipe);
    case Method::mirror: return build_mirror(ring, recipe);
    case Method::circulant: return build_circulant(ring, recipe);
    case Method::exact_circulant: return build_exact_circulant(ring, recipe);
  }
  throw std::logic_error("a recipe has no method");
}

Buffer diagonal_factors(const Ring& ring, const Stage& diagonal, std::size_t count) {
  const Values* const entries =
      diagonal.is<Diagonal>() ? &diagonal.as<Diagonal>().entries : nullptr;
  if (entries == nullptr || entries->reals == nullptr || diagonal.stride != 1) {
    return ring.factors(count, [&](std::size_t i) { return diagonal.multiplier(ring, i); });
  }
  // Floating-point factors are plain elements, so the kernels that read arrays can make them.
  const Converter convert = chosen_instruction_set().reader(Storage::float64, ring.element());
  const std::size_t element = ring.kernels().element_size;
  count += ring.kernels().lanes;
  Buffer factors = Buffer::uninitialised(count * element);
  for (std::size_t done = 0; done < count; done += diagonal.order) {
    convert(reinterpret_cast<const std::byte*>(entries->reals.get()),
            factors.data() + done * element, std::min(diagonal.order, count - done), ring.data());
  }
  return factors;
}

Buffer scale_constant(const Ring& ring, Stages stages) {
  if (!stages.back().is<Scale>()) return {};
  return ring.constants(1, [&](std::size_t) { return final_scale(stages); });
}

}  // namespace jacket
