// The FFT of signals that fit the second cache, in one sweep of a panel for each radix.
//
// The first step transposes, and puts each column's outputs where the digits of its index, read
// backwards, say. From then on a step joins whole rows that lie side by side into one longer row,
// in place and with one twiddle a row, and the last leaves the result in natural order.
#include "base/memory.hpp"
#include "passes/column_tiles.hpp"
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class MixedRadixPass final : public Pass {
 public:
  MixedRadixPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe), first_kernel_(kernels_.transposing_fourier[recipe.radices[0]]) {
    const FourierGroup group = FourierGroup::in(recipe.stages);
    const Roots roots(ring, group.fourier->order, group.fourier->as<Fourier>().root);
    // Each step settles where the one before it leaves its rows.
    slots_ = {0};
    for (std::size_t k = recipe.radices.size(); --k > 0;)
      add_join(ring, roots, group.twist, recipe.radices[k]);
    prepare_first(ring, roots, group, recipe);
    if (recipe.method == Method::register_fourier) {
      in_registers_ = kernels_.register_fourier[recipe.radices[0] / 8][slots_.size()];
      return;
    }
    prepare_last();
    scratch_ = scratch_for_blocks(
        granule_, ScratchSize::each(step_scratch_ + granule_ / span_ * panel_size_));
  }

  void run(const Slice& slice, Team team) const override {
    if (in_registers_ != nullptr) {
      in_registers_(first_, joins_[0].step.constants, slice, team.context());
      return;
    }
    for_each_block(slice, granule_, team, [this](const Slice& signals, Team own) {
      const std::size_t count = signals.size == granule_ ? group_ : signals.size / span_;
      std::byte* const panels = own.take(count * panel_size_);
      Tile tile{signals.source, panels, 1, count, span_, panel_size_, own.take(step_scratch_)};
      first_kernel_(first_, tile, span_ <= level1_block ? signals.target : nullptr, own.context());
      tile.source = panels;
      tile.source_pitch = panel_size_;
      for (const Join& join : std::span(joins_).first(joins_.size() - 1)) {
        tile.vectors = join.vectors;
        join.kernel(join.step, tile, own.context());
      }
      tile.target = signals.target;
      tile.target_pitch = span_;
      run_last(tile, own.context());
    });
  }

 private:
  struct Join {
    StepKernel kernel;
    std::size_t vectors;  ///< in each of the rows that it joins
    Buffer constants;
    Buffer weights;
    Table<std::ptrdiff_t> rows = {};
    Step step = {};
  };

  /// The step that makes the rows at `slots_`, which become those that it reads.
  void add_join(const Ring& ring, const Roots& roots, const Stage* twist, std::size_t radix) {
    const std::size_t count = slots_.size();
    const std::size_t length = roots.order() / count / radix;
    const std::size_t pitch =
        joins_.empty() ? padded_pitch(kernels_, length) : length * kernels_.element_size;
    if (joins_.empty()) panel_size_ = round_up(radix * pitch, cache_line);
    // The first butterfly has no twiddles, but for the twist of this digit of the output's index.
    // The last step has only that one, and runs it twice on the ends of misaligned rows.
    const std::size_t butterflies = std::max<std::size_t>(count, 2);
    const std::size_t plain = twist != nullptr ? 0 : count == 1 ? 2 : 1;
    const auto twiddle = [&](std::size_t i) {
      const std::size_t output = i % radix * length;
      return ring.multiply(roots((plain + i / radix) % count * output),
                           multiplier_of(twist, ring, output));
    };
    RowStep butterfly = fourier_step(ring, roots, radix);
    if (radix <= largest_fixed_radix && kernels_.spaced_fourier[radix] != nullptr) {
      butterfly.kernel = kernels_.spaced_fourier[radix];
    }
    step_scratch_ = std::max(step_scratch_, round_up(butterfly.scratch, cache_line));
    Join join{butterfly.kernel, length / kernels_.lanes, std::move(butterfly.constants),
              ring.constants((butterflies - plain) * radix, twiddle)};
    slots_.resize(count * radix);
    for (std::size_t i = 0; i < count * radix; ++i) {
      join.rows.push_back(slots_[i / radix] + static_cast<std::ptrdiff_t>(i % radix * pitch));
      slots_[i % radix * count + i / radix] = join.rows.back();
    }
    join.step = {radix,
                 count,
                 join.rows.data(),
                 join.rows.data(),
                 join.constants.data(),
                 join.weights.data(),
                 plain};
    joins_.insert(joins_.begin(), std::move(join));
  }

  /// A diagonal rides on its loads, and a scale on its twiddles.
  void prepare_first(const Ring& ring, const Roots& roots, const FourierGroup& group,
                     const Recipe& recipe) {
    const std::size_t radix = recipe.radices[0];
    const std::size_t lanes = kernels_.lanes;
    const std::size_t width = std::min(lanes, radix);
    const std::size_t columns = slots_.size();
    const Scalar scale = final_scale(recipe.stages);
    constants_ = fourier_constants(ring, roots, radix);
    const auto tabulate = [&](auto value) {
      std::size_t start = 0;
      std::size_t row = 0;
      return ring.twiddles(divide_up(columns, width) * radix * lanes, [&](std::size_t i) {
        if (i != 0 && remainder_of(i, lanes) == 0 && ++row == radix) {
          row = 0;
          start = std::min(start + width, columns - width);
        }
        return value(row, start + remainder_of(i, width));
      });
    };
    const bool is_plain = scale.is_one() && group.twist == nullptr;
    factors_ = tabulate([&](std::size_t row, std::size_t column) {
      const Scalar root = roots(row * column);
      return is_plain
                 ? root
                 : ring.multiply(ring.multiply(scale, multiplier_of(group.twist, ring, row)), root);
    });
    if (group.before != nullptr) {
      diagonal_ = tabulate([&](std::size_t row, std::size_t column) {
        return group.before->multiplier(ring, row * columns + column);
      });
    }
    first_ = {columns,         slots_.data(),   constants_.data(),
              factors_.data(), !scale.is_one(), diagonal_.data()};
  }

  /// It writes the target, and has a second butterfly for the last vector of each row.
  void prepare_last() {
    Join& last = joins_.back();
    const auto row = static_cast<std::ptrdiff_t>(last.vectors * kernels_.vector_size);
    const auto to_end = row - static_cast<std::ptrdiff_t>(kernels_.vector_size);
    for (std::size_t k = 0; k < last.step.radix; ++k) last.rows.push_back(last.rows[k] + to_end);
    for (const std::ptrdiff_t start : {std::ptrdiff_t{0}, to_end}) {
      for (std::size_t k = 0; k < last.step.radix; ++k) targets_.push_back(start + offset(k, row));
    }
    last.step.from = last.rows.data();
    last.step.to = targets_.data();
  }

  /// In long rows that are misaligned, only the two ends are stored across cache lines.
  void run_last(Tile tile, Context& context) const {
    const Join& last = joins_.back();
    const std::size_t head =
        -reinterpret_cast<std::uintptr_t>(tile.target) & (kernels_.vector_size - 1);
    tile.vectors = last.vectors;
    if (last.vectors < fewest_aligned_fourier_vectors || head == 0 ||
        remainder_of(head, kernels_.element_size) != 0) {
      last.kernel(last.step, tile, context);
      return;
    }
    Step ends = last.step;
    ends.butterflies = 2;
    Tile middle = tile;
    middle.source += head;
    middle.target += head;
    --middle.vectors;
    last.kernel(last.step, middle, context);
    tile.vectors = 1;
    last.kernel(ends, tile, context);
  }

  TransposingKernel first_kernel_;
  RegisterFourierKernel in_registers_ = nullptr;
  std::size_t group_ = granule_ / span_;
  std::size_t panel_size_ = 0;
  std::size_t step_scratch_ = 0;
  TransposingStep first_;
  Table<std::ptrdiff_t> slots_;
  Table<std::ptrdiff_t> targets_;
  Buffer constants_;
  Buffer factors_;
  Buffer diagonal_;
  std::vector<Join> joins_;
};

}  // namespace

PassPointer build_mixed_radix(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<MixedRadixPass>(ring, recipe);
}

}  // namespace jacket
