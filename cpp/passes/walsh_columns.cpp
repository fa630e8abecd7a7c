// The later passes of a WHT: levels between rows, in the target itself, on aligned vectors.
#include "passes/build.hpp"
#include "planner/radices.hpp"

namespace jacket {
namespace {

/// Rows at any distance fit the first cache in these numbers.
constexpr std::size_t most_distant_levels = 3;

/// The levels of each step: one step, or two on a tile that stays in cache between them.
std::vector<std::size_t> steps_for(const Kernels& kernels, std::size_t levels, std::size_t pitch) {
  const bool at_once = levels <= walsh_levels_per_step(kernels) + 1 &&
                       !rows_conflict(std::size_t{1} << levels, pitch);
  return even_groups(levels, at_once ? levels : most_distant_levels);
}

class WalshColumnPass final : public Pass {
 public:
  WalshColumnPass(const Ring& ring, Stages stages)
      : kernels_(ring.kernels()),
        row_(stages[0].stride * kernels_.element_size),
        levels_(adjacent_levels(stages)),
        steps_(steps_for(kernels_, levels_, row_)),
        scale_(scale_constant(ring, stages)) {
    shape_.span = row_ << levels_;
    shape_.description = "Walsh columns of " + std::to_string(1 << levels_);
  }

  void run(Slice slice, Team team) const override {
    const std::size_t blocks = slice.size / shape_.span;
    if (steps_.size() == 1 && team.size() == 1) {
      run_tile(slice, blocks, 0, row_, team.context());
      return;
    }
    constexpr std::size_t tile = 2 * kibibyte;
    const std::size_t tiles = divide_up(row_, tile);
    team.share(blocks * tiles, [&](std::size_t first, std::size_t last, const Team& own) {
      for (std::size_t task = first; task < last; ++task) {
        const std::size_t column = task % tiles * tile;
        run_tile(part_of(slice, task / tiles * shape_.span, shape_.span), 1, column,
                 std::min(column + tile, row_), own.context());
      }
    });
  }

 private:
  /// Only a pass of one step takes several blocks at once.
  void run_tile(const Slice& slice, std::size_t blocks, std::size_t first, std::size_t last,
                Context& context) const {
    const std::size_t vector = kernels_.vector_size;
    const std::size_t to_boundary = -reinterpret_cast<std::uintptr_t>(slice.target) & (vector - 1);
    const bool realigns =
        vector > 16 && row_ >= 8 * vector && to_boundary % kernels_.element_size == 0;
    const std::size_t head = realigns ? to_boundary : 0;
    WalshColumns job{.source = slice.source,
                     .target = slice.target,
                     .pitch = row_,
                     .blocks = blocks << (levels_ - steps_[0]),
                     .block_pitch = row_ << steps_[0],
                     .first = first + head,
                     .last = head != 0 && last == row_ ? last + head - vector : last + head,
                     .ragged_row = head != 0 && first == 0 ? row_ : 0};
    if (steps_.size() == 2) {
      kernels_.walsh_columns[steps_[0]](job, context);
      job.source = job.target;
      job.blocks = std::size_t{1} << steps_[0];
      std::swap(job.pitch, job.block_pitch);
    }
    job.scale = scale_.data();
    kernels_.walsh_columns[steps_.back()](job, context);
  }

  const Kernels& kernels_;
  std::size_t row_;
  std::size_t levels_;
  std::vector<std::size_t> steps_;
  Buffer scale_;
};

Cost cost(const Ring& ring, Stages stages) {
  const Kernels& kernels = ring.kernels();
  const std::size_t levels = adjacent_levels(stages);
  if (levels == 0 || levels > 2 * most_distant_levels || stages[0].stride % kernels.lanes != 0 ||
      !is_single(stages.subspan(levels - 1), Kind::walsh)) {
    return {};
  }
  const std::size_t steps =
      steps_for(kernels, levels, stages[0].stride * kernels.element_size).size();
  return (steps == 1 ? 1.5 : 4.6) + 0.25 * static_cast<double>(levels);
}

void build(const Ring& ring, Stages stages, Passes& passes) {
  passes.push_back(std::make_unique<WalshColumnPass>(ring, stages));
}

}  // namespace

constinit const Way walsh_column_way{cost, build};

}  // namespace jacket
