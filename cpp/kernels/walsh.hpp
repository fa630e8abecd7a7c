// Walsh butterflies, between vectors and between the lanes of one vector.
// Levels always run from the nearest pair to the farthest, so that however the engine groups
// them, a WHT rounds the same way in every layout and on every instruction set.
#pragma once

#include "kernels/step.hpp"
#include "simd/half_precision.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

template <int Distance, class Arithmetic, class Vector, int Count>
void level_between_vectors(const Arithmetic& math, Vector (&x)[Count]) {
  JACKET_UNROLL
  for (int k = 0; k < Count; ++k) {
    if ((k & Distance) == 0) butterfly(math, x[k], x[k + Distance]);
  }
}

/// All the levels among `Count` vectors from `First`, each of which is `leaf(k)`. Going depth first
/// keeps few of them live. With `Gray`, a level's differences are negated in every odd block.
template <bool Gray, bool Odd, int First, int Count, class Arithmetic, class Vector, class Leaf>
void walsh_subtree(const Arithmetic& math, Vector* x, const Leaf& leaf) {
  constexpr int half = Count / 2;
  if constexpr (Count == 1) {
    x[First] = leaf(First);
  } else {
    walsh_subtree<Gray, false, First, half>(math, x, leaf);
    walsh_subtree<Gray, true, First + half, half>(math, x, leaf);
    JACKET_UNROLL
    for (int k = First; k < First + half; ++k) {
      if constexpr (Gray && Odd) std::swap(x[k], x[k + half]);
      butterfly(math, x[k], x[k + half]);
    }
  }
}

template <bool Gray, bool Odd, class Arithmetic, class Vector, int Count, class Leaf>
void walsh_tree(const Arithmetic& math, Vector (&x)[Count], const Leaf& leaf) {
  walsh_subtree<Gray, Odd, 0, Count>(math, x, leaf);
}

struct WalshButterfly {
  explicit WalshButterfly(const void* /*constants*/) {}

  template <class Arithmetic, class Vector, int Radix>
  static void apply(const Arithmetic& math, Vector (&x)[Radix]) {
    walsh_tree<false, false>(math, x, [&](int k) { return x[k]; });
  }
};

/// The last level between two halves, any scale, and `write(k, low, high)` for each pair. Nothing
/// waits for the others, so twice as many vectors as are held hardly spill.
template <bool Negates, bool Scales, class Arithmetic, class Vector, int Half, class Write>
void finish_halves(const Arithmetic& math, Vector (&x)[2][Half],
                   const typename Arithmetic::Constant* scale, const Write& write) {
  JACKET_UNROLL
  for (int k = 0; k < Half; ++k) {
    Vector pair[] = {x[Negates ? 1 : 0][k], x[Negates ? 0 : 1][k]};
    butterfly(math, pair[0], pair[1]);
    if constexpr (Scales) scale_all(math, pair, *scale);
    write(k, pair[0], pair[1]);
  }
}

/// The levels of `WalshColumns`. Only a target that is `Unconverted` may have ragged rows.
template <class Arithmetic, int Radix, bool Gray,
          class Target = Unconverted<typename Arithmetic::Vector>>
JACKET_KERNEL void walsh_columns(const WalshColumns& job, Context& context) {
  using Vector = typename Arithmetic::Vector;
  constexpr int half = Radix / 2;
  const Arithmetic math(context.ring);
  const Pitch source_pitch(job.source_pitch);
  const Pitch target_pitch(job.target_pitch);
  const auto* scale = static_cast<const typename Arithmetic::Constant*>(job.scale);
  // The last level is negated in Gray's odd blocks, and otherwise scaled, if it is `special`.
  const auto transform = [&](const std::byte* source, std::byte* target, bool special, auto read,
                             auto write) {
    Vector x[2][half];
    RowWalker rows(source, source_pitch);
    walsh_tree<Gray, false>(math, x[0], [&](int k) { return read(rows(k)); });
    walsh_tree<Gray, true>(math, x[1], [&](int k) { return read(rows(half + k)); });
    RowWalker lows(target, target_pitch);
    RowWalker highs(step_by(target, target_pitch.times(half)), target_pitch);
    const auto write_pair = [&](int k, Vector low, Vector high) {
      write(lows(k), low, Radix <= rows_a_pointer ? lows(half + k) : highs(k), high);
    };
    if (special) {
      finish_halves<Gray, !Gray>(math, x, scale, write_pair);
    } else {
      finish_halves<false, false>(math, x, scale, write_pair);
    }
  };
  Prefetcher prefetcher(context);
  const auto whole_vectors = [&](const std::byte* source, std::byte* target, bool special) {
    const std::byte* const end = source + job.last;
    source += job.first;
    target += job.first / (sizeof(Vector) / Target::size);
    while (source < end) {
      transform(
          source, target, special, [](const std::byte* row) { return load_once<Vector>(row); },
          [](auto... pair) { Target::write(pair...); });
      prefetcher.advance<Radix * sizeof(Vector)>();
      source = step_by(source, sizeof(Vector));
      target = step_by(target, Target::size);
    }
  };
  for (std::size_t block = 0; block < job.blocks; ++block) {
    const std::byte* source = job.source + block * job.source_block_pitch;
    std::byte* target = job.target + block * job.target_block_pitch;
    const bool special = Gray ? (job.odd_blocks >> block % 2 & 1) != 0 : scale != nullptr;
    if constexpr (RowEnds<Vector>::unit < sizeof(Vector) && Target::size == sizeof(Vector)) {
      if (job.ragged_row != 0) {
        const RowEnds<Vector> ends(job.first, job.ragged_row);
        transform(
            source, target, special, [&](const std::byte* row) { return ends.load(row); },
            [&](std::byte* low_row, Vector low, std::byte* high_row, Vector high) {
              ends.store(low_row, low);
              ends.store(high_row, high);
            });
      }
    }
    // With a branch in it, the loop would compute the addresses of both ways and run out of
    // registers, so there is a loop for each.
    special ? whole_vectors(source, target, true) : whole_vectors(source, target, false);
  }
}

/// Pairs lane i with lane i XOR `Partner`; the lane with the bit `Upper` gets the difference.
template <int Upper, int Partner = Upper, class Arithmetic, class Vector>
Vector level_between_lanes(const Arithmetic& math, Vector x) {
  constexpr int words = Arithmetic::words;
  const Vector other = flip<words, Partner>(x);
  if constexpr (requires { math.template negate_words<Upper * words>(x); }) {
    return other + math.template negate_words<Upper * words>(x);
  } else {
    constexpr auto pick = [](int i) { return (i & Upper) != 0 ? Arithmetic::lanes + i : i; };
    return shuffle<words, pick>(math.add(other, x), math.subtract(other, x));
  }
}

/// The levels whose distances, in elements, are the bits of `distances`.
template <int Distance = 1, class Arithmetic, class Vector, int Count>
void levels_in_registers(const Arithmetic& math, Vector (&x)[Count], std::size_t distances) {
  constexpr int lanes = Arithmetic::lanes;
  if constexpr (Distance < Count * lanes) {
    if ((distances & Distance) != 0) {
      if constexpr (Distance < lanes) {
        JACKET_UNROLL
        for (int k = 0; k < Count; ++k) x[k] = level_between_lanes<Distance>(math, x[k]);
      } else {
        level_between_vectors<Distance / lanes>(math, x);
      }
    }
    levels_in_registers<2 * Distance>(math, x, distances);
  }
}

/// K2(r) within a vector: two levels with the factors (1, 1, -r, 1) and a shuffle between them.
template <int Distance = 1, class Arithmetic, class Vector, int Count>
void centre_weight_lanes(const Arithmetic& math, Vector (&x)[Count], const RegisterLevels& levels) {
  if constexpr (4 * Distance <= Arithmetic::lanes) {
    if (levels.centre_distance != Distance) {
      centre_weight_lanes<2 * Distance>(math, x, levels);
      return;
    }
    constexpr auto swap_odd = [](int i) { return (i & Distance) != 0 ? i ^ (2 * Distance) : i; };
    const auto factors = load<Vector>(levels.centre_factors);
    JACKET_UNROLL
    for (int k = 0; k < Count; ++k) {
      Vector y = level_between_lanes<2 * Distance, 3 * Distance>(math, x[k]);
      y = math.times_lanes(y, factors);
      y = shuffle<Arithmetic::words, swap_odd>(y, y);
      x[k] = level_between_lanes<2 * Distance, 3 * Distance>(math, y);
    }
  }
}

/// Negates the words of x[k] where `signs` has its k-th bit from the top.
template <class Arithmetic, class Vector, int Count>
void apply_signs(const Arithmetic& math, Vector (&x)[Count], const std::byte* signs) {
  using Signed = BitsOf<Vector>;
  using Bits = Pack<std::make_unsigned_t<WordOf<Signed>>, sizeof(Vector)>;
  const auto bits = load<Bits>(signs);
  JACKET_UNROLL
  for (int k = 0; k < Count; ++k) {
    if constexpr (std::is_floating_point_v<WordOf<Vector>>) {
      const auto top_bit = ~(~Bits{} >> 1);
      x[k] = reinterpret<Vector>(reinterpret<Bits>(x[k]) ^ ((bits << k) & top_bit));
    } else {
      x[k] = reinterpret<Signed>(bits << k) < 0 ? math.subtract(math.zero(), x[k]) : x[k];
    }
  }
}

/// Runs the levels on whole blocks of `held_vectors` vectors, or of two such where they reach so
/// far. If `Distances` is not 0, it and the next two say at compile time what `shared` has. The
/// slice's size and position are those of its elements, whatever the formats of its two arrays.
template <class Arithmetic, std::size_t Distances, bool Diagonal = false, int Centre = 0,
          class Source = Unconverted<typename Arithmetic::Vector>, class Target = Source>
JACKET_KERNEL void register_levels(const RegisterLevels& shared, const Slice& slice,
                                   Context& context) {
  using Vector = typename Arithmetic::Vector;
  constexpr int halves = Distances < held_vectors * Arithmetic::lanes ? 1 : 2;
  constexpr std::size_t size = held_vectors * sizeof(Vector);
  const Arithmetic math(context.ring);
  RegisterLevels levels = shared;
  if constexpr (Distances != 0) {
    levels.distances = Distances;
    levels.centre_distance = Centre;
    if constexpr (!Diagonal) levels.signs = levels.factors = nullptr;
  }
  const auto* scale = static_cast<const typename Arithmetic::Constant*>(levels.scale);
  std::size_t phase = levels.period != 0 ? slice.position % levels.period : 0;
  const auto transform = [&](const std::byte* source, Vector(&x)[held_vectors]) {
    JACKET_UNROLL
    for (int k = 0; k < held_vectors; ++k) x[k] = Source::read(source + k * Source::size);
    if (levels.signs != nullptr) {
      apply_signs(math, x, levels.signs + phase / size * sizeof(Vector));
    } else if (levels.factors != nullptr) {
      JACKET_UNROLL
      for (int k = 0; k < held_vectors; ++k) {
        x[k] = math.times_table(x[k], levels.factors + phase, k * sizeof(Vector));
      }
    }
    phase += size;
    if (phase >= levels.period) phase -= levels.period;
    if (levels.centre_distance != 0) centre_weight_lanes(math, x, levels);
    levels_in_registers(math, x, levels.distances);
  };
  Prefetcher prefetcher(context);
  const std::byte* source = slice.source;
  std::byte* target = slice.target;
  for (std::size_t left = slice.size / (halves * size); left != 0; --left) {
    Vector x[halves][held_vectors];
    prefetcher.advance<sizeof x>();
    transform(source, x[0]);
    // Neighbours are written together, which NEON does in one instruction.
    const auto write_neighbours = [&](int half, int k) {
      std::byte* const first = target + (half * held_vectors + k) * Target::size;
      Target::write(first, x[half][k], first + Target::size, x[half][k + 1]);
    };
    if constexpr (halves == 2) {
      transform(source + held_vectors * Source::size, x[1]);
      const auto keep = [&](int k, Vector low, Vector high) {
        x[0][k] = low;
        x[1][k] = high;
        if (k % 2 == 0) return;
        write_neighbours(0, k - 1);
        write_neighbours(1, k - 1);
      };
      if (scale == nullptr) [[likely]] {
        finish_halves<false, false>(math, x, scale, keep);
      } else {
        finish_halves<false, true>(math, x, scale, keep);
      }
    } else {
      if (scale != nullptr) [[unlikely]]
        scale_all(math, x[0], *scale);
      JACKET_UNROLL
      for (int k = 0; k < held_vectors; k += 2) write_neighbours(0, k);
    }
    source += halves * held_vectors * Source::size;
    target += halves * held_vectors * Target::size;
  }
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
