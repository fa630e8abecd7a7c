#include "passes/dense_steps.hpp"

#include "planner/radices.hpp"

namespace jacket {
namespace {

/// In the order that `DenseButterfly` reads them.
Buffer banded_constants(const Ring& ring, const Values& entries, std::size_t order) {
  constexpr std::size_t band = 2 * dense_block;
  return ring.constants(round_up(order, band) * order, [&](std::size_t i) {
    const std::size_t row = i / (band * order) * band + i % band;
    return row < order ? entries[row * order + i / band % order] : Scalar{};
  });
}

/// In the form that `SparseLists` describes.
Buffer sparse_lists(const Ring& ring, const Dense& dense) {
  const std::size_t order = dense.columns;
  const std::size_t constant_size = ring.kernels().constant_size;
  SparseLists lists{sizeof lists + order * sizeof(SparseRow), 0};
  lists.constants = round_up(lists.inputs + dense.terms * sizeof(std::uint32_t), cache_line);
  Buffer buffer = Buffer::uninitialised(lists.constants + dense.products * constant_size);
  std::memcpy(buffer.data(), &lists, sizeof lists);
  auto* row = reinterpret_cast<SparseRow*>(buffer.data() + sizeof lists);
  auto* input = reinterpret_cast<std::uint32_t*>(buffer.data() + lists.inputs);
  std::byte* constant = buffer.data() + lists.constants;
  for (std::size_t start = 0; start < order * order; start += order) {
    const auto list = [&](Dense::Term wanted) {
      const std::uint32_t* const first = input;
      for (std::uint32_t column = 0; column < order; ++column) {
        if (dense.term(ring, start + column) != wanted) continue;
        *input++ = column;
        if (wanted != Dense::Term::multiplied) continue;
        ring.write_constant(dense.entries[start + column], constant);
        constant += constant_size;
      }
      return static_cast<std::uint32_t>(input - first);
    };
    using enum Dense::Term;
    *row++ = {list(added), list(subtracted), list(multiplied)};
  }
  return buffer;
}

}  // namespace

RowStep dense_step(const Ring& ring, const Stage& stage) {
  const Kernels& kernels = ring.kernels();
  const Dense& dense = stage.as<Dense>();
  RowStep step;
  const std::size_t order = step.radix = stage.order;
  if (runs_as_sparse(ring, stage)) {
    step.kernel = kernels.sparse;
    step.scratch = order * sparse_columns * kernels.vector_size;
    step.constants = sparse_lists(ring, dense);
  } else if (order <= largest_small_factor && kernels.small_dense[order] != nullptr) {
    step.kernel = kernels.small_dense[order];
    step.constants = ring.constants(order * order, [&](std::size_t i) { return dense.entries[i]; });
  } else {
    step.kernel = kernels.dense;
    step.scratch = step_scratch_vectors(order) * kernels.vector_size;
    step.constants = banded_constants(ring, dense.entries, order);
  }
  return step;
}

RowStep dense_levels_step(const Ring& ring, Stages levels) {
  RowStep step;
  step.radix = std::size_t{1} << levels.size();
  step.kernel = level_kernels(ring, levels[0].as<Dense>())[step.radix];
  step.constants = ring.constants(
      4 * levels.size(), [&](std::size_t i) { return levels[i / 4].as<Dense>().entries[i % 4]; });
  return step;
}

}  // namespace jacket
