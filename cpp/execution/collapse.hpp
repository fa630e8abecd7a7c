// Multiplies out the stages of a small complex matrix, where one dense product is quicker.
#pragma once

#include "planner/stage.hpp"

namespace jacket {

/// Leaves the stages as they are unless that gains, and every entry is a normal number of the ring.
/// An entry of 0 would turn an infinity into a NaN, where the stages would not.
/// Returns whether it has changed them.
bool collapse(Transform& transform, const Ring& ring);

}  // namespace jacket
