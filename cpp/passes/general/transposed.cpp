// One long stage with a stride, on copies of a few columns in which it is contiguous.
#include "kernels/dispatch.hpp"
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class TransposedPass final : public Pass {
 public:
  TransposedPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        moves_(*moves_for(kernels_.element_size)),
        rows_(recipe.stages[0].order),
        columns_(recipe.stages[0].stride),
        tile_columns_(std::max(std::min(columns_, transposed_tile_row / kernels_.element_size),
                               divide_up(recipe.parts[0].granule, rows_ * kernels_.element_size))),
        tile_size_(rows_ * tile_columns_ * kernels_.element_size),
        contiguous_(build(ring, recipe.parts[0])) {
    scratch_ = scratch_for_blocks(tile_size_, contiguous_->scratch().holding(tile_size_));
  }

  /// The columns are counted through all the spans, so that a tile may have some from several.
  void run(const Slice& slice, Team team) const override {
    const std::size_t all = slice.size / span_ * columns_;
    const auto run_tiles = [&](std::size_t first, std::size_t last, const Team& own) {
      for (std::size_t tile = first; tile < last; ++tile) {
        run_tile(slice, tile * tile_columns_, std::min(all, (tile + 1) * tile_columns_), own);
      }
    };
    share_blocks(divide_up(all, tile_columns_), tile_size_, team, run_tiles);
  }

 private:
  void run_tile(const Slice& slice, std::size_t first, std::size_t last, Team team) const {
    const std::size_t element = kernels_.element_size;
    const std::size_t line = rows_ * element;
    std::byte* copy = team.take(tile_size_);
    const auto for_each_span = [&](auto move) {
      for (std::size_t column = first, count = 0; column < last; column += count) {
        count = std::min(last - column, columns_ - column % columns_);
        move(column / columns_ * span_ + column % columns_ * element, count,
             copy + (column - first) * line);
      }
    };
    for_each_span([&](std::size_t at, std::size_t count, std::byte* lines) {
      moves_.transpose(slice.source + at, columns_ * element, rows_, count, lines, line);
    });
    contiguous_->run({copy, copy, (last - first) * line, 0}, team);
    for_each_span([&](std::size_t at, std::size_t count, const std::byte* lines) {
      moves_.transpose(lines, line, count, rows_, slice.target + at, columns_ * element);
    });
  }

  const Moves& moves_;
  std::size_t rows_;
  std::size_t columns_;
  std::size_t tile_columns_;
  std::size_t tile_size_;
  PassPointer contiguous_;
};

}  // namespace

PassPointer build_transposed(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<TransposedPass>(ring, recipe);
}

}  // namespace jacket
