#include "execution/walk.hpp"

#include <stdexcept>

#include "passes/slices.hpp"

namespace jacket {
[[gnu::flatten]] Walk::Walk(const Ring& ring, const Array& source, const Array& target,
                            std::span<const SignalAxis> axes, const Intake* intake)
    : ring_(ring),
      intake_(intake),
      source_ring_(intake != nullptr ? intake->ring : ring),
      element_(ring.kernels().element_size),
      source_(source.data),
      target_(target.data),
      target_size_(target.count() * target.item_size),
      source_format_(source.format),
      target_format_(target.format),
      reader_(reader_of(source_ring_.element(), source.format)),
      writer_(writer_of(ring.element(), target.format)),
      signal_size_(element_) {
  describe(source, target, axes);
  merge_batches();
  while (outer_ < dimensions_.size() && dimensions_[outer_].signal == batch) ++outer_;
  for (const Dimension& dimension : dimensions_) signal_size_ *= dimension.tile;
  block_size_ = signal_size_;
  if (!take_contiguous_blocks()) {
    widen_tiles(outer_, dimensions_.size(), inner_budget());
    in_target_ = holds_elements(ring.element(), target_format_) &&
                 is_contiguous(&Dimension::target_stride, element_);
  }
  // An axis of order 1 has no dimension, and any stride will do for it.
  for (std::size_t k = 0; k < axes.size(); ++k) signal_strides_.push_back(1);
  for (std::size_t k = dimensions_.size(), stride = 1; k-- > outer_;) {
    if (dimensions_[k].signal != batch) signal_strides_[dimensions_[k].signal] = stride;
    stride *= dimensions_[k].tile;
  }
}

void Walk::describe(const Array& source, const Array& target, std::span<const SignalAxis> axes) {
  bool empty = false;
  const auto add = [&](Dimension dimension) {
    dimension.tile = dimension.signal == batch ? 1 : dimension.length;
    const std::size_t wanted = taken(dimension, dimension.length);
    dimension.source_length = std::min(dimension.source_length, wanted);
    padded_ = padded_ || dimension.source_length < wanted;
    if (dimension.length == 1 && wanted == 1 && (dimension.source_length == 1 || empty)) return;
    empty = empty || dimension.source_length == 0;
    dimensions_.insert_sorted(dimension, [this](const Dimension& a, const Dimension& b) {
      if (intake_ != nullptr && a.signal != b.signal) return a.signal > b.signal;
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
      add({length, stored, from, to, signal, 0});
      continue;
    }
    // Signals that follow one another along an axis are a batch of their own.
    const std::size_t order = found->order;
    const std::size_t signals = divide_down(length, order);
    add({signals, signals, offset(order, from), offset(order, to), batch, 0});
    add({order, order, from, to, signal, 0});
  }
}

void Walk::merge_batches() {
  std::size_t kept = 0;
  for (Dimension inner : dimensions_) {
    const Dimension& outer = dimensions_[std::max<std::size_t>(kept, 1) - 1];
    if (kept != 0 && outer.signal == batch && inner.signal == batch &&
        inner.source_length == inner.length &&
        outer.source_stride == offset(inner.length, inner.source_stride) &&
        outer.target_stride == offset(inner.length, inner.target_stride)) {
      inner.source_length *= outer.source_length;
      inner.length *= outer.length;
      --kept;
    }
    dimensions_[kept++] = inner;
  }
  dimensions_.resize(kept);
}

/// Takes as a block all that is contiguous in both arrays, if it is whole signals and not small.
bool Walk::take_contiguous_blocks() {
  if (padded_ || !holds_elements(source_ring_.element(), source_format_) ||
      !holds_elements(ring_.element(), target_format_)) {
    return false;
  }
  std::size_t first = dimensions_.size();
  auto size = static_cast<std::ptrdiff_t>(element_);
  for (auto read = static_cast<std::ptrdiff_t>(source_format_.size()); first > 0; --first) {
    const Dimension& next = dimensions_[first - 1];
    if (next.source_stride != read || next.target_stride != size) break;
    read = offset(taken(next, next.length), read);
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
std::size_t Walk::inner_budget() const {
  const auto with_rows_of = [this](std::size_t row, std::size_t most) {
    return std::min(signal_size_ * divide_down(row, element_), most);
  };
  return std::max({level1_block, with_rows_of(shortest_tile_row, level2_block),
                   with_rows_of(cache_line, largest_private_block)});
}

/// Adds batch dimensions to the block, those whose neighbours are nearest first.
void Walk::widen_tiles(std::size_t first, std::size_t last, std::size_t budget) {
  SmallList<Dimension*> batches;
  for (std::size_t k = first; k < last; ++k) {
    if (dimensions_[k].signal != batch) continue;
    batches.insert_sorted(&dimensions_[k], [](const Dimension* a, const Dimension* b) {
      return a->nearness() < b->nearness();
    });
  }
  for (Dimension* dimension : batches) {
    const std::size_t room = std::max<std::size_t>(divide_down(budget, block_size_), 1);
    dimension->tile = std::min(dimension->length, room);
    if (dimension->tile < dimension->length && first >= outer_) {
      // The pass is built for this width, so a short last tile costs as much as the others.
      const std::size_t even = divide_up(dimension->length, divide_up(dimension->length, room));
      dimension->tile = std::min(room, round_up(even, ring_.kernels().lanes));
    }
    block_size_ *= dimension->tile;
  }
}

bool Walk::is_contiguous(std::ptrdiff_t Dimension::* stride, std::size_t value_size) const {
  auto size = static_cast<std::ptrdiff_t>(value_size);
  for (std::size_t k = dimensions_.size(); k-- > 0;) {
    const Dimension& dimension = dimensions_[k];
    const bool ragged = k >= outer_ && remainder_of(dimension.length, dimension.tile) != 0;
    const std::size_t tile =
        stride == &Dimension::source_stride ? taken(dimension, dimension.tile) : dimension.tile;
    if (ragged || (tile > 1 && dimension.*stride != size)) return false;
    size = offset(tile, size);
  }
  return true;
}

void Walk::use(std::shared_ptr<const Pass> pass) {
  pass_ = std::move(pass);
  if (!from_source_) {
    const auto is_within_signals = [this](const Dimension& outer) {
      return outer.nearness() < static_cast<std::ptrdiff_t>(cache_line) &&
             signal_size_ >= cache_line;
    };
    const bool transposes =
        std::any_of(dimensions_.begin(), dimensions_.begin() + outer_, is_within_signals);
    widen_tiles(0, outer_, std::max(transposes ? inner_budget() : level1_block, pass_->granule()));
    in_target_ = in_target_ && is_contiguous(&Dimension::target_stride, element_);
    from_source_ = !padded_ && holds_elements(source_ring_.element(), source_format_) &&
                   is_contiguous(&Dimension::source_stride, source_format_.size());
  }
  pass_converts_ = ring_.element() == Element::float32 && intake_ == nullptr && !padded_ &&
                   source_format_.is_half_precision() && !source_format_.swapped &&
                   source_format_ == target_format_ &&
                   is_contiguous(&Dimension::source_stride, source_format_.size()) &&
                   is_contiguous(&Dimension::target_stride, target_format_.size());
  source_block_size_ = source_ring_.kernels().element_size;
  for (const Dimension& dimension : dimensions_) {
    source_block_size_ *= taken(dimension, dimension.tile);
    if (dimension.tile < dimension.length) blocks_ *= divide_up(dimension.length, dimension.tile);
  }
}

ScratchSize Walk::scratch() const {
  const ScratchSize one = pass_->scratch()
                              .holding(in_target_ ? 0 : block_size_)
                              .holding(intake_ == nullptr || from_source_ ? 0 : source_block_size_);
  return blocks_ == 1 ? one : scratch_for_blocks(block_size_, one);
}

[[gnu::flatten]] void Walk::run(const Team& team) const {
  const bool prefetches = team.context().prefetches && block_size_ <= level2_block &&
                          is_contiguous(&Dimension::source_stride, source_format_.size());
  const auto run_range = [&](std::size_t first, std::size_t last, const Team& own) {
    Block blocks[2];
    locate(first, blocks[first % 2]);
    for (std::size_t index = first; index < last; ++index) {
      Block& next = blocks[(index + 1) % 2];
      if (index + 1 < last) locate(index + 1, next);
      if (prefetches && index + 1 < last) {
        const bool alike = source_format_.size() == target_format_.size();
        const std::size_t size =
            divide_down(source_block_size_, source_ring_.kernels().element_size) *
            source_format_.size();
        own.context().lookahead = lookahead_to({next.source, next.target, size, 0});
        if (!alike) own.context().lookahead.to_target = 0;
      }
      run_block(blocks[index % 2], own);
    }
  };
  share_blocks(blocks_, block_size_, team, run_range);
}

void Walk::locate(std::size_t index, Block& block) const {
  block.source = source_;
  block.target = target_;
  block.read.resize(dimensions_.size());
  block.written.resize(dimensions_.size());
  for (std::size_t k = dimensions_.size(); k-- > 0;) {
    const Dimension& dimension = dimensions_[k];
    std::size_t start = 0;
    if (index != 0 && dimension.tile < dimension.length) {
      const std::size_t tiles = divide_up(dimension.length, dimension.tile);
      start = remainder_of(index, tiles) * dimension.tile;
      index = divide_down(index, tiles);
    }
    const std::size_t stored = dimension.source_length - std::min(start, dimension.source_length);
    block.read[k] = std::min(taken(dimension, dimension.tile), stored);
    block.written[k] = std::min(dimension.tile, dimension.length - start);
    if (stored != 0) block.source += offset(start, dimension.source_stride);
    block.target += offset(start, dimension.target_stride);
  }
}

/// The bytes within each dimension. Those inside the signals keep their width in a last tile.
void Walk::measure(const Block& block, bool as_read, std::size_t* sizes) const {
  sizes[dimensions_.size()] = as_read ? source_ring_.kernels().element_size : element_;
  for (std::size_t k = dimensions_.size(); k-- > 0;) {
    const std::size_t written = k < outer_ ? block.written[k] : dimensions_[k].tile;
    sizes[k] = sizes[k + 1] * (as_read ? taken(dimensions_[k], written) : written);
  }
}

void Walk::read(const Block& block, std::byte* elements, const Team& team) const {
  std::size_t sizes[most_dimensions + 1];
  measure(block, true, sizes);
  Loops loops;
  std::size_t size = sizes[dimensions_.size()];
  for (std::size_t k = 0; k < dimensions_.size(); size *= block.read[k++]) {
    loops.add(
        {block.read[k], dimensions_[k].source_stride, static_cast<std::ptrdiff_t>(sizes[k + 1])});
  }
  if (size != 0) reader_.copy(block.source, elements, loops, team);
  if (size != sizes[0]) pad(elements, block, sizes, 0);
}

void Walk::run_block(const Block& block, Team team) const {
  std::size_t sizes[most_dimensions + 1];
  measure(block, false, sizes);
  std::byte* const elements = in_target_ ? block.target : team.take(block_size_);
  if (pass_converts_) {
    const Kernels& kernels = ring_.kernels();
    const bool is_float16 = source_format_.storage == Storage::float16;
    pass_->run_converting({is_float16 ? &kernels.float16 : &kernels.bfloat16, reader_.converter(),
                           writer_.converter(), block.source, block.target},
                          {elements, elements, sizes[0], 0}, team);
    return;
  }
  const std::byte* source = block.source;
  if (!from_source_) {
    std::byte* const copy = intake_ != nullptr ? team.take(source_block_size_) : elements;
    read(block, copy, team);
    source = copy;
  }
  pass_->run({source, elements, sizes[0], 0}, team);
  if (in_target_) return;
  Loops loops;
  for (std::size_t k = 0; k < dimensions_.size(); ++k) {
    loops.add({block.written[k], static_cast<std::ptrdiff_t>(sizes[k + 1]),
               dimensions_[k].target_stride});
  }
  writer_.copy(elements, block.target, loops, team);
}

/// Fills with zeros all that was not read, from `dimension` in.
void Walk::pad(std::byte* elements, const Block& block, const std::size_t* sizes,
               std::size_t dimension) const {
  const std::size_t read = block.read[dimension] * sizes[dimension + 1];
  source_ring_.write_zeros(elements + read, sizes[dimension] - read);
  for (std::size_t at = 0; dimension + 1 < dimensions_.size() && at < read;) {
    pad(elements + at, block, sizes, dimension + 1);
    at += sizes[dimension + 1];
  }
}

}  // namespace jacket
