// A recipe says how stages will be carried out. It is plain data: choosing one builds no table.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "planner/stage.hpp"

namespace jacket {

/// Each is a pass, in the file of its name.
enum class Method : std::uint8_t {
  blocked,            ///< the parts in turn, on one block at a time; with none, a copy
  registers,          ///< Walsh levels between near neighbours, after any diagonal or K2
  walsh_columns,      ///< Walsh levels whose stride is whole vectors, with no tables or panel
  ordered_registers,  ///< a short WHT in dyadic or sequency order, or a longer one's first levels
  ordered,        ///< a longer one: the one part, and then the last levels, which reverse the index
  columns,        ///< any stages whose stride is a vector or more, as a chain
  lanes,          ///< any stages of a small stride, with another signal in each lane
  dense_product,  ///< a dense matrix of floats
  transposed,     ///< the one part, on copies in which its stage is contiguous
  generalised_columns,    ///< some levels of (GT)_r, from the one whose blocks are a span
  generalised_registers,  ///< its levels within blocks that the registers hold
  short_generalised,      ///< all its levels, with another signal in each lane
  diagonal,
  gather,
  runs,              ///< a permutation that keeps neighbours together
  selection,         ///< only as a part of the next
  resizing,          ///< the parts in turn, on signals whose first length is the radix
  short_fourier,     ///< a DFT that is one butterfly
  mixed_radix,       ///< a DFT in a panel, whose first step transposes
  register_fourier,  ///< the same in two steps, with the registers for a panel
  four_step,         ///< a DFT as a matrix; the parts do its columns and its rows
  bluestein,         ///< a DFT as a correlation; the parts are its FFT, in each ring that it uses
  real_to_half,   ///< a DFT of real signals, with the axes' orders for radices; the parts are the
  real_to_whole,  ///< complex FFTs of one line, and any other axes
  half_to_real,
  circulant,        ///< a matrix that is made from one sequence; the part is its FFT
  exact_circulant,  ///< the same exactly, from the part in double precision; the radix is a limb's
};

struct Recipe {
  Method method = Method::blocked;
  std::vector<Stage> stages = {};
  std::size_t span = 1;                   ///< slices start at multiples of this many bytes
  std::size_t granule = 1;                ///< and are handled best in multiples of this many
  std::size_t block = 0;                  ///< the bytes that a blocked recipe takes at a time
  std::vector<std::size_t> radices = {};  ///< of the steps, in order
  std::vector<Recipe> parts = {};
};

/// The cheapest way to carry out the stages on contiguous elements.
Recipe choose(const Ring& ring, Stages stages);

/// How many rows a real line has as a matrix; 1 if it is not taken as one.
std::size_t real_matrix_rows(const Ring& ring, std::size_t order);
/// Whether it is one DFT, and perhaps a real scale.
bool is_fourier(const Transform& transform);
/// For such transforms, of which the first is contiguous and the others follow in turn.
Recipe choose_real(const Ring& ring, Method method, std::span<const Transform> transforms);

/// The same for any transforms, among whose stages are selections.
Recipe choose_resizing(const Ring& ring, std::span<const Transform> transforms);

/// All that was chosen, on one line. Two recipes for the same stages are equal if these are.
std::string describe(const Recipe& recipe);

}  // namespace jacket
