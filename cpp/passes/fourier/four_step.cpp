// The FFT of one contiguous signal, read as a matrix: transform the columns, twiddle and
// transpose, and transform the columns again. The result is in natural order, every butterfly
// is between whole vectors, and a long signal crosses memory only twice.
// The jacket permutation, which reverses the second half, rides on the first read and last write.
#include "passes/pass.hpp"
#include "passes/slices.hpp"
#include "passes/strips.hpp"

namespace jacket {
namespace {

/// From the signal to the transposed matrix in the middle.
class FirstHalf {
 public:
  FirstHalf(const Ring& ring, const Recipe& columns, const FourierGroup& group, bool reflects)
      : kernels_(ring.kernels()),
        reflects_(reflects),
        rows_(columns.stages[0].order),
        pitch_(padded_pitch(kernels_, rows_)),
        strips_(kernels_, rows_, columns.stages[0].stride),
        chain_(
            ring, row_program(ring, columns, rows_),
            {rows_, strips_.all()[0].vectors, reflects ? Chain::in_panel : columns.span / rows_}),
        result_slots_(chain_.result_slots()) {
    for (std::size_t row = 0; row < rows_; ++row) input_slots_.push_back(chain_.slot(row));
    result_slots_.resize(round_up(rows_, kernels_.lanes), result_slots_[0]);
    const Roots roots(ring, group.fourier->order, group.fourier->as<Fourier>().root);
    for (const Strip& strip : strips_.all()) add_twiddles(ring, roots, group, strip);
  }

  std::size_t pitch() const { return pitch_; }
  ScratchSize scratch() const { return scratch_of(chain_); }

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
      kernels_.twiddled_transpose({tile.target, result_slots_.data(), result_slots_.size(),
                                   strip.vectors, factors_[constants != nullptr ? 0 : index].data(),
                                   constants, middle + strip.column * pitch_, pitch_},
                                  own.context());
    });
  }

 private:
  /// The twiddles are w^(row·column). A long signal's would be as much to read as the signal, so
  /// its strips share the first one's, and multiply them by a constant for each row. What the
  /// two chains leave of the twists is in them too.
  void add_twiddles(const Ring& ring, const Roots& roots, const FourierGroup& group,
                    const Strip& strip) {
    const std::size_t rows = result_slots_.size();
    const std::size_t lanes = kernels_.lanes;
    const auto twiddle = [&](std::size_t row, std::size_t column) {
      return group.before == nullptr
                 ? roots(row * column)
                 : ring.multiply(roots(row * column), group.before->multiplier(ring, column));
    };
    if (strip.column != 0 && roots.order() * kernels_.element_size > largest_twiddle_table) {
      row_constants_.push_back(
          ring.constants(rows, [&](std::size_t row) { return twiddle(row, strip.column); }));
      return;
    }
    row_constants_.emplace_back();
    factors_.push_back(ring.twiddles(strip.vectors * rows * lanes, [&](std::size_t i) {
      const std::size_t row = i / lanes % rows;
      const Scalar own = twiddle(row, strip.column + i / lanes / rows * lanes + i % lanes);
      return group.twist == nullptr ? own : ring.multiply(own, group.twist->multiplier(ring, row));
    }));
  }

  const Kernels& kernels_;
  bool reflects_;
  std::size_t rows_;
  std::size_t pitch_;
  Strips strips_;
  Chain chain_;
  Table<std::ptrdiff_t> input_slots_;
  Table<std::ptrdiff_t> result_slots_;
  std::vector<Buffer> factors_;
  std::vector<Buffer> row_constants_;
};

/// As `ColumnTiles` does for the second half, but writes the result's second half backwards.
class ReflectingColumns {
 public:
  ReflectingColumns(const Ring& ring, const Recipe& columns, std::size_t source_pitch)
      : element_(ring.kernels().element_size),
        strips_(ring.kernels(), columns.stages[0].order, columns.stages[0].stride),
        chain_(ring, row_program(ring, columns, columns.stages[0].order),
               {columns.stages[0].order, strips_.all()[0].vectors, source_pitch}) {}

  ScratchSize scratch() const { return scratch_of(chain_); }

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
  FourStepPass(const Ring& ring, const Recipe& recipe, const FourierGroup& group)
      : Pass(ring, recipe),
        first_(ring, recipe.parts[0], group, Reflects),
        second_(ring, recipe.parts[1], first_.pitch()),
        middle_size_(recipe.parts[1].stages[0].order * first_.pitch()) {
    scratch_ = scratch_for_blocks(
        span_, larger_of(first_.scratch(), second_.scratch()).holding(middle_size_));
  }

  void run(const Slice& slice, Team team) const override {
    for_each_block(slice, span_, team, [this](const Slice& signal, Team own) {
      std::byte* middle = own.take(middle_size_);
      first_.run(signal.source, middle, own);
      second_.run(middle, signal.target, 1, own);
    });
  }

 private:
  FirstHalf first_;
  std::conditional_t<Reflects, ReflectingColumns, ColumnTiles> second_;
  std::size_t middle_size_;
};

}  // namespace

PassPointer build_four_step(const Ring& ring, const Recipe& recipe) {
  const Stages stages = recipe.stages;
  if (stages[0].only_moves()) {
    return std::make_unique<FourStepPass<true>>(
        ring, recipe, FourierGroup::in(stages.subspan(1, stages.size() - 2)));
  }
  return std::make_unique<FourStepPass<false>>(ring, recipe, FourierGroup::in(stages));
}

}  // namespace jacket
