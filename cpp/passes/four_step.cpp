// The FFT of one contiguous signal, read as a matrix: transform the columns, twiddle and
// transpose, and transform the columns again. The result is in natural order, every butterfly
// is between whole vectors, and a long signal crosses memory only twice.
// The jacket permutation, which reverses the second half, rides on the first read and last write.
#include <cmath>

#include "passes/build.hpp"
#include "passes/column_tiles.hpp"
#include "passes/strips.hpp"
#include "planner/radices.hpp"

namespace jacket {
namespace {

struct Split {
  std::size_t rows = 0;
  std::size_t columns = 0;
  double cost = 0;
};

/// With `even`, both sides are even, so that half the signal is whole rows before and after.
std::optional<Split> best_split(const Kernels& kernels, std::size_t order, bool even) {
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
    if (even && (rows % 2 != 0 || columns % 2 != 0)) continue;
    const double cost = cost_of(rows, columns) + cost_of(columns, rows);
    if (!best || cost < best->cost) best = Split{rows, columns, cost};
  }
  // Tall panels count against a split, but slow the other ways down just as much.
  if (best) best->cost = std::min(best->cost, 6 + 1.5 * fourier_radices(kernels, order).cost);
  return best;
}

/// The transform of length `order` that is part of a longer one, and any scale that follows.
std::vector<Stage> shorter(const Ring& ring, Stages stages, std::size_t order) {
  const Stage& stage = stages[0];
  std::uint64_t root = stage.data->integers[0];
  root =
      ring.is_finite() ? Roots(ring, stage.order, root)(stage.order / order).integer : root % order;
  std::vector<Stage> part(stages.begin(), stages.end());
  part[0] = {Kind::fourier, order, 1, std::make_shared<const StageData>(StageData{{}, {root}})};
  return part;
}

/// An odd number of cache lines, which spreads a column over all the cache sets.
std::size_t padded_pitch(const Kernels& kernels, std::size_t elements) {
  const std::size_t size = round_up(elements, kernels.lanes) * kernels.element_size;
  return size % (8 * cache_line) == 0 ? size + cache_line : size;
}

/// From the signal to the transposed matrix in the middle.
class FirstHalf {
 public:
  FirstHalf(const Ring& ring, const Stage& stage, Split split, bool reflects)
      : kernels_(ring.kernels()),
        reflects_(reflects),
        pitch_(padded_pitch(kernels_, split.rows)),
        strips_(kernels_, split.rows, split.columns),
        chain_(ring, lower_to_steps(ring, shorter(ring, {&stage, 1}, split.rows), split.rows),
               {split.rows, strips_.all()[0].vectors,
                reflects ? Chain::in_panel : split.columns * kernels_.element_size}),
        result_slots_(chain_.result_slots()) {
    for (std::size_t row = 0; row < split.rows; ++row) input_slots_.push_back(chain_.slot(row));
    result_slots_.resize(round_up(split.rows, kernels_.lanes), result_slots_[0]);
    const Roots roots(ring, stage.order, stage.data->integers[0]);
    for (const Strip& strip : strips_.all()) add_twiddles(ring, roots, strip);
  }

  std::size_t pitch() const { return pitch_; }
  Needs needs() const { return needs_of(chain_); }

  void run(const std::byte* signal, std::byte* middle, const Team& team) const {
    strips_.share(team, [&](std::size_t index, Team own) {
      const Strip& strip = strips_.all()[index];
      Tile tile = strip_tile(chain_, strip, own);
      if (reflects_) {
        strips_.copy_reflected(strip, signal, Rows<std::byte>{tile.target, input_slots_.data()});
      } else {
        tile.source = signal + strip.column * kernels_.element_size;
      }
      chain_.run_into_panel(tile, own.context());
      const std::byte* constants = row_constants_[index].data();
      kernels_.turn({tile.target, result_slots_.data(), result_slots_.size(), strip.vectors,
                     factors_[constants != nullptr ? 0 : index].data(), constants,
                     middle + strip.column * pitch_, pitch_},
                    own.context());
    });
  }

 private:
  /// The twiddles are w^(row·column). A long signal's would be as much to read as the signal, so
  /// its strips share the first one's, and multiply them by a constant for each row.
  void add_twiddles(const Ring& ring, const Roots& roots, const Strip& strip) {
    const std::size_t rows = result_slots_.size();
    const std::size_t lanes = kernels_.lanes;
    if (strip.column != 0 && roots.order() * kernels_.element_size > level2_block / 2) {
      row_constants_.push_back(
          ring.constants(rows, [&](std::size_t row) { return roots(row * strip.column); }));
      return;
    }
    row_constants_.emplace_back();
    factors_.push_back(ring.factors(strip.vectors * rows * lanes, [&](std::size_t i) {
      return roots(i / lanes % rows * (strip.column + i / lanes / rows * lanes + i % lanes));
    }));
  }

  const Kernels& kernels_;
  bool reflects_;
  std::size_t pitch_;
  Strips strips_;
  Chain chain_;
  std::vector<std::ptrdiff_t> input_slots_;
  std::vector<std::ptrdiff_t> result_slots_;
  std::vector<Buffer> factors_;
  std::vector<Buffer> row_constants_;
};

/// As `Columns` does for the second half, but writes the result's second half backwards.
class ReflectingColumns {
 public:
  ReflectingColumns(const Ring& ring, Stages stages, std::size_t rows, std::size_t columns,
                    std::size_t source_pitch)
      : element_(ring.kernels().element_size),
        strips_(ring.kernels(), rows, columns),
        chain_(ring, lower_to_steps(ring, stages, rows),
               {rows, strips_.all()[0].vectors, source_pitch}) {}

  Needs needs() const { return needs_of(chain_); }

  void run(const std::byte* source, std::byte* target, std::size_t /*matrices*/,
           const Team& team) const {
    strips_.share(team, [&](std::size_t index, Team own) {
      const Strip& strip = strips_.all()[index];
      Tile tile = strip_tile(chain_, strip, own);
      tile.source = source + strip.column * element_;
      chain_.run_into_panel(tile, own.context());
      strips_.copy_reflected(strip, target,
                             Rows<const std::byte>{tile.target, chain_.result_slots().data()});
    });
  }

 private:
  std::size_t element_;
  Strips strips_;
  Chain chain_;
};

template <bool Reflects>
class FourStepPass final : public Pass {
 public:
  FourStepPass(const Ring& ring, Stages stages, Split split)
      : first_(ring, stages[0], split, Reflects),
        second_(ring, shorter(ring, stages, split.columns), split.columns, split.rows,
                first_.pitch()),
        middle_size_(split.columns * first_.pitch()) {
    shape_.span = stages[0].order * ring.kernels().element_size;
    shape_.needs =
        blocked_needs(shape_.span, first_.needs().or_else(second_.needs()).holding(middle_size_));
    shape_.description = "four-step FFT " + std::to_string(split.rows) + " x " +
                         std::to_string(split.columns) + (Reflects ? " in jacket order" : "");
  }

  void run(Slice slice, Team team) const override {
    for_each_block(slice, shape_.span, team, [this](const Slice& signal, Team own) {
      std::byte* middle = own.take(middle_size_);
      first_.run(signal.source, middle, own);
      second_.run(middle, signal.target, 1, own);
    });
  }

 private:
  FirstHalf first_;
  std::conditional_t<Reflects, ReflectingColumns, Columns> second_;
  std::size_t middle_size_;
};

bool is_reflection(const Stage& stage, std::size_t order) {
  if (stage.kind != Kind::permutation || stage.order != order || stage.stride != 1) return false;
  for (std::size_t i = 0; i < order; ++i) {
    if (stage.data->integers[i] != reflected(i, order)) return false;
  }
  return true;
}

struct Choice {
  Stages fourier;  ///< without the permutations
  bool reflects = false;
  Split split;
};

std::optional<Choice> choose(const Ring& ring, Stages stages) {
  const bool reflects = stages.size() > 2;
  const Stages fourier = reflects ? stages.subspan(1, stages.size() - 2) : stages;
  const Stage& stage = fourier[0];
  if (!is_single(fourier, Kind::fourier) || stage.stride != 1 || needs_chirp(ring, stage))
    return {};
  if (reflects &&
      !(is_reflection(stages.front(), stage.order) && is_reflection(stages.back(), stage.order))) {
    return {};
  }
  const auto split = best_split(ring.kernels(), stage.order, reflects);
  if (!split) return {};
  return Choice{fourier, reflects, *split};
}

Cost cost(const Ring& ring, Stages stages) {
  const auto choice = choose(ring, stages);
  return choice ? Cost(choice->split.cost + (choice->reflects ? 3 : 0)) : Cost();
}

void build(const Ring& ring, Stages stages, Passes& passes) {
  const auto [fourier, reflects, split] = choose(ring, stages).value_or(Choice{});
  if (reflects) {
    passes.push_back(std::make_unique<FourStepPass<true>>(ring, fourier, split));
  } else {
    passes.push_back(std::make_unique<FourStepPass<false>>(ring, fourier, split));
  }
}

}  // namespace

constinit const Way four_step_way{cost, build};

}  // namespace jacket
