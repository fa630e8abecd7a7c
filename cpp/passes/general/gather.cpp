// Any permutation, an item at a time.
#include "passes/general/moving.hpp"

namespace jacket {
namespace {

class GatherPass final : public MovingPass {
 public:
  GatherPass(const Ring& ring, const Recipe& recipe)
      : MovingPass(ring, recipe), sources_(recipe.stages[0].indices()) {}

 private:
  void move(const Slice& signals, const Team& team) const override {
    for_each_piece(sources_->size(), team, [&](std::size_t first, std::size_t last, const Team&) {
      for (std::size_t at = 0; at < signals.size; at += span_) {
        moves_.gather(signals.source + at, sources_->data() + first, last - first,
                      signals.target + at + first * item_);
      }
    });
  }

  SharedTable<std::uint32_t> sources_;
};

}  // namespace

PassPointer build_gather(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<GatherPass>(ring, recipe);
}

}  // namespace jacket
