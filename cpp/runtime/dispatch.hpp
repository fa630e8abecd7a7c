// Chooses among the instruction sets that the kernels were compiled for.
#pragma once

#include <vector>

#include "kernels/table.hpp"

namespace jacket {

/// The targets that this processor can run, from the baseline up.
const std::vector<const Target*>& supported_targets();

/// The best supported target, or the one that JACKET_ISA names if that is lower.
const Target& chosen_target();

/// The chosen target's kernels, or the baseline's for scalar arithmetic.
Kernels kernels_for(Element element);

}  // namespace jacket
