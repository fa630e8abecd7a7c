// Walsh butterflies, between vectors and between the lanes of one vector.
// Levels always run from the nearest pair to the farthest, so that however the engine groups
// them, a WHT rounds the same way in every layout and on every instruction set.
#pragma once

#include "kernels/step.hpp"

namespace jacket::JACKET_ISA {

template <int Distance, class Arithmetic, class Vector, int Count>
void level_between_vectors(const Arithmetic& math, Vector (&x)[Count]) {
  JACKET_UNROLL
  for (int k = 0; k < Count; ++k) {
    if ((k & Distance) == 0) butterfly(math, x[k], x[k + Distance]);
  }
}

struct WalshButterfly {
  template <int Distance = 1, class Arithmetic, class Vector, int Radix>
  static void apply(const Arithmetic& math, Vector (&x)[Radix], const void* constants) {
    if constexpr (Distance < Radix) {
      level_between_vectors<Distance>(math, x);
      apply<2 * Distance>(math, x, constants);
    }
  }
};

template <class Arithmetic, int Radix>
[[gnu::flatten]] void walsh_columns(const WalshColumns& shared, Context& context) {
  using Vector = typename Arithmetic::Vector;
  const Arithmetic math(context.ring);
  const WalshColumns job = shared;
  const auto* scale = static_cast<const typename Arithmetic::Constant*>(job.scale);
  const auto transform = [&](std::ptrdiff_t at, auto read, auto write) {
    Vector x[Radix];
    const std::byte* source = job.source + at;
    JACKET_UNROLL
    for (int k = 0; k < Radix; ++k, source = step_by(source, job.pitch)) x[k] = read(source);
    WalshButterfly::apply(math, x, nullptr);
    if (scale != nullptr) {
      JACKET_UNROLL
      for (int k = 0; k < Radix; ++k) x[k] = math.times(x[k], *scale);
    }
    std::byte* target = job.target + at;
    JACKET_UNROLL
    for (int k = 0; k < Radix; ++k, target = step_by(target, job.pitch)) write(target, x[k]);
  };
  Prefetcher prefetcher(context);
  for (std::size_t start = 0; start < job.blocks * job.block_pitch; start += job.block_pitch) {
    if constexpr (sizeof(Vector) > 16) {
      if (job.ragged_row != 0) {
        const std::size_t seam = sizeof(Vector) - job.first;
        const Part<Vector> tail(0, seam);
        const Part<Vector> head(seam, sizeof(Vector));
        transform(
            static_cast<std::ptrdiff_t>(start - seam),
            [&](const std::byte* row) {
              return tail.load(row + job.ragged_row, head.load(row, Vector{}));
            },
            [&](std::byte* row, Vector x) {
              head.store(row, x);
              tail.store(row + job.ragged_row, x);
            });
      }
    }
    for (std::size_t at = start + job.first; at < start + job.last; at += sizeof(Vector)) {
      transform(
          static_cast<std::ptrdiff_t>(at), [](const std::byte* row) { return load<Vector>(row); },
          [](std::byte* row, Vector x) { store(row, x); });
      prefetcher.advance<Radix * sizeof(Vector)>();
    }
  }
}

/// Pairs lane i with lane i XOR `Partner`; the lane with the bit `Upper` gets the difference.
template <int Upper, int Partner = Upper, class Arithmetic, class Vector>
Vector level_between_lanes(const Arithmetic& math, Vector x) {
  constexpr int words = Arithmetic::words;
  const Vector other = flip<words, Partner>(x);
  if constexpr (std::is_floating_point_v<WordOf<Vector>>) {
    return other + x * tabulate<Vector>([](int i) { return (i / words & Upper) != 0 ? -1 : 1; });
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

/// Runs the levels on whole blocks of `held_vectors` vectors.
template <class Arithmetic>
[[gnu::flatten]] void register_levels(const RegisterLevels& shared, Slice slice, Context& context) {
  using Vector = typename Arithmetic::Vector;
  const Arithmetic math(context.ring);
  const RegisterLevels levels = shared;
  const auto* scale = static_cast<const typename Arithmetic::Constant*>(levels.scale);
  Prefetcher prefetcher(context);
  Vector x[held_vectors];
  std::size_t block = levels.period > 1 ? slice.position / sizeof x % levels.period : 0;
  for (std::size_t at = 0; at < slice.size; at += sizeof x) {
    JACKET_UNROLL
    for (int k = 0; k < held_vectors; ++k) {
      x[k] = load<Vector>(slice.source + at + k * sizeof(Vector));
    }
    prefetcher.advance<sizeof x>();
    if (levels.signs != nullptr) apply_signs(math, x, levels.signs + block * sizeof(Vector));
    if (levels.factors != nullptr) {
      const std::byte* factors = levels.factors + block * sizeof x;
      JACKET_UNROLL
      for (int k = 0; k < held_vectors; ++k) {
        x[k] = math.times_lanes(x[k], load<Vector>(factors + k * sizeof(Vector)));
      }
    }
    if (++block == levels.period) block = 0;
    if (levels.centre_distance != 0) centre_weight_lanes(math, x, levels);
    levels_in_registers(math, x, levels.distances);
    if (scale != nullptr) {
      JACKET_UNROLL
      for (int k = 0; k < held_vectors; ++k) x[k] = math.times(x[k], *scale);
    }
    JACKET_UNROLL
    for (int k = 0; k < held_vectors; ++k) store(slice.target + at + k * sizeof(Vector), x[k]);
  }
}

}  // namespace jacket::JACKET_ISA
