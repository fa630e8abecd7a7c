#include "passes/column_tiles.hpp"

#include "planner/cost_model.hpp"

namespace jacket {

std::size_t panel_vectors(const Kernels& kernels, std::size_t rows, std::size_t row_vectors) {
  // A panel in the first cache is best, but not at the price of short rows.
  const bool is_far =
      rows >= tall_panel_rows || rows * row_vectors * kernels.vector_size > level2_block;
  const std::size_t shortest_row =
      std::min(is_far ? far_tile_row : shortest_tile_row, level2_block / rows);
  const std::size_t row_size = std::max({level1_block / rows, shortest_row, cache_line});
  const std::size_t tiles = divide_up(row_vectors, row_size / kernels.vector_size);
  return divide_up(row_vectors, tiles);
}

std::size_t padded_pitch(const Kernels& kernels, std::size_t elements) {
  const std::size_t size = round_up(elements, kernels.lanes) * kernels.element_size;
  return size % (8 * cache_line) == 0 ? size + cache_line : size;
}

ColumnTiles::ColumnTiles(const Ring& ring, const Recipe& recipe, std::size_t source_pitch)
    : ColumnTiles(ring, row_program(ring, recipe, Extent(recipe.stages).order()),
                  Extent(recipe.stages).stride, source_pitch) {}

ColumnTiles::ColumnTiles(const Ring& ring, RowProgram program, std::size_t columns,
                         std::size_t source_pitch)
    : kernels_(ring.kernels()),
      rows_(program.results.size()),
      row_size_(columns * kernels_.element_size),
      source_pitch_(source_pitch),
      paneled_(Chain::needs_panel(program)),
      tile_vectors_(panel_vectors(kernels_, rows_, columns / kernels_.lanes)),
      tile_repeats_(
          std::max<std::size_t>(1, level1_block / (paneled_ ? 2 : 1) / (rows_ * row_size_))),
      chain_(ring, std::move(program),
             {rows_, paneled_ ? tile_vectors_ : 1, source_pitch, row_size_}) {}

ScratchSize ColumnTiles::scratch() const {
  return ScratchSize::each(chain_.scratch_size() + tile_repeats_ * chain_.panel_size());
}

void ColumnTiles::run(const std::byte* source, std::byte* target, std::size_t matrices,
                      const Team& team) const {
  const std::size_t vector = kernels_.vector_size;
  const bool realign = row_size_ >= shortest_aligned_row && remainder_of(row_size_, vector) == 0 &&
                       reinterpret_cast<std::uintptr_t>(target) % kernels_.element_size == 0;
  const std::size_t head = realign ? -reinterpret_cast<std::uintptr_t>(target) % vector : 0;
  const std::size_t body_vectors = divide_down(row_size_ - head, vector);
  const std::size_t tail = remainder_of(row_size_ - head, vector);
  const std::size_t tiles = divide_up(body_vectors, tile_vectors_);

  const auto run_tasks = [&](std::size_t first, std::size_t last, Team own) {
    Tile group;
    group.source_pitch = rows_ * source_pitch_;
    group.target_pitch = rows_ * row_size_;
    group.scratch = own.take(chain_.scratch_size());
    std::byte* panels = own.take(tile_repeats_ * chain_.panel_size());
    for (std::size_t task = first; task < last; ++task) {
      const std::size_t matrix = divide_down(task, tiles) * tile_repeats_;
      const std::size_t start = remainder_of(task, tiles) * tile_vectors_;
      group.source = source + matrix * group.source_pitch;
      group.target = target + matrix * group.target_pitch;
      group.repeats = std::min(tile_repeats_, matrices - matrix);
      // An edge reads columns of the tile beside it, so the two are one task.
      if (head != 0 && start == 0) run_edge(group, 0, 0, head, panels, own.context());
      Tile tile = group;
      tile.source += head + start * vector;
      tile.target += head + start * vector;
      tile.vectors = std::min(tile_vectors_, body_vectors - start);
      chain_.run(tile, panels, own.context());
      if (tail != 0 && start + tile.vectors == body_vectors) {
        run_edge(group, row_size_ - vector, vector - tail, vector, panels, own.context());
      }
    }
  };
  team.share(divide_up(matrices, tile_repeats_) * tiles, run_tasks);
}

void ColumnTiles::run_edge(const Tile& matrices, std::size_t offset, std::size_t first,
                           std::size_t last, std::byte* panel, Context& context) const {
  Tile edge = matrices;
  edge.source += offset;
  edge.target += offset;
  if (edge.source != edge.target) {
    chain_.run(edge, panel, context);  // The columns that are done twice get the same result.
    return;
  }
  std::byte* target = edge.target;
  edge.target = panel;
  chain_.run_into_panel(edge, context);
  for (std::size_t i = 0; i < edge.repeats; ++i) {
    kernels_.store_edge(panel + i * chain_.panel_size(), chain_.result_slots().data(), rows_,
                        target + i * matrices.target_pitch, row_size_, first, last);
  }
}

}  // namespace jacket
