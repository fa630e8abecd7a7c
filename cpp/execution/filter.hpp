// Convolutions of rows of a ring's elements, a frame at a time while it is in cache.
#pragma once

#include "execution/program.hpp"

namespace jacket {

/// Contiguous rows of `size` bytes.
template <class Byte>
struct Lines {
  Byte* data;
  std::size_t count;
  std::size_t size;
  std::ptrdiff_t pitch;

  Byte* operator[](std::size_t row) const { return data + offset(row, pitch); }
};

/// Overlapping pieces of a signal, each of which gives the next `step` of the result. In bytes.
struct Frames {
  std::size_t size;
  std::size_t step;
  std::ptrdiff_t first;  ///< where the first starts; before a signal it is 0, or else wraps around
  bool is_cyclic;
};

struct Filtering {
  struct Operands {
    std::uint64_t signal;
    std::uint64_t filter;
  };

  Lines<const std::byte> signals;
  Lines<std::byte> results;
  std::span<const Operands> operands;  ///< of each result
  Frames frames;
  std::size_t workers;
};

/// Output i of a frame is Σ tap_k · x_(i+k), with `count` taps for each filter in turn.
void filter_directly(const Filtering& job, const Ring& ring, const Values& taps, std::size_t count);

/// How a frame is convolved cyclically: by a product between two transforms of its length.
struct Spectral {
  Program& forward;
  Program& inverse;  ///< for residues, times the radix of Montgomery's products
  /// For real data, whose pairs are the elements: the weights of `multiply_pairs`. Or else null.
  const std::byte* pair_weights;
  std::size_t skipped;  ///< bytes of each convolution before those that are kept
};

void filter_by_frames(const Filtering& job, const Spectral& spectral,
                      Lines<const std::byte> filters);

}  // namespace jacket
