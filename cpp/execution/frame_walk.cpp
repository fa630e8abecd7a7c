// Both methods have the same three steps. A filter is prepared as constants or as a spectrum. A
// frame is prepared as itself or as a spectrum. Then the two are combined into a frame of results.
// With limbs, each limb is prepared, and the pairs of each weight are combined together.
#include "execution/frame_walk.hpp"

#include <atomic>
#include <cstring>
#include <optional>

#include "passes/convolution/limbs.hpp"
#include "passes/executor.hpp"

namespace jacket {
namespace {

template <class Word>
bool are_finite(const std::byte* words, std::size_t size) {
  const std::span all(reinterpret_cast<const Word*>(words), size / sizeof(Word));
  return std::ranges::all_of(all, [](Word word) { return std::isfinite(word); });
}

/// Limbs are taken from words of 64 bits, and are joined into such words again.
Element element_read(const ConvolutionRing& ring, const ConvolutionRecipe& recipe) {
  if (recipe.limbs.bits == 0) return recipe.arithmetic->element();
  return ring.exact.modulus != 0 ? Element::modular64 : Element::int64;
}

class FrameWalk : Walk {
 public:
  FrameWalk(const ConvolutionRing& ring, const ConvolutionProblem& problem,
            const ConvolutionRecipe& recipe, const Spectral& spectral, const Operands& operands)
      : Walk(*recipe.arithmetic, element_read(ring, recipe), operands.signal, *recipe.arithmetic,
             recipe.limbs.bits == 0 ? recipe.arithmetic->element() : Element::int64,
             operands.result),
        convolved_(ring),
        problem_(problem),
        recipe_(recipe),
        spectral_(spectral),
        taps_(operands.taps),
        taps_reader_(reader_of(element_read(ring, recipe), operands.taps.format)) {
    cut_into_frames(operands.dimensions);
    if (recipe.limbs.bits != 0)
      limbs_.emplace(ring.exact, recipe.limbs.bits, recipe.limbs.weights());
    const Element element = ring_.element();
    from_source_ = !limbs_ && holds_elements(element, source_format_) &&
                   is_contiguous(&Dimension::source_stride, source_format_.size());
    const Dimension& row = dimensions_.back();
    joins_rows_ = dimensions_.size() > filter_rank_ + 1 && row.holding.taken <= 2 * row.tile &&
                  row.tile < fewest_summed_vectors * ring_.kernels().lanes;
    sums_in_target_ = recipe.is_direct && !limbs_ && !joins_rows_ &&
                      holds_elements(element, target_format_) &&
                      std::cmp_equal(row.target_stride, size_of(element));
    for (const ConvolvedAxis& axis : problem.axes) tap_count_ *= axis.taps;
    filter_size_ =
        recipe.is_direct ? tap_count_ * ring_.kernels().constant_size : spectral.spectrum_size;
    prepared_size_ = round_up(
        frames_in(block_size_) * (recipe.is_direct ? frame_size_ : filter_size_), cache_line);
    if (!recipe.is_direct) write_scale();
  }

  bool run(std::size_t workers) {
    const std::size_t all = divide_down(blocks_, blocks_a_filter_);
    const std::size_t each = filters_a_block_ * filter_size_;
    const std::size_t round =
        all == 1 ? 1 : std::min(all, std::max(workers, level2_block / (each * recipe_.limbs.taps)));
    // Kernels read a vector beyond the last filter.
    filter_pitch_ = round_up(round * each, cache_line) + cache_line;
    const std::size_t filters_size = recipe_.limbs.taps * filter_pitch_;
    tap_rows_ = recipe_.is_direct ? divide_down(tap_count_, problem_.axes[0].taps) : 0;
    const std::size_t rows_size = tap_rows_ * sizeof(std::ptrdiff_t);
    const ScratchSize passes = recipe_.is_direct ? ScratchSize{} : spectral_.scratch();
    const ScratchSize one = scratch_for_blocks(block_size_, passes.holding(Buffers::size(*this)));
    const Executor executor(
        convolved_.own != nullptr ? convolved_.own->data() : RingData{convolved_.exact.modulus},
        one.holding(filters_size).holding(rows_size), workers, 2 * blocks_ * block_size_);
    executor.run([&](Team team) {
      filters_ = team.take(filters_size);
      if (recipe_.is_direct) list_tap_rows(team.take(rows_size));
      for (first_filters_ = 0; first_filters_ < all && succeeds_; first_filters_ += round) {
        const std::size_t count = std::min(round, all - first_filters_);
        share_blocks(count, block_size_, team,
                     [&](std::size_t first, std::size_t last, const Team& own) {
                       for (std::size_t k = first; k < last; ++k)
                         prepare_filters(first_filters_ + k, own);
                     });
        for_each_block(first_filters_ * blocks_a_filter_, count * blocks_a_filter_, team,
                       [this](const Block& block, const Team& own) {
                         if (succeeds_) run_block(block, own);
                       });
      }
    });
    return succeeds_;
  }

 private:
  /// One thread's scratch for a block.
  struct Buffers {
    Buffers(const FrameWalk& walk, Team& team)
        : prepared(team.take(walk.recipe_.limbs.signal * walk.prepared_size_)),
          frames(walk.transforms_in_place() ? prepared : team.take(walk.block_size_)),
          products(walk.limbs_ ? team.take(walk.prepared_size_) : prepared),
          sums(walk.limbs_ ? LimbSums{team.take(walk.block_size_), team.take(walk.block_size_)}
                           : LimbSums{}) {}

    static std::size_t size(const FrameWalk& walk) {
      const std::size_t extra = walk.limbs_ ? 1 : 0;
      return (2 * extra + (walk.transforms_in_place() ? 0 : 1)) *
                 round_up(walk.block_size_, cache_line) +
             (walk.recipe_.limbs.signal + extra) * walk.prepared_size_;
    }

    std::byte* prepared;
    std::byte* frames;
    std::byte* products;
    LimbSums sums;  ///< The wrapped sums hold the values until their limbs have been taken.
  };

  void cut_into_frames(const SmallList<Dimension>& dimensions) {
    dimensions_ = dimensions;
    wraps_ = problem_.kind != ConvolutionKind::linear;
    for (Dimension& dimension : dimensions_) {
      if (dimension.is_batch()) continue;
      const Framing& framing = recipe_.frames[dimension.signal];
      dimension.tile = framing.step;
      dimension.holding = {framing.length, framing.length, framing.start, framing.skipped};
    }
    start_with_signals();
    frame_size_ = block_size_;
    widen_tiles(0, outer_, frame_group);
    count_blocks();
    blocks_a_filter_ = blocks_;
    for (; filter_rank_ < outer_ && dimensions_[filter_rank_].filter_stride != 0; ++filter_rank_) {
      const Dimension& dimension = dimensions_[filter_rank_];
      filters_a_block_ *= dimension.tile;
      blocks_a_filter_ /= divide_up(dimension.length, dimension.tile);
    }
  }

  std::size_t frames_in(std::size_t size) const {
    return size == frame_size_ ? 1 : size / frame_size_;
  }

  bool transforms_in_place() const {
    const bool is_one_line = block_size_ == frame_size_ && recipe_.frames.size() == 1;
    return !recipe_.is_direct && !limbs_ && (is_one_line || filter_size_ == frame_size_);
  }

  /// The definition needs the offset in a frame of each row of the filter.
  void list_tap_rows(std::byte* scratch) {
    auto* const rows = reinterpret_cast<std::ptrdiff_t*>(scratch);
    rows[0] = 0;
    std::ptrdiff_t pitch = offset(size_of(ring_.element()), 1);
    for (std::size_t k = 1, count = 1; k < problem_.axes.size(); count *= problem_.axes[k++].taps) {
      pitch = offset(recipe_.frames[k - 1].length, pitch);
      for (std::size_t i = count; i < count * problem_.axes[k].taps; ++i)
        rows[i] = rows[i - count] + pitch;
    }
    rows_ = rows;
  }

  /// The scale divides by the volume. For residues it also undoes Montgomery's product.
  void write_scale() {
    const std::uint64_t modulus = ring_.data().modulus;
    Scalar scale;
    for (const Framing& framing : recipe_.frames) {
      const std::size_t length = framing.length;
      scale.real /= static_cast<double>(length);
      if (modulus == 0) continue;
      const std::uint64_t inverse =
          problem_.kind == ConvolutionKind::dyadic
              ? power_mod(modulus / 2 + 1, std::countr_zero(length), modulus)
              : modulus - (modulus - 1) / length;
      scale.integer = multiply_mod(scale.integer, inverse, modulus);
    }
    if (modulus != 0) {
      scale.integer =
          multiply_mod(scale.integer, power_mod(256, size_of(ring_.element()), modulus), modulus);
    }
    spectral_.ring->write_constant(scale, scale_);
  }

  void require_finite(const std::byte* elements, std::size_t size) {
    if (convolved_.is_exact()) return;
    const bool single = ring_.reals().element() == Element::float32;
    if (!(single ? are_finite<float> : are_finite<double>)(elements, size)) succeeds_ = false;
  }

  /// The first filter of a block, as it was prepared.
  std::byte* filters_of(const Block& block) const {
    const std::size_t number = filter_rank_ == 0 ? 0 : block.index / blocks_a_filter_;
    return filters_ + (number - first_filters_) * filters_a_block_ * filter_size_;
  }

  /// Reads a block's filters as frames, or for the definition as their taps alone, in reverse.
  /// Returns how many there are.
  std::size_t read_filters(const Block& block, std::byte* elements, const Team& team) const {
    const std::byte* taps = taps_.data;
    SmallList<Loop> inner_first;
    std::size_t size = size_of(ring_.element());
    std::size_t count = 1;
    for (std::size_t k = dimensions_.size(); k-- > 0;) {
      const Dimension& dimension = dimensions_[k];
      Loop loop{block.along[k].written, dimension.filter_stride, offset(size, 1)};
      if (k < filter_rank_) {
        taps += offset(block.along[k].done, loop.source_stride);
        count *= loop.count;
      } else {
        loop.count = dimension.is_batch() ? 1 : problem_.axes[dimension.signal].taps;
        if (recipe_.is_direct) taps += offset(loop.count - 1, loop.source_stride);
        if (recipe_.is_direct) loop.source_stride = -loop.source_stride;
      }
      size *= recipe_.is_direct ? loop.count : dimension.taken(loop.count);
      inner_first.push_back(loop);
    }
    Loops loops;
    for (std::size_t k = inner_first.size(); k-- > 0;) loops.add(inner_first[k]);
    if (size != count * tap_count_ * size_of(ring_.element())) ring_.write_zeros(elements, size);
    taps_reader_.copy(taps, elements, loops, team);
    return count;
  }

  void prepare_filters(std::size_t number, Team team) {
    const Buffers buffers(*this, team);
    Block block;
    locate(number * blocks_a_filter_, block);
    std::byte* const values = limbs_ ? buffers.sums.wrapped : buffers.frames;
    const std::size_t count = read_filters(block, values, team);
    const std::size_t size =
        count * (recipe_.is_direct ? tap_count_ * size_of(ring_.element()) : frame_size_);
    for (std::size_t limb = 0; limb < recipe_.limbs.taps; ++limb) {
      if (limbs_)
        limbs_->take(limb, !taps_.format.is_unsigned(), {values, buffers.frames, size, 0}, team);
      std::byte* const filter = filters_of(block) + limb * filter_pitch_;
      if (recipe_.is_direct) {
        // The zeros around a signal would turn such a tap into a NaN.
        require_finite(buffers.frames, size);
        ring_.write_constants(buffers.frames, count * tap_count_, filter);
      } else {
        spectral_.to_spectra(buffers.frames, filter, count, team);
      }
    }
  }

  void negate_wrapped(const Block& block, const Sizes& sizes, std::byte* frames) const {
    for (std::size_t k = outer_;
         problem_.kind == ConvolutionKind::negacyclic && k < dimensions_.size(); ++k) {
      for (std::size_t at = 0; block.along[k].before != 0 && at < sizes[0]; at += sizes[k]) {
        ring_.negate_elements(frames + at, block.along[k].before * sizes[k + 1]);
      }
    }
  }

  /// Calls `visit(at, target, team)` for each place along the first `rank` dimensions that is kept.
  /// Its results start `at` bytes into the block, and belong at `target`.
  template <class Visit>
  void for_each_row(const Block& block, const Sizes& sizes, std::size_t rank, const Team& team,
                    const Visit& visit) const {
    std::size_t rows = 1;
    std::size_t skipped = 0;
    for (std::size_t k = 0; k < dimensions_.size(); ++k) {
      rows *= k < rank ? block.along[k].written : 1;
      skipped += dimensions_[k].holding.skipped * sizes[k + 1];
    }
    team.share(rows, [&](std::size_t first, std::size_t last, const Team& own) {
      for (std::size_t row = first; row < last; ++row) {
        std::size_t at = skipped;
        std::byte* target = block.target;
        for (std::size_t k = rank, rest = row; rest != 0; --k) {
          const std::size_t digit = take_digit(rest, block.along[k - 1].written);
          at += digit * sizes[k];
          target += offset(digit, dimensions_[k - 1].target_stride);
        }
        visit(at, target, own);
      }
    });
  }

  void run_block(const Block& block, Team team) {
    const Buffers buffers(*this, team);
    const Sizes sizes = measure(block, true);
    if (limbs_) return run_limbs(*limbs_, block, sizes, buffers, team);
    const std::byte* source = block.source;
    if (!from_source_ || block.padded != 0) {
      std::byte* const copy = recipe_.is_direct ? buffers.prepared : buffers.frames;
      read(block, copy, team);
      negate_wrapped(block, sizes, copy);
      source = copy;
    }
    if (!recipe_.is_direct) {
      spectral_.to_spectra(source, buffers.prepared, frames_in(sizes[0]), team);
      source = buffers.prepared;
    }
    combine({.signal = source, .filter = filters_of(block), .target = buffers.products}, block,
            sizes, buffers.frames, team);
    // A transform spreads a value that is not finite over the whole frame.
    for (std::size_t at = 0; !recipe_.is_direct && at < sizes[0]; at += frame_size_) {
      require_finite(buffers.frames + at, size_of(ring_.element()));
    }
    if (!sums_in_target_) write(block, buffers.frames, team);
  }

  void run_limbs(const Limbs& limbs, const Block& block, const Sizes& sizes, const Buffers& buffers,
                 const Team& team) {
    const std::size_t size = sizes[0];
    const LimbSums sums = buffers.sums;
    read(block, sums.wrapped, team);
    for (std::size_t limb = 0; limb < recipe_.limbs.signal; ++limb) {
      std::byte* const prepared = buffers.prepared + limb * prepared_size_;
      std::byte* const frames = recipe_.is_direct ? prepared : buffers.frames;
      limbs.take(limb, !source_format_.is_unsigned(), {sums.wrapped, frames, size, 0}, team);
      negate_wrapped(block, sizes, frames);
      if (!recipe_.is_direct) spectral_.to_spectra(frames, prepared, frames_in(size), team);
    }
    Limbs::clear(sums, size);
    for (std::size_t weight = recipe_.limbs.weights(); weight-- > 0;) {
      const std::size_t highest = std::min(weight, recipe_.limbs.signal - 1);
      const std::size_t lowest_tap = weight - highest;
      combine({.signal = buffers.prepared + highest * prepared_size_,
               .filter = filters_of(block) + lowest_tap * filter_pitch_,
               .target = buffers.products,
               .terms = std::min(highest + 1, recipe_.limbs.taps - lowest_tap),
               .signal_pitch = prepared_size_,
               .filter_pitch = filter_pitch_},
              block, sizes, buffers.frames, team);
      limbs.add(weight, buffers.frames, size, sums, team);
    }
    limbs.finish(sums, size, team);
    write(block, sums.wrapped, team);
    if (!recipe_.may_overflow) return;
    const std::size_t row_size = block.along[dimensions_.size() - 1].written * sizeof(double);
    for_each_row(block, sizes, dimensions_.size() - 1, team,
                 [&](std::size_t at, std::byte* /*target*/, const Team& /*own*/) {
                   if (!Limbs::fit({sums.wrapped + at, sums.rough + at}, row_size))
                     succeeds_ = false;
                 });
  }

  /// Combines a block's prepared frames with their filters. The definition's sums go straight to
  /// the target if they can, and all else goes to `results`.
  void combine(Products pairs, const Block& block, const Sizes& sizes, std::byte* results,
               const Team& team) const {
    const auto filter_at = [&](std::size_t at) {
      return pairs.filter + (filters_a_block_ == 1 ? 0 : at / sizes[filter_rank_] * filter_size_);
    };
    if (!recipe_.is_direct) {
      pairs.scale = scale_;
      spectral_.convolve(
          pairs, frames_in(sizes[0]),
          [&](std::size_t frame) { return filter_at(frame * frame_size_); }, results, team);
      return;
    }
    const std::size_t last = dimensions_.size() - 1;
    pairs.size = block.along[last].written * sizes[last + 1];
    if (joins_rows_) pairs.size += (block.along[last - 1].written - 1) * sizes[last];
    for_each_row(block, sizes, last - (joins_rows_ ? 1 : 0), team,
                 [&](std::size_t at, std::byte* target, const Team& own) {
                   TapSums row{pairs, rows_, tap_rows_, problem_.axes[0].taps};
                   row.pairs.signal += at;
                   row.pairs.filter = filter_at(at);
                   row.pairs.target = sums_in_target_ ? target : results + at;
                   ring_.kernels().sum_taps(row, own.context());
                 });
  }

  const ConvolutionRing& convolved_;
  const ConvolutionProblem& problem_;
  const ConvolutionRecipe& recipe_;
  const Spectral& spectral_;
  const Array& taps_;
  Copier taps_reader_;
  std::optional<Limbs> limbs_;
  bool from_source_ = false;
  bool sums_in_target_ = false;
  /// The definition sums short rows as one long row, and drops the sums that fall between them.
  bool joins_rows_ = false;
  std::size_t frame_size_ = 0;
  std::size_t prepared_size_ = 0;  ///< of one limb of a block
  std::size_t filter_size_ = 0;    ///< of one limb of one filter, as it is prepared
  std::size_t tap_count_ = 1;
  std::size_t filter_rank_ = 0;  ///< The filter changes along this many dimensions.
  std::size_t filters_a_block_ = 1;
  std::size_t blocks_a_filter_ = 1;
  alignas(double) std::byte scale_[sizeof(ComplexConstant<double>)];
  std::size_t tap_rows_ = 0;
  const std::ptrdiff_t* rows_ = nullptr;

  // The filters of this round, with all those of one limb together.
  std::byte* filters_ = nullptr;
  std::size_t filter_pitch_ = 0;
  std::size_t first_filters_ = 0;
  std::atomic<bool> succeeds_ = true;
};

}  // namespace

bool run_frames(const ConvolutionRing& ring, const ConvolutionProblem& problem,
                const ConvolutionRecipe& recipe, const Spectral& spectral, const Operands& operands,
                std::size_t workers) {
  return FrameWalk(ring, problem, recipe, spectral, operands).run(workers);
}

}  // namespace jacket
