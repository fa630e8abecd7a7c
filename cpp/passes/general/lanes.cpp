// Any stages of a small stride: transposes, so that each lane has a line of whole spans.
//
// What moves is an item: as many neighbours as divide both the stride and a vector. The spans of a
// line lie side by side in the panel, as columns, so a short last block only has fewer of them.
#include "passes/chain.hpp"
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class LanePass final : public Pass {
 public:
  LanePass(const Ring& ring, const Recipe& recipe)
      : LanePass(ring, recipe, Extent(recipe.stages),
                 std::gcd(Extent(recipe.stages).stride, ring.kernels().lanes)) {}

  void run(const Slice& slice, Team team) const override {
    for_each_block(slice, granule_, team, [this](const Slice& block, const Team& all) {
      const std::size_t size =
          block.size == granule_ ? granule_ : std::max(least_, round_up(block.size, unit_));
      padded_to(block, size, all,
                [this](const Slice& lines, const Team& own) { run_lines(lines, own); });
    });
  }

 private:
  LanePass(const Ring& ring, const Recipe& recipe, Extent extent, std::size_t item)
      : Pass(ring, recipe),
        moves_(kernels_.lines[std::min(std::countr_zero(item), widest_item)]),
        rows_(extent.order()),
        unit_(span_ * (kernels_.lanes / item)),
        least_(unit_ * divide_up(kernels_.lanes, extent.span)),
        chain_(ring, row_program(ring, recipe, rows_),
               {rows_, granule_ / kernels_.vector_size / rows_}) {
    const std::size_t columns = extent.stride / item;
    for (std::size_t i = 0; i < granule_ / kernels_.vector_size; ++i) {
      const std::size_t row = i / columns % rows_;
      const auto column = static_cast<std::ptrdiff_t>(
          (i / (columns * rows_) * columns + i % columns) * kernels_.vector_size);
      input_slots_.push_back(chain_.slot(row) + column);
      result_slots_.push_back(chain_.result_slots()[row] + column);
    }
    scratch_ = ScratchSize::each(chain_.scratch_size() + chain_.panel_size() + granule_);
  }

  void run_lines(const Slice& lines, Team team) const {
    const std::size_t length = divide_down(lines.size, kernels_.vector_size);
    Tile tile;
    tile.scratch = team.take(chain_.scratch_size());
    tile.source = tile.target = team.take(chain_.panel_size());
    tile.vectors = divide_down(length, rows_);
    moves_.to_lanes(lines.source, length, tile.target, input_slots_.data(), team.context());
    chain_.run_into_panel(tile, team.context());
    moves_.to_lines(lines.target, length, tile.target, result_slots_.data(), team.context());
  }

  LineMoves moves_;
  std::size_t rows_;
  std::size_t unit_;   ///< a span in each line
  std::size_t least_;  ///< a line is at least one square of items
  Chain chain_;
  Table<std::ptrdiff_t> input_slots_;
  Table<std::ptrdiff_t> result_slots_;
};

}  // namespace

PassPointer build_lanes(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<LanePass>(ring, recipe);
}

}  // namespace jacket
