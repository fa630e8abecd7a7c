#include <limits>
#include <numeric>

#include "passes/pass.hpp"

namespace jacket {
namespace {

class Sequence final : public Pass {
 public:
  /// Blocks hold as many spans as fit in `budget`, and at least one.
  Sequence(Passes passes, std::size_t budget) : passes_(std::move(passes)) {
    for (const PassPointer& pass : passes_) {
      shape_.span = std::lcm(shape_.span, pass->shape().span);
      shape_.needs = shape_.needs.or_else(pass->shape().needs);
      shape_.description += (shape_.description.empty() ? "" : ", ") + pass->shape().description;
    }
    std::size_t unit = shape_.span;
    for (const PassPointer& pass : passes_) {
      const std::size_t granule = pass->shape().granule;
      const std::size_t multiple = granule / std::gcd(unit, granule);
      const bool modest = multiple <= std::max(8 * budget, granule) / unit;
      unit *= modest ? multiple : divide_up(granule, unit);
    }
    block_ = unit * std::max<std::size_t>(1, budget / unit);
    shape_.granule = unit;
    shape_.needs = blocked_needs(block_, shape_.needs);
    if (passes_.size() > 1) {
      shape_.description = "in blocks of " + std::to_string(divide_up(block_, kibibyte)) +
                           " KiB: [" + shape_.description + "]";
    }
  }

  void run(Slice slice, Team team) const override {
    for_each_block(slice, block_, team, [this](Slice block, const Team& own) {
      for (const PassPointer& pass : passes_) {
        pass->run(block, own);
        block.source = block.target;
      }
    });
  }

 private:
  Passes passes_;
  std::size_t block_ = 0;
};

/// Replaces each run of passes that fit in `limit` together by a sequence.
Passes group(Passes passes, std::size_t budget, std::size_t limit, std::size_t fewest) {
  Passes grouped;
  Passes run;
  std::size_t span = 1;
  const auto close_run = [&] {
    if (run.size() >= fewest) {
      grouped.push_back(std::make_unique<Sequence>(std::move(run), budget));
    } else {
      for (PassPointer& pass : run) grouped.push_back(std::move(pass));
    }
    run.clear();
    span = 1;
  };
  for (PassPointer& pass : passes) {
    if (std::lcm(span, pass->shape().span) > limit) close_run();
    span = std::lcm(span, pass->shape().span);
    (span <= limit ? run : grouped).push_back(std::move(pass));
  }
  close_run();
  return grouped;
}

}  // namespace

PassPointer nest(Passes passes) {
  passes = group(std::move(passes), level1_block, 2 * level1_block, 1);
  passes = group(std::move(passes), level1_block, level2_block, 2);
  passes = group(std::move(passes), level1_block, level3_block, 2);
  passes = group(std::move(passes), level1_block, std::numeric_limits<std::size_t>::max(), 2);
  return std::move(passes[0]);
}

}  // namespace jacket
