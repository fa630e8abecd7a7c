// DFTs so short that a vector's worth of signals is read, transformed and written in one go.
#include "passes/pass.hpp"
#include "passes/row_program.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class ShortFourierPass final : public Pass {
 public:
  ShortFourierPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        order_(recipe.stages[0].order),
        constants_(fourier_constants(ring, Roots(ring, order_, recipe.stages[0].as<Fourier>().root),
                                     order_)),
        scale_(scale_constant(ring, recipe.stages)) {
    scratch_ = ScratchSize::each(granule_);
  }

  void run(const Slice& slice, Team team) const override {
    in_whole_units(slice, granule_, team, [this](const Slice& signals, const Team& own) {
      kernels_.short_fourier[order_](constants_.data(), scale_.data(), signals, own.context());
    });
  }

 private:
  std::size_t order_;
  Buffer constants_;
  Buffer scale_;
};

}  // namespace

PassPointer build_short_fourier(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<ShortFourierPass>(ring, recipe);
}

}  // namespace jacket
