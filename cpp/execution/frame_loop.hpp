// Runs the recipe of a convolution: a few filters at a time, and then all of their frames.
#pragma once

#include "execution/frames.hpp"
#include "passes/convolution/spectral.hpp"

namespace jacket {

/// `spectral` is empty if the recipe is direct. Returns false, with the result unspecified, if
/// int64 cannot hold it, or if a value that is not finite would have reached the wrong outputs.
bool run_frames(const ConvolutionRing& ring, const ConvolutionProblem& problem,
                const ConvolutionRecipe& recipe, const Spectral& spectral, const Operands& operands,
                std::size_t workers);

}  // namespace jacket
