// DFTs so short that a vector's worth of signals is read, transformed and written in one go.
#include "passes/build.hpp"
#include "passes/row_program.hpp"
#include "planner/radices.hpp"

namespace jacket {
namespace {

class ShortFourierPass final : public Pass {
 public:
  ShortFourierPass(const Ring& ring, Stages stages)
      : kernels_(ring.kernels()),
        order_(stages[0].order),
        constants_(
            fourier_constants(ring, Roots(ring, order_, stages[0].data->integers[0]), order_)),
        scale_(scale_constant(ring, stages)) {
    shape_.span = order_ * kernels_.element_size;
    shape_.granule = order_ * kernels_.vector_size;
    shape_.needs = Needs::each(shape_.granule);
    shape_.description = "short FFT of " + std::to_string(order_);
  }

  void run(Slice slice, Team team) const override {
    in_whole_units(slice, shape_.granule, team, [this](const Slice& signals, const Team& own) {
      kernels_.short_fourier[order_](constants_.data(), scale_.data(), signals, own.context());
    });
  }

 private:
  const Kernels& kernels_;
  std::size_t order_;
  Buffer constants_;
  Buffer scale_;
};

Cost cost(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  const bool applies = is_single(stages, Kind::fourier) && stage.stride == 1 &&
                       stage.order <= largest_fixed_radix &&
                       ring.kernels().short_fourier[stage.order] != nullptr;
  return applies ? Cost(fourier_radices(ring.kernels(), stage.order).cost + 2) : Cost();
}

void build(const Ring& ring, Stages stages, Passes& passes) {
  passes.push_back(std::make_unique<ShortFourierPass>(ring, stages));
}

}  // namespace

constinit const Way short_fourier_way{cost, build};

}  // namespace jacket
