// A recipe says how stages will be carried out. It is plain data: choosing one builds no table.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "planner/stage.hpp"

namespace jacket {

/// Each method is carried out by one kind of pass.
enum class Method : std::uint8_t {
  // In passes/walsh.
  registers,          ///< Walsh levels between near neighbours, after any diagonal or K2
  walsh_columns,      ///< Walsh levels whose stride is whole vectors, with no tables or panel
  ordered_registers,  ///< a short WHT in dyadic or sequency order, or a longer one's first levels
  ordered,  ///< a longer one: its one part, and then the last levels, which reverse the index

  // In passes/fourier.
  short_fourier,          ///< a DFT that is one butterfly
  mixed_radix,            ///< a DFT in a panel, whose first step transposes
  register_fourier,       ///< the same in two steps, with the registers for a panel
  four_step,              ///< a DFT as a matrix; the parts do its columns and its rows
  bluestein,              ///< a DFT as a correlation; the part is its FFT, or is all of it if exact
  real_fourier,           ///< a DFT of real lines; the parts are the complex FFTs of one line
  mirror,                 ///< a whole spectrum from its half
  generalised_columns,    ///< some levels of (GT)_r, from the one whose blocks are a span
  generalised_registers,  ///< its levels within blocks that the registers hold
  short_generalised,      ///< all its levels, with another signal in each lane

  // In passes/convolution.
  circulant,        ///< a matrix that is made from one sequence; the part is its FFT
  exact_circulant,  ///< the same without rounding; the part is that matrix in double precision

  // In passes/general.
  blocked,        ///< the parts in turn, on one block at a time; with no parts, a copy
  resizing,       ///< the parts in turn, where some change the length of the signals
  columns,        ///< any stages whose stride is a vector or more, as a chain
  lanes,          ///< any stages of a small stride, with another signal in each lane
  transposed,     ///< the one part, on copies in which its stage is contiguous
  dense_product,  ///< a dense matrix that is large or rectangular
  direct_sum,     ///< a part for each block
  diagonal,
  gather,  ///< any permutation
  runs,    ///< a permutation that keeps neighbours together
  selection,
};

class Pass;

struct Recipe {
  Method method = Method::blocked;
  std::vector<Stage> stages = {};
  std::size_t span = 1;         ///< Slices of the target start at multiples of this many bytes.
  std::size_t source_span = 0;  ///< If the stages resize, one span is made from so many bytes.
  std::size_t granule = 1;      ///< The pass is quickest on multiples of this many bytes.
  std::size_t block = 0;        ///< A blocked recipe takes this many bytes at a time.
  int limb_bits = 0;            ///< An exact circulant cuts integers into limbs of this width.
  std::vector<std::size_t> radices = {};      ///< The radices of the steps, in order.
  std::vector<std::size_t> fft_lengths = {};  ///< The axes of the FFT in a correlation.
  std::vector<Recipe> parts = {};
  /// The pass, if it has been built already. Programs that differ only in their numbers share it.
  std::shared_ptr<const Pass> pass = {};
};

/// The cheapest way to carry out the stages on contiguous elements.
Recipe choose(const Ring& ring, Stages stages);

/// How many rows a real line has as a matrix, or 1 if it is not taken as one.
std::size_t real_matrix_rows(const Ring& ring, std::size_t order);

/// All that was chosen, on one line. Two recipes for the same stages are equal if these are.
std::string describe(const Recipe& recipe);

struct Operations {
  double additions = 0;
  double multiplications = 0;
};

/// About how much arithmetic the recipe does for each element of its result. An FFT is counted as
/// if its radix were 2, and integers as if they had one limb.
Operations operations_of(const Recipe& recipe, const Ring& ring);

}  // namespace jacket
