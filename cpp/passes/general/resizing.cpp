// Runs parts of which some change the size of the signals. A few signals at a time go through two
// buffers, and they are in the target from the last such part on.
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class ResizingPass final : public Pass {
 public:
  ResizingPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe), taken_(recipe.source_span) {
    std::size_t size = taken_;
    for (const Recipe& part : recipe.parts) {
      const bool resizes = part.source_span != 0;
      if (resizes && !parts_.empty()) buffer_size_ = std::max(buffer_size_, size * group_);
      if (resizes) size = size / part.source_span * part.span;
      if (resizes) last_resizing_ = parts_.size();
      parts_.push_back({build(ring, part), size, resizes});
      scratch_ = larger_of(scratch_, parts_.back().pass->scratch());
    }
    const bool alternates = std::ranges::count(parts_, true, &Part::resizes) > 1;
    second_size_ = alternates ? buffer_size_ : 0;
    block_ = std::max({granule_, buffer_size_, taken_ * group_});
    scratch_ = scratch_for_blocks(block_, scratch_.holding(buffer_size_).holding(second_size_));
  }

  void run(const Slice& slice, Team team) const override {
    for_each_group(slice, taken_, span_, group_, block_, team,
                   [this](const Slice& block, std::size_t signals, const Team& own) {
                     run_block(block, signals, own);
                   });
  }

 private:
  struct Part {
    PassPointer pass;
    std::size_t size;  ///< of a signal after it
    bool resizes;
  };

  void run_block(const Slice& block, std::size_t signals, Team team) const {
    std::byte* buffer = team.take(buffer_size_);
    std::byte* other = team.take(second_size_);
    const std::byte* source = block.source;
    for (std::size_t k = 0; k < parts_.size(); ++k) {
      if (parts_[k].resizes && source == buffer) std::swap(buffer, other);
      std::byte* const target = k >= last_resizing_ ? block.target : buffer;
      parts_[k].pass->run({source, target, signals * parts_[k].size, 0}, team);
      source = target;
    }
  }

  std::size_t taken_;  ///< the size of a signal in the source
  std::size_t group_ = granule_ / span_;
  std::vector<Part> parts_;
  std::size_t last_resizing_ = 0;
  std::size_t buffer_size_ = 0;
  std::size_t second_size_ = 0;
  std::size_t block_ = 0;
};

}  // namespace

PassPointer build_resizing(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<ResizingPass>(ring, recipe);
}

}  // namespace jacket
