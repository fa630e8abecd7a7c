// The later passes of a WHT: levels between rows, in the target itself, on aligned vectors.
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class WalshColumnPass final : public Pass {
 public:
  WalshColumnPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        row_(recipe.stages[0].stride * kernels_.element_size),
        gray_(recipe.stages[0].as<Walsh>().gray),
        radices_(recipe.radices),
        scale_(scale_constant(ring, recipe.stages)) {}

  void run(const Slice& slice, Team team) const override {
    const std::size_t spans = divide_down(slice.size, span_);
    if (radices_.size() == 1 && team.size() == 1) {
      run_tile(slice, spans, 0, row_, team.context());
      return;
    }
    const std::size_t tiles = divide_up(row_, walsh_tile_row);
    team.share(spans * tiles, [&](std::size_t first, std::size_t last, const Team& own) {
      for (std::size_t task = first; task < last; ++task) {
        const std::size_t column = remainder_of(task, tiles) * walsh_tile_row;
        run_tile(part_of(slice, divide_down(task, tiles) * span_, span_), 1, column,
                 std::min(column + walsh_tile_row, row_), own.context());
      }
    });
  }

  void run_converting(const HalfPrecision& arrays, Slice slice, Team team) const override {
    const ColumnKernel kernel = arrays.kernels->narrowing_columns[radices_[0]];
    if (arrays.source != nullptr || arrays.target == nullptr || kernel == nullptr || gray_ ||
        radices_.size() != 1) {
      Pass::run_converting(arrays, slice, team);
      return;
    }
    const std::size_t tiles = divide_up(row_, walsh_tile_row);
    team.share(tiles, [&](std::size_t first, std::size_t last, const Team& own) {
      kernel({.source = slice.source,
              .target = arrays.target + slice.position / 2,
              .source_pitch = row_,
              .target_pitch = row_ / 2,
              .blocks = divide_down(slice.size, span_),
              .source_block_pitch = span_,
              .target_block_pitch = span_ / 2,
              .first = first * walsh_tile_row,
              .last = std::min(last * walsh_tile_row, row_),
              .scale = scale_.data()},
             own.context());
    });
  }

 private:
  /// Only a pass of one step takes several spans at once.
  void run_tile(const Slice& slice, std::size_t spans, std::size_t first, std::size_t last,
                Context& context) const {
    const std::size_t vector = kernels_.vector_size;
    const std::size_t to_boundary = -reinterpret_cast<std::uintptr_t>(slice.target) & (vector - 1);
    const bool realigns = row_ >= fewest_aligned_walsh_vectors * vector &&
                          remainder_of(to_boundary, kernels_.row_end_unit) == 0 &&
                          remainder_of(to_boundary, kernels_.element_size) == 0;
    const std::size_t head = realigns ? to_boundary : 0;
    const bool starts_odd = gray_ && divide_down(slice.position, span_) % 2 == 1;
    WalshColumns job{.source = slice.source,
                     .target = slice.target,
                     .first = first + head,
                     .last = head != 0 && last == row_ ? last + head - vector : last + head,
                     .ragged_row = head != 0 && first == 0 ? row_ : 0};
    const auto step = [&](std::size_t radix, std::size_t pitch, std::size_t blocks,
                          std::size_t apart) {
      job.source_pitch = job.target_pitch = pitch;
      job.blocks = blocks;
      job.source_block_pitch = job.target_block_pitch = apart;
      kernels_.walsh_columns[gray_ ? 1 : 0][radix](job, context);
      job.source = job.target;
    };
    if (radices_.size() == 2) step(radices_[0], row_, radices_[1], row_ * radices_[0]);
    job.scale = scale_.data();
    if (radices_.size() == 2) {
      job.odd_blocks = starts_odd ? 0b11 : 0b00;  // These blocks are all of one span.
      step(radices_[1], row_ * radices_[0], radices_[0], row_);
    } else {
      job.odd_blocks = starts_odd ? 0b01 : 0b10;
      step(radices_[0], row_, spans, span_);
    }
  }

  std::size_t row_;
  bool gray_;
  std::vector<std::size_t> radices_;
  Buffer scale_;
};

}  // namespace

PassPointer build_walsh_columns(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<WalshColumnPass>(ring, recipe);
}

}  // namespace jacket
