// Contiguous signals times a dense matrix of floats, with the lanes across the outputs.
#pragma once

#include "kernels/step.hpp"

namespace jacket::JACKET_ISA {

/// Each part of a complex input multiplies the entries as a real input would, into sums of its own.
/// An output is summed in the same order in every tile, so it does not depend on the batch.
template <class Arithmetic>
class ProductKernel {
 public:
  static void run(const Product& product) { take_signals<most_sums / 2 / words>(product, 0); }

 private:
  using Vector = typename Arithmetic::Vector;
  using Word = WordOf<Vector>;
  static constexpr int words = Arithmetic::words;
  static constexpr int most_sums = vector_registers * 3 / 4;

  /// Fewer signals need more vectors of outputs, to hide each other's latency.
  template <int Signals>
  static void take_signals(const Product& product, std::size_t signal) {
    constexpr int fitting = held_vectors / (Signals * words);
    constexpr int width = fitting >= 8 ? 8 : fitting >= 4 ? 4 : 2;
    for (; signal + Signals <= product.signals; signal += Signals) {
      take_outputs<Signals, width>(product, signal * product.pitch, 0);
    }
    if constexpr (Signals > 1) take_signals<Signals / 2>(product, signal);
  }

  template <int Signals, int Width>
  static void take_outputs(const Product& product, std::size_t start, std::size_t at) {
    for (; at + (Width - 1) * sizeof(Vector) < product.size; at += Width * sizeof(Vector)) {
      tile<Signals, Width>(product, start, at);
    }
    if constexpr (Width > 1) take_outputs<Signals, Width / 2>(product, start, at);
  }

  template <int Signals, int Width>
  [[gnu::flatten]] static void tile(const Product& product, std::size_t start, std::size_t at) {
    const std::size_t pitch = product.pitch;
    const std::size_t column_size = product.terms * sizeof(Vector);
    const std::byte* x = product.source + start;
    const std::byte* entries = product.entries + at * product.terms;
    const std::byte* const end = entries + column_size;
    std::byte* y = product.target + start + at;
    JACKET_UNROLL
    for (int signal = 0; signal < Signals; ++signal) {
      __builtin_prefetch(y + signal * pitch + (Width - 1) * sizeof(Vector));
    }
    Vector sums[Signals * words][Width];
    JACKET_UNROLL
    for (int k = 0; k < Signals * words * Width; ++k) sums[k / Width][k % Width] = Vector{};
    do {
      JACKET_UNROLL
      for (int row = 0; row < Signals * words; ++row) {
        const auto input =
            splat<Vector>(load<Word>(x + row / words * pitch + row % words * sizeof(Word)));
        JACKET_UNROLL
        for (int k = 0; k < Width; ++k) {
          sums[row][k] += input * load<Vector>(entries + k * column_size);
        }
      }
      x += words * sizeof(Word);
    } while ((entries += sizeof(Vector)) != end);

    const bool adds = product.adds;
    const std::size_t room = product.size - at;
    JACKET_UNROLL
    for (int signal = 0; signal < Signals; ++signal, y += pitch) {
      JACKET_UNROLL
      for (int k = 0; k < Width; ++k) {
        Vector sum = sums[signal * words][k];
        if constexpr (words == 2) {
          sum = multiply_alternate(sum, splat<Vector>(1), flip<1, 1>(sums[signal * 2 + 1][k]));
        }
        std::byte* const place = y + k * sizeof(Vector);
        if (k + 1 < Width || room >= Width * sizeof(Vector)) {
          store(place, adds ? sum + load<Vector>(place) : sum);
        } else {
          const Part<Vector> part(0, room % sizeof(Vector));
          part.store(place, adds ? sum + part.load(place, Vector{}) : sum);
        }
      }
    }
  }
};

}  // namespace jacket::JACKET_ISA
