// A step for a factor of which many entries are 0 or ±1. Those take no multiplication.
#pragma once

#include "kernels/step.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

/// One butterfly on `Width` columns. The inputs are copied to scratch, so it may work in place.
template <std::size_t Width, class Arithmetic>
void sum_terms(const Arithmetic& math, const Step& step, const std::byte* source,
               const std::ptrdiff_t* from, std::byte* target, const std::ptrdiff_t* to,
               const typename Arithmetic::Constant* weights, std::byte* scratch) {
  using Vector = typename Arithmetic::Vector;
  const auto each_column = [](auto visit) {
    JACKET_UNROLL
    for (std::size_t k = 0; k < Width; ++k) visit(k);
  };
  const auto* const start = static_cast<const std::byte*>(step.constants);
  const auto lists = load<SparseLists>(start);
  const auto* row = reinterpret_cast<const SparseRow*>(start + sizeof lists);
  const auto* input = reinterpret_cast<const std::uint32_t*>(start + lists.inputs);
  const auto* constant =
      reinterpret_cast<const typename Arithmetic::Constant*>(start + lists.constants);
  auto* const x = reinterpret_cast<Vector*>(scratch);
  const std::size_t radix = step.radix;
  for (std::size_t i = 0; i < radix; ++i) {
    const std::byte* const values = source + from[i];
    each_column(
        [&](std::size_t k) { x[i * Width + k] = load<Vector>(values + k * sizeof(Vector)); });
  }
  for (std::size_t i = 0; i < radix; ++i, ++row) {
    Vector sums[Width];
    each_column([&](std::size_t k) { sums[k] = math.zero(); });
    for (const auto* const end = input + row->added; input != end; ++input) {
      each_column([&](std::size_t k) { sums[k] = math.add(sums[k], x[*input * Width + k]); });
    }
    for (const auto* const end = input + row->subtracted; input != end; ++input) {
      each_column([&](std::size_t k) { sums[k] = math.subtract(sums[k], x[*input * Width + k]); });
    }
    for (const auto* const end = input + row->multiplied; input != end; ++input, ++constant) {
      each_column([&](std::size_t k) {
        sums[k] = math.add(sums[k], math.times(x[*input * Width + k], *constant));
      });
    }
    if (weights != nullptr) scale_all(math, sums, weights[i]);
    std::byte* const results = target + to[i];
    each_column([&](std::size_t k) { store(results + k * sizeof(Vector), sums[k]); });
  }
}

template <class Arithmetic>
JACKET_KERNEL void sparse_step(const Step& step, const Tile& tile, Context& context) {
  using Vector = typename Arithmetic::Vector;
  constexpr std::size_t width = sparse_columns * sizeof(Vector);
  const Arithmetic math(context.ring);
  const std::size_t size = tile.vectors * sizeof(Vector);
  for_each_butterfly<Arithmetic>(
      step, step.radix, tile,
      [&](const std::byte* source, const std::ptrdiff_t* from, std::byte* target,
          const std::ptrdiff_t* to, const typename Arithmetic::Constant* weights) {
        std::size_t at = 0;
        for (; at + width <= size; at += width) {
          sum_terms<sparse_columns>(math, step, source + at, from, target + at, to, weights,
                                    tile.scratch);
        }
        for (; at < size; at += sizeof(Vector)) {
          sum_terms<1>(math, step, source + at, from, target + at, to, weights, tile.scratch);
        }
      });
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
