// The WHT in dyadic and sequency order, with its permutation in the levels' own loads and stores.
//
// Dyadic order is natural order with the output's index reversed. Sequency order is the same once
// input j has been moved to gray(j), and for a level that move only negates the differences where
// the next bit of the index is set. So the levels run in place, and only the last ones reverse.
#pragma once

#include "kernels/walsh.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

/// Real arithmetic on lanes of two words: the two parts of complex numbers under a real matrix.
template <class Arithmetic>
struct Pairs : Arithmetic {
  using Arithmetic::Arithmetic;
  static constexpr int words = 2;
  static constexpr int lanes = Arithmetic::lanes / 2;
};

/// The index below `size`, a power of two up to 16, with its bits in reverse order. With a loop,
/// compilers do not fold it, and the vectors that it picks then leave their registers.
constexpr int reversed(int index, int size) {
  return ((index & 1) * 8 + (index & 2) * 2 + (index & 4) / 2 + (index & 8) / 8) * size / 16;
}

constexpr int from_gray(int code) { return code == 0 ? 0 : code ^ from_gray(code / 2); }

/// The levels among each `Size` elements of the registers. With `Whole`, those are whole signals,
/// which are then reversed; otherwise they are the first levels of longer ones.
template <class Arithmetic, int Size, bool Gray, bool Whole>
struct OrderedRegisters {
  using Vector = typename Arithmetic::Vector;
  static constexpr int words = Arithmetic::words;
  static constexpr int lanes = Arithmetic::lanes;
  static constexpr int width = Size < lanes ? Size : lanes;
  static constexpr int vectors = Size / width;
  static constexpr int exchanged = vectors < lanes ? vectors : lanes;

  /// Moves lane j to gray(j), whose top bit also takes in the next bit of the index.
  template <bool Odd>
  static Vector to_gray(Vector x) {
    constexpr auto source = [](int i) {
      return i - i % width + (from_gray(i % width) ^ (Odd ? width - 1 : 0));
    };
    return shuffle<words, source>(x, x);
  }

  /// Each exchange trades the lowest lane bit that is left for the highest vector bit.
  template <int Distance = 1>
  static void exchange_bits(Vector (&x)[vectors]) {
    if constexpr (Distance < exchanged) {
      constexpr int apart = vectors / 2 / Distance;
      JACKET_UNROLL
      for (int k = 0; k < vectors; ++k) {
        if ((k & apart) == 0) exchange<words, Distance>(x[k], x[k + apart]);
      }
      exchange_bits<2 * Distance>(x);
    }
  }

  static void store_reversed(Vector (&x)[vectors], std::byte* target) {
    exchange_bits(x);
    // The bits that took no part in that are reversed among themselves.
    constexpr auto source = [](int i) {
      return i - i % width + reversed(i % width / exchanged, width / exchanged) * exchanged +
             i % exchanged;
    };
    constexpr int rest = vectors / exchanged;
    JACKET_UNROLL
    for (int k = 0; k < vectors; ++k) {
      const Vector& row = x[k - k % rest + reversed(k % rest, rest)];
      store(target + k * sizeof(Vector), shuffle<words, source>(row, row));
    }
  }

  template <bool Odd>
  static void transform(const Arithmetic& math, const std::byte* source, std::byte* target,
                        const typename Arithmetic::Constant* scale) {
    Vector x[vectors];
    walsh_tree<Gray, Odd>(math, x, [&](int k) {
      Vector one[] = {load<Vector>(source + k * sizeof(Vector))};
      if constexpr (Gray) one[0] = k % 2 == 1 ? to_gray<true>(one[0]) : to_gray<false>(one[0]);
      levels_in_registers(math, one, width - 1);
      return one[0];
    });
    if constexpr (Whole) {
      if (scale != nullptr) scale_all(math, x, *scale);
      store_reversed(x, target);
    } else {
      JACKET_UNROLL
      for (int k = 0; k < vectors; ++k) store(target + k * sizeof(Vector), x[k]);
    }
  }

  JACKET_KERNEL static void run(const void* scale, Slice slice, Context& context) {
    constexpr std::size_t size = vectors * sizeof(Vector);
    constexpr std::size_t together = Gray && !Whole      ? 2 * size
                                     : size < cache_line ? cache_line
                                                         : size;
    const Arithmetic math(context.ring);
    const auto* factor = static_cast<const typename Arithmetic::Constant*>(scale);
    Prefetcher prefetcher(context);
    for (std::size_t at = 0; at < slice.size; at += together) {
      prefetcher.advance<together>();
      if constexpr (Gray && !Whole) {
        transform<false>(math, slice.source + at, slice.target + at, factor);
        transform<true>(math, slice.source + at + size, slice.target + at + size, factor);
      } else {
        JACKET_UNROLL
        for (std::size_t part = at; part < at + together; part += size) {
          transform<false>(math, slice.source + part, slice.target + part, factor);
        }
      }
    }
  }
};

/// The last levels, between `lanes` rows. A transpose then makes their bits those of the lane.
template <class Arithmetic, bool Gray>
JACKET_KERNEL void reversing_levels(const ReversingLevels& shared, Context& context) {
  using Vector = typename Arithmetic::Vector;
  constexpr int lanes = Arithmetic::lanes;
  const Arithmetic math(context.ring);
  const ReversingLevels job = shared;
  const Pitch source_pitch(job.source_pitch);
  const Pitch target_pitch(job.target_pitch);
  const auto* scale = static_cast<const typename Arithmetic::Constant*>(job.scale);
  Prefetcher prefetcher(context);
  for (const Square* square = job.squares; square != job.squares + job.count; ++square) {
    Vector x[lanes];
    Vector y[lanes];
    RowWalker rows(job.source + square->source, source_pitch);
    walsh_tree<Gray, false>(math, x, [&](int k) { return load<Vector>(rows(k)); });
    prefetcher.advance<sizeof x>();
    if (scale != nullptr) scale_all(math, x, *scale);
    JACKET_UNROLL
    for (int k = 0; k < lanes; ++k) y[k] = x[reversed(k, lanes)];
    transpose<Arithmetic::words>(y);
    RowWalker targets(job.target + square->target, target_pitch);
    JACKET_UNROLL
    for (int k = 0; k < lanes; ++k) store(targets(k), y[reversed(k, lanes)]);
  }
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
