// The passes that take any stages, by arranging for each lane of a vector to have its own signal.
#include <bit>
#include <cmath>

#include "passes/build.hpp"
#include "passes/column_tiles.hpp"

namespace jacket {
namespace {

/// A panel with more rows than this falls out of the second cache.
constexpr std::size_t most_panel_rows = level2_block / cache_line;

bool fits_panel(const Ring& ring, Stages stages, std::size_t rows) {
  if (std::ranges::any_of(stages, [&](const Stage& stage) { return needs_chirp(ring, stage); })) {
    return false;
  }
  // A lone stage may have no other way.
  return rows <= most_panel_rows || stages.size() == 1;
}

/// The steps, which slow down as the panel and its tables outgrow each cache.
double panel_cost(const Ring& ring, Stages stages, std::size_t rows) {
  const double slowdown = rows <= 256 ? 1 : rows <= most_panel_rows ? 1.5 : 100;
  return steps_cost(ring, stages) * slowdown;
}

class ColumnPass final : public Pass {
 public:
  ColumnPass(const Ring& ring, Stages stages, Extent extent)
      : columns_(ring, restride(stages, 1, extent.stride), extent.order(), extent.stride,
                 extent.stride * ring.kernels().element_size) {
    shape_.span = extent.span * ring.kernels().element_size;
    shape_.needs = columns_.needs();
    shape_.description = "columns of " + std::to_string(extent.order());
  }

  void run(Slice slice, Team team) const override {
    columns_.run(slice.source, slice.target, slice.size / shape_.span, team);
  }

 private:
  Columns columns_;
};

Cost column_cost(const Ring& ring, Stages stages) {
  const Extent extent(stages);
  const std::size_t lanes = ring.kernels().lanes;
  if (extent.stride < lanes || !fits_panel(ring, stages, extent.order())) return {};
  const double vectors = static_cast<double>(extent.stride) / static_cast<double>(lanes);
  const double waste = static_cast<double>(divide_up(extent.stride, lanes)) / vectors;
  const double ragged = extent.stride % lanes == 0 ? 0 : 1 + 3 / vectors;
  const bool conflict = rows_conflict(extent.order(), extent.stride * ring.kernels().element_size);
  const double evictions = conflict ? 1.5 * std::log2(static_cast<double>(extent.order())) : 0;
  return panel_cost(ring, stages, extent.order()) * waste + ragged + evictions + 1;
}

/// How many elements each lane takes: whole spans, and enough to be worth three kernel calls.
std::size_t line_length(std::size_t span) {
  std::size_t length = span;
  while (length < 48) {
    length *= 2;
  }
  return length;
}

class LanePass final : public Pass {
 public:
  LanePass(const Ring& ring, Stages stages, Extent extent)
      : kernels_(ring.kernels()),
        length_(line_length(extent.span)),
        stride_(extent.stride),
        chain_(ring, lower_to_steps(ring, restride(stages, 1, stride_), length_ / stride_),
               {length_ / stride_, stride_}) {
    for (std::size_t i = 0; i < length_; ++i) {
      const auto column = static_cast<std::ptrdiff_t>(i % stride_ * kernels_.vector_size);
      input_slots_.push_back(chain_.slot(i / stride_) + column);
      result_slots_.push_back(chain_.result_slots()[i / stride_] + column);
    }
    shape_.span = extent.span * kernels_.element_size;
    shape_.granule = length_ * kernels_.vector_size;
    shape_.needs = Needs::each(chain_.scratch_size() + chain_.panel_size() + shape_.granule);
    shape_.description = "lanes of " + std::to_string(extent.span);
  }

  void run(Slice slice, Team team) const override {
    in_whole_units(slice, shape_.granule, team, [this](const Slice& blocks, const Team& all) {
      for_each_block(blocks, shape_.granule, all, [this](const Slice& block, const Team& own) {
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

  const Kernels& kernels_;
  std::size_t length_;
  std::size_t stride_;
  Chain chain_;
  std::vector<std::ptrdiff_t> input_slots_;
  std::vector<std::ptrdiff_t> result_slots_;
};

Cost lane_cost(const Ring& ring, Stages stages) {
  const Extent extent(stages);
  const std::size_t lanes = ring.kernels().lanes;
  if (extent.stride >= 4 * lanes || !fits_panel(ring, stages, extent.span)) return {};
  const double transposes = 3.0 + 1.5 * std::countr_zero(lanes);
  // Long signals seldom come in batches that fill the lanes.
  return (panel_cost(ring, stages, extent.span) + transposes) * (extent.span <= 256 ? 1 : 3);
}

class LinePass final : public Pass {
 public:
  LinePass(const Ring& ring, Stages stages, Extent extent)
      : kernels_(ring.kernels()),
        rows_(extent.order()),
        columns_(extent.stride),
        tile_columns_(std::min(columns_, 2 * cache_line / kernels_.element_size)),
        tile_size_(rows_ * tile_columns_ * kernels_.element_size),
        contiguous_(schedule(ring, restride(stages, 1, columns_))) {
    shape_.span = extent.span * kernels_.element_size;
    shape_.needs = blocked_needs(tile_size_, contiguous_->shape().needs.holding(tile_size_));
    shape_.description = "transposed: " + contiguous_->shape().description;
  }

  void run(Slice slice, Team team) const override {
    const std::size_t tiles = divide_up(columns_, tile_columns_);
    const auto run_tasks = [&](std::size_t first, std::size_t last, const Team& own) {
      for (std::size_t task = first; task < last; ++task) {
        run_tile(part_of(slice, task / tiles * shape_.span, shape_.span),
                 task % tiles * tile_columns_, own);
      }
    };
    const std::size_t tasks = slice.size / shape_.span * tiles;
    if (tile_size_ <= largest_private_block) {
      team.share(tasks, run_tasks);
    } else {
      run_tasks(0, tasks, team);
    }
  }

 private:
  void run_tile(const Slice& matrix, std::size_t column, Team team) const {
    const std::size_t element = kernels_.element_size;
    const std::size_t count = std::min(tile_columns_, columns_ - column);
    std::byte* lines = team.take(tile_size_);
    kernels_.transpose(matrix.source + column * element, columns_ * element, rows_, count, lines,
                       rows_ * element);
    contiguous_->run({lines, lines, count * rows_ * element, 0}, team);
    kernels_.transpose(lines, rows_ * element, count, rows_, matrix.target + column * element,
                       columns_ * element);
  }

  const Kernels& kernels_;
  std::size_t rows_;
  std::size_t columns_;
  std::size_t tile_columns_;
  std::size_t tile_size_;
  PassPointer contiguous_;
};

Cost line_cost(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  if (stage.stride == 1 || stage.order < 64 || !is_single(stages, stage.kind)) return {};
  const std::size_t lanes = ring.kernels().lanes;
  const double transposes = stage.stride >= lanes ? 16 : 8 + 2 * static_cast<double>(lanes);
  return transposes + schedule_cost(ring, restride(stages, 1, stage.stride));
}

template <class PanelPass>
void build(const Ring& ring, Stages stages, Passes& passes) {
  passes.push_back(std::make_unique<PanelPass>(ring, stages, Extent(stages)));
}

}  // namespace

constinit const Way column_way{column_cost, build<ColumnPass>};
constinit const Way lane_way{lane_cost, build<LanePass>};
constinit const Way line_way{line_cost, build<LinePass>};

}  // namespace jacket
