// Both methods have the same three steps. A filter is prepared as constants or as a spectrum. A
// frame is prepared as itself or as a spectrum. Then the two are combined into a frame of results.
// With limbs, each limb is prepared, and the pairs of each weight are combined together.
#include "execution/frame_loop.hpp"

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

class FrameLoop {
 public:
  FrameLoop(const ConvolutionRing& ring, const ConvolutionProblem& problem,
            const ConvolutionRecipe& recipe, const Spectral& spectral, const Operands& operands)
      : ring_(ring),
        recipe_(recipe),
        spectral_(spectral),
        operands_(operands),
        arithmetic_(*recipe.arithmetic),
        frames_(operands, problem, recipe,
                !has_limbs() ? arithmetic_.element()
                             : (ring.exact.modulus != 0 ? Element::modular64 : Element::int64),
                has_limbs() ? Element::int64 : arithmetic_.element()),
        group_(std::min(std::max<std::size_t>(frame_group / frames_.size(), 1),
                        frames_.filters() * frames_.frames_a_filter())),
        prepared_size_(recipe.is_direct ? frames_.size() : spectral.spectrum_size),
        filter_size_(prepared_size_) {
    if (has_limbs()) limbs_.emplace(ring.exact, recipe.limbs.bits, recipe.limbs.weights());
    if (recipe.is_direct) {
      for (const ConvolvedAxis& axis : problem.axes) taps_.push_back(axis.taps);
      tap_rows_ = Frames::count_rows(taps_);
      filter_size_ = tap_rows_ * taps_[0] * arithmetic_.kernels().constant_size;
    } else {
      write_scale(problem.kind);
    }
  }

  bool run(std::size_t workers) {
    const std::size_t all = frames_.filters();
    const std::size_t round =
        all == 1
            ? 1
            : std::min(all, std::max(workers, level2_block / (filter_size_ * recipe_.limbs.taps)));
    // Kernels read a vector beyond the last filter.
    filter_pitch_ = round_up(round * filter_size_, cache_line) + cache_line;
    const std::size_t filters_size = recipe_.limbs.taps * filter_pitch_;
    const std::size_t rows_size = tap_rows_ * sizeof(std::ptrdiff_t);
    const ScratchSize passes = recipe_.is_direct ? ScratchSize{} : spectral_.scratch();
    const ScratchSize one = passes.holding(Buffers::size(*this));
    const Executor executor(
        ring_.own != nullptr ? ring_.own->data() : RingData{ring_.exact.modulus},
        scratch_for_blocks(block(), one).holding(filters_size).holding(rows_size), workers,
        2 * all * frames_.frames_a_filter() * frames_.size());
    executor.run([&](Team team) {
      filters_ = team.take(filters_size);
      auto* const rows = reinterpret_cast<std::ptrdiff_t*>(team.take(rows_size));
      frames_.for_each_row(taps_, 0, tap_rows_,
                           [&](std::size_t at, std::size_t k) { rows[k] = offset(at, 1); });
      rows_ = rows;
      for (first_filter_ = 0; first_filter_ < all && succeeds_; first_filter_ += round) {
        run_round(std::min(round, all - first_filter_), team);
      }
    });
    return succeeds_;
  }

 private:
  /// One thread's scratch for a group of frames.
  struct Buffers {
    Buffers(const FrameLoop& loop, Team& team)
        : pitch(round_up(loop.group_ * loop.prepared_size_, cache_line)),
          prepared(team.take(loop.recipe_.limbs.signal * pitch)),
          frames(loop.transforms_in_place() ? prepared : team.take(loop.block())),
          products(loop.has_limbs() ? team.take(pitch) : prepared),
          sums(loop.has_limbs() ? LimbSums{team.take(loop.block()), team.take(loop.block())}
                                : LimbSums{}) {}

    static std::size_t size(const FrameLoop& loop) {
      const std::size_t extra = loop.has_limbs() ? 1 : 0;
      return (2 * extra + (loop.transforms_in_place() ? 0 : 1)) *
                 round_up(loop.block(), cache_line) +
             (loop.recipe_.limbs.signal + extra) *
                 round_up(loop.group_ * loop.prepared_size_, cache_line);
    }

    std::size_t pitch;  ///< between the limbs of `prepared`
    std::byte* prepared;
    std::byte* frames;
    std::byte* products;
    LimbSums sums;  ///< The wrapped sums hold the values until their limbs have been taken.
  };

  bool has_limbs() const { return recipe_.limbs.bits != 0; }
  bool transforms_in_place() const {
    const bool is_one_line = group_ == 1 && recipe_.frames.size() == 1;
    return !recipe_.is_direct && !has_limbs() && (is_one_line || prepared_size_ == frames_.size());
  }
  std::size_t block() const { return group_ * frames_.size(); }

  /// The scale divides by the volume. For residues it also undoes Montgomery's product.
  void write_scale(ConvolutionKind kind) {
    const std::uint64_t modulus = arithmetic_.data().modulus;
    Scalar scale;
    for (const Framing& framing : recipe_.frames) {
      const std::size_t length = framing.length;
      scale.real /= static_cast<double>(length);
      if (modulus == 0) continue;
      const std::uint64_t inverse =
          kind == ConvolutionKind::dyadic
              ? power_mod(modulus / 2 + 1, std::countr_zero(length), modulus)
              : modulus - (modulus - 1) / length;
      scale.integer = multiply_mod(scale.integer, inverse, modulus);
    }
    if (modulus != 0) {
      scale.integer =
          multiply_mod(scale.integer, power_mod(256, frames_.pitch(0), modulus), modulus);
    }
    spectral_.ring->write_constant(scale, scale_);
  }

  void require_finite(const std::byte* elements, std::size_t size) {
    if (ring_.is_exact()) return;
    const bool single = arithmetic_.reals().element() == Element::float32;
    if (!(single ? are_finite<float> : are_finite<double>)(elements, size)) succeeds_ = false;
  }

  void run_round(std::size_t filters, const Team& team) {
    share_blocks(divide_up(filters, group_), block(), team,
                 [&](std::size_t first, std::size_t last, const Team& own) {
                   for (std::size_t k = first * group_; k < last * group_; k += group_) {
                     prepare_filters(k, std::min(group_, filters - k), own);
                   }
                 });
    const std::size_t start = first_filter_ * frames_.frames_a_filter();
    const std::size_t count = filters * frames_.frames_a_filter();
    const auto to_prefetch = [&](std::size_t k) {
      if (frames_.size() < frame_group) return Slice{};  // The processor's own prefetcher keeps up.
      Frames::Place place;
      frames_.locate(start + k * group_, 1, place);
      const std::byte* const frame = frames_.in_signal(place);
      return Slice{frame, place.result, frame != nullptr ? block() : 0, 0};
    };
    for_each_index(divide_up(count, group_), block(), team, to_prefetch,
                   [&](std::size_t k, const Team& own) {
                     if (succeeds_)
                       run_group(start + k * group_, std::min(group_, count - k * group_), own);
                   });
  }

  void prepare_filters(std::size_t first, std::size_t count, Team team) {
    const Buffers buffers(*this, team);
    std::byte* const values = has_limbs() ? buffers.sums.wrapped : buffers.frames;
    const std::size_t size =
        frames_.read_filters(first_filter_ + first, count, values, arithmetic_, team);
    for (std::size_t limb = 0; limb < recipe_.limbs.taps; ++limb) {
      if (limbs_) {
        limbs_->take(limb, !operands_.taps.format.is_unsigned(), {values, buffers.frames, size, 0},
                     team);
      }
      std::byte* const filter = filters_ + limb * filter_pitch_ + first * filter_size_;
      if (recipe_.is_direct) {
        // The zeros around a signal would turn such a tap into a NaN.
        require_finite(buffers.frames, size);
        arithmetic_.write_constants(buffers.frames, count * tap_rows_ * taps_[0], filter);
      } else {
        spectral_.to_spectra(buffers.frames, filter, count, team);
      }
    }
  }

  template <class Visit>
  void for_each_frame(std::size_t first, std::size_t count, const Visit& visit) const {
    Frames::Place place;
    for (std::size_t k = 0; k < count; k += place.frames) {
      frames_.locate(first + k, count - k, place);
      visit(place, k * frames_.size());
    }
  }

  void run_group(std::size_t first, std::size_t count, Team team) {
    const Buffers buffers(*this, team);
    if (limbs_) return run_limbs(*limbs_, first, count, buffers, team);
    std::byte* const copy = recipe_.is_direct ? buffers.prepared : buffers.frames;
    const std::byte* source = copy;
    std::byte* target = buffers.frames;
    for_each_frame(first, count, [&](const Frames::Place& place, std::size_t at) {
      if (recipe_.is_direct && count == 1 && frames_.writes_directly()) target = place.result;
      if (const std::byte* within = count == 1 ? frames_.in_signal(place) : nullptr) {
        source = within;
        return;
      }
      frames_.read(place, copy + at, arithmetic_, team);
      frames_.negate_wrapped(place, copy + at, arithmetic_);
    });
    if (!recipe_.is_direct) {
      spectral_.to_spectra(source, buffers.prepared, count, team);
      source = buffers.prepared;
    }
    combine({.signal = source, .filter = filters_, .target = buffers.products}, first, count,
            target, team);
    if (target != buffers.frames) return;
    // A transform spreads a value that is not finite over the whole frame.
    for (std::size_t k = 0; !recipe_.is_direct && k < count; ++k) {
      require_finite(target + k * frames_.size(), frames_.pitch(0));
    }
    for_each_frame(first, count, [&](const Frames::Place& place, std::size_t at) {
      frames_.write(place, target + at, team);
    });
  }

  void run_limbs(const Limbs& limbs, std::size_t first, std::size_t count, const Buffers& buffers,
                 const Team& team) {
    const std::size_t size = count * frames_.size();
    const LimbSums sums = buffers.sums;
    for_each_frame(first, count, [&](const Frames::Place& place, std::size_t at) {
      frames_.read(place, sums.wrapped + at, arithmetic_, team);
    });
    for (std::size_t limb = 0; limb < recipe_.limbs.signal; ++limb) {
      std::byte* const prepared = buffers.prepared + limb * buffers.pitch;
      std::byte* const frames = recipe_.is_direct ? prepared : buffers.frames;
      limbs.take(limb, !operands_.signal.format.is_unsigned(), {sums.wrapped, frames, size, 0},
                 team);
      for_each_frame(first, count, [&](const Frames::Place& place, std::size_t at) {
        frames_.negate_wrapped(place, frames + at, arithmetic_);
      });
      if (!recipe_.is_direct) spectral_.to_spectra(frames, prepared, count, team);
    }
    Limbs::clear(sums, size);
    for (std::size_t weight = recipe_.limbs.weights(); weight-- > 0;) {
      const std::size_t highest = std::min(weight, recipe_.limbs.signal - 1);
      const std::size_t lowest_tap = weight - highest;
      combine({.signal = buffers.prepared + highest * buffers.pitch,
               .filter = filters_ + lowest_tap * filter_pitch_,
               .target = buffers.products,
               .terms = std::min(highest + 1, recipe_.limbs.taps - lowest_tap),
               .signal_pitch = buffers.pitch,
               .filter_pitch = filter_pitch_},
              first, count, buffers.frames, team);
      limbs.add(weight, buffers.frames, size, sums, team);
    }
    limbs.finish(sums, size, team);
    for_each_frame(first, count, [&](const Frames::Place& place, std::size_t at) {
      frames_.write(place, sums.wrapped + at, team);
      const auto check_row = [&](std::size_t row, std::size_t /*index*/) {
        const std::size_t start = at + frames_.skipped() + row;
        if (!Limbs::fit({sums.wrapped + start, sums.rough + start},
                        place.kept[0] * sizeof(double))) {
          succeeds_ = false;
        }
      };
      for (std::size_t k = 0; recipe_.may_overflow && k < place.frames; ++k, at += frames_.size()) {
        frames_.for_each_row(place.kept, 0, Frames::count_rows(place.kept), check_row);
      }
    });
  }

  /// Combines the prepared frames from number `first` on with their filters, into `results`.
  void combine(Products pairs, std::size_t first, std::size_t count, std::byte* results,
               const Team& team) const {
    const auto filter_of = [&](std::size_t k) {
      const std::size_t filter =
          frames_.filters() == 1 ? 0 : (first + k) / frames_.frames_a_filter();
      return pairs.filter + (filter - first_filter_) * filter_size_;
    };
    if (!recipe_.is_direct) {
      pairs.scale = scale_;
      spectral_.convolve(pairs, count, filter_of, results, team);
      return;
    }
    for_each_frame(first, count, [&](const Frames::Place& place, std::size_t start) {
      const auto sum_rows = [&](std::size_t from, std::size_t to, const Team& own) {
        TapSums row{pairs, rows_, tap_rows_, taps_[0]};
        row.pairs.size = place.kept[0] * frames_.pitch(0);
        const std::size_t number = start == 0 ? 0 : start / frames_.size();
        for (std::size_t k = number; k < number + place.frames; ++k) {
          row.pairs.filter = filter_of(k);
          frames_.for_each_row(place.kept, from, to, [&](std::size_t at, std::size_t /*index*/) {
            row.pairs.signal = pairs.signal + k * frames_.size() + at;
            row.pairs.target = results + k * frames_.size() + at;
            arithmetic_.kernels().sum_taps(row, own.context());
          });
        }
      };
      team.share(Frames::count_rows(place.kept), sum_rows);
    });
  }

  const ConvolutionRing& ring_;
  const ConvolutionRecipe& recipe_;
  const Spectral& spectral_;
  const Operands& operands_;
  const Ring& arithmetic_;
  Frames frames_;
  std::optional<Limbs> limbs_;
  std::size_t group_;  ///< how many frames are taken together
  std::size_t prepared_size_;
  std::size_t filter_size_;
  alignas(double) std::byte scale_[sizeof(ComplexConstant<double>)];

  // For the definition: the filter's lengths, and the offset in a frame for each of its rows.
  SmallList<std::size_t> taps_;
  std::size_t tap_rows_ = 0;
  const std::ptrdiff_t* rows_ = nullptr;

  // The filters of this round, with all those of one limb together.
  std::byte* filters_ = nullptr;
  std::size_t filter_pitch_ = 0;
  std::size_t first_filter_ = 0;
  std::atomic<bool> succeeds_ = true;
};

}  // namespace

bool run_frames(const ConvolutionRing& ring, const ConvolutionProblem& problem,
                const ConvolutionRecipe& recipe, const Spectral& spectral, const Operands& operands,
                std::size_t workers) {
  return FrameLoop(ring, problem, recipe, spectral, operands).run(workers);
}

}  // namespace jacket
