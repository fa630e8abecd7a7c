// Runs several passes on one block while it is in cache.
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class BlockedPass final : public Pass {
 public:
  BlockedPass(const Ring& ring, const Recipe& recipe) : Pass(ring, recipe), block_(recipe.block) {
    for (const Recipe& part : recipe.parts) {
      passes_.push_back(build(ring, part));
      scratch_ = larger_of(scratch_, passes_.back()->scratch());
    }
    scratch_ = scratch_for_blocks(block_, scratch_);
  }

  void run(Slice slice, Team team) const override {
    for_each_block(slice, block_, team, [this](Slice block, const Team& own) {
      for (const PassPointer& pass : passes_) {
        pass->run(block, own);
        block.source = block.target;
      }
      if (block.source != block.target) std::memcpy(block.target, block.source, block.size);
    });
  }

 private:
  std::vector<PassPointer> passes_;
  std::size_t block_;
};

}  // namespace

PassPointer build_blocked(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<BlockedPass>(ring, recipe);
}

}  // namespace jacket
