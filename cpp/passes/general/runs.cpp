// A permutation that keeps neighbours together, as copies of runs.
#include "planner/runs.hpp"

#include "passes/general/moving.hpp"

namespace jacket {
namespace {

class RunPass final : public MovingPass {
 public:
  RunPass(const Ring& ring, const Recipe& recipe)
      : MovingPass(ring, recipe),
        runs_(long_runs(recipe.stages[0].as<Permutation>(), moves_.lanes)) {
    // The jacket permutation is such: one half stays, and the other is reversed where it is.
    works_in_place_ =
        std::ranges::all_of(runs_, [](const Run& run) { return run.source == run.target; });
    if (works_in_place_) scratch_ = {};
  }

 private:
  void move(const Slice& signals, const Team& team) const override {
    const std::size_t count = divide_down(signals.size, span_);
    team.share(runs_.size(), [&](std::size_t first, std::size_t last, const Team&) {
      for (const Run& run : std::span(runs_).subspan(first, last - first)) {
        const std::byte* from = signals.source + run.source * item_;
        std::byte* to = signals.target + run.target * item_;
        if (run.backwards) {
          for (std::size_t at = 0; at < signals.size; at += span_)
            moves_.reverse(from + at, run.count, to + at);
        } else if (from != to) {
          kernels_.copy_pieces(from, span_, to, span_, run.count * item_, count);
        }
      }
    });
  }

  Table<Run> runs_;
};

}  // namespace

PassPointer build_runs(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<RunPass>(ring, recipe);
}

}  // namespace jacket
