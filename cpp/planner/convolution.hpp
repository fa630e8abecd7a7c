// Chooses how to convolve signals with filters on any number of axes: by the definition or by
// transforms, in the ring itself or on limbs, and in what frames.
#pragma once

#include "base/small_list.hpp"
#include "planner/limbs.hpp"
#include "planner/stage.hpp"

namespace jacket {

enum class ConvolutionKind : std::uint8_t { linear, cyclic, negacyclic, dyadic };
enum class ConvolutionMethod : std::uint8_t { automatic, direct, transform };

/// What a convolution's values are elements of.
struct ConvolutionRing {
  /// With no ring, they are the residues of an even modulus, for which there are no kernels.
  ConvolutionRing(std::shared_ptr<const Ring> ring, std::uint64_t even_modulus);

  bool is_exact() const { return own == nullptr || !own->is_floating(); }

  std::shared_ptr<const Ring> own;
  ExactRing exact;
  /// Residues have FFTs whose lengths divide `longest`, and `root` has that order.
  std::uint64_t longest = 1;
  RootName root = 1;
};

/// The lengths of the operands along one axis, and the outputs that are wanted. Unless the
/// convolution is linear, `count` is its period.
struct ConvolvedAxis {
  std::size_t signal;
  std::size_t taps;
  std::size_t first;
  std::size_t count;
};

struct ConvolutionProblem {
  ConvolutionKind kind = ConvolutionKind::linear;
  ConvolutionMethod method = ConvolutionMethod::automatic;
  SmallList<ConvolvedAxis> axes;  ///< The first is the innermost in a frame.
  std::size_t signals_a_filter = 1;
  std::uint64_t largest_signal = 0;  ///< These two are the magnitudes of exact values.
  std::uint64_t largest_tap = 0;
};

/// How one axis is cut into frames. Each gives the next `step` outputs.
struct Framing {
  std::size_t length;
  std::size_t step;
  std::ptrdiff_t start;  ///< of the first frame, which may lie before the signal
  std::size_t skipped;   ///< how many of a frame's results come before those that are kept
  bool is_twisted;       ///< whether a twist makes the frame's own convolution negacyclic
};

struct ConvolutionRecipe {
  const Ring* arithmetic = nullptr;  ///< Frames hold elements of this ring.
  bool is_direct = false;
  bool may_overflow = false;  ///< Integers must then be checked against the range of int64.
  Limbing limbs;
  SmallList<Framing> frames;
};

/// Throws std::invalid_argument if the problem is too large for the method that it asks for.
ConvolutionRecipe choose_convolution(const ConvolutionRing& ring,
                                     const ConvolutionProblem& problem);

/// The stages that take contiguous frames to their spectra, or back, without any scale. For
/// floating point, they act on complex numbers. A dyadic convolution has no use for them.
std::vector<Stage> frame_stages(const ConvolutionRing& ring, const ConvolutionRecipe& recipe,
                                bool is_inverse);

}  // namespace jacket
