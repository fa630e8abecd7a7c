// The passes of (GT)_r: a few levels each, from the halves of the signal down to its pairs.
#include <bit>

#include "passes/build.hpp"
#include "planner/radices.hpp"

namespace jacket {
namespace {

struct Twiddles {
  std::size_t count = 0;
  Buffer constants;
  Buffer factors;
};

class TwistedPass final : public Pass {
 public:
  /// No `levels` means all that remain in a block of two vectors.
  TwistedPass(const TwistedKernels& kernels, std::size_t vector_size,
              std::shared_ptr<const Twiddles> twiddles, std::size_t block, std::size_t blocks,
              std::size_t levels)
      : kernels_(kernels),
        vector_size_(vector_size),
        twiddles_(std::move(twiddles)),
        job_{block, blocks, twiddles_->count, twiddles_->constants.data(),
             twiddles_->factors.data()},
        levels_(levels) {
    shape_.span = block;
    shape_.description =
        levels == 0 ? "twisted lanes" : "twisted columns of " + std::to_string(1 << levels);
  }

  void run(Slice slice, Team team) const override {
    if (levels_ == 0) {
      kernels_.within_pairs(job_, slice, team.context());
      return;
    }
    const auto run_columns = [&](std::size_t first, std::size_t last, const Team& own) {
      const Slice shifted{slice.source + first * vector_size_, slice.target + first * vector_size_,
                          slice.size, slice.position};
      kernels_.columns[levels_](job_, shifted, last - first, own.context());
    };
    team.share((job_.block >> levels_) / vector_size_, run_columns);
  }

 private:
  const TwistedKernels& kernels_;
  std::size_t vector_size_;
  std::shared_ptr<const Twiddles> twiddles_;
  TwistedLevels job_;
  std::size_t levels_;
};

Cost cost(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  const std::size_t lanes = ring.kernels().lanes;
  if (stages.size() != 1 || stage.kind != Kind::twisted) return {};
  if (stage.stride % lanes != 0 && (stage.stride != 1 || stage.order < 2 * lanes)) return {};
  return 2.0 * std::countr_zero(stage.order);
}

void build(const Ring& ring, Stages stages, Passes& passes) {
  const Stage& stage = stages[0];
  const Kernels& kernels = ring.kernels();
  const bool ends_in_lanes = stage.stride < kernels.lanes;
  const std::size_t column_order = ends_in_lanes ? stage.order / (2 * kernels.lanes) : stage.order;

  const std::vector<Scalar> values = twisted_twiddles(ring, stage);
  const auto value = [&](std::size_t k) { return values[k]; };
  const auto twiddles = std::make_shared<const Twiddles>(
      Twiddles{values.size(), ring.constants(std::min(values.size(), column_order / 2), value),
               ring.factors(ends_in_lanes ? values.size() : 0, value)});

  const std::size_t size = stage.span() * kernels.element_size;
  const auto& direction = stage.is_transposed() ? kernels.twisted_transposed : kernels.twisted;
  const auto earlier = std::ssize(passes);
  std::size_t blocks = 1;
  const auto add = [&](std::size_t levels) {
    passes.push_back(std::make_unique<TwistedPass>(direction, kernels.vector_size, twiddles,
                                                   size / blocks, blocks, levels));
    blocks <<= levels;
  };
  for (const std::size_t levels : even_groups(std::countr_zero(column_order), 3)) add(levels);
  if (ends_in_lanes) add(0);
  if (stage.is_transposed()) std::reverse(passes.begin() + earlier, passes.end());
}

}  // namespace

constinit const Way twisted_way{cost, build};

}  // namespace jacket
