// Multiplies by a table with a factor for each element.
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class DiagonalPass final : public Pass {
 public:
  DiagonalPass(const Ring& ring, const Recipe& recipe) : Pass(ring, recipe) {
    const Stage& stage = recipe.stages[0];
    const Scalar scale = recipe.stages.size() > 1 ? final_scale(recipe.stages) : Scalar{};
    const std::size_t count = round_up(shortest_diagonal, stage.span());
    factors_ = ring.factors(
        count, [&](std::size_t i) { return ring.multiply(scale, stage.multiplier(ring, i)); });
    period_ = count * kernels_.element_size;
  }

  void run(const Slice& slice, Team team) const override {
    for (std::size_t done = 0; done < slice.size;) {
      const std::size_t phase = remainder_of(slice.position + done, period_);
      const Slice part = part_of(slice, done, period_ - phase);
      kernels_.multiply(part, factors_.data() + phase, team.context());
      done += part.size;
    }
  }

 private:
  Buffer factors_;
  std::size_t period_ = 0;
};

}  // namespace

PassPointer build_diagonal(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<DiagonalPass>(ring, recipe);
}

}  // namespace jacket
