// A WHT in dyadic or sequency order, whose last levels also reverse the bits of the index.
//
// Those levels read a panel. A short signal's first levels leave all of it there. A long one stays
// in its target, as a matrix of square tiles that reversal only transposes and swaps in pairs.
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class OrderedPass final : public Pass {
 public:
  OrderedPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        first_levels_(build(ring, recipe.parts[0])),
        scale_(scale_constant(ring, recipe.stages)),
        lanes_(kernels_.lanes / recipe.stages[0].stride),
        rows_(recipe.radices.back()),
        tile_radix_(recipe.radices.size() == 2 ? recipe.radices[0] : 0) {
    const Stage& reversal = recipe.stages[0];
    const std::size_t gray = reversal.as<BitReversal>().gray ? 1 : 0;
    last_levels_ = kernels_.ordered[reversal.stride - 1][gray].last_levels[rows_];
    if (tile_radix_ == 0) {
      lay_out_panel(span_ / rows_, span_);
      panel_size_ *= granule_ / span_;
      scratch_ = scratch_for_blocks(granule_, first_levels_->scratch().holding(panel_size_));
      return;
    }
    tile_levels_ = kernels_.walsh_columns[gray][tile_radix_];
    tile_row_ = tile_radix_ * rows_ / lanes_ * kernels_.vector_size;
    pitch_ = span_ / (tile_radix_ * rows_);
    lay_out_panel(tile_radix_ * tile_row_, tile_row_);
    scratch_ = scratch_for_blocks(
        span_, larger_of(first_levels_->scratch(), ScratchSize::each(2 * panel_size_)));
  }

  void run(const Slice& slice, Team team) const override {
    if (tile_radix_ == 0) {
      for_each_block(slice, granule_, team,
                     [this](const Slice& signals, const Team& own) { run_short(signals, own); });
      return;
    }
    for_each_block(slice, span_, team, [this](const Slice& signal, const Team& own) {
      first_levels_->run({signal.source, signal.target, signal.size, 0}, own);
      own.share(pitch_ / tile_row_, [&](std::size_t first, std::size_t last, const Team& one) {
        for (std::size_t tile = first; tile < last; ++tile) swap_tiles(signal.target, tile, one);
      });
    });
  }

 private:
  /// Lists the panel's columns in the order of the target, which takes them in runs of `run` bytes.
  /// Rows that would compete for cache sets get a gap.
  void lay_out_panel(std::size_t row, std::size_t run) {
    const std::size_t vector = kernels_.vector_size;
    panel_pitch_ = row * distant_rows >= level1_size ? row + cache_line : row;
    panel_size_ = rows_ * panel_pitch_;
    const std::size_t count = row / vector;
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t written = k * (rows_ / lanes_) * vector;
      squares_.push_back({reverse_bits(k, std::countr_zero(count)) * vector,
                          written / run * pitch_ + written % run});
    }
  }

  void run_short(const Slice& signals, Team team) const {
    std::byte* const panel = team.take(panel_size_);
    const std::size_t row = divide_down(span_, rows_);
    if (panel_pitch_ == row) {
      first_levels_->run({signals.source, panel, signals.size, 0}, team);
    } else {
      for (std::size_t k = 0; k < rows_; ++k) {
        first_levels_->run({signals.source + k * row, panel + k * panel_pitch_, row, k * row},
                           team);
      }
    }
    for (std::size_t at = 0; at < signals.size; at += span_) {
      reverse(panel + at, signals.target + at, team.context());
    }
  }

  void reverse(const std::byte* panel, std::byte* target, Context& context) const {
    last_levels_({panel, panel_pitch_, target, divide_down(span_, lanes_), squares_.data(),
                  squares_.size(), scale_.data()},
                 context);
  }

  void swap_tiles(std::byte* signal, std::size_t tile, Team team) const {
    const std::size_t partner = reverse_bits(tile, std::countr_zero(pitch_ / tile_row_));
    // Either of a pair may take it, so that threads that share the tiles in order share the work.
    if (tile != partner && (tile < partner) != (std::popcount(tile ^ partner) % 4 == 0)) return;
    const auto read = [&](std::size_t one) {
      std::byte* panel = team.take(panel_size_);
      tile_levels_({.source = signal + one * tile_row_,
                    .target = panel,
                    .source_pitch = pitch_,
                    .target_pitch = tile_row_,
                    .blocks = rows_,
                    .source_block_pitch = tile_radix_ * pitch_,
                    .target_block_pitch = panel_pitch_,
                    .last = tile_row_},
                   team.context());
      return panel;
    };
    const std::byte* own = read(tile);
    if (tile != partner) reverse(read(partner), signal + tile * tile_row_, team.context());
    reverse(own, signal + partner * tile_row_, team.context());
  }

  PassPointer first_levels_;
  Buffer scale_;
  std::size_t lanes_;
  std::size_t rows_;        ///< of the last levels
  std::size_t tile_radix_;  ///< of the levels that bring a tile to its panel; 0 for no tiles
  std::size_t tile_row_ = 0;
  std::size_t pitch_ = 0;
  std::size_t panel_pitch_ = 0;
  std::size_t panel_size_ = 0;
  Table<Square> squares_;
  ColumnKernel tile_levels_ = nullptr;
  OrderedKernels::Reversing last_levels_;
};

}  // namespace

PassPointer build_ordered(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<OrderedPass>(ring, recipe);
}

}  // namespace jacket
