#include "execution/frames.hpp"

#include <utility>

namespace jacket {
namespace {

/// Takes the next digit off an index.
std::size_t take_digit(std::size_t& index, std::size_t radix) {
  if (index < radix) return std::exchange(index, 0);
  const std::size_t rest = divide_down(index, radix);
  return std::exchange(index, rest) - rest * radix;
}

}  // namespace

Frames::Frames(const Operands& operands, const ConvolutionProblem& problem,
               const ConvolutionRecipe& recipe, Element read, Element written)
    : operands_(operands),
      problem_(problem),
      frames_(recipe.frames),
      is_direct_(recipe.is_direct),
      signal_reader_(reader_of(read, operands.signal.format)),
      taps_reader_(reader_of(read, operands.taps.format)),
      writer_(writer_of(written, operands.result.format)),
      reads_directly_(frames_.size() == 1 && holds_elements(read, operands.signal.format) &&
                      std::cmp_equal(operands.strides[0].signal, size_of(read))),
      writes_directly_(frames_.size() == 1 && holds_elements(written, operands.result.format) &&
                       std::cmp_equal(operands.strides[0].result, size_of(written))) {
  pitches_.push_back(size_of(read));
  for (std::size_t k = 0; k < frames_.size(); ++k) {
    skipped_ += frames_[k].skipped * pitches_[k];
    pitches_.push_back(pitches_[k] * frames_[k].length);
    const std::size_t count = problem.axes[k].count;
    counts_.push_back(count <= frames_[k].step ? 1 : divide_up(count, frames_[k].step));
    frames_a_filter_ *= counts_[k];
  }
  const auto& batch = operands.signals.empty() ? operands.filters : operands.signals;
  if (frames_a_filter_ == 1 && !batch.empty()) first_batch_ = batch[0];
  for (const BatchAxis& axis : operands.signals) frames_a_filter_ *= axis.length;
  for (const BatchAxis& axis : operands.filters) filters_ *= axis.length;
}

void Frames::locate(std::size_t index, std::size_t most, Place& place) const {
  place.frames = std::min(most, first_batch_.length - remainder_of(index, first_batch_.length));
  place.signal = operands_.signal.data;
  place.result = operands_.result.data;
  place.starts.resize(frames_.size());
  place.kept.resize(frames_.size());
  for (std::size_t k = 0; k < frames_.size(); ++k) {
    const std::size_t done = take_digit(index, counts_[k]) * frames_[k].step;
    place.starts[k] = frames_[k].start + offset(done, 1);
    place.kept[k] = std::min(frames_[k].step, problem_.axes[k].count - done);
    place.result += offset(done, operands_.strides[k].result);
  }
  for (const auto* batch : {&operands_.signals, &operands_.filters}) {
    for (const BatchAxis& axis : *batch) {
      const std::size_t digit = take_digit(index, axis.length);
      place.signal += offset(digit, axis.strides.signal);
      place.result += offset(digit, axis.strides.result);
    }
  }
}

const std::byte* Frames::in_signal(const Place& place) const {
  const bool is_within =
      place.starts[0] >= 0 && place.starts[0] + frames_[0].length <= problem_.axes[0].signal;
  return reads_directly_ && is_within ? place.signal + offset(pitches_[0], place.starts[0])
                                      : nullptr;
}

/// The first segment is what wraps around, and the second is the rest.
Frames::Segments Frames::segments(std::size_t axis, std::ptrdiff_t start) const {
  const auto clipped = [&](std::ptrdiff_t from) {
    const std::ptrdiff_t length = offset(frames_[axis].length, 1);
    const std::ptrdiff_t first = std::clamp<std::ptrdiff_t>(-from, 0, length);
    const std::ptrdiff_t last =
        std::clamp(offset(problem_.axes[axis].signal, 1) - from, first, length);
    return Segment{static_cast<std::size_t>(from + first), static_cast<std::size_t>(first),
                   static_cast<std::size_t>(last - first)};
  };
  const bool wraps = start < 0 && problem_.kind != ConvolutionKind::linear;
  return {wraps ? clipped(start + offset(problem_.axes[axis].count, 1)) : Segment{},
          clipped(start)};
}

/// Copies the box of each choice of a segment along every axis, and makes the rest zeros.
void Frames::fill(std::span<const Segments> all, std::ptrdiff_t OperandStrides::* stride,
                  Loop batch, const std::byte* values, std::byte* frames, const Ring& ring,
                  const Team& team) const {
  const auto is_filled = [&](std::size_t k) {
    return all[k][0].count + all[k][1].count == frames_[k].length;
  };
  if (const auto [wrapped, rest] = all[0]; all.size() == 1 && batch.count == 1) {
    const std::size_t end = rest.to + rest.count;
    ring.write_zeros(frames + wrapped.count * pitches_[0], (rest.to - wrapped.count) * pitches_[0]);
    ring.write_zeros(frames + end * pitches_[0], size() - end * pitches_[0]);
  } else {
    bool has_gaps = false;
    for (std::size_t k = 0; k < all.size(); ++k) has_gaps = has_gaps || !is_filled(k);
    ring.write_zeros(frames, has_gaps ? batch.count * size() : 0);
  }
  const Copier& reader = stride == &OperandStrides::signal ? signal_reader_ : taps_reader_;
  const auto copy = [&](const auto& self, std::size_t axes, const std::byte* from, std::byte* to,
                        const Loops& outer) -> void {
    if (axes == 0) return reader.copy(from, to, outer, team);
    const std::ptrdiff_t step = operands_.strides[axes - 1].*stride;
    for (const Segment& segment : all[axes - 1]) {
      if (segment.count == 0) continue;
      Loops loops = outer;
      loops.add({segment.count, step, offset(pitches_[axes - 1], 1)});
      self(self, axes - 1, from + offset(segment.from, step), to + segment.to * pitches_[axes - 1],
           loops);
    }
  };
  Loops outermost;
  outermost.add(batch);
  copy(copy, all.size(), values, frames, outermost);
}

void Frames::read(const Place& place, std::byte* frame, const Ring& ring, const Team& team) const {
  SmallList<Segments> all;
  for (std::size_t k = 0; k < frames_.size(); ++k) all.push_back(segments(k, place.starts[k]));
  fill(all, &OperandStrides::signal, {place.frames, first_batch_.strides.signal, offset(size(), 1)},
       place.signal, frame, ring, team);
}

void Frames::negate_wrapped(const Place& place, std::byte* frame, const Ring& ring) const {
  for (std::size_t k = 0; problem_.kind == ConvolutionKind::negacyclic && k < frames_.size(); ++k) {
    for (std::size_t at = 0; place.starts[k] < 0 && at < place.frames * size();
         at += pitches_[k + 1]) {
      ring.negate_elements(frame + at, -place.starts[k] * pitches_[k]);
    }
  }
}

std::size_t Frames::read_filters(std::size_t first, std::size_t count, std::byte* frames,
                                 const Ring& ring, const Team& team) const {
  SmallList<Segments> all;
  std::size_t taps_size = pitches_[0];
  for (const ConvolvedAxis& axis : problem_.axes) {
    all.push_back({Segment{}, Segment{0, 0, axis.taps}});
    taps_size *= axis.taps;
  }
  const std::size_t each = is_direct_ ? taps_size : size();
  const BatchAxis batch = operands_.filters.empty() ? BatchAxis{1, {}} : operands_.filters[0];
  for (std::size_t done = 0; done < count;) {
    std::size_t index = first + done;
    const Loop run{std::min(count - done, batch.length - remainder_of(index, batch.length)),
                   batch.strides.taps, offset(each, 1)};
    const std::byte* taps = operands_.taps.data;
    for (const BatchAxis& axis : operands_.filters) {
      taps += offset(take_digit(index, axis.length), axis.strides.taps);
    }
    if (is_direct_) {
      read_reversed(run, taps, frames + done * each, team);
    } else {
      fill(all, &OperandStrides::taps, run, taps, frames + done * each, ring, team);
    }
    done += run.count;
  }
  return count * each;
}

void Frames::read_reversed(Loop batch, const std::byte* taps, std::byte* target,
                           const Team& team) const {
  Loops loops;
  loops.add(batch);
  auto pitch = static_cast<std::size_t>(batch.target_stride);
  for (std::size_t k = frames_.size(); k-- > 0;) {
    const std::size_t count = problem_.axes[k].taps;
    pitch = divide_down(pitch, count);
    taps += offset(count - 1, operands_.strides[k].taps);
    loops.add({count, -operands_.strides[k].taps, offset(pitch, 1)});
  }
  taps_reader_.copy(taps, target, loops, team);
}

void Frames::write(const Place& place, const std::byte* frame, const Team& team) const {
  Loops loops;
  loops.add({place.frames, offset(size(), 1), first_batch_.strides.result});
  for (std::size_t k = frames_.size(); k-- > 0;) {
    loops.add({place.kept[k], offset(pitches_[k], 1), operands_.strides[k].result});
  }
  writer_.copy(frame + skipped_, place.result, loops, team);
}

}  // namespace jacket
