// What the engine hands to a kernel, as plain data. Sizes, offsets and pitches are in bytes unless
// they are named otherwise.
#pragma once

#include <cstddef>
#include <cstdint>

#include "base/elements.hpp"

namespace jacket {

/// Memory that will be needed next. Kernels prefetch it bit by bit while they compute.
struct Lookahead {
  std::uintptr_t next = 0;
  std::uintptr_t end = 0;
  std::uintptr_t to_target = 0;  ///< from the source to the target; 0 in place
};

/// One thread's state.
struct Context {
  RingData ring;
  bool prefetches = false;
  Lookahead lookahead;
};

/// Butterflies down the columns of a tile. Each reads the `radix` rows that `from` names and
/// writes those that `to` names, so any permutation of rows costs nothing.
struct Step {
  std::size_t radix = 1;
  std::size_t butterflies = 0;
  const std::ptrdiff_t* from = nullptr;
  const std::ptrdiff_t* to = nullptr;
  const void* constants = nullptr;  ///< the butterfly's own; see each kernel
  const void* weights = nullptr;    ///< `radix` output multipliers for each weighted butterfly
  std::size_t unweighted = 0;       ///< how many butterflies come before the weighted ones
  bool weighs_first_output = false;
};

/// Rows of `vectors` vectors, in each of `repeats` blocks.
struct Tile {
  const std::byte* source = nullptr;
  std::byte* target = nullptr;
  std::size_t vectors = 1;
  std::size_t repeats = 1;
  std::size_t source_pitch = 0;  ///< between blocks
  std::size_t target_pitch = 0;
  std::byte* scratch = nullptr;  ///< `step_scratch_vectors` for kernels that take any radix
};

constexpr std::size_t sign_group = 4;        ///< inputs that share a table of signed sums
constexpr std::size_t sign_groups_held = 9;  ///< tables that are in cache together
constexpr std::size_t dense_block = 4;       ///< outputs that are accumulated together

/// How many inputs of a ±1 matrix are tabulated at a time: whole groups, in even chunks.
[[gnu::always_inline]] constexpr std::size_t sign_chunk(std::size_t order) {
  const std::size_t groups = (order + sign_group - 1) / sign_group;
  const std::size_t chunks = (groups + sign_groups_held - 1) / sign_groups_held;
  return (groups + chunks - 1) / chunks * sign_group;
}

constexpr std::size_t sparse_columns = 4;  ///< vectors of a row that share a reading of its terms

/// A sparse factor lists its terms row by row: first so many inputs to add, then those to
/// subtract, and then those to multiply. The constants for the last kind are in a list of their
/// own.
struct SparseRow {
  std::uint32_t added;
  std::uint32_t subtracted;
  std::uint32_t multiplied;
};

/// The constants of a sparse step start with this, which says where its other two lists begin.
struct SparseLists {
  std::size_t inputs;  ///< each a std::uint32_t
  std::size_t constants;
};

constexpr std::size_t step_scratch_vectors(std::size_t radix) {
  return 2 * (radix + 2 * dense_block + (sign_groups_held << sign_group));
}

/// A contiguous run of data. The source is the target or does not overlap it.
struct Slice {
  const std::byte* source = nullptr;
  std::byte* target = nullptr;
  std::size_t size = 0;
  std::size_t position = 0;  ///< of its start in the whole array
};

/// Walsh levels between elements that are close enough to share a block of registers.
struct RegisterLevels {
  std::size_t distances = 0;        ///< a bit for each distance, in elements, that has a level
  std::size_t centre_distance = 0;  ///< K2 acts first, at this distance; 0 for none
  const void* centre_factors = nullptr;
  const std::byte* signs = nullptr;    ///< a vector a block: bit j from the top negates vector j
  const std::byte* factors = nullptr;  ///< instead: a multiplier for each element, and a block more
  std::size_t period = 0;              ///< the bytes of data after which either repeats
  const void* scale = nullptr;
};

/// Walsh levels between evenly spaced rows, in each of several blocks.
struct WalshColumns {
  const std::byte* source = nullptr;
  std::byte* target = nullptr;
  std::size_t source_pitch = 0;
  std::size_t target_pitch = 0;
  std::size_t blocks = 1;
  std::size_t source_block_pitch = 0;
  std::size_t target_block_pitch = 0;
  std::size_t first = 0;  ///< the part of each row to do, in whole vectors
  std::size_t last = 0;
  /// If not 0, rows of this size start `first` before a vector boundary, and their two ragged
  /// ends are done as one more vector. Every access is then aligned.
  std::size_t ragged_row = 0;
  const void* scale = nullptr;  ///< not for levels in Gray's order
  unsigned odd_blocks = 0b10;   ///< for those: whether the first block is odd, and the second
};

/// Where one vector of each row is read, and where the transpose of those is written.
struct Square {
  std::size_t source = 0;
  std::size_t target = 0;
};

/// The last levels of a WHT in dyadic or sequency order, on each of some squares.
struct ReversingLevels {
  const std::byte* source = nullptr;
  std::size_t source_pitch = 0;
  std::byte* target = nullptr;
  std::size_t target_pitch = 0;
  const Square* squares = nullptr;
  std::size_t count = 0;
  const void* scale = nullptr;
};

/// Levels of (GT)_r: block k, with halves u and v, becomes u ± w_k·v, and then its halves do.
struct GeneralisedLevels {
  std::size_t block = 0;               ///< the size of a block at the first of these levels
  std::size_t blocks = 0;              ///< of that size in a signal
  std::size_t first = 0;               ///< the k of the first of those
  std::size_t twiddled = 0;            ///< w_k is 1 from this k on
  const void* constants = nullptr;     ///< the w_k, for the levels between vectors
  const std::byte* factors = nullptr;  ///< and for those within a pair of them
  const void* scale = nullptr;
};

/// The first step of an FFT: butterflies down the columns of each signal of a tile, and twiddles.
/// Each column becomes a row of the target.
struct TransposingStep {
  std::size_t columns = 0;                ///< at least a vector's worth
  const std::ptrdiff_t* slots = nullptr;  ///< where each goes
  const void* constants = nullptr;
  const std::byte* factors = nullptr;  ///< a vector of twiddles for each row of each butterfly
  bool weighs_first_output = false;
  const std::byte* diagonal = nullptr;  ///< for the inputs, laid out likewise; may be null
};

/// The middle of a four-step FFT: rows of a panel become columns of the target.
struct TwiddledTranspose {
  const std::byte* panel = nullptr;
  const std::ptrdiff_t* rows = nullptr;  ///< where each row lies in the panel
  std::size_t row_count = 0;
  std::size_t vectors = 0;
  const std::byte* factors = nullptr;   ///< twiddles: `row_count` vectors for each vector of a row
  const void* row_constants = nullptr;  ///< further twiddles, one a row; may be null
  std::byte* target = nullptr;
  std::size_t target_pitch = 0;
};

/// Between the half spectrum of a real signal, and the spectrum of its pairs as complex numbers.
/// With s = x_k + x*_(h-k) and d = x_k - x*_(h-k), output k is c·s + f_k·d.
struct Untangling {
  std::size_t pairs = 0;  ///< h; a half spectrum has one element more
  std::size_t first = 1;  ///< the k to do, up to h/2; with 1 come the two ends
  std::size_t last = 1;
  bool from_half = false;
  const void* scale = nullptr;         ///< c, which is real, as a constant
  const std::byte* factors = nullptr;  ///< f_k, up to k = h/2
};

/// One matrix times another, of `terms` columns and rows, into `rows` rows of `size` bytes.
struct DenseProduct {
  const std::byte* broadcast = nullptr;
  std::size_t broadcast_pitch = 0;
  const std::byte* packed = nullptr;  ///< for each vector of a row in turn, that of every row
  std::byte* target = nullptr;        ///< overlaps neither
  std::size_t target_pitch = 0;
  std::size_t rows = 0;
  std::size_t size = 0;
  std::size_t terms = 0;
  bool adds = false;  ///< to what the target holds
};

/// A back-circulant matrix or core, or Paley's, whose kind is the width of its border and the
/// number of its correlations. Those lie one after another in a buffer, as complex numbers.
struct Circulant {
  std::size_t terms = 0;
  std::size_t border = 0;
  std::size_t size = 0;              ///< of one correlation
  const std::byte* twist = nullptr;  ///< multiplies real data on the way in and out
  bool is_paley = false;
  bool border_is_one = true;  ///< or else 0
};

/// A sum of products of spectra, element by element. From one term to the next, the signal's
/// spectrum steps back by its pitch and the filter's steps on by its own.
struct Products {
  const std::byte* signal = nullptr;
  const std::byte* filter = nullptr;  ///< A vector more must be readable after it.
  std::byte* target = nullptr;        ///< It may be the signal.
  std::size_t size = 0;
  std::size_t terms = 1;
  std::size_t signal_pitch = 0;
  std::size_t filter_pitch = 0;
  const void* scale = nullptr;  ///< A constant that multiplies the sum. For floats it is real.
};

/// One row of a convolution by its definition. The filter of each pair is constants, and there is
/// no scale. Output i sums tap k of row r times element i + k from `rows[r]` on, over all pairs.
struct TapSums {
  Products pairs;
  const std::ptrdiff_t* rows = nullptr;
  std::size_t row_count = 0;
  std::size_t taps = 0;  ///< in a row
};

/// The bits of 64-bit integers that make one limb. Residues are first centred on 0.
struct LimbField {
  std::uint64_t modulus = 0;  ///< 0 for plain integers
  int shift = 0;
  int bits = 0;
  bool is_signed = true;
};

/// Sums of integers, each kept both modulo 2^64 and roughly. For residues, the rough sum is in
/// units of the modulus.
struct LimbSums {
  std::byte* wrapped = nullptr;
  std::byte* rough = nullptr;
};

template <class Byte>
struct Rows {
  Byte* start = nullptr;
  const std::ptrdiff_t* offsets = nullptr;
};

}  // namespace jacket
