#include "execution/walk.hpp"

namespace jacket {

Walk::Walk(const Ring& source_ring, Element read, const Array& source, const Ring& ring,
           Element written, const Array& target)
    : source_ring_(source_ring),
      ring_(ring),
      source_format_(source.format),
      target_format_(target.format),
      reader_(reader_of(read, source.format)),
      writer_(writer_of(written, target.format)),
      block_size_(size_of(written)),
      source_(source.data),
      target_(target.data) {}

/// Neighbouring batches that are evenly spaced in every array become one.
void Walk::start_with_signals() {
  std::size_t kept = 0;
  for (Dimension inner : dimensions_) {
    const Dimension& outer = dimensions_[std::max<std::size_t>(kept, 1) - 1];
    if (kept != 0 && outer.is_batch() && inner.is_batch() && inner.source_length == inner.length &&
        outer.source_stride == offset(inner.length, inner.source_stride) &&
        outer.target_stride == offset(inner.length, inner.target_stride) &&
        outer.filter_stride == offset(inner.length, inner.filter_stride)) {
      inner.source_length *= outer.source_length;
      inner.length *= outer.length;
      --kept;
    }
    dimensions_[kept++] = inner;
  }
  dimensions_.resize(kept);
  while (outer_ < kept && dimensions_[outer_].is_batch()) ++outer_;
  for (const Dimension& dimension : dimensions_) block_size_ *= dimension.given(dimension.tile);
}

void Walk::widen_tiles(std::size_t first, std::size_t last, std::size_t budget) {
  SmallList<Dimension*> batches;
  for (std::size_t k = first; k < last; ++k) {
    if (!dimensions_[k].is_batch()) continue;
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

void Walk::count_blocks() {
  for (const Dimension& dimension : dimensions_) {
    block_values_ *= dimension.taken(dimension.tile);
    if (dimension.tile < dimension.length) blocks_ *= divide_up(dimension.length, dimension.tile);
  }
}

bool Walk::is_contiguous(std::ptrdiff_t Dimension::* stride, std::size_t value_size) const {
  auto size = static_cast<std::ptrdiff_t>(value_size);
  for (std::size_t k = dimensions_.size(); k-- > 0;) {
    const Dimension& dimension = dimensions_[k];
    const bool ragged =
        k >= outer_ && dimension.is_batch() && remainder_of(dimension.length, dimension.tile) != 0;
    const std::size_t held = stride == &Dimension::source_stride ? dimension.taken(dimension.tile)
                                                                 : dimension.given(dimension.tile);
    if (ragged || (held > 1 && dimension.*stride != size)) return false;
    size = offset(held, size);
  }
  return true;
}

void Walk::locate(std::size_t index, Block& block) const {
  block.index = index;
  block.source = source_;
  block.target = target_;
  block.padded = 0;
  block.along.resize(dimensions_.size());
  for (std::size_t k = dimensions_.size(); k-- > 0;) {
    const Dimension& dimension = dimensions_[k];
    auto& [done, before, read, written] = block.along[k];
    const bool is_cut = index != 0 && dimension.tile < dimension.length;
    done = is_cut ? take_digit(index, divide_up(dimension.length, dimension.tile)) * dimension.tile
                  : 0;
    written = std::min(dimension.tile, dimension.length - done);
    const std::size_t taken = dimension.taken(k < outer_ ? written : dimension.tile);
    const std::ptrdiff_t start = dimension.holding.start + offset(done, 1);
    const auto first = static_cast<std::size_t>(std::max<std::ptrdiff_t>(start, 0));
    before = first - start;
    read = std::min(taken - before,
                    dimension.source_length - std::min(first, dimension.source_length));
    if (read != taken && block.padded == 0) block.padded = k + 1;
    if (read != 0) block.source += offset(first, dimension.source_stride);
    block.target += offset(done, dimension.target_stride);
  }
}

Lookahead Walk::lookahead_for(const Block& next) const {
  Lookahead ahead =
      lookahead_to({next.source, next.target, block_values_ * source_format_.size(), 0});
  if (source_format_.size() != target_format_.size()) ahead.to_target = 0;
  return ahead;
}

/// A batch that lies within the signals keeps its width in a last tile.
Walk::Sizes Walk::measure(const Block& block, bool as_read) const {
  Sizes sizes;
  sizes.resize(dimensions_.size() + 1);
  sizes.back() = (as_read ? source_ring_ : ring_).kernels().element_size;
  for (std::size_t k = dimensions_.size(); k-- > 0;) {
    const Dimension& dimension = dimensions_[k];
    const std::size_t written = k < outer_ ? block.along[k].written : dimension.tile;
    sizes[k] = sizes[k + 1] * (as_read ? dimension.taken(written) : dimension.given(written));
  }
  return sizes;
}

/// Fills with zeros all that will not be read, from dimension k in.
void Walk::pad(std::byte* elements, const Block& block, const Sizes& sizes, std::size_t k) const {
  const std::size_t first = block.along[k].before * sizes[k + 1];
  const std::size_t last = first + block.along[k].read * sizes[k + 1];
  if (first != 0) source_ring_.write_zeros(elements, first);
  if (last != sizes[k]) source_ring_.write_zeros(elements + last, sizes[k] - last);
  for (std::size_t at = first; k + 1 < block.padded && at < last; at += sizes[k + 1]) {
    pad(elements + at, block, sizes, k + 1);
  }
}

void Walk::read(const Block& block, std::byte* elements, const Team& team) const {
  const Sizes sizes = measure(block, true);
  if (block.padded != 0) {
    const bool clears_all =
        sizes[block.padded - 1] <= longest_cleared_row && elements != block.source;
    clears_all ? source_ring_.write_zeros(elements, sizes[0]) : pad(elements, block, sizes, 0);
  }
  std::uint64_t wrapping = 0;
  for (std::size_t k = 0; wraps_ && k < dimensions_.size(); ++k) {
    if (block.along[k].before != 0) wrapping |= std::uint64_t{1} << k;
  }
  // There is one box to copy for each subset of the dimensions along which the block wraps around.
  std::uint64_t wrapped = 0;
  do {
    const std::byte* from = block.source;
    std::byte* to = elements;
    Loops loops;
    bool is_empty = false;
    for (std::size_t k = 0; k < dimensions_.size(); ++k) {
      const Dimension& dimension = dimensions_[k];
      std::size_t count = block.along[k].read;
      if ((wrapped >> k & 1) != 0) {
        const std::size_t first = dimension.length - block.along[k].before;
        count = dimension.source_length - std::min(first, dimension.source_length);
        if (count != 0) from += offset(first, dimension.source_stride);
      } else {
        to += block.along[k].before * sizes[k + 1];
      }
      is_empty = is_empty || count == 0;
      loops.add({count, dimension.source_stride, offset(sizes[k + 1], 1)});
    }
    if (!is_empty) reader_.copy(from, to, loops, team);
    wrapped = (wrapped - wrapping) & wrapping;
  } while (wrapped != 0);
}

void Walk::write(const Block& block, const std::byte* elements, const Team& team) const {
  const Sizes sizes = measure(block, false);
  Loops loops;
  for (std::size_t k = 0; k < dimensions_.size(); ++k) {
    elements += dimensions_[k].holding.skipped * sizes[k + 1];
    loops.add({block.along[k].written, offset(sizes[k + 1], 1), dimensions_[k].target_stride});
  }
  writer_.copy(elements, block.target, loops, team);
}

}  // namespace jacket
