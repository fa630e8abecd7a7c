// The step of an FFT that turns columns into rows, with the twiddles that come there.
#pragma once

#include "kernels/fourier.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

template <class Arithmetic, int Radix>
constexpr int square_width = Radix < Arithmetic::lanes ? Radix : Arithmetic::lanes;

/// Butterflies down a vector's worth of columns. Each gives a row: `keep(column, part, vector)`.
template <int Radix, class Arithmetic, class Vector, class Keep>
void transposing_butterfly(const Arithmetic& math, const SmallFourier<Arithmetic, Radix>& fourier,
                           Vector (&x)[Radix], const TransposingStep& step,
                           const std::byte* factors, Keep keep) {
  constexpr int width = square_width<Arithmetic, Radix>;
  if (step.diagonal != nullptr) [[unlikely]] {
    const std::byte* diagonal = step.diagonal + (factors - step.factors);
    JACKET_UNROLL
    for (int k = 0; k < Radix; ++k) x[k] = math.times_table(x[k], diagonal, k * sizeof *x);
  }
  fourier.apply(math, x);
  if (step.weighs_first_output) x[0] = math.times_table(x[0], factors, 0);
  Vector squares[Radix / width][width];
  JACKET_UNROLL
  for (int part = 0; part < Radix / width; ++part) {
    JACKET_UNROLL
    for (int row = 0; row < width; ++row) {
      const int k = part * width + row;
      squares[part][row] = k == 0 ? x[0] : math.times_table(x[k], factors, k * sizeof *x);
    }
    transpose<Arithmetic::words>(squares[part]);
  }
  JACKET_UNROLL
  for (int k = 0; k < width; ++k) {
    JACKET_UNROLL
    for (int part = 0; part < Radix / width; ++part) keep(k, part, squares[part][k]);
  }
}

/// The last vector of a row steps back to end with it.
template <class Arithmetic, int Radix>
JACKET_KERNEL void transposing_fourier(const TransposingStep& step, const Tile& tile,
                                       const std::byte* wanted, Context& context) {
  using Vector = typename Arithmetic::Vector;
  constexpr std::size_t lanes = Arithmetic::lanes;
  constexpr std::size_t element = sizeof(Vector) / lanes;
  const Arithmetic math(context.ring);
  const SmallFourier<Arithmetic, Radix> fourier(step.constants);
  const Pitch pitch(step.columns * element);
  const std::size_t last = step.columns - lanes;
  const std::byte* source = tile.source;
  std::byte* target = tile.target;
  Prefetcher prefetcher(context);
  for (std::size_t signals = tile.repeats; signals != 0; --signals) {
    const std::byte* factors = step.factors;
    for (std::size_t column = 0;; column = column + lanes < last ? column + lanes : last) {
      Vector x[Radix];
      RowWalker rows(step_by(source, column * element), pitch);
      JACKET_UNROLL
      for (int k = 0; k < Radix; ++k) x[k] = load_once<Vector>(rows(k));
      prefetcher.advance<sizeof x>();
      if (wanted != nullptr) {
        constexpr std::size_t held = sizeof x;
        JACKET_UNROLL
        for (std::size_t at = 0; at < held; at += cache_line) __builtin_prefetch(wanted + at);
        wanted += held;
      }
      const std::ptrdiff_t* slots = step.slots + column;
      std::byte* slot = nullptr;
      transposing_butterfly(math, fourier, x, step, factors, [&](int k, int part, Vector y) {
        if (part == 0) slot = target + opaque(slots[k]);
        store(slot + part * sizeof y, y);
      });
      if (column == last) break;
      factors += sizeof x;
    }
    source += tile.source_pitch;
    target += tile.target_pitch;
  }
}

/// An FFT of two steps, whose panel is the registers. If the radix is only half the lanes, each
/// vector holds the same part of two signals.
template <class Arithmetic, int Radix, int Columns>
JACKET_KERNEL void register_fourier(const TransposingStep& step, const void* last_constants,
                                    Slice slice, Context& context) {
  using Vector = typename Arithmetic::Vector;
  constexpr int width = square_width<Arithmetic, Radix>;
  constexpr int signals = Arithmetic::lanes / width;
  constexpr std::size_t element = sizeof(Vector) / Arithmetic::lanes;
  constexpr std::size_t size = element * Radix * Columns;
  const Arithmetic math(context.ring);
  const SmallFourier<Arithmetic, Radix> fourier(step.constants);
  const SmallFourier<Arithmetic, Columns> last_fourier(last_constants);
  Prefetcher prefetcher(context);
  for (std::size_t at = 0; at < slice.size; at += signals * size) {
    const std::size_t second = at + size < slice.size ? at + size : at;
    // If the registers cannot hold it, it is hidden in memory, where each vector goes only once.
    Vector storage[Radix / width][Columns];
    constexpr bool fits = Radix / width * Columns <= vector_registers;
    auto* const panel = fits ? &storage[0] : opaque(&storage[0]);
    JACKET_UNROLL
    for (int next = 0; next < Columns; next += width) {
      const int column = next + width <= Columns ? next : Columns - width;
      Vector x[Radix];
      JACKET_UNROLL
      for (int k = 0; k < Radix; ++k) {
        const std::byte* first = slice.source + (k * Columns + column) * element;
        x[k] = signals == 1 ? load_once<Vector>(first + at)
                            : load_halves<Vector>(first + at, first + second);
      }
      transposing_butterfly(math, fourier, x, step, step.factors + next / width * sizeof x,
                            [&](int k, int part, Vector y) { panel[part][column + k] = y; });
    }
    prefetcher.advance<std::size_t{2} * signals * size>();
    JACKET_UNROLL
    for (int part = 0; part < Radix / width; ++part) {
      Vector y[Columns];
      const Vector* const row = (fits ? panel : opaque(panel))[part];
      JACKET_UNROLL
      for (int k = 0; k < Columns; ++k) y[k] = row[k];
      last_fourier.apply(math, y);
      JACKET_UNROLL
      for (int k = 0; k < Columns; ++k) {
        std::byte* first = slice.target + (k * Radix + part * width) * element;
        signals == 1 ? store(first + at, y[k]) : store_halves(first + at, first + second, y[k]);
      }
    }
  }
}

/// With no butterfly. Rows are written in whole vectors, so the target's need padding.
template <class Arithmetic>
JACKET_KERNEL void twiddled_transpose(const TwiddledTranspose& shared, Context& context) {
  using Vector = typename Arithmetic::Vector;
  constexpr std::size_t lanes = Arithmetic::lanes;
  const Arithmetic math(context.ring);
  const TwiddledTranspose job = shared;
  const auto* constants = static_cast<const typename Arithmetic::Constant*>(job.row_constants);
  Prefetcher prefetcher(context);
  for (std::size_t column = 0; column < job.vectors; ++column) {
    const std::byte* panel = job.panel + column * sizeof(Vector);
    const std::byte* factors = job.factors + column * job.row_count * sizeof(Vector);
    std::byte* target = job.target + column * lanes * job.target_pitch;
    for (std::size_t row = 0; row < job.row_count; row += lanes) {
      Vector x[lanes];
      JACKET_UNROLL
      for (std::size_t k = 0; k < lanes; ++k) {
        x[k] = math.times_table(load<Vector>(panel + opaque(job.rows[row + k])),
                                factors + row * sizeof(Vector), k * sizeof(Vector));
      }
      if (constants != nullptr) {
        JACKET_UNROLL
        for (std::size_t k = 0; k < lanes; ++k) x[k] = math.times(x[k], constants[row + k]);
      }
      prefetcher.advance<sizeof x>();
      transpose<Arithmetic::words>(x);
      JACKET_UNROLL
      for (std::size_t k = 0; k < lanes; ++k) {
        store(target + k * job.target_pitch + row / lanes * sizeof(Vector), x[k]);
      }
    }
  }
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
