// One long stage with a stride, on copies of a few columns in which it is contiguous.
#include "passes/pass.hpp"
#include "passes/slices.hpp"
#include "runtime/dispatch.hpp"

namespace jacket {
namespace {

class TransposedPass final : public Pass {
 public:
  TransposedPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        moves_(*moves_for(kernels_.element_size)),
        rows_(recipe.stages[0].order),
        columns_(recipe.stages[0].stride),
        tile_columns_(std::min(columns_, transposed_tile_row / kernels_.element_size)),
        tile_size_(rows_ * tile_columns_ * kernels_.element_size),
        contiguous_(build(ring, recipe.parts[0])) {
    scratch_ = scratch_for_blocks(tile_size_, contiguous_->scratch().holding(tile_size_));
  }

  void run(Slice slice, Team team) const override {
    const std::size_t tiles = divide_up(columns_, tile_columns_);
    const auto run_tiles = [&](std::size_t first, std::size_t last, const Team& own) {
      for (std::size_t task = first; task < last; ++task) {
        run_tile(part_of(slice, task / tiles * span_, span_), task % tiles * tile_columns_, own);
      }
    };
    share_blocks(slice.size / span_ * tiles, tile_size_, team, run_tiles);
  }

 private:
  void run_tile(const Slice& matrix, std::size_t column, Team team) const {
    const std::size_t element = kernels_.element_size;
    const std::size_t count = std::min(tile_columns_, columns_ - column);
    std::byte* copy = team.take(tile_size_);
    moves_.transpose(matrix.source + column * element, columns_ * element, rows_, count, copy,
                     rows_ * element);
    contiguous_->run({copy, copy, count * rows_ * element, 0}, team);
    moves_.transpose(copy, rows_ * element, count, rows_, matrix.target + column * element,
                     columns_ * element);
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
