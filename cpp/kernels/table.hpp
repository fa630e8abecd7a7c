// The contract between the engine and the kernels: plain data and function pointers.
// The engine is compiled once and sees only bytes; the families of kernels fill a table for
// each element type and instruction set. Sizes, offsets and pitches are in bytes unless named
// otherwise.
#pragma once

#include <cstddef>
#include <cstdint>

namespace jacket {

constexpr std::size_t cache_line = 64;

/// What the kernels compute with.
enum class Element : std::uint8_t {
  float32,
  float64,
  complex64,
  complex128,
  int32,
  int64,
  modular32,
  modular64,
  galois,
};

/// How the kernels of FFTs multiply residues. All but the first are for some moduli only.
enum class Reduction : std::uint8_t {
  general,
  goldilocks,  ///< 2^64 - 2^32 + 1
  lazy,        ///< with two bits to spare, so that values may be up to twice the modulus
  lazy_real,   ///< the same below 2^50, in double precision
};

/// What the caller's array holds.
enum class Storage : std::uint8_t {
  boolean,
  int8,
  int16,
  int32,
  int64,
  uint8,
  uint16,
  uint32,
  uint64,
  float16,
  bfloat16,
  float32,
  float64,
  complex64,
  complex128,
};

/// a + ib as {a, a} and {-b, b}: the two vectors that a complex product needs.
template <class Word>
struct ComplexConstant {
  Word real[2];
  Word imaginary[2];
};

/// A residue w in the forms that products take, where R is 2 to the bits of a word.
template <class Word>
struct ResidueConstant {
  Word montgomery;  ///< w·R mod m
  Word plain;       ///< w; for `lazy_real`, the bits of it as a double
  Word ratio;       ///< w·R/m, rounded down
};

struct RingData {
  std::uint64_t modulus = 0;  ///< or the order of a Galois field
  std::uint64_t inverse = 0;  ///< of the modulus, mod 2^64
  std::uint64_t bound = 0;    ///< values are below this: the modulus, or twice it
  const std::uint32_t* logarithms = nullptr;
  const std::uint32_t* powers = nullptr;
  const std::uint32_t* zech = nullptr;
};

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
struct TwistedLevels {
  std::size_t block = 0;               ///< the size of a block at the first of these levels
  std::size_t blocks = 0;              ///< of that size in a signal
  std::size_t first = 0;               ///< the k of the first of those
  std::size_t twisted = 0;             ///< w_k is 1 from this k on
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
struct Product {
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
struct Convolution {
  std::size_t terms = 0;
  std::size_t border = 0;
  std::size_t size = 0;              ///< of one correlation
  const std::byte* twist = nullptr;  ///< multiplies real data on the way in and out
  bool is_paley = false;
  bool border_is_one = true;  ///< or else 0
};

template <class Byte>
struct Rows {
  Byte* start = nullptr;
  const std::ptrdiff_t* offsets = nullptr;
};

constexpr int widest_item = 3;  ///< as a power of two
constexpr std::size_t largest_fixed_radix = 32;
constexpr std::size_t largest_gray_radix = 16;

using StepKernel = void (*)(const Step&, const Tile&, Context&);
/// Meanwhile it brings as much as it reads from `wanted` into the first cache, unless that is null.
using TransposingKernel = void (*)(const TransposingStep&, const Tile&, const std::byte* wanted,
                                   Context&);

using RegisterFourierKernel = void (*)(const TransposingStep&, const void* last_constants, Slice,
                                       Context&);
/// Takes whole groups of `lanes` signals. The scale may be null.
using ShortKernel = void (*)(const void* constants, const void* scale, Slice, Context&);

/// The source and the target do not overlap.
using CopyKernel = void (*)(const std::byte* source, std::size_t count, std::byte* target);

using RegisterKernel = void (*)(const RegisterLevels&, const Slice&, Context&);
using ColumnKernel = void (*)(const WalshColumns&, Context&);

/// Gives the kernel for such `RegisterLevels`, or null if there is none.
using RegisterKernelFinder = RegisterKernel (*)(std::size_t distances, bool has_diagonal,
                                                std::size_t centre_distance);

/// Walsh kernels of float32 that read or write one type of half precision. Any may be null.
struct HalfPrecisionKernels {
  RegisterKernelFinder widening_registers = nullptr;             ///< which read it
  RegisterKernelFinder converting_registers = nullptr;           ///< which read and write it
  ColumnKernel narrowing_columns[largest_fixed_radix + 1] = {};  ///< which write it, by radix
};

/// For one ordering.
struct OrderedKernels {
  using InRegisters = void (*)(const void* scale, Slice, Context&);
  using Reversing = void (*)(const ReversingLevels&, Context&);

  InRegisters whole[9] = {};  ///< by the number of levels; they take whole cache lines
  InRegisters first_levels[largest_gray_radix + 1] = {};  ///< by vectors; they take pairs of blocks
  Reversing last_levels[largest_gray_radix + 1] = {};     ///< by rows
};

struct TwistedKernels {
  /// By the number of levels. Works on `vectors` columns of each block in the slice.
  void (*columns[4])(const TwistedLevels&, Slice, std::size_t vectors, Context&) = {};
  /// All the levels of a block, by its number of vectors, where there is a kernel.
  void (*registers[largest_fixed_radix + 1])(const TwistedLevels&, Slice, Context&) = {};
  ShortKernel whole[largest_fixed_radix + 1] = {};  ///< by order; its constants are the levels
};

/// Between lines of `length` items, as many as a vector has items, and a panel with a line in each.
struct LineMoves {
  void (*to_lanes)(const std::byte* lines, std::size_t length, std::byte* panel,
                   const std::ptrdiff_t* slots, Context&) = nullptr;
  void (*to_lines)(std::byte* lines, std::size_t length, const std::byte* panel,
                   const std::ptrdiff_t* slots, Context&) = nullptr;
};

struct Kernels {
  Reduction reduction = Reduction::general;  ///< the nearest to that which was asked for
  std::size_t element_size = 0;
  std::size_t constant_size = 0;
  std::size_t lanes = 0;
  std::size_t vector_size = 0;
  std::size_t held_vectors = 0;  ///< how many a kernel keeps in registers

  StepKernel walsh[largest_fixed_radix + 1] = {};  ///< by radix; 1 is a copy
  StepKernel centre_weighted = nullptr;
  StepKernel quadriphase = nullptr;
  StepKernel paley[largest_fixed_radix + 1] = {};  ///< by order, where there is a kernel
  StepKernel dense = nullptr;
  StepKernel signs = nullptr;
  StepKernel paired_signs = nullptr;  ///< Paley's second kind, from a matrix of half its order
  StepKernel fourier[largest_fixed_radix + 1] = {};  ///< by radix, where there is a kernel
  StepKernel odd_fourier = nullptr;
  TransposingKernel transposing_fourier[largest_fixed_radix + 1] = {};  ///< likewise
  /// For a first radix of 4, 8 or 16, by the last radix.
  RegisterFourierKernel register_fourier[3][largest_fixed_radix + 1] = {};
  ShortKernel short_fourier[largest_fixed_radix + 1] = {};  ///< by length

  RegisterKernelFinder register_kernel = nullptr;
  ColumnKernel walsh_columns[2][largest_fixed_radix + 1] = {};  ///< plain or Gray's, by radix
  std::size_t row_end_unit = 0;  ///< those realign rows that are off by a multiple of this
  HalfPrecisionKernels float16;
  HalfPrecisionKernels bfloat16;
  OrderedKernels ordered[2][2];  ///< for a stride of 1 or 2, in dyadic or sequency order
  TwistedKernels twisted;
  TwistedKernels twisted_transposed;

  void (*product)(const Product&) = nullptr;  ///< for floats
  void (*pack)(const std::byte* source, std::size_t pitch, std::size_t terms, std::size_t size,
               std::byte* packed) = nullptr;
  void (*multiply)(Slice, const std::byte* factors, Context&) = nullptr;
  /// y_i = Σ c_k·x_(i+k) for `count` constants, where the slice's size is that of y.
  void (*correlate)(Slice, const void* constants, std::size_t count, Context&) = nullptr;
  void (*twiddled_transpose)(const TwiddledTranspose&, Context&) = nullptr;

  /// For each of `count` lines. The source is the target only if there is one line.
  void (*untangle)(const Untangling&, const std::byte* source, std::byte* target,
                   std::size_t count) = nullptr;
  /// Convolves two real signals, given as the spectra Z and G of their `count` pairs, into Z: with
  /// Z* for the conjugate at minus the index, Z·G + weight·(Z - Z*)(G - G*). The weights are
  /// -(1 + w^k)/4 up to k = count/2. One element more of each table may be read.
  void (*multiply_pairs)(std::byte* spectrum, const std::byte* other, const std::byte* weights,
                         std::size_t count) = nullptr;
  /// From rows k and -k of the DFT down complex columns, each of `size`, to twice row k of the DFTs
  /// down their real and imaginary parts, side by side; and back, without the factor.
  void (*part_columns)(const std::byte* row, const std::byte* opposite, std::byte* parts,
                       std::size_t size) = nullptr;
  void (*join_columns)(const std::byte* parts, std::byte* row, std::byte* opposite,
                       std::size_t size) = nullptr;
  CopyKernel mirror = nullptr;  ///< the conjugates, in reverse order
  CopyKernel from_real_parts = nullptr;
  CopyKernel to_real_parts = nullptr;

  void (*enter_convolution)(const Convolution&, const std::byte* x, std::byte* buffer) = nullptr;
  /// `y` is `x`, or does not overlap it.
  void (*leave_convolution)(const Convolution&, const std::byte* x, std::byte* buffer,
                            std::byte* y) = nullptr;

  LineMoves lines[widest_item + 1];  ///< for items of 1, 2, 4 or 8 elements
  /// Writes bytes `first` to `last` of one vector of each row.
  void (*store_edge)(const std::byte* panel, const std::ptrdiff_t* slots, std::size_t rows,
                     std::byte* target, std::size_t pitch, std::size_t first,
                     std::size_t last) = nullptr;
  /// Copies `size` bytes, in whole vectors, of each of `count` rows.
  void (*copy_rows)(Rows<const std::byte> from, Rows<std::byte> to, std::size_t count,
                    std::size_t size, bool backwards) = nullptr;
};

/// Kernels that only move items of one size, whatever those mean.
struct Moves {
  std::size_t lanes = 0;
  void (*transpose)(const std::byte* source, std::size_t source_pitch, std::size_t rows,
                    std::size_t columns, std::byte* target, std::size_t target_pitch) = nullptr;
  void (*gather)(const std::byte* source, const std::uint32_t* indices, std::size_t count,
                 std::byte* target) = nullptr;
  CopyKernel reverse = nullptr;  ///< which may also work in place
};

/// Converts `count` contiguous values between a Storage and an Element.
using Converter = void (*)(const std::byte* source, std::byte* target, std::size_t count,
                           const RingData&);

/// The largest magnitude among `count` contiguous integers.
using MagnitudeFinder = std::uint64_t (*)(const std::byte* values, std::size_t count);

/// All that is compiled for one instruction set. Each function gives null where it has nothing.
struct InstructionSet {
  const char* name;
  Kernels (*kernels)(Element, Reduction);
  const Moves* (*moves)(std::size_t item_size);
  Converter (*reader)(Storage, Element);
  Converter (*writer)(Element, Storage);
  MagnitudeFinder (*magnitude_finder)(Storage);
};

}  // namespace jacket
