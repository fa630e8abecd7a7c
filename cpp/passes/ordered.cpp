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
        lanes_(recipe.radices.back()),
        tile_radix_(recipe.radices.size() == 2 ? recipe.radices[0] : 0) {
    const Stage& reversal = recipe.stages[0];
    const std::size_t gray = reversal.as<BitReversal>().gray ? 1 : 0;
    last_levels_ = kernels_.ordered[reversal.stride - 1][gray].last_levels;
    if (tile_radix_ == 0) {
      panel_size_ = std::max(span_, granule_);
      add_squares(span_, 1, 0);
      scratch_ = scratch_for_blocks(panel_size_, first_levels_->scratch().holding(panel_size_));
      return;
    }
    tile_levels_ = kernels_.walsh_columns[gray][tile_radix_];
    tile_row_ = tile_radix_ * kernels_.vector_size;
    pitch_ = span_ / (tile_radix_ * lanes_);
    panel_size_ = tile_radix_ * lanes_ * tile_row_;
    add_squares(panel_size_, tile_radix_, pitch_);
    scratch_ = scratch_for_blocks(
        span_, larger_of(first_levels_->scratch(), ScratchSize::each(2 * panel_size_)));
  }

  void run(const Slice& slice, Team team) const override {
    if (tile_radix_ == 0) {
      for_each_block(slice, panel_size_, team, [this](const Slice& signals, Team own) {
        std::byte* panel = own.take(panel_size_);
        first_levels_->run({signals.source, panel, signals.size, 0}, own);
        for (std::size_t at = 0; at < signals.size; at += span_) {
          reverse(panel + at, span_, signals.target + at, own.context());
        }
      });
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
  /// In the order of the target, each of whose bands of `lanes_` rows has `rows` rows in between.
  void add_squares(std::size_t size, std::size_t rows, std::size_t pitch) {
    const std::size_t vector = kernels_.vector_size;
    const std::size_t count = size / lanes_ / vector;
    for (std::size_t k = 0; k < count; ++k) {
      squares_.push_back({reverse_bits(k, std::countr_zero(count)) * vector,
                          k / (count / rows) * pitch + k % (count / rows) * vector});
    }
  }

  void reverse(const std::byte* panel, std::size_t size, std::byte* target,
               Context& context) const {
    last_levels_({panel, divide_down(size, lanes_), target, divide_down(span_, lanes_),
                  squares_.data(), squares_.size(), scale_.data()},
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
                    .blocks = lanes_,
                    .source_block_pitch = tile_radix_ * pitch_,
                    .target_block_pitch = tile_radix_ * tile_row_,
                    .last = tile_row_},
                   team.context());
      return panel;
    };
    const std::byte* own = read(tile);
    if (tile != partner)
      reverse(read(partner), panel_size_, signal + tile * tile_row_, team.context());
    reverse(own, panel_size_, signal + partner * tile_row_, team.context());
  }

  PassPointer first_levels_;
  Buffer scale_;
  std::size_t lanes_;
  std::size_t tile_radix_;  ///< of the levels that bring a tile to its panel; 0 for no tiles
  std::size_t tile_row_ = 0;
  std::size_t pitch_ = 0;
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
