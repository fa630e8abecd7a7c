// What the passes that only move elements share.
#pragma once

#include "kernels/dispatch.hpp"
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {

/// Moves the items of a few signals at a time, from a copy of them if that is needed in place. An
/// item is a stride.
class MovingPass : public Pass {
 public:
  MovingPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        item_(recipe.stages[0].stride * kernels_.element_size),
        moves_(*moves_for(item_)) {
    scratch_ = scratch_for_blocks(granule_, ScratchSize{}.holding(granule_));
  }

  void run(const Slice& slice, Team team) const final {
    for_each_block(slice, granule_, team, [this](Slice signals, Team own) {
      if (signals.source == signals.target && !works_in_place_) {
        std::byte* copy = own.take(signals.size);
        for_each_piece(signals.size, own, [&](std::size_t first, std::size_t last, const Team&) {
          std::memcpy(copy + first, signals.target + first, last - first);
        });
        signals.source = copy;
      }
      move(signals, own);
    });
  }

 protected:
  virtual void move(const Slice& signals, const Team& team) const = 0;

  std::size_t item_;
  const Moves& moves_;
  bool works_in_place_ = false;
};

}  // namespace jacket
