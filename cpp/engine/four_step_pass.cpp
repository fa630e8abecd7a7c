// The FFT of one contiguous signal, read as a matrix: transform the columns, twiddle and
// transpose, and transform the columns again. The result is in natural order, every butterfly
// is between whole vectors, and a long signal crosses memory only twice.
#include <cmath>

#include "engine/columns.hpp"
#include "engine/passes.hpp"
#include "engine/radices.hpp"
#include "engine/tune.hpp"

namespace jacket {
namespace {

struct Split {
  std::size_t rows = 0;
  std::size_t columns = 0;
  double cost = 0;
};

std::optional<Split> best_split(const Kernels& kernels, std::size_t order) {
  const auto cost_of = [&](std::size_t length, std::size_t width) {
    const double waste =
        static_cast<double>(round_up(width, kernels.lanes)) / static_cast<double>(width);
    const auto size = static_cast<double>(length);
    const double tall_panel = size / 128 + std::log2(size) * std::log2(size) / 100;
    const double calls = 30.0 * static_cast<double>(kernels.lanes) / static_cast<double>(order);
    return (fourier_radices(kernels, length).cost + 2 + calls) * waste + tall_panel;
  };
  std::optional<Split> best;
  for (const std::size_t rows : divisors(order)) {
    const std::size_t columns = order / rows;
    if (std::min(rows, columns) < std::max<std::size_t>(kernels.lanes, 2)) continue;
    if (TUNE("ROWS", 0) && rows != TUNE("ROWS", 0ul)) continue;
    const double cost = cost_of(rows, columns) + cost_of(columns, rows);
    if (!best || cost < best->cost) best = Split{rows, columns, cost};
  }
  // A tall panel is slower than the other split, but no slower than the other ways.
  if (best) best->cost = std::min(best->cost, 6 + 1.5 * fourier_radices(kernels, order).cost);
  return best;
}

/// The transform of length `order` that is part of a longer one.
Stage shorter(const Ring& ring, const Stage& stage, std::size_t order) {
  std::uint64_t root = stage.data->integers[0];
  root =
      ring.is_finite() ? Roots(ring, stage.order, root)(stage.order / order).integer : root % order;
  return {Kind::fourier, order, 1, std::make_shared<const StageData>(StageData{{}, {root}})};
}

/// The second transform, with any scale that follows the stage.
std::vector<Stage> second_stages(const Ring& ring, Stages stages, std::size_t order) {
  std::vector<Stage> second(stages.begin(), stages.end());
  second[0] = shorter(ring, stages[0], order);
  return second;
}

/// An odd number of cache lines, which spreads a column over all the cache sets.
std::size_t padded_pitch(const Kernels& kernels, std::size_t elements) {
  const std::size_t size = round_up(elements, kernels.lanes) * kernels.element_size;
  return size % (8 * cache_line) == 0 ? size + cache_line : size;
}

class FourStepPass final : public Pass {
 public:
  FourStepPass(const Ring& ring, Stages stages, Split split)
      : kernels_(ring.kernels()),
        columns_(split.columns),
        padded_rows_(round_up(split.rows, kernels_.lanes)),
        tile_vectors_(panel_vectors(kernels_, split.rows, columns_ / kernels_.lanes)),
        pitch_(padded_pitch(kernels_, split.rows)),
        first_(ring,
               lower_to_steps(ring, std::vector{shorter(ring, stages[0], split.rows)}, split.rows),
               {split.rows, tile_vectors_, columns_ * kernels_.element_size}),
        second_(ring, second_stages(ring, stages, columns_), columns_, split.rows, pitch_),
        row_slots_(first_.result_slots()) {
    row_slots_.resize(padded_rows_, row_slots_[0]);
    shape_.span = stages[0].order * kernels_.element_size;
    const Needs halves =
        Needs::each(first_.scratch_size() + first_.panel_size()).or_else(second_.needs());
    shape_.needs = blocked_needs(shape_.span, halves.holding(columns_ * pitch_));
    shape_.description =
        "four-step FFT " + std::to_string(split.rows) + " x " + std::to_string(columns_);
    cut_strips(ring, Roots(ring, stages[0].order, stages[0].data->integers[0]));
  }

  void run(Slice slice, Team team) const override {
    for_each_block(slice, shape_.span, team, [this](const Slice& signal, Team own) {
      std::byte* middle = own.take(columns_ * pitch_);
      // A last strip that overlaps its neighbour goes with it, so that no two threads write a row.
      const std::size_t tasks = strips_.size() - (columns_ % kernels_.lanes != 0 ? 1 : 0);
      own.share(tasks, [&](std::size_t first, std::size_t last, const Team& member) {
        for (std::size_t i = first; i < (last == tasks ? strips_.size() : last); ++i) {
          run_strip(strips_[i], signal.source, middle, member);
        }
      });
      second_.run(middle, signal.target, 1, own);
    });
  }

 private:
  /// Some columns, with their twiddles w^(row·column).
  struct Strip {
    std::size_t column = 0;
    std::size_t vectors = 0;
    Buffer factors;
    Buffer row_constants;
  };

  /// A long signal's twiddles would be as much to read as the signal, so its strips share the
  /// first one's, and multiply them by a constant for each row.
  void cut_strips(const Ring& ring, const Roots& roots) {
    const std::size_t lanes = kernels_.lanes;
    const auto add = [&](std::size_t column, std::size_t vectors) {
      Strip& strip = strips_.emplace_back(Strip{column, vectors, {}, {}});
      if (column != 0 && shape_.span > TUNE("SHARED", level2_block / 2)) {
        strip.row_constants =
            ring.constants(padded_rows_, [&](std::size_t row) { return roots(row * column); });
        return;
      }
      strip.factors = ring.factors(vectors * padded_rows_ * lanes, [&](std::size_t i) {
        const std::size_t vector = i / lanes;
        return roots(vector % padded_rows_ * (column + vector / padded_rows_ * lanes + i % lanes));
      });
    };
    const std::size_t whole = columns_ / lanes;
    for (std::size_t start = 0; start < whole; start += tile_vectors_) {
      add(start * lanes, std::min(tile_vectors_, whole - start));
    }
    if (columns_ % lanes != 0) add(columns_ - lanes, 1);
  }

  void run_strip(const Strip& strip, const std::byte* source, std::byte* middle, Team team) const {
    Tile tile;
    tile.source = source + strip.column * kernels_.element_size;
    tile.vectors = strip.vectors;
    tile.scratch = team.take(first_.scratch_size());
    tile.target = team.take(first_.panel_size());
    first_.run_into_panel(tile, team.context());
    const Strip& owner = strip.factors.data() != nullptr ? strip : strips_[0];
    kernels_.turn(
        {tile.target, row_slots_.data(), padded_rows_, strip.vectors, owner.factors.data(),
         strip.row_constants.data(), middle + strip.column * pitch_, pitch_},
        team.context());
  }

  const Kernels& kernels_;
  std::size_t columns_;
  std::size_t padded_rows_;
  std::size_t tile_vectors_;
  std::size_t pitch_;
  Chain first_;
  Columns second_;
  std::vector<std::ptrdiff_t> row_slots_;
  std::vector<Strip> strips_;
};

Cost cost(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  if (!is_single(stages, Kind::fourier) || stage.stride != 1 || needs_chirp(ring, stage)) return {};
  const auto split = best_split(ring.kernels(), stage.order);
  return split ? Cost(split->cost + TUNE("FOUR", 0.0)) : Cost();
}

void build(const Ring& ring, Stages stages, Passes& passes) {
  const Split split = best_split(ring.kernels(), stages[0].order).value_or(Split{});
  passes.push_back(std::make_unique<FourStepPass>(ring, stages, split));
}

}  // namespace

constinit const Way four_step_way{cost, build};

}  // namespace jacket
