// The levels of the family (GT)_r: Walsh butterflies whose second input has a twiddle.
// The transpose runs the levels in the other order, with the twiddle on the second output.
#pragma once

#include "kernels/walsh.hpp"

namespace jacket::JACKET_ISA {

template <class Arithmetic, bool Transposed>
struct TwistedButterflies {
  using Vector = typename Arithmetic::Vector;
  static constexpr int lanes = Arithmetic::lanes;
  static constexpr int words = Arithmetic::words;

  /// The butterflies between the halves of `x`, which is block `index` of its level.
  template <int Count>
  static void level(const Arithmetic& math, Vector* x, std::size_t index,
                    const TwistedLevels& job) {
    constexpr int half = Count / 2;
    const auto twist = [&] {
      if (index == 0 || index >= job.twisted) return;
      const auto& twiddle = static_cast<const typename Arithmetic::Constant*>(job.twiddles)[index];
      JACKET_UNROLL
      for (int k = half; k < Count; ++k) x[k] = math.times(x[k], twiddle);
    };
    if constexpr (!Transposed) twist();
    JACKET_UNROLL
    for (int k = 0; k < half; ++k) butterfly(math, x[k], x[half + k]);
    if constexpr (Transposed) twist();
  }

  template <int Count>
  static void levels(const Arithmetic& math, Vector* x, std::size_t index,
                     const TwistedLevels& job) {
    if constexpr (Count > 1) {
      if constexpr (!Transposed) level<Count>(math, x, index, job);
      levels<Count / 2>(math, x, 2 * index, job);
      levels<Count / 2>(math, x + Count / 2, 2 * index + 1, job);
      if constexpr (Transposed) level<Count>(math, x, index, job);
    }
  }

  /// Several levels between the vectors of each block.
  template <int Radix>
  [[gnu::flatten]] static void columns(const TwistedLevels& shared, Slice slice,
                                       std::size_t vectors, Context& context) {
    const Arithmetic math(context.ring);
    const TwistedLevels job = shared;
    const std::size_t pitch = job.block / Radix;
    Prefetcher prefetcher(context);
    std::size_t count = slice.position / job.block;
    for (std::size_t start = 0; start < slice.size; start += job.block) {
      const std::size_t index = count++ & (job.blocks - 1);
      for (std::size_t at = start; at < start + vectors * sizeof(Vector); at += sizeof(Vector)) {
        Vector x[Radix];
        JACKET_UNROLL
        for (int k = 0; k < Radix; ++k) x[k] = load<Vector>(slice.source + at + k * pitch);
        prefetcher.advance<sizeof x>();
        levels<Radix>(math, x, index, job);
        JACKET_UNROLL
        for (int k = 0; k < Radix; ++k) store(slice.target + at + k * pitch, x[k]);
      }
    }
  }

  /// The level at `Distance` within a block of two vectors. Between the exchanges, lane i of the
  /// pair holds both sides of butterfly i.
  template <int Distance>
  static void lane_level(const Arithmetic& math, Vector (&x)[2], std::size_t block,
                         const TwistedLevels& job) {
    const auto twist = [&] {
      const std::size_t index = block * (lanes / Distance);
      if (index >= job.twisted) return;
      const auto factors = load<Vector>(static_cast<const std::byte*>(job.twiddles) +
                                        index * (sizeof(Vector) / lanes));
      constexpr auto spread = [](int i) { return i / Distance; };
      x[1] = math.times_lanes(x[1], shuffle<words, spread>(factors, factors));
    };
    if constexpr (!Transposed && Distance < lanes) exchange<words, Distance>(x[0], x[1]);
    if constexpr (!Transposed) twist();
    butterfly(math, x[0], x[1]);
    if constexpr (Transposed) twist();
    if constexpr (Transposed && Distance < lanes) exchange<words, Distance>(x[0], x[1]);
  }

  template <int Done = 1, int Pairs>
  static void lane_levels(const Arithmetic& math, Vector (&x)[Pairs][2], std::size_t first,
                          const TwistedLevels& job) {
    JACKET_UNROLL
    for (int k = 0; k < Pairs; ++k) {
      lane_level<Transposed ? Done : lanes / Done>(math, x[k], (first + k) & (job.blocks - 1), job);
    }
    if constexpr (Done < lanes) lane_levels<2 * Done>(math, x, first, job);
  }

  template <int Pairs>
  static void pairs(const Arithmetic& math, const TwistedLevels& job, const Slice& slice) {
    constexpr auto evens = [](int i) { return 2 * i; };
    constexpr auto odds = [](int i) { return 2 * i + 1; };
    constexpr auto low = [](int i) { return i / 2 + i % 2 * lanes; };
    constexpr auto high = [](int i) { return (lanes + i) / 2 + (lanes + i) % 2 * lanes; };
    Vector x[Pairs][2];
    JACKET_UNROLL
    for (int k = 0; k < Pairs; ++k) {
      const auto a = load<Vector>(slice.source + k * sizeof x[k]);
      const auto b = load<Vector>(slice.source + k * sizeof x[k] + sizeof(Vector));
      x[k][0] = Transposed ? shuffle<words, evens>(a, b) : a;
      x[k][1] = Transposed ? shuffle<words, odds>(a, b) : b;
    }
    lane_levels(math, x, slice.position / sizeof x[0], job);
    JACKET_UNROLL
    for (int k = 0; k < Pairs; ++k) {
      const auto& [a, b] = x[k];
      store(slice.target + k * sizeof x[k], Transposed ? a : shuffle<words, low>(a, b));
      store(slice.target + k * sizeof x[k] + sizeof a, Transposed ? b : shuffle<words, high>(a, b));
    }
  }

  /// All the levels within blocks of two vectors.
  [[gnu::flatten]] static void within_pairs(const TwistedLevels& shared, Slice slice,
                                            Context& context) {
    constexpr std::size_t pair = 2 * sizeof(Vector);
    constexpr int together = held_vectors / 4;  // independent pairs hide each other's latency
    const Arithmetic math(context.ring);
    const TwistedLevels job = shared;
    const auto from = [&](std::size_t at) {
      return Slice{slice.source + at, slice.target + at, slice.size - at, slice.position + at};
    };
    Prefetcher prefetcher(context);
    std::size_t at = 0;
    for (; at + together * pair <= slice.size; at += together * pair) {
      pairs<together>(math, job, from(at));
      prefetcher.advance<together * pair>();
    }
    for (; at < slice.size; at += pair) pairs<1>(math, job, from(at));
  }

  static TwistedKernels kernels() {
    return {{nullptr, columns<2>, columns<4>, columns<8>}, within_pairs};
  }
};

}  // namespace jacket::JACKET_ISA
