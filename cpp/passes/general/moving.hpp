// What the passes that only move elements share.
#pragma once

#include "kernels/dispatch.hpp"
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {

/// Moves the items of each signal, from a copy of it if that is needed in place. An item is a
/// stride.
class MovingPass : public Pass {
 public:
  MovingPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        item_(recipe.stages[0].stride * kernels_.element_size),
        moves_(*moves_for(item_)) {
    scratch_ = scratch_for_blocks(span_, ScratchSize{}.holding(span_));
  }

  void run(const Slice& slice, Team team) const final {
    for_each_block(slice, span_, team, [this](Slice signal, Team own) {
      if (signal.source == signal.target && !works_in_place_) {
        std::byte* copy = own.take(signal.size);
        for_each_piece(signal.size, own, [&](std::size_t first, std::size_t last, const Team&) {
          std::memcpy(copy + first, signal.target + first, last - first);
        });
        signal.source = copy;
      }
      move(signal.source, signal.target, own);
    });
  }

 protected:
  virtual void move(const std::byte* source, std::byte* target, const Team& team) const = 0;

  std::size_t item_;
  const Moves& moves_;
  bool works_in_place_ = false;
};

}  // namespace jacket
