// The threads and scratch memory with which a pass runs.
// Scratch is reserved before anything is written, so a running transform never allocates.
#pragma once

#include <algorithm>

#include "base/memory.hpp"
#include "base/pool.hpp"
#include "kernels/table.hpp"

namespace jacket {

/// Scratch for the thread that runs a pass, and for each thread that it shares the work with.
struct ScratchSize {
  std::size_t leader = 0;
  std::size_t helper = 0;

  static ScratchSize each(std::size_t size) {
    return {round_up(size, cache_line), round_up(size, cache_line)};
  }

  /// Enough for either, as when one runs after the other.
  friend ScratchSize larger_of(ScratchSize a, ScratchSize b) {
    return {std::max(a.leader, b.leader), std::max(a.helper, b.helper)};
  }

  /// This, while the leader holds `size` more.
  ScratchSize holding(std::size_t size) const {
    return {leader + round_up(size, cache_line), helper};
  }
};

struct Helpers {
  std::size_t count = 0;
  std::byte* scratch = nullptr;
  std::size_t scratch_each = 0;
};

class Team {
 public:
  Team(Context& context, std::byte* scratch, const Helpers* helpers = nullptr)
      : context_(&context), scratch_(scratch), helpers_(helpers) {}

  Context& context() const { return *context_; }
  std::size_t size() const { return helpers_ != nullptr ? helpers_->count + 1 : 1; }

  /// Takes scratch from this copy of the team; it is free again when the copy is gone.
  std::byte* take(std::size_t size) {
    std::byte* taken = scratch_;
    scratch_ += round_up(size, cache_line);
    return taken;
  }

  /// Covers [0, tasks) with calls `work(first, last, team)`. A single task gets the whole team,
  /// and otherwise each call gets one thread.
  template <class Work>
  void share(std::size_t tasks, const Work& work) const {
    if (size() == 1 || tasks == 1) {
      work(0, tasks, *this);
      return;
    }
    const Context shared{context_->ring, context_->prefetches, {}};
    const auto task = [&](std::size_t worker, std::size_t first, std::size_t last) {
      Context context = shared;
      std::byte* scratch =
          worker == 0 ? scratch_ : helpers_->scratch + (worker - 1) * helpers_->scratch_each;
      work(first, last, Team(context, scratch));
    };
    share_range(
        tasks, std::min(size(), tasks),
        [](const void* state, std::size_t worker, std::size_t first, std::size_t last) {
          (*static_cast<decltype(&task)>(state))(worker, first, last);
        },
        &task);
  }

 private:
  Context* context_;
  std::byte* scratch_;
  const Helpers* helpers_;
};

}  // namespace jacket
