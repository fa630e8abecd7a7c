// Turns stages into steps: butterflies between the rows of a matrix, in place.
// Rows never move. A permutation, or the digit reversal of an FFT, only renames them, and a
// diagonal becomes weights on the outputs of the step before it.
#pragma once

#include <cstdint>
#include <vector>

#include "planner/recipe.hpp"

namespace jacket {

struct RowStep {
  StepKernel kernel = nullptr;
  std::size_t radix = 1;
  std::size_t scratch = 0;
  Buffer constants;
  std::vector<std::uint32_t> rows;  ///< `radix` for each butterfly
  std::vector<Scalar> weights;      ///< by row; empty if all are 1
};

struct RowProgram {
  std::vector<RowStep> steps;          ///< at least one
  std::vector<std::uint32_t> results;  ///< the row in which each output ends up
};

/// The three lists that the Fourier butterflies take.
Buffer fourier_constants(const Ring& ring, const Roots& roots, std::size_t radix);

/// The butterfly of one radix of the FFT with these roots, on no rows as yet.
RowStep fourier_step(const Ring& ring, const Roots& roots, std::size_t radix);

/// A row is the recipe's common stride, and `rows` is whole spans of it.
RowProgram row_program(const Ring& ring, const Recipe& recipe, std::size_t rows);

}  // namespace jacket
