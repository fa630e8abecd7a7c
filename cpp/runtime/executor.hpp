// Finds the scratch and the threads for a pass, and runs it.
#pragma once

#include "passes/pass.hpp"
#include "planner/ring.hpp"

namespace jacket {

/// How many workers to use on `size` bytes; `requested` is 0 to let the engine choose.
std::size_t workers_for(std::size_t size, std::size_t requested);

/// Throws std::bad_alloc, before anything is written, if there is no memory for scratch.
void execute(const Ring& ring, const Pass& pass, const Slice& slice, std::size_t workers);

}  // namespace jacket
