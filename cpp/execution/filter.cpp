#include "execution/filter.hpp"

#include "kernels/dispatch.hpp"
#include "passes/executor.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

/// Copies results out. Residues may not yet be reduced.
class Writer {
 public:
  explicit Writer(const Ring& ring) : ring_(ring) {
    const bool narrow = ring.element() == Element::modular32;
    if (ring.is_modular())
      reduce_ = chosen_instruction_set().writer(ring.element(),
                                                narrow ? Storage::uint32 : Storage::uint64);
  }

  bool only_copies() const { return reduce_ == nullptr; }
  void operator()(const std::byte* source, std::byte* target, std::size_t size) const {
    if (only_copies()) {
      std::memcpy(target, source, size);
    } else {
      reduce_(source, target, divide_down(size, ring_.kernels().element_size), ring_.data());
    }
  }

 private:
  const Ring& ring_;
  Converter reduce_ = nullptr;
};

/// The frames of all the rows, counted in turn.
class FrameList {
 public:
  explicit FrameList(const Filtering& job)
      : job_(job), in_a_row_(divide_up(job.results.size, job.frames.step)) {}

  struct Frame {
    const std::byte* signal;
    std::ptrdiff_t start;
    std::size_t filter;
    std::byte* result;
    std::size_t kept;
  };

  std::size_t count() const { return in_a_row_ * job_.results.count; }
  std::size_t footprint() const { return 2 * job_.results.count * job_.results.size; }

  Frame operator[](std::size_t index) const {
    const std::size_t row = divide_down(index, in_a_row_);
    const std::size_t done = (index - row * in_a_row_) * job_.frames.step;
    const auto [signal, filter] = job_.operands[row];
    return {job_.signals[signal], job_.frames.first + static_cast<std::ptrdiff_t>(done), filter,
            job_.results[row] + done, std::min(job_.frames.step, job_.results.size - done)};
  }

  /// What to prefetch for so many frames from this one on.
  Slice place(std::size_t index, std::size_t frames) const {
    const Frame frame = (*this)[index];
    const auto start = std::clamp<std::ptrdiff_t>(frame.start, 0, length());
    return {frame.signal + start, frame.result, frames * frame.kept, 0};
  }

  /// Its first `size` bytes: where they lie if they are all within the signal, or else in `buffer`.
  const std::byte* read(const Frame& frame, std::size_t size, std::byte* buffer) const {
    const bool within =
        frame.start >= 0 && frame.start + static_cast<std::ptrdiff_t>(size) <= length();
    if (within) return frame.signal + frame.start;
    copy(frame, size, buffer);
    return buffer;
  }

  void copy(const Frame& frame, std::size_t size, std::byte* buffer) const {
    const auto all = static_cast<std::ptrdiff_t>(size);
    const auto before = std::clamp<std::ptrdiff_t>(-frame.start, 0, all);
    const auto end = std::clamp<std::ptrdiff_t>(length() - frame.start, before, all);
    if (job_.frames.is_cyclic && before != 0) {
      std::memcpy(buffer, frame.signal + length() + frame.start, before);
    } else {
      std::memset(buffer, 0, before);
    }
    if (end != before)
      std::memcpy(buffer + before, frame.signal + frame.start + before, end - before);
    std::memset(buffer + end, 0, all - end);
  }

 private:
  std::ptrdiff_t length() const { return static_cast<std::ptrdiff_t>(job_.signals.size); }

  const Filtering& job_;
  std::size_t in_a_row_;
};

class FrameFilter {
 public:
  FrameFilter(const Filtering& job, const Spectral& spectral, std::size_t filters)
      : job_(job),
        spectral_(spectral),
        kernels_(spectral.forward.target_ring().kernels()),
        forward_(spectral.forward.contiguous_pass()),
        inverse_(spectral.inverse.contiguous_pass()),
        frames_(job),
        write_(spectral.forward.target_ring()),
        size_(job.frames.size),
        group_(divide_up(std::max(forward_->granule(), frame_group), size_)),
        spectra_size_(filters * size_ + cache_line) {}  // Kernels read past their last factor.

  void run(Lines<const std::byte> filters) const {
    const std::size_t block = group_ * size_;
    const ScratchSize passes = larger_of(forward_->scratch(), inverse_->scratch());
    const ScratchSize scratch = larger_of(passes, scratch_for_blocks(block, passes.holding(block)));
    const Executor executor(spectral_.forward.target_ring().data(), scratch.holding(spectra_size_),
                            job_.workers, frames_.footprint());
    executor.run([&](Team team) {
      std::byte* const spectra = team.take(spectra_size_);
      std::memset(spectra, 0, spectra_size_);
      for (std::size_t k = 0; k < filters.count; ++k) {
        std::memcpy(spectra + k * size_, filters[k], filters.size);
      }
      forward_->run({spectra, spectra, filters.count * size_, 0}, team);
      for_each_index(
          divide_up(frames_.count(), group_), block, team,
          [&](std::size_t k) { return frames_.place(k * group_, group_); },
          [&](std::size_t k, const Team& own) { run_group(k * group_, spectra, own); });
    });
  }

 private:
  void run_group(std::size_t first, const std::byte* spectra, Team team) const {
    const std::size_t count = std::min(group_, frames_.count() - first);
    std::byte* const buffer = team.take(group_ * size_);
    const std::byte* source = buffer;
    if (count == 1) {
      source = frames_.read(frames_[first], size_, buffer);
    } else {
      for (std::size_t k = 0; k < count; ++k)
        frames_.copy(frames_[first + k], size_, buffer + k * size_);
    }
    forward_->run({source, buffer, count * size_, 0}, team);
    for (std::size_t k = 0; k < count; ++k) {
      multiply(buffer + k * size_, spectra + frames_[first + k].filter * size_, team.context());
    }
    inverse_->run({buffer, buffer, count * size_, 0}, team);
    for (std::size_t k = 0; k < count; ++k) {
      const FrameList::Frame frame = frames_[first + k];
      write_(buffer + k * size_ + spectral_.skipped, frame.result, frame.kept);
    }
  }

  void multiply(std::byte* spectrum, const std::byte* factors, Context& context) const {
    if (spectral_.pair_weights == nullptr) {
      kernels_.multiply({spectrum, spectrum, size_, 0}, factors, context);
    } else {
      kernels_.multiply_pairs(spectrum, factors, spectral_.pair_weights,
                              divide_down(size_, kernels_.element_size));
    }
  }

  const Filtering& job_;
  const Spectral& spectral_;
  const Kernels& kernels_;
  std::shared_ptr<const Pass> forward_;
  std::shared_ptr<const Pass> inverse_;
  FrameList frames_;
  Writer write_;
  std::size_t size_;
  std::size_t group_;  ///< frames that are transformed together
  std::size_t spectra_size_;
};

}  // namespace

void filter_directly(const Filtering& job, const Ring& ring, const Values& taps,
                     std::size_t count) {
  const Kernels& kernels = ring.kernels();
  const Buffer constants = ring.constants(taps.size(), [&](std::size_t k) { return taps[k]; });
  const FrameList frames(job);
  const Writer write(ring);
  const auto run_frame = [&](std::size_t index, Team team) {
    const FrameList::Frame frame = frames[index];
    const std::size_t size = job.frames.size - job.frames.step + frame.kept;
    std::byte* const sums = write.only_copies() ? frame.result : team.take(frame.kept);
    kernels.correlate({frames.read(frame, size, team.take(size)), sums, frame.kept, 0},
                      constants.data() + frame.filter * count * kernels.constant_size, count,
                      team.context());
    if (sums != frame.result) write(sums, frame.result, frame.kept);
  };
  Executor(ring.data(), ScratchSize::each(2 * job.frames.size + cache_line), job.workers,
           frames.footprint())
      .run([&](const Team& team) {
        team.share(frames.count(), [&](std::size_t first, std::size_t last, const Team& own) {
          for (std::size_t index = first; index < last; ++index) run_frame(index, own);
        });
      });
}

void filter_by_frames(const Filtering& job, const Spectral& spectral,
                      Lines<const std::byte> filters) {
  FrameFilter(job, spectral, filters.count).run(filters);
}

}  // namespace jacket
