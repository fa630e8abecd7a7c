// Kernels that only move elements: transposes, gathers and reversal.
#pragma once

#include "kernels/step.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

template <class Vector, int Words>
struct Mover {
  static constexpr std::size_t lanes = word_count<Vector> / Words;
  static constexpr std::size_t element = sizeof(Vector) / lanes;

  /// Calls `visit` at every `lanes`-th index; the last call steps back to end exactly at `count`.
  template <class Visit>
  static void for_each_overlapping(std::size_t count, Visit visit) {
    for (std::size_t at = 0; at < count; at += lanes)
      visit(at + lanes <= count ? at : count - lanes);
  }

  /// Transposes the square whose row k is at `from(k)` to the rows at `to(k)`.
  template <class From, class To>
  static void move_square(From from, To to) {
    Vector x[lanes];
    JACKET_UNROLL
    for (std::size_t k = 0; k < lanes; ++k) x[k] = load<Vector>(from(k));
    transpose<Words>(x);
    JACKET_UNROLL
    for (std::size_t k = 0; k < lanes; ++k) store(to(k), x[k]);
  }

  /// Shuffles two vectors into two others, to part or join the two columns of a matrix.
  template <auto First, auto Second>
  static void move_two(const std::byte* low, const std::byte* high, std::byte* first,
                       std::byte* second) {
    const auto a = load<Vector>(low);
    const auto b = load<Vector>(high);
    store(first, shuffle<Words, First>(a, b));
    store(second, shuffle<Words, Second>(a, b));
  }

  /// Several squares side by side, so that each line is read or written in a longer run.
  template <std::size_t Squares, bool ToLanes, class Lines, class Panel>
  static void move_squares(Lines* lines, std::size_t pitch, Panel* panel,
                           const std::ptrdiff_t* slots) {
    Vector x[Squares][lanes];
    const auto each_in_lines = [&](auto visit) {
      Lines* line = lines;
      JACKET_UNROLL
      for (std::size_t k = 0; k < lanes; ++k, line = step_by(line, pitch)) {
        JACKET_UNROLL
        for (std::size_t i = 0; i < Squares; ++i) visit(x[i][k], line + i * sizeof(Vector));
      }
    };
    if constexpr (ToLanes) each_in_lines([](Vector& row, Lines* at) { row = load<Vector>(at); });
    JACKET_UNROLL
    for (std::size_t i = 0; i < Squares; ++i) {
      JACKET_UNROLL
      for (std::size_t k = 0; k < lanes; ++k) {
        if constexpr (!ToLanes) x[i][k] = load<Vector>(panel + opaque(slots[i * lanes + k]));
      }
      transpose<Words>(x[i]);
      JACKET_UNROLL
      for (std::size_t k = 0; k < lanes; ++k) {
        if constexpr (ToLanes) store(panel + opaque(slots[i * lanes + k]), x[i][k]);
      }
    }
    if constexpr (!ToLanes) each_in_lines([](Vector row, Lines* at) { store(at, row); });
  }

  template <bool ToLanes, class Lines, class Panel>
  JACKET_KERNEL static void move_lines(Lines* lines, std::size_t length, Panel* panel,
                                       const std::ptrdiff_t* slots, Context& context) {
    constexpr std::size_t squares = lanes < held_vectors ? held_vectors / lanes : 1;
    Prefetcher prefetcher(context);
    std::size_t at = 0;
    for (; at + squares * lanes <= length; at += squares * lanes) {
      move_squares<squares, ToLanes>(lines + at * element, length * element, panel, slots + at);
      prefetcher.advance<squares * lanes * sizeof(Vector)>();
    }
    for (; at < length; at += lanes) {
      const std::size_t start = at + lanes <= length ? at : length - lanes;
      move_squares<1, ToLanes>(lines + start * element, length * element, panel, slots + start);
    }
  }

  static void store_edge(const std::byte* panel, const std::ptrdiff_t* slots, std::size_t rows,
                         std::byte* target, std::size_t pitch, std::size_t first,
                         std::size_t last) {
    for (std::size_t row = 0; row < rows; ++row) {
      Part<Vector>(first, last).store(target + row * pitch, load<Vector>(panel + slots[row]));
    }
  }

  JACKET_SHARED_KERNEL static void transpose_matrix(const std::byte* source,
                                                    std::size_t source_pitch, std::size_t rows,
                                                    std::size_t columns, std::byte* target,
                                                    std::size_t target_pitch) {
    const auto from = [=](std::size_t row, std::size_t column) {
      return source + row * source_pitch + column * element;
    };
    const auto to = [=](std::size_t row, std::size_t column) {
      return target + column * target_pitch + row * element;
    };
    if (rows < lanes || columns < lanes) {
      if (columns == 2 && rows >= lanes && source_pitch == 2 * element) {
        for_each_overlapping(rows, [&](std::size_t row) {
          move_two<[](int i) { return 2 * i; }, [](int i) { return 2 * i + 1; }>(
              from(row, 0), from(row, 0) + sizeof(Vector), to(row, 0), to(row, 1));
        });
      } else if (rows == 2 && columns >= lanes && target_pitch == 2 * element) {
        for_each_overlapping(columns, [&](std::size_t column) {
          move_two<[](int i) { return i / 2 + i % 2 * lanes; },
                   [](int i) { return (i + lanes) / 2 + i % 2 * lanes; }>(
              from(0, column), from(1, column), to(0, column), to(0, column) + sizeof(Vector));
        });
      } else if constexpr (lanes > 2) {
        using Half = Mover<Pack<WordOf<Vector>, sizeof(Vector) / 2>, Words>;
        Half::transpose_matrix(source, source_pitch, rows, columns, target, target_pitch);
      } else {
        for (std::size_t k = 0; k < rows * columns; ++k) {  // One of the two is 1.
          std::memcpy(rows == 1 ? to(0, k) : to(k, 0), rows == 1 ? from(0, k) : from(k, 0),
                      element);
        }
      }
      return;
    }
    for_each_overlapping(rows, [&](std::size_t row) {
      for_each_overlapping(columns, [&](std::size_t column) {
        move_square([=](std::size_t k) { return from(row + k, column); },
                    [=](std::size_t k) { return to(row, column + k); });
      });
    });
  }

  static void gather(const std::byte* source, const std::uint32_t* indices, std::size_t count,
                     std::byte* target) {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < count; ++i) {
      std::memcpy(target + i * element, source + indices[i] * element, element);
    }
  }

  /// `count` is at least `lanes`, and the source may be the target. The two vectors that meet in
  /// the middle may overlap any others, so they are read first.
  static void reverse(const std::byte* source, std::size_t count, std::byte* target) {
    const std::size_t top = (count - lanes) * element;
    const auto read = [&](std::size_t at) {
      return flip<Words, lanes - 1>(load<Vector>(source + top - at));
    };
    const std::size_t half = (count + 1) / 2;
    const std::size_t inner = half > lanes ? (half - lanes) * element : 0;
    const Vector innermost[] = {read(inner), read(top - inner)};
    for (std::size_t at = 0; at < inner; at += sizeof(Vector)) {
      const Vector ends[] = {read(at), read(top - at)};
      store(target + at, ends[0]);
      store(target + top - at, ends[1]);
    }
    store(target + inner, innermost[0]);
    store(target + top - inner, innermost[1]);
  }

  static void copy_rows(Rows<const std::byte> from, Rows<std::byte> to, std::size_t count,
                        std::size_t size, bool backwards) {
    for (std::size_t row = 0; row < count; ++row) {
      const std::byte* source = from.start + from.offsets[row];
      std::byte* target = to.start + to.offsets[row];
      for (std::size_t at = 0; at < size; at += sizeof(Vector)) {
        store(target + at,
              backwards ? flip<Words, lanes - 1>(load<Vector>(source + size - sizeof(Vector) - at))
                        : load<Vector>(source + at));
      }
    }
  }
};

/// The last vector of a piece steps back. A piece is whole words of 32 bits.
JACKET_KERNEL inline void copy_pieces(const std::byte* source, std::size_t source_pitch,
                                      std::byte* target, std::size_t target_pitch, std::size_t size,
                                      std::size_t count) {
  const auto copy_by = [&]<class Unit>(Unit /*type*/) {
    const std::size_t last = size - sizeof(Unit);
    for (; count != 0; --count, source += source_pitch, target += target_pitch) {
      for (std::size_t at = 0; at < last; at = opaque(at + sizeof(Unit))) {
        store(target + at, load<Unit>(source + at));
      }
      store(target + last, load<Unit>(source + last));
    }
  };
  if (size >= vector_bytes) return copy_by(Pack<std::uint32_t>{});
  size >= 16 ? copy_by(Pack<std::uint32_t, 16>{}) : copy_by(std::uint32_t{});
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
