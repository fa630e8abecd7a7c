// Some levels of (GT)_r, whose passes go from the halves of the signal down to its pairs.
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class GeneralisedPass final : public Pass {
 public:
  GeneralisedPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        method_(recipe.method),
        radix_(recipe.radices[0]),
        scale_(scale_constant(ring, recipe.stages)) {
    const Stage& stage = recipe.stages[0];
    const auto& generalised = stage.as<Generalised>();
    direction_ = generalised.transposed ? &kernels_.generalised_transposed : &kernels_.generalised;
    const std::size_t blocks = stage.span() * kernels_.element_size / span_;
    const std::size_t first = stage.is_negacyclic() ? blocks : 0;
    const auto values = generalised_twiddles(ring, generalised, (first + blocks) * radix_ / 2);
    const auto value = [&](std::size_t k) { return values[k]; };
    const bool in_registers = method_ == Method::generalised_registers;
    const std::size_t rows = in_registers ? radix_ / kernels_.lanes : radix_;
    constants_ = ring.constants(std::min(values.size(), (first + blocks) * rows / 2), value);
    if (in_registers) factors_ = ring.twiddles(values.size(), value);
    job_ = {span_, blocks, first, values.size(), constants_.data(), factors_.data(), scale_.data()};
    if (method_ == Method::short_generalised) scratch_ = ScratchSize::each(granule_);
  }

  void run(const Slice& slice, Team team) const override {
    if (method_ == Method::generalised_registers) {
      direction_->registers[divide_down(radix_, kernels_.lanes)](job_, slice, team.context());
    } else if (method_ == Method::short_generalised) {
      in_whole_units(slice, granule_, team, [this](const Slice& signals, const Team& own) {
        direction_->whole[radix_](&job_, job_.scale, signals, own.context());
      });
    } else {
      run_columns(slice, team);
    }
  }

 private:
  void run_columns(const Slice& slice, const Team& team) const {
    const std::size_t vector = kernels_.vector_size;
    const auto run_range = [&](std::size_t first, std::size_t last, const Team& own) {
      const Slice shifted{slice.source + first * vector, slice.target + first * vector, slice.size,
                          slice.position};
      direction_->columns[std::countr_zero(radix_)](job_, shifted, last - first, own.context());
    };
    team.share(divide_down(span_, radix_ * vector), run_range);
  }

  Method method_;
  std::size_t radix_;
  Buffer scale_;
  const GeneralisedKernels* direction_ = nullptr;
  GeneralisedLevels job_;
  Buffer constants_;
  Buffer factors_;
};

}  // namespace

PassPointer build_generalised(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<GeneralisedPass>(ring, recipe);
}

}  // namespace jacket
