// The WHT in dyadic and sequency order, with its permutation in the levels' own loads and stores.
//
// Dyadic order is natural order with the output's index reversed. Sequency order is the same once
// input j has been moved to gray(j), and for a level that move only negates the differences where
// the next bit of the index is set. So the levels run in place, and only the last ones reverse.
//
// Reversal trades the highest bits of the index for those of the lane, which is a transpose. The
// levels within lanes wait for it, since they are then between whole vectors and cost half as much.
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

/// Finishes vectors that have had every level between them: transposes them, runs the levels that
/// were within the lanes, scales, and stores `lanes` rows in reversed order from `target`.
/// `rows_from(address)` gives the addresses of the rows whose first is there.
template <class Arithmetic, class Vector, int Count>
void finish_reversed(const Arithmetic& math, const Vector (&x)[Count],
                     const typename Arithmetic::Constant* scale, std::byte* target,
                     const auto& rows_from) {
  constexpr int lanes = Arithmetic::lanes;
  JACKET_UNROLL
  for (int part = 0; part < Count / lanes; ++part) {
    Vector y[lanes];
    JACKET_UNROLL
    for (int k = 0; k < lanes; ++k) y[k] = x[reversed(part * lanes + k, Count)];
    transpose<Arithmetic::words>(y);
    WalshButterfly::apply(math, y);
    if (scale != nullptr) [[unlikely]]
      scale_all(math, y, *scale);
    auto rows = rows_from(target + part * sizeof(Vector));
    JACKET_UNROLL
    for (int k = 0; k < lanes; ++k) store(rows(k), y[reversed(k, lanes)]);
  }
}

/// With `Whole`, transforms signals of `Size` elements. Otherwise it runs the levels between the
/// vectors of each `Size` elements, which are the first levels of longer signals.
template <class Arithmetic, int Size, bool Gray, bool Whole>
struct OrderedRegisters {
  using Vector = typename Arithmetic::Vector;
  using Constant = typename Arithmetic::Constant;
  static constexpr int words = Arithmetic::words;
  static constexpr int lanes = Arithmetic::lanes;
  static constexpr int width = Size < lanes ? Size : lanes;
  static constexpr int vectors = Size / width;

  /// Moves lane j to gray(j), whose top bit also takes in the next bit of the index.
  template <bool Odd>
  static Vector to_gray(Vector x) {
    constexpr auto source = [](int i) {
      return i - i % width + (from_gray(i % width) ^ (Odd ? width - 1 : 0));
    };
    return shuffle<words, source>(x, x);
  }

  /// Trades the lowest lane bit that is left for the highest vector bit, and runs its level.
  template <int Distance = 1>
  static void exchange_bits(const Arithmetic& math, Vector (&x)[vectors]) {
    if constexpr (Distance < vectors) {
      constexpr int apart = vectors / 2 / Distance;
      JACKET_UNROLL
      for (int k = 0; k < vectors; ++k) {
        if ((k & apart) == 0) exchange<words, Distance>(x[k], x[k + apart]);
      }
      level_between_vectors<apart>(math, x);
      exchange_bits<2 * Distance>(math, x);
    }
  }

  /// As `finish_reversed`, for too few vectors to transpose. The lane bits that cannot be traded
  /// have their levels within the lanes, and are then reversed among themselves.
  static void finish_short(const Arithmetic& math, Vector (&x)[vectors], const Constant* scale,
                           std::byte* target) {
    exchange_bits(math, x);
    levels_in_registers(math, x, width - vectors);
    if (scale != nullptr) scale_all(math, x, *scale);
    constexpr auto source = [](int i) {
      return i - i % width + reversed(i % width / vectors, width / vectors) * vectors + i % vectors;
    };
    JACKET_UNROLL
    for (int k = 0; k < vectors; ++k) {
      store(target + k * sizeof(Vector), shuffle<words, source>(x[k], x[k]));
    }
  }

  template <bool Odd>
  static void transform(const Arithmetic& math, const std::byte* source, std::byte* target,
                        const Constant* scale) {
    Vector x[vectors];
    walsh_tree<Gray, Odd>(math, x, [&](int k) {
      const auto one = load_once<Vector>(source + k * sizeof(Vector));
      return !Gray ? one : k % 2 == 1 ? to_gray<true>(one) : to_gray<false>(one);
    });
    if constexpr (!Whole) {
      JACKET_UNROLL
      for (int k = 0; k < vectors; ++k) store(target + k * sizeof(Vector), x[k]);
    } else if constexpr (vectors < lanes) {
      finish_short(math, x, scale, target);
    } else {
      finish_reversed(math, x, scale, target, [](std::byte* first) {
        return [first](int row) { return first + row * (sizeof x / lanes); };
      });
    }
  }

  JACKET_KERNEL static void run(const void* scale, Slice slice, Context& context) {
    constexpr std::size_t size = vectors * sizeof(Vector);
    constexpr std::size_t together = Gray && !Whole      ? 2 * size
                                     : size < cache_line ? cache_line
                                                         : size;
    const Arithmetic math(context.ring);
    const auto* factor = static_cast<const Constant*>(scale);
    Prefetcher prefetcher(context);
    const std::byte* const end = slice.source + slice.size;
    for (; slice.source < end; slice.source += together, slice.target += together) {
      prefetcher.advance<together>();
      if constexpr (Gray && !Whole) {
        transform<false>(math, slice.source, slice.target, factor);
        transform<true>(math, slice.source + size, slice.target + size, factor);
      } else {
        JACKET_UNROLL
        for (std::size_t at = 0; at < together; at += size) {
          transform<false>(math, slice.source + at, slice.target + at, factor);
        }
      }
    }
  }
};

/// The last levels of a longer signal: those between `Rows` rows, and those within the lanes.
template <class Arithmetic, int Rows, bool Gray>
JACKET_KERNEL void reversing_levels(const ReversingLevels& shared, Context& context) {
  using Vector = typename Arithmetic::Vector;
  const Arithmetic math(context.ring);
  const ReversingLevels job = shared;
  const Pitch source_pitch(job.source_pitch);
  const Pitch target_pitch(job.target_pitch);
  const auto* scale = static_cast<const typename Arithmetic::Constant*>(job.scale);
  Prefetcher prefetcher(context);
  for (const Square* square = job.squares; square != job.squares + job.count; ++square) {
    Vector x[Rows];
    RowWalker rows(step_by(job.source, square->source), source_pitch);
    prefetcher.advance<sizeof x>();
    walsh_tree<Gray, false>(math, x, [&](int k) { return load_once<Vector>(rows(k)); });
    finish_reversed(math, x, scale, job.target + square->target,
                    [&](std::byte* first) { return RowWalker(opaque(first), target_pitch); });
  }
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
