// The thresholds and the formulas by which the engine chooses, each with where it came from.
//
// Costs are in cycles for one vector with the data in cache, and only their order matters.
// "Timed" is on one core of a Xeon with AVX-512; "counted" is from the kernel's instructions;
// "chosen" is a bound that was not tuned. The figures that are fitted to each instruction set are
// in costs.hpp. Nothing is measured at run time, so two machines with one instruction set give the
// same bits. The tests pin what these numbers choose.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "planner/costs.hpp"
#include "planner/ring.hpp"

namespace jacket {

// Caches.

/// Data that stays in each cache beside a target and tables: half of the smallest usual cache.
constexpr std::size_t level1_block = 16 * kibibyte;
constexpr std::size_t level2_block = 512 * kibibyte;
constexpr std::size_t level3_block = 4 * mebibyte;

/// The first caches of x86 have at least eight ways of 4 KiB. Those of Apple's and Arm's larger
/// cores have ways of 16 KiB, and at least four.
#ifdef __aarch64__
constexpr std::size_t level1_way = 16 * kibibyte;
constexpr std::size_t level1_size = 4 * level1_way;
#else
constexpr std::size_t level1_way = 4 * kibibyte;
constexpr std::size_t level1_size = 8 * level1_way;
#endif

/// This many rows are taken together at any distance. With fewer, a sweep would do too little.
constexpr std::size_t distant_rows = 8;

/// Whether rows this far apart overfill their sets of the first cache.
constexpr bool rows_conflict(std::size_t rows, std::size_t pitch) {
  return rows > distant_rows && rows * std::gcd(pitch, level1_way) > level1_size;
}

/// Less than this may still be in the second cache, and only loses by prefetching. Timed.
constexpr std::size_t smallest_prefetched = 2 * level2_block;

// Tiles and panels.

/// Shorter rows defeat the processor's prefetcher. Timed.
constexpr std::size_t shortest_tile_row = 4 * cache_line;
/// A matrix that is tall, or is beyond the second cache, needs longer rows. Timed.
constexpr std::size_t tall_panel_rows = 256;
constexpr std::size_t far_tile_row = kibibyte;
/// With more rows, even one cache line wide, a panel falls out of the second cache.
constexpr std::size_t most_panel_rows = level2_block / cache_line;
/// From these row sizes, vectors that start on cache lines repay the ragged ends. Timed.
constexpr std::size_t shortest_aligned_row = 2 * kibibyte;
constexpr std::size_t fewest_aligned_walsh_vectors = 8;
constexpr std::size_t fewest_aligned_fourier_vectors = 16;
/// Eight such rows stay in the first cache between two Walsh steps.
constexpr std::size_t walsh_tile_row = level1_block / distant_rows;
/// A reordered WHT takes short signals through a panel of the first size, and swaps tiles beyond
/// the second. Timed.
constexpr std::size_t smallest_ordered_panel = 4 * kibibyte;
constexpr std::size_t largest_ordered_panel = level2_block / 2;
/// A lane takes at least this many elements, to be worth three kernel calls. Timed.
constexpr std::size_t shortest_lane = 48;
/// Strides of so many vectors waste little in columns, so lanes are not considered. Chosen.
constexpr std::size_t widest_lane_stride = 4;
/// A shorter stage fits a panel, so a transposed copy is considered only if it is dense. Chosen.
constexpr std::size_t shortest_transposed = 64;
/// A transposed copy takes the pair of cache lines that the processor fetches together.
constexpr std::size_t transposed_tile_row = 2 * cache_line;
/// A dense product is taken in bands of terms, of this size for one vector, and in blocks of so
/// many vectors. Timed.
constexpr std::size_t product_band = level1_block;
constexpr std::size_t product_vectors = 16;
/// So many signals are whole tiles of a product, and so many repay fetching a larger matrix. Timed.
constexpr std::size_t product_signals = 12;
constexpr std::size_t far_product_signals = 8 * product_signals;
/// A short diagonal is repeated to this many elements, to be worth a kernel call. Timed.
constexpr std::size_t shortest_diagonal = 1024;
/// Signs are multiplied by while their table shares the first cache, and are bits beyond. Timed.
constexpr std::size_t largest_sign_table = level1_block / 2;
/// A mixed-radix FFT takes short signals in groups of the first size. Beyond the second, its panel
/// and twiddles crowd the second cache. Timed.
constexpr std::size_t mixed_radix_group = 8 * kibibyte;
constexpr std::size_t largest_mixed_radix = level2_block;
/// Up to this size, an aligned buffer between two passes repays the cache that it takes. Timed.
constexpr std::size_t largest_buffered_block = level2_block / 4;
/// Real lines are taken in groups of this size, timed, and threads share a long one's untangling in
/// pieces of so many elements, chosen.
constexpr std::size_t real_lines_group = 8 * kibibyte;
constexpr std::size_t untangled_piece = 4096;
/// A real line of odd length is quicker widened, if it then has fewer bytes than this. Timed.
constexpr std::size_t smallest_real_matrix = 4 * kibibyte;
/// A convolution transforms short frames in groups of the first size. By its definition, it sums
/// up to the second size of a row at a time, and takes rows together up to the third. Chosen.
constexpr std::size_t frame_group = 4 * kibibyte;
constexpr std::size_t direct_row = 8 * kibibyte;
constexpr std::size_t direct_frame = level2_block / 4;

/// In a row of fewer vectors, the definition would spend too long on the ragged end. Timed.
constexpr std::size_t fewest_summed_vectors = 24;
/// A convolution takes another axis for its rows if the last gives fewer outputs than this. Chosen.
constexpr std::size_t shortest_convolved_row = 16;
/// A shorter real signal is quicker widened to complex numbers, if its whole spectrum is wanted.
/// Timed.
constexpr std::size_t shortest_mirrored = 128;
/// Beyond this, a four-step FFT's twiddles would be as far away as the signal. Timed.
constexpr std::size_t largest_twiddle_table = level2_block / 2;
/// A permutation is copied in runs if they have this many elements on average. Timed.
constexpr std::size_t shortest_mean_run = 16;
/// Short signals are permuted in groups of up to this size. Chosen.
constexpr std::size_t moved_group = 4 * kibibyte;
/// Runs are cut at this many items, so that threads can share them. Chosen.
constexpr std::size_t longest_run = 16384;
/// A block may outgrow its budget this many times to be whole granules of all its passes. Chosen.
constexpr std::size_t most_granule_growth = 8;
/// Contiguous pieces of an array that are smaller than this are gathered together. Timed.
constexpr std::size_t smallest_direct_block = 2 * kibibyte;
/// The same for the pieces of a direct sum. Timed.
constexpr std::size_t smallest_direct_piece = kibibyte;
/// Rows up to this size are padded by clearing their whole block first, in one call. Chosen.
constexpr std::size_t longest_cleared_row = kibibyte;
/// A shorter row is not worth a call, so a copy runs along another dimension. Timed.
constexpr std::size_t shortest_copied_row = 8;

// Threads and memory.

/// The least data for which another thread pays, timed, and the least that can be shared at all.
constexpr std::size_t gainful_share = 256 * kibibyte;
constexpr std::size_t smallest_share = level1_block;
/// Each so many inputs of a dense matrix take as long as a whole fast transform. Timed.
constexpr std::size_t dense_inputs_a_transform = 16;
/// Larger blocks are done one at a time by the whole team, which needs only one block's scratch.
constexpr std::size_t largest_private_block = level3_block;
/// Scratch that is kept between calls, as fresh pages cost more than a transform. It holds one
/// signal of 2^22 complex128, with its panels.
constexpr std::size_t most_kept_scratch = 72 * mebibyte;
/// A program keeps a pass for each of its latest layouts, within these bounds. Chosen.
constexpr std::size_t most_kept_passes = 256;
constexpr std::size_t most_kept_pass_bytes = 192 * mebibyte;

// Butterflies.

/// Up to these primes a direct butterfly is quicker than Bluestein's FFT, or for floats about
/// twice as accurate. Timed.
constexpr std::size_t largest_complex_radix = 127;
constexpr std::size_t largest_modular_radix = 255;
/// A correlation whose length has only such primes is not padded. Chosen.
constexpr std::size_t largest_unpadded_radix = 5;
/// The look-ups of a step of signs take half a byte an entry, so larger cores are convolved.
/// Chosen.
constexpr std::size_t largest_tabulated_core = 2048;
/// A table of entries that turns out to be circulant runs as a convolution from these orders on,
/// even for many signals. Timed.
constexpr std::size_t shortest_convolved_table = 100;
constexpr std::size_t shortest_convolved_signs = 400;

/// The stages of a small complex matrix are multiplied out if one dense product is quicker. The
/// diagonals and transposes of a chain take as long as a product of the first order. Within the
/// chain, a dense step and a DFT of a prime order take these multiples of a product's time. Timed.
constexpr double chain_overhead_order = 18;
constexpr double dense_step_slowness = 1.5;
constexpr double odd_fourier_slowness = 0.5;
constexpr std::size_t largest_unrolled_prime = 13;
constexpr std::size_t largest_collapsed_order = 64;

/// Up to this order, a factor of only 0 and ±1 is never run as a product. Chosen.
constexpr std::size_t largest_unmultiplied_order = 16;

/// The Walsh levels that one step takes at any distance.
constexpr std::size_t most_distant_levels = std::countr_zero(distant_rows);

/// The costs of one arithmetic on one instruction set.
class CostModel {
 public:
  explicit CostModel(const Ring& ring)
      : lanes_(static_cast<double>(ring.kernels().lanes)),
        held_vectors_(static_cast<double>(ring.kernels().held_vectors)),
        element_size_(ring.kernels().element_size),
        is_floating_(ring.is_floating()),
        words_(ring.is_complex() ? 2 : 1),
        arithmetic_(arithmetic_of(ring.element())) {}

  /// To fetch the data again from the nearest cache that holds `size` bytes.
  double sweep(std::size_t size) const {
    if (size <= level1_block) return 0;
    if (size <= 2 * level1_block) return fitted_.crowded_first_cache;
    if (size <= level2_block) return fitted_.second_cache;
    return size <= level3_block ? fitted_.third_cache : fitted_.memory;
  }

  // Passes that need no tables of rows.

  double registers(std::size_t levels, bool centre_weighted, bool doubled = false) const {
    return load_and_store + walsh_levels(levels) + (centre_weighted ? sum() + product() : 0) +
           (doubled ? fitted_.register_spills : 0);
  }
  /// Of two splits, the more even wins.
  double walsh_columns(std::size_t rows, std::size_t columns, std::size_t steps) const {
    const double spills = real(rows) > held_vectors_ ? fitted_.column_spills : 0;
    const double own =
        steps == 1 ? fitted_.column_step + 1 / real(rows) + spills : fitted_.two_column_steps;
    return own + walsh_levels(std::countr_zero(rows)) + calls(fitted_.short_columns, columns);
  }
  double ordered_registers(std::size_t vectors) const {
    const double spills = real(vectors) > held_vectors_ ? fitted_.ordered_spills : 0;
    return registers(std::countr_zero(vectors), false) + spills;
  }
  /// A signal and its panel both take room in the cache.
  double ordered_panel(std::size_t size) const { return fitted_.ordered_panel * sweep(2 * size); }
  double ordered_tiles(std::size_t radix) const {
    return fitted_.ordered_tiles - fitted_.ordered_tile_level * std::log2(real(radix));
  }
  double generalised(std::size_t levels) const { return real(levels) * (sum() + product()); }
  double dense_product(std::size_t order, std::size_t stride) const {
    const double own = step + real(order) * product() / 3;
    if (stride == 1) return own * idle_lanes(order);
    // Columns are packed first, and are taken two vectors at a time, in a call for each tile.
    const double tiles = 12 * words_ / real(order);
    return (own + step + tiles) * idle_lanes(divide_up(stride, 2));
  }
  double diagonal() const { return 1.5 + product(); }

  // Steps of a chain. Counted.

  static double copy_step() { return step; }
  double weights() const { return product(); }
  double walsh_step(std::size_t levels) const { return step + 1 + walsh_levels(levels); }
  double centre_weighted_step() const { return step + (sum() + product()) / 2; }
  double quadriphase_step() const { return step + sum() + product(); }
  double dense_step(std::size_t order) const { return step + 1 + real(order) * product() / 2; }
  double small_dense_step(std::size_t order) const { return step + real(order) * whole_product(); }
  /// The factor has so many entries that are not 0, of which so many are not ±1.
  double sparse_step(std::size_t order, std::size_t terms, std::size_t products) const {
    return step + 2 + (0.75 * real(terms) * sum() + real(products) * whole_product()) / real(order);
  }
  double dense_levels_step(std::size_t levels, bool multiplies) const {
    return multiplies ? step + 2 * real(levels) * whole_product() : walsh_step(levels);
  }
  double sign_step(std::size_t order) const { return step + (2 + real(order) / 4) * sum(); }
  double generalised_step() const { return step + sum() + product(); }
  double odd_fourier_step(std::size_t prime) const { return 6 + 0.7 * real(prime) * product(); }

  /// With its twiddles.
  double fourier_step(std::size_t radix) const {
    const int twos = std::countr_zero(radix);
    const double levels =
        fitted_.even_level * twos + fitted_.odd_level * std::log2(real(radix >> twos));
    const double spilt = std::max(0.0, real(radix) / held_vectors_ - 1);
    return fitted_.fourier_step + product() + levels * (sum() + product()) +
           fitted_.radix_growth * real(radix) + fitted_.fourier_spills * spilt;
  }

  // Passes around a chain whose steps cost `steps`.

  double columns(double steps, std::size_t rows, std::size_t columns, bool conflict) const {
    const double vectors = real(columns) / lanes_;
    const double ragged_edge = vectors == std::floor(vectors) ? 0 : 1 + 3 / vectors;
    const double evictions = conflict ? fitted_.evictions * std::log2(real(rows)) : 0;
    return in_panel(steps, rows) * idle_lanes(columns) + ragged_edge + evictions + fitted_.columns;
  }
  double lanes(double steps, std::size_t length, std::size_t item) const {
    const double transposes = fitted_.lanes + fitted_.lane_level * std::log2(lanes_ / real(item));
    const double unfilled_lanes =
        length <= 4 * tall_panel_rows ? 1 : 3;  // Long signals come few at once.
    return (in_panel(steps, length) + transposes) * unfilled_lanes;
  }
  double transposed(double contiguous, std::size_t stride) const {
    const double square = std::min(lanes_, real(std::bit_floor(stride)));
    return contiguous + fitted_.transposed * (stride == 2 ? 1 : 1 + lanes_ / square);
  }

  // Fourier transforms whose steps cost `steps`.

  double short_fourier(double steps) const { return steps + fitted_.short_fourier; }
  double register_fourier(std::size_t last) const {
    return fourier_step(last) + fitted_.register_fourier;
  }
  /// `steps` are those after the first. The last has no twiddles.
  double mixed_radix(std::span<const std::size_t> radices, std::size_t order, double steps) const {
    const std::size_t first = radices.front();
    const double transposing = fourier_step(first) + std::log2(lanes_) / 2 +
                               fitted_.first_radix * real(first) + calls(fitted_.short_rows, first);
    const double streams = radices.size() == 2 ? 0 : fitted_.last_radix * real(radices.back());
    const double sweeps =
        fitted_.panel_sweeps * real(radices.size()) * sweep(2 * order * element_size_);
    return transposing * idle_lanes(order / first) + steps - product() + streams + sweeps;
  }
  double four_step_half(double steps, std::size_t rows, std::size_t columns) const {
    const double levels = std::log2(real(rows));
    const double tall_panel = fitted_.tall_panel * real(rows) + levels * levels / 100;
    const double own = steps + fitted_.four_step_half + calls(30, rows * columns);
    return own * idle_lanes(columns) + tall_panel;
  }
  /// Tall panels count against a split, but slow the other methods down just as much.
  double four_step(double halves, double steps, bool reflects) const {
    return std::min(halves, fitted_.four_step_limit + 1.5 * steps) +
           (reflects ? fitted_.reflection : 0);
  }
  static double correlation(double steps, std::size_t length) { return real(length) * (8 + steps); }
  /// Nothing competes with it where it applies.
  static double bluestein() { return 200; }

  // Convolutions, whose FFTs work on `buffer` bytes for a signal of `span`. Timed.

  double convolution(double fourier, std::size_t buffer, std::size_t span) const {
    return (2 * fourier + 2) * real(buffer) / real(span) + 8;
  }
  double limbs(std::size_t count, double convolution, std::size_t its_lanes, bool finite) const {
    return real(count) * lanes_ * (convolution / real(its_lanes) + (finite ? 30 : 6));
  }

  // The methods of `convolve`, in cycles for all of one signal. Timed on a Zen 3.

  /// For `rows` rows of `count` outputs, each of which sums so many taps.
  double by_definition(double rows, std::size_t count, double taps, bool is_binary_field) const {
    const double tap = is_binary_field ? 3
                       : is_floating_  ? 0.7 * words_
                                       : 0.75 * (sum() + product());
    return rows * (40 + std::ceil(real(count) / lanes_) * (4 + taps * tap));
  }

  static double tap_preparation(double taps) { return 5 * taps; }

  /// For one transform of a frame, whose FFT has so many levels, with its copies and products.
  double frame_transform(double volume, double log2_volume, double levels) const {
    const double doublings = log2_volume + real(std::countr_zero(element_size_));
    const double beyond_caches = std::max(0.0, doublings - std::countr_zero(level1_size)) +
                                 std::max(0.0, doublings - std::countr_zero(level2_block / 2));
    const double level = is_floating_ ? 1.3 : 0.4 * (sum() + product());
    return 150 + volume / lanes_ * level * (levels + beyond_caches + 3);
  }

  /// The levels of an FFT of radix 2 that take as long as a factor of a frame's length.
  static double frame_levels(std::size_t prime) {
    if (prime > largest_complex_radix) return 5 * (2 + real(std::bit_width(prime)));
    return prime == 2 ? 1 : prime <= 7 ? 0.9 + 0.37 * real(prime) : real(prime) / 2.5;
  }

  /// For cutting one value into limbs, and joining its sums of so many weights.
  double limb_handling(std::size_t limbs, std::size_t weights, bool of_field) const {
    return real(limbs + 2 * weights + 3) * (of_field ? 6 : 3 / lanes_);
  }

  // Permutations of so many `elements`, which move `item` at a time.

  double runs(std::size_t elements) const { return fitted_.runs + calls(80, elements); }
  double gather(std::size_t elements, std::size_t item) const {
    return 2 + fitted_.gather * lanes_ / real(item) + calls(40, elements);
  }

 private:
  /// Relative to floating point.
  struct Arithmetic {
    double sum;
    double product;
  };

  /// Counted.
  static Arithmetic arithmetic_of(Element element) {
    switch (element) {
      case Element::int32: return {1, 2};
      case Element::int64: return {1, 3};
      case Element::modular32: return {2.5, 4};
      case Element::modular64: return {2.5, 6};
      case Element::galois: return {6, 3};
      default: return {1, 1};
    }
  }

  static constexpr double load_and_store = 1;
  static constexpr double step = 2;  ///< a load and a store through tables of rows

  static double real(std::size_t count) { return static_cast<double>(count); }
  double sum() const { return arithmetic_.sum; }
  double product() const { return arithmetic_.product; }
  /// A product by any constant and its sum, of which floats do two a cycle.
  double whole_product() const { return is_floating_ ? words_ / 2 : product(); }
  double walsh_levels(std::size_t levels) const { return 0.25 * real(levels) * sum(); }
  double calls(double cycles, std::size_t elements) const {
    return cycles * lanes_ / real(elements);
  }
  double idle_lanes(std::size_t columns) const {
    return std::ceil(real(columns) / lanes_) * lanes_ / real(columns);
  }
  /// Steps slow down as the panel and its tables outgrow each cache.
  static double in_panel(double steps, std::size_t rows) {
    return steps * (rows <= tall_panel_rows ? 1 : rows <= most_panel_rows ? 1.5 : 100);
  }

  double lanes_;
  double held_vectors_;
  std::size_t element_size_;
  bool is_floating_;
  double words_;
  Arithmetic arithmetic_;
  const Costs& fitted_ = costs_in_use();
};

}  // namespace jacket
