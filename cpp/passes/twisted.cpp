// Some levels of (GT)_r, whose passes go from the halves of the signal down to its pairs.
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class TwistedPass final : public Pass {
 public:
  TwistedPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        in_lanes_(recipe.method == Method::twisted_lanes),
        levels_(std::countr_zero(recipe.radices[0])) {
    const Stage& stage = recipe.stages[0];
    const auto& twisted = stage.as<Twisted>();
    direction_ = twisted.transposed ? kernels_.twisted_transposed : kernels_.twisted;
    job_.block = span_;
    job_.blocks = stage.span() * kernels_.element_size / span_;
    const auto values = twisted_twiddles(ring, twisted, job_.blocks << (levels_ - 1));
    const auto value = [&](std::size_t k) { return values[k]; };
    twiddles_ =
        in_lanes_ ? ring.factors(values.size(), value) : ring.constants(values.size(), value);
    job_.twisted = values.size();
    job_.twiddles = twiddles_.data();
  }

  void run(Slice slice, Team team) const override {
    if (in_lanes_) {
      direction_.within_pairs(job_, slice, team.context());
      return;
    }
    const std::size_t vector = kernels_.vector_size;
    const auto run_columns = [&](std::size_t first, std::size_t last, const Team& own) {
      const Slice shifted{slice.source + first * vector, slice.target + first * vector, slice.size,
                          slice.position};
      direction_.columns[levels_](job_, shifted, last - first, own.context());
    };
    team.share(divide_down(span_ >> levels_, vector), run_columns);
  }

 private:
  bool in_lanes_;
  int levels_;
  TwistedKernels direction_;
  TwistedLevels job_;
  Buffer twiddles_;
};

}  // namespace

PassPointer build_twisted(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<TwistedPass>(ring, recipe);
}

}  // namespace jacket
