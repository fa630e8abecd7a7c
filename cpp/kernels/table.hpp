// The contract between the engine and the kernels: function pointers that take the plain data of
// jobs.hpp. The engine is compiled once and sees only bytes. The families of kernels fill a table
// for each element type and instruction set.
#pragma once

#include "kernels/jobs.hpp"

namespace jacket {

constexpr int widest_item = 3;  ///< as a power of two
constexpr std::size_t largest_fixed_radix = 32;
constexpr std::size_t largest_gray_radix = 16;
constexpr std::size_t largest_small_factor = 6;
constexpr std::size_t largest_levels_radix = 8;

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

struct GeneralisedKernels {
  /// By the number of levels. Works on `vectors` columns of each block in the slice.
  void (*columns[4])(const GeneralisedLevels&, Slice, std::size_t vectors, Context&) = {};
  /// All the levels of a block, by its number of vectors, where there is a kernel.
  void (*registers[largest_fixed_radix + 1])(const GeneralisedLevels&, Slice, Context&) = {};
  ShortKernel whole[largest_fixed_radix + 1] = {};  ///< by order; its constants are the levels
};

/// Between lines of `length` items, as many as a vector has items, and a panel with a line in each.
struct LineMoves {
  void (*to_lanes)(const std::byte* lines, std::size_t length, std::byte* panel,
                   const std::ptrdiff_t* slots, Context&) = nullptr;
  void (*to_lines)(std::byte* lines, std::size_t length, const std::byte* panel,
                   const std::ptrdiff_t* slots, Context&) = nullptr;
};

/// These move between integers and their limbs, which are doubles. They work on whole vectors, so
/// every buffer must be padded to one.
struct LimbKernels {
  void (*take)(const LimbField&, Slice) = nullptr;
  /// Rounds the terms to integers, and adds them times a weight, which is given in both forms.
  void (*add)(const std::byte* terms, std::size_t size, std::uint64_t weight, double rough_weight,
              LimbSums) = nullptr;
  /// Makes the wrapped sums residues.
  void (*reduce)(LimbSums, std::size_t size, std::uint64_t modulus) = nullptr;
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
  StepKernel small_dense[largest_small_factor + 1] = {};  ///< by order, where there is a kernel
  StepKernel sparse = nullptr;
  /// Several factors of order 2 at once, by radix. They may have any entries, or may all be
  /// [[1, 0], [1, 1]], or all [[1, 0], [-1, 1]].
  StepKernel dense_levels[largest_levels_radix + 1] = {};
  StepKernel adding_levels[largest_levels_radix + 1] = {};
  StepKernel subtracting_levels[largest_levels_radix + 1] = {};
  StepKernel signs = nullptr;
  StepKernel paired_signs = nullptr;  ///< Paley's second kind, from a matrix of half its order
  StepKernel fourier[largest_fixed_radix + 1] = {};  ///< by radix, where there is a kernel
  /// Quicker ones, for steps whose rows are evenly spaced, and alike in every butterfly.
  StepKernel spaced_fourier[largest_fixed_radix + 1] = {};
  StepKernel odd_fourier = nullptr;
  TransposingKernel transposing_fourier[largest_fixed_radix + 1] = {};  ///< by radix
  /// For a first radix of 4, 8 or 16, by the last radix.
  RegisterFourierKernel register_fourier[3][largest_fixed_radix + 1] = {};
  ShortKernel short_fourier[largest_fixed_radix + 1] = {};  ///< by length

  RegisterKernelFinder register_kernel = nullptr;
  ColumnKernel walsh_columns[2][largest_fixed_radix + 1] = {};  ///< plain or Gray's, by radix
  std::size_t row_end_unit = 0;  ///< those realign rows that are off by a multiple of this
  HalfPrecisionKernels float16;
  HalfPrecisionKernels bfloat16;
  OrderedKernels ordered[2][2];  ///< for a stride of 1 or 2, in dyadic or sequency order
  GeneralisedKernels generalised;
  GeneralisedKernels generalised_transposed;

  void (*dense_product)(const DenseProduct&, const RingData&) = nullptr;
  void (*pack)(const std::byte* source, std::size_t pitch, std::size_t terms, std::size_t size,
               std::byte* packed) = nullptr;
  void (*multiply)(Slice, const std::byte* factors, Context&) = nullptr;
  void (*sum_taps)(const TapSums&, Context&) = nullptr;
  void (*sum_products)(const Products&, Context&) = nullptr;
  LimbKernels limbs;  ///< for float64
  void (*twiddled_transpose)(const TwiddledTranspose&, Context&) = nullptr;

  /// For each of `count` lines. The source is the target only if there is one line.
  void (*untangle)(const Untangling&, const std::byte* source, std::byte* target,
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

  void (*enter_circulant)(const Circulant&, const std::byte* x, std::byte* buffer) = nullptr;
  /// `y` is `x`, or does not overlap it.
  void (*leave_circulant)(const Circulant&, const std::byte* x, std::byte* buffer,
                          std::byte* y) = nullptr;

  LineMoves lines[widest_item + 1];  ///< for items of 1, 2, 4 or 8 elements
  /// Writes bytes `first` to `last` of one vector of each row.
  void (*store_edge)(const std::byte* panel, const std::ptrdiff_t* slots, std::size_t rows,
                     std::byte* target, std::size_t pitch, std::size_t first,
                     std::size_t last) = nullptr;
  /// Copies `count` pieces of `size` bytes, which are evenly spaced and do not overlap.
  void (*copy_pieces)(const std::byte* source, std::size_t source_pitch, std::byte* target,
                      std::size_t target_pitch, std::size_t size, std::size_t count) = nullptr;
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

/// The largest magnitude among `count` contiguous values. For float64 it is given as its bits.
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
