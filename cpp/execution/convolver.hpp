// The engine's front door for convolutions in one ring, on arrays of any layout.
#pragma once

#include "execution/frame_walk.hpp"
#include "execution/kept.hpp"

namespace jacket {

/// An axis that is convolved, and the first output along it that is wanted.
struct Window {
  std::size_t axis;
  std::size_t first;
};

/// Any number of threads may use a convolver at once.
class Convolver {
 public:
  static constexpr const char* name = "jacket.Convolver";

  explicit Convolver(ConvolutionRing ring) : ring_(std::move(ring)) {}

  /// The arrays have one rank, and the result is new and not empty. The windows are in the order of
  /// their axes, and along any other axis an operand has the result's length or 1.
  /// Returns false as `run_frames` does, and for a direct dyadic sum of floats, which has no
  /// kernel.
  bool run(const Array& a, const Array& b, const Array& result, std::span<const Window> windows,
           ConvolutionKind kind, ConvolutionMethod method, std::size_t workers);

  /// The size of the tables in the passes that it keeps.
  std::size_t pass_bytes() const { return passes_.bytes(); }

 private:
  std::uint64_t largest_centred(const Array& operand) const;
  Spectral spectral_for(const ConvolutionRecipe& recipe, ConvolutionKind kind);

  ConvolutionRing ring_;
  Kept<Pass> passes_;
};

}  // namespace jacket
