// Checks the magnitudes of integers a block at a time, while a transform has them in cache anyway.
#pragma once

#include "passes/pass.hpp"

namespace jacket {

/// Transforms contiguous signed integers, unless a magnitude is above `limit`. If one is, the
/// target is unspecified, except in place: the pass must then multiply by `square` when run twice,
/// which is how the blocks that were done are restored.
bool run_within_limit(const Ring& ring, const Pass& pass, const Slice& all, std::uint64_t limit,
                      std::size_t square, std::size_t workers);

}  // namespace jacket
