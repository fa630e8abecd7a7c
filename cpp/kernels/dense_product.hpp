// The product of two matrices, a tile of registers at a time.
#pragma once

#include "kernels/step.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

/// Each part of a complex number is broadcast as a real one would be, into sums of its own.
/// An output is summed in the same order in every tile, so it does not depend on the batch.
template <class Arithmetic>
class DenseProductKernel {
 public:
  JACKET_KERNEL static void run(const DenseProduct& product, const RingData& ring) {
    // Exact products need so many registers of their own that larger tiles would gain nothing.
    take_rows<is_floating<Arithmetic> ? most_sums / 2 / words : 1>(product, ring, 0);
  }

  JACKET_KERNEL static void pack(const std::byte* source, std::size_t pitch, std::size_t terms,
                                 std::size_t size, std::byte* packed) {
    const Part<Vector> ragged(0, size % sizeof(Vector));
    for (std::size_t term = 0; term < terms; ++term, source += pitch, packed += sizeof(Vector)) {
      std::size_t at = 0;
      for (; at + sizeof(Vector) <= size; at += sizeof(Vector)) {
        store(packed + at * terms, load<Vector>(source + at));
      }
      if (at != size) store(packed + at * terms, ragged.load(source + at, Vector{}));
    }
  }

 private:
  using Vector = typename Arithmetic::Vector;
  using Word = WordOf<Vector>;
  static constexpr int words = Arithmetic::words;
  static constexpr int most_sums = vector_registers * 3 / 4;

  /// Fewer rows need more vectors of each, to hide each other's latency.
  template <int Height>
  static void take_rows(const DenseProduct& product, const RingData& ring, std::size_t row) {
    constexpr int fitting = is_floating<Arithmetic> ? held_vectors / (Height * words) : 4;
    constexpr int width = fitting >= 8 ? 8 : fitting >= 4 ? 4 : 2;
    for (; row + Height <= product.rows; row += Height) {
      take_vectors<Height, width>(product, ring, row, 0);
    }
    if constexpr (Height > 1) take_rows<Height / 2>(product, ring, row);
  }

  template <int Height, int Width>
  static void take_vectors(const DenseProduct& product, const RingData& ring, std::size_t first,
                           std::size_t at) {
    for (; at + (Width - 1) * sizeof(Vector) < product.size; at += Width * sizeof(Vector)) {
      tile<Height, Width>(product, ring, first, at);
    }
    if constexpr (Width > 1) take_vectors<Height, Width / 2>(product, ring, first, at);
  }

  template <int Height, int Width>
  JACKET_SHARED_KERNEL static void tile(const DenseProduct& product, const RingData& ring,
                                        std::size_t first, std::size_t at) {
    const Arithmetic math(ring);
    const std::size_t pitch = product.broadcast_pitch;
    const std::size_t target_pitch = product.target_pitch;
    const std::size_t column_size = product.terms * sizeof(Vector);
    const std::byte* x = product.broadcast + first * pitch;
    const std::byte* packed = product.packed + at * product.terms;
    const std::byte* const end = packed + column_size;
    std::byte* y = product.target + first * target_pitch + at;
    JACKET_UNROLL
    for (int row = 0; row < Height; ++row) {
      __builtin_prefetch(y + row * target_pitch);
      __builtin_prefetch(y + row * target_pitch + Width * sizeof(Vector) - 1);
    }
    Vector sums[Height * words][Width];
    JACKET_UNROLL
    for (int k = 0; k < Height * words * Width; ++k) sums[k / Width][k % Width] = math.zero();
    do {
      JACKET_UNROLL
      for (int part = 0; part < Height * words; ++part) {
        const auto input =
            splat<Vector>(load<Word>(x + part / words * pitch + part % words * sizeof(Word)));
        JACKET_UNROLL
        for (int k = 0; k < Width; ++k) {
          const auto other = load<Vector>(packed + k * column_size);
          sums[part][k] =
              math.add(sums[part][k], words == 2 ? input * other : math.times_lanes(input, other));
        }
      }
      x += words * sizeof(Word);
    } while ((packed += sizeof(Vector)) != end);

    const bool adds = product.adds;
    const std::size_t room = product.size - at;
    JACKET_UNROLL
    for (int row = 0; row < Height; ++row, y += target_pitch) {
      JACKET_UNROLL
      for (int k = 0; k < Width; ++k) {
        Vector sum = sums[row * words][k];
        if constexpr (words == 2) {
          sum = multiply_alternate(sum, splat<Vector>(1), flip<1, 1>(sums[row * 2 + 1][k]));
        }
        std::byte* const place = y + k * sizeof(Vector);
        if (k + 1 < Width || room >= Width * sizeof(Vector)) {
          store(place, adds ? math.add(sum, load<Vector>(place)) : sum);
        } else {
          const Part<Vector> ragged(0, room % sizeof(Vector));
          ragged.store(place, adds ? math.add(sum, ragged.load(place, Vector{})) : sum);
        }
      }
    }
  }
};

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
