// The frames of a convolution: where they lie in its arrays, and how they are copied in and out.
//
// A frame is a box of one signal, held as contiguous elements with the first axis innermost. It is
// convolved with its filter while it is in cache, and gives a smaller box of the result.
#pragma once

#include <numeric>

#include "execution/copier.hpp"
#include "planner/convolution.hpp"

namespace jacket {

/// The strides of a convolution's three arrays along one axis.
struct OperandStrides {
  std::ptrdiff_t signal;
  std::ptrdiff_t taps;
  std::ptrdiff_t result;
};

/// An axis along which convolutions only follow one another.
struct BatchAxis {
  std::size_t length;
  OperandStrides strides;
};

/// The arrays of a convolution. Their shapes are not used.
struct Operands {
  Array signal;
  Array taps;
  Array result;
  SmallList<OperandStrides> strides;  ///< for each of the problem's axes
  SmallList<BatchAxis> signals;       ///< the axes along which the filter stays the same
  SmallList<BatchAxis> filters;
};

/// Frames are numbered so that all those of one filter follow one another.
class Frames {
 public:
  /// Where some frames lie that differ only in their position along the first batch axis.
  struct Place {
    std::size_t frames;
    const std::byte* signal;
    std::byte* result;
    SmallList<std::ptrdiff_t> starts;  ///< in the signal, along each axis
    SmallList<std::size_t> kept;       ///< how many outputs it gives along each axis
  };

  /// Values are read as elements of type `read`, and written from those of type `written`.
  Frames(const Operands& operands, const ConvolutionProblem& problem,
         const ConvolutionRecipe& recipe, Element read, Element written);

  std::size_t filters() const { return filters_; }
  std::size_t frames_a_filter() const { return frames_a_filter_; }
  /// The bytes within a frame between neighbours along an axis. Beyond the last, it is their size.
  std::size_t pitch(std::size_t axis) const { return pitches_[axis]; }
  std::size_t size() const { return pitches_[frames_.size()]; }

  /// Finds up to `most` frames, from this one on.
  void locate(std::size_t index, std::size_t most, Place& place) const;

  /// The frame where it lies, if the signal holds it as contiguous elements. Otherwise null.
  const std::byte* in_signal(const Place& place) const;
  /// Whether the outputs of a frame of one row can be written straight to the result.
  bool writes_directly() const { return writes_directly_; }

  /// What lies before the signal is zeros if the convolution is linear, and otherwise its end.
  void read(const Place& place, std::byte* frame, const Ring& ring, const Team& team) const;
  /// Negates what has wrapped around, if the convolution is negacyclic.
  void negate_wrapped(const Place& place, std::byte* frame, const Ring& ring) const;
  /// Reads filters as frames, or for the definition as their taps alone, in reverse. Returns the
  /// size of all that it has read.
  std::size_t read_filters(std::size_t first, std::size_t count, std::byte* frames,
                           const Ring& ring, const Team& team) const;
  void write(const Place& place, const std::byte* frame, const Team& team) const;

  /// Calls `visit(at, index)` for rows `first` to `last` of a box that has these lengths along its
  /// axes, where `at` is the row's offset from the start of the box.
  template <class Visit>
  void for_each_row(std::span<const std::size_t> lengths, std::size_t first, std::size_t last,
                    const Visit& visit) const {
    for (std::size_t row = first; row < last; ++row) {
      std::size_t at = 0;
      for (std::size_t k = 1, rest = row; rest != 0; rest = divide_down(rest, lengths[k++])) {
        at += remainder_of(rest, lengths[k]) * pitches_[k];
      }
      visit(at, row);
    }
  }

  static std::size_t count_rows(std::span<const std::size_t> lengths) {
    return std::accumulate(lengths.begin() + 1, lengths.end(), std::size_t{1}, std::multiplies());
  }

  /// The offset in a frame of the first result that is kept.
  std::size_t skipped() const { return skipped_; }

 private:
  /// Some of an operand's values along one axis, and where they go in a frame.
  struct Segment {
    std::size_t from;
    std::size_t to;
    std::size_t count;
  };
  using Segments = std::array<Segment, 2>;

  Segments segments(std::size_t axis, std::ptrdiff_t start) const;
  void fill(std::span<const Segments> all, std::ptrdiff_t OperandStrides::* stride, Loop batch,
            const std::byte* values, std::byte* frames, const Ring& ring, const Team& team) const;
  void read_reversed(Loop batch, const std::byte* taps, std::byte* target, const Team& team) const;

  const Operands& operands_;
  const ConvolutionProblem& problem_;
  std::span<const Framing> frames_;
  BatchAxis first_batch_{1, {}};  ///< It has one place if a signal has several frames.
  bool is_direct_;
  Copier signal_reader_;
  Copier taps_reader_;
  Copier writer_;
  bool reads_directly_;
  bool writes_directly_;
  SmallList<std::size_t, most_dimensions + 1> pitches_;
  SmallList<std::size_t> counts_;  ///< of the frames along each axis
  std::size_t skipped_ = 0;
  std::size_t frames_a_filter_ = 1;
  std::size_t filters_ = 1;
};

}  // namespace jacket
