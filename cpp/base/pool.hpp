// The process's one thread pool. It starts threads on demand and starts afresh after a fork.
#pragma once

#include <cstddef>

namespace jacket {

constexpr std::size_t most_workers = 256;

using RangeTask = void (*)(const void* state, std::size_t worker, std::size_t first,
                           std::size_t last);

/// Covers [0, tasks) with calls to `task`, which must not throw. The caller is worker 0, and does
/// all the work if the pool is busy or no thread can be started.
void share_range(std::size_t tasks, std::size_t workers, RangeTask task, const void* state);

}  // namespace jacket
