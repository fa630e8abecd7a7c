// Any stages of a small stride: transposes, so that each lane has a line of whole spans.
#include "passes/chain.hpp"
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class LanePass final : public Pass {
 public:
  LanePass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        length_(granule_ / kernels_.vector_size),
        stride_(Extent(recipe.stages).stride),
        chain_(ring, row_program(ring, recipe, length_ / stride_), {length_ / stride_, stride_}) {
    for (std::size_t i = 0; i < length_; ++i) {
      const auto column = static_cast<std::ptrdiff_t>(i % stride_ * kernels_.vector_size);
      input_slots_.push_back(chain_.slot(i / stride_) + column);
      result_slots_.push_back(chain_.result_slots()[i / stride_] + column);
    }
    scratch_ = ScratchSize::each(chain_.scratch_size() + chain_.panel_size() + granule_);
  }

  void run(Slice slice, Team team) const override {
    in_whole_units(slice, granule_, team, [this](const Slice& blocks, const Team& all) {
      for_each_block(blocks, granule_, all, [this](const Slice& block, const Team& own) {
        run_lines(block.source, block.target, own);
      });
    });
  }

 private:
  void run_lines(const std::byte* source, std::byte* target, Team team) const {
    Tile tile;
    tile.scratch = team.take(chain_.scratch_size());
    tile.source = tile.target = team.take(chain_.panel_size());
    tile.vectors = stride_;
    kernels_.lines_to_lanes(source, length_, tile.target, input_slots_.data(), team.context());
    chain_.run_into_panel(tile, team.context());
    kernels_.lanes_to_lines(target, length_, tile.target, result_slots_.data(), team.context());
  }

  std::size_t length_;
  std::size_t stride_;
  Chain chain_;
  Table<std::ptrdiff_t> input_slots_;
  Table<std::ptrdiff_t> result_slots_;
};

}  // namespace

PassPointer build_lanes(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<LanePass>(ring, recipe);
}

}  // namespace jacket
