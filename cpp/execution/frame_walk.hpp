// The walk of a convolution: it prepares a few filters at a time, and then takes all their blocks.
//
// A block is one or more frames. A frame is a box of one signal, which overlaps its neighbours. It
// is convolved with its filter while it is in cache, and gives a smaller box of the result.
#pragma once

#include "execution/walk.hpp"
#include "passes/convolution/spectral.hpp"
#include "planner/convolution.hpp"

namespace jacket {

/// The arrays of a convolution. The dimensions stand in place of their shapes. The batches along
/// which the filter changes come first, then the other batches, and then the problem's axes.
struct Operands {
  Array signal;
  Array taps;
  Array result;
  SmallList<Dimension> dimensions;
};

/// `spectral` is empty if the recipe is direct. Returns false, with the result unspecified, if
/// int64 cannot hold it, or if a value that is not finite would have reached the wrong outputs.
bool run_frames(const ConvolutionRing& ring, const ConvolutionProblem& problem,
                const ConvolutionRecipe& recipe, const Spectral& spectral, const Operands& operands,
                std::size_t workers);

}  // namespace jacket
