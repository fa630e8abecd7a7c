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
    // Rows that are written across cache lines, and far apart, are slow to bring into the cache.
    const bool writes_rows =
        passes_.size() > 1 && (recipe.parts[0].method == Method::columns ||
                               recipe.parts[0].method == Method::generalised_columns);
    if (writes_rows && block_ <= largest_buffered_block) buffer_size_ = block_;
    scratch_ = scratch_for_blocks(block_, scratch_.holding(buffer_size_));
  }

  void run(const Slice& slice, Team team) const override {
    for_each_block(slice, block_, team, [this](Slice block, Team own) {
      std::byte* const target = block.target;
      const bool misaligned = reinterpret_cast<std::uintptr_t>(target) % cache_line != 0;
      std::byte* const between = buffer_size_ != 0 && misaligned && block.source != target
                                     ? own.take(buffer_size_)
                                     : target;
      for (const PassPointer& pass : passes_) {
        block.target = &pass == &passes_.back() ? target : between;
        pass->run(block, own);
        block.source = block.target;
      }
      if (block.source != target) std::memcpy(target, block.source, block.size);
    });
  }

  void run_converting(const HalfPrecision& arrays, Slice slice, Team team) const override {
    if (passes_.empty() || (arrays.source == nullptr && arrays.target == nullptr)) {
      Pass::run_converting(arrays, slice, team);
      return;
    }
    for_each_block(slice, block_, team, [&](const Slice& block, const Team& own) {
      for (const PassPointer& pass : passes_) {
        HalfPrecision ends = arrays;
        if (&pass != &passes_.front()) ends.source = nullptr;
        if (&pass != &passes_.back()) ends.target = nullptr;
        pass->run_converting(ends, block, own);
      }
    });
  }

 private:
  std::vector<PassPointer> passes_;
  std::size_t block_;
  std::size_t buffer_size_ = 0;  ///< for what lies between the passes
};

}  // namespace

PassPointer build_blocked(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<BlockedPass>(ring, recipe);
}

}  // namespace jacket
