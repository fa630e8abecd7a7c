// A WHT in dyadic or sequency order that fits the registers, or the first levels of a longer one.
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class OrderedRegisterPass final : public Pass {
 public:
  OrderedRegisterPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe), scale_(scale_constant(ring, recipe.stages)) {
    const Stage& first = recipe.stages[0];
    const bool whole = first.is<BitReversal>();
    const bool gray = whole ? first.as<BitReversal>().gray : first.as<Walsh>().gray;
    const OrderedKernels& ordered = kernels_.ordered[first.stride - 1][gray ? 1 : 0];
    const std::size_t radix = recipe.radices[0];
    kernel_ =
        whole ? std::span(ordered.whole)[std::countr_zero(radix)] : ordered.first_levels[radix];
    scratch_ = ScratchSize::each(whole ? granule_ : 0);
  }

  void run(const Slice& slice, Team team) const override {
    in_whole_units(slice, granule_, team, [this](const Slice& signals, const Team& own) {
      kernel_(scale_.data(), signals, own.context());
    });
  }

 private:
  OrderedKernels::InRegisters kernel_;
  Buffer scale_;
};

}  // namespace

PassPointer build_ordered_registers(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<OrderedRegisterPass>(ring, recipe);
}

}  // namespace jacket
