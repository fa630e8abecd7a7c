// A permutation as runs of neighbours that stay together.
#pragma once

#include "planner/cost_model.hpp"
#include "planner/stage.hpp"

namespace jacket {

/// Consecutive outputs that are consecutive inputs, forwards or backwards.
struct Run {
  std::size_t target = 0;
  std::size_t source = 0;  ///< the lowest
  std::size_t count = 0;
  bool backwards = false;
};

/// Nothing if the runs are too short to pay. Those that go backwards have at least `lanes` items.
inline Table<Run> long_runs(const Permutation& permutation, std::size_t lanes) {
  const auto& indices = *permutation.indices;
  Table<Run> runs;
  for (std::size_t start = 0; start < indices.size(); start += runs.back().count) {
    if (runs.size() > indices.size() / shortest_mean_run) return {};
    const auto extent = [&](std::size_t direction) {
      std::size_t count = 1;
      while (count < longest_run && start + count < indices.size() &&
             indices[start + count] == indices[start] + count * direction) {
        ++count;
      }
      return count;
    };
    const std::size_t falling = extent(~std::size_t{0});
    runs.push_back(falling >= std::max<std::size_t>(lanes, 2)
                       ? Run{start, indices[start + falling - 1], falling, true}
                       : Run{start, indices[start], extent(1), false});
  }
  return runs;
}

}  // namespace jacket
