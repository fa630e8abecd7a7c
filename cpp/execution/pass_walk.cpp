#include "execution/pass_walk.hpp"

namespace jacket {

[[gnu::flatten]] PassWalk::PassWalk(const Ring& ring, const Array& source, const Array& target,
                                    std::span<const SignalAxis> axes, const Intake* intake)
    : Walk(intake != nullptr ? intake->ring : ring,
           (intake != nullptr ? intake->ring : ring).element(), source, ring, ring.element(),
           target),
      resizes_(intake != nullptr),
      target_size_(target.count() * target.item_size) {
  describe(source, target, axes, intake);
  start_with_signals();
  signal_size_ = block_size_;
  if (!take_contiguous_blocks()) {
    widen_tiles(outer_, dimensions_.size(), inner_budget());
    in_target_ = holds_elements(ring.element(), target_format_) &&
                 is_contiguous(&Dimension::target_stride, target_format_.size());
  }
  // An axis of order 1 has no dimension, and any stride will do for it.
  for (std::size_t k = 0; k < axes.size(); ++k) signal_strides_.push_back(1);
  for (std::size_t k = dimensions_.size(), stride = 1; k-- > outer_;) {
    if (!dimensions_[k].is_batch()) signal_strides_[dimensions_[k].signal] = stride;
    stride *= dimensions_[k].tile;
  }
}

void PassWalk::describe(const Array& source, const Array& target, std::span<const SignalAxis> axes,
                        const Intake* intake) {
  constexpr std::size_t batch = Dimension::batch;
  bool empty = false;
  const auto add = [&](std::size_t length, std::size_t stored, std::ptrdiff_t from,
                       std::ptrdiff_t to, std::size_t signal) {
    const std::size_t taken = resizes_ && signal != batch ? intake->lengths[signal] : length;
    padded_ = padded_ || stored < taken;
    if (length == 1 && taken == 1 && (stored != 0 || empty)) return;
    empty = empty || stored == 0;
    const Dimension dimension{length,
                              std::min(stored, taken),
                              from,
                              to,
                              0,
                              signal,
                              signal == batch ? 1 : length,
                              {taken, length, 0, 0}};
    dimensions_.insert_sorted(dimension, [this](const Dimension& a, const Dimension& b) {
      if (resizes_ && a.signal != b.signal) return a.signal > b.signal;
      return std::abs(a.target_stride) > std::abs(b.target_stride);
    });
  };
  for (std::size_t axis = 0; axis < target.shape.size(); ++axis) {
    const auto length = static_cast<std::size_t>(target.shape[axis]);
    const auto stored = static_cast<std::size_t>(source.shape[axis]);
    const std::ptrdiff_t from = source.strides[axis];
    const std::ptrdiff_t to = target.strides[axis];
    const auto found = std::ranges::find(axes, axis, &SignalAxis::axis);
    const std::size_t signal = found == axes.end() ? batch : found - axes.begin();
    if (signal == batch || found->order == length || stored < length) {
      add(length, stored, from, to, signal);
      continue;
    }
    // Signals that follow one another along an axis are a batch of their own.
    const std::size_t order = found->order;
    const std::size_t signals = divide_down(length, order);
    add(signals, signals, offset(order, from), offset(order, to), batch);
    add(order, order, from, to, signal);
  }
}

/// Takes as a block all that is contiguous in both arrays, if it is whole signals and not small.
bool PassWalk::take_contiguous_blocks() {
  if (padded_ || !holds_elements(source_ring_.element(), source_format_) ||
      !holds_elements(ring_.element(), target_format_)) {
    return false;
  }
  std::size_t first = dimensions_.size();
  auto size = static_cast<std::ptrdiff_t>(size_of(ring_.element()));
  for (auto read = static_cast<std::ptrdiff_t>(source_format_.size()); first > 0; --first) {
    const Dimension& next = dimensions_[first - 1];
    if (next.source_stride != read || next.target_stride != size) break;
    read = offset(next.taken(next.length), read);
    size = offset(next.length, size);
  }
  if (first > outer_ || (first > 0 && static_cast<std::size_t>(size) < smallest_direct_block)) {
    return false;
  }
  for (; first < dimensions_.size(); ++first) dimensions_[first].tile = dimensions_[first].length;
  block_size_ = static_cast<std::size_t>(size);
  return from_source_ = in_target_ = true;
}

/// A batch that lies within the signals, in either array, is taken in rows of some cache lines.
std::size_t PassWalk::inner_budget() const {
  const auto with_rows_of = [this](std::size_t row, std::size_t most) {
    return std::min(signal_size_ * divide_down(row, size_of(ring_.element())), most);
  };
  return std::max({level1_block, with_rows_of(shortest_tile_row, level2_block),
                   with_rows_of(cache_line, largest_private_block)});
}

void PassWalk::use(std::shared_ptr<const Pass> pass) {
  pass_ = std::move(pass);
  if (!from_source_) {
    const auto is_within_signals = [this](const Dimension& outer) {
      return outer.nearness() < static_cast<std::ptrdiff_t>(cache_line) &&
             signal_size_ >= cache_line;
    };
    const bool transposes =
        std::any_of(dimensions_.begin(), dimensions_.begin() + outer_, is_within_signals);
    widen_tiles(0, outer_, std::max(transposes ? inner_budget() : level1_block, pass_->granule()));
    in_target_ = in_target_ && is_contiguous(&Dimension::target_stride, size_of(ring_.element()));
    from_source_ = !padded_ && holds_elements(source_ring_.element(), source_format_) &&
                   is_contiguous(&Dimension::source_stride, source_format_.size());
  }
  pass_converts_ = ring_.element() == Element::float32 && !resizes_ && !padded_ &&
                   source_format_.is_half_precision() && !source_format_.swapped &&
                   source_format_ == target_format_ &&
                   is_contiguous(&Dimension::source_stride, source_format_.size()) &&
                   is_contiguous(&Dimension::target_stride, target_format_.size());
  count_blocks();
}

ScratchSize PassWalk::scratch() const {
  const ScratchSize one = pass_->scratch()
                              .holding(in_target_ ? 0 : block_size_)
                              .holding(!resizes_ || from_source_ ? 0 : source_block_size());
  return blocks_ == 1 ? one : scratch_for_blocks(block_size_, one);
}

[[gnu::flatten]] void PassWalk::run(const Team& team) const {
  for_each_block(0, blocks_, team,
                 [this](const Block& block, const Team& own) { run_block(block, own); });
}

void PassWalk::run_block(const Block& block, Team team) const {
  const std::size_t size = measure(block, false)[0];
  std::byte* const elements = in_target_ ? block.target : team.take(block_size_);
  if (pass_converts_) {
    const Kernels& kernels = ring_.kernels();
    const bool is_float16 = source_format_.storage == Storage::float16;
    pass_->run_converting({is_float16 ? &kernels.float16 : &kernels.bfloat16, reader_.converter(),
                           writer_.converter(), block.source, block.target},
                          {elements, elements, size, 0}, team);
    return;
  }
  const std::byte* source = block.source;
  if (!from_source_) {
    std::byte* const copy = resizes_ ? team.take(source_block_size()) : elements;
    read(block, copy, team);
    source = copy;
  }
  pass_->run({source, elements, size, 0}, team);
  if (!in_target_) write(block, elements, team);
}

}  // namespace jacket
