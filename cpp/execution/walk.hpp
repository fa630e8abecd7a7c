// Takes a source and a target of any layout a block at a time. Transforms and convolutions both
// reach their arrays through this walk.
//
// A block is a box of the target, with the box of the source that it is made from. Both are worked
// on as contiguous elements. Where an array does not hold a box so, the box is copied in or out,
// and that copy also converts values, and cuts and pads signals.
#pragma once

#include "execution/copier.hpp"
#include "passes/slices.hpp"

namespace jacket {

/// How a block holds one axis of its signals.
struct Holding {
  std::size_t taken;     ///< its length as it is read
  std::size_t given;     ///< its length as it is written
  std::ptrdiff_t start;  ///< where the first block begins in the source, which may be before it
  std::size_t skipped;   ///< how many of the values that are given come before the target's
};

/// An axis of the arrays. Along a batch, signals only follow one another.
struct Dimension {
  static constexpr std::size_t batch = most_dimensions;

  std::size_t length;         ///< in the target
  std::size_t source_length;  ///< This much is read, and the rest is zeros.
  std::ptrdiff_t source_stride;
  std::ptrdiff_t target_stride;
  std::ptrdiff_t filter_stride;  ///< in a convolution's other operand
  std::size_t signal;            ///< which axis of the signals it is, or `batch`
  std::size_t tile;              ///< how much of the target a block has
  Holding holding;

  bool is_batch() const { return signal == batch; }
  /// These are its lengths in a block that has so much of the target.
  std::size_t taken(std::size_t written) const { return is_batch() ? written : holding.taken; }
  std::size_t given(std::size_t written) const { return is_batch() ? written : holding.given; }

  /// How near its neighbours are, in the array where they are nearer.
  std::ptrdiff_t nearness() const {
    const std::ptrdiff_t to = std::abs(target_stride);
    return source_stride == 0 ? to : std::min(std::abs(source_stride), to);
  }
};

class Walk {
 protected:
  /// Where a block lies along one dimension.
  struct Reach {
    std::size_t done;     ///< how much of the target the earlier blocks have
    std::size_t before;   ///< how much of the block lies before the source
    std::size_t read;     ///< how much of the source it then has
    std::size_t written;  ///< how much of the target it has
  };

  struct Block {
    std::size_t index;
    const std::byte* source;  ///< the first value that is read
    std::byte* target;
    std::size_t padded;  ///< From this dimension in, the source fills the block.
    SmallList<Reach> along;
  };

  /// The bytes of a block within each dimension, and last those of an element.
  using Sizes = SmallList<std::size_t, most_dimensions + 1>;

  /// The target is not empty. It is the same values as the source, or does not overlap it.
  /// Values become elements of type `read`, which have the size and the zero of `source_ring`'s.
  Walk(const Ring& source_ring, Element read, const Array& source, const Ring& ring,
       Element written, const Array& target);

  /// Once the dimensions are listed, these settle the blocks, in this order. A block starts as the
  /// signals' own tiles, and may then take in batches up to a budget of bytes, the nearest first.
  void start_with_signals();
  void widen_tiles(std::size_t first, std::size_t last, std::size_t budget);
  void count_blocks();

  /// Whether an array holds blocks contiguously, in values of this size.
  bool is_contiguous(std::ptrdiff_t Dimension::* stride, std::size_t value_size) const;

  /// Blocks are numbered with the last dimension changing fastest.
  void locate(std::size_t index, Block& block) const;
  Sizes measure(const Block& block, bool as_read) const;
  void read(const Block& block, std::byte* elements, const Team& team) const;
  void write(const Block& block, const std::byte* elements, const Team& team) const;

  /// Calls `visit(block, team)` for `count` blocks, and has the kernels prefetch each next one.
  template <class Visit>
  void for_each_block(std::size_t start, std::size_t count, const Team& team,
                      const Visit& visit) const {
    const bool prefetches = team.context().prefetches && block_size_ <= level2_block &&
                            is_contiguous(&Dimension::source_stride, source_format_.size());
    share_blocks(count, block_size_, team,
                 [&](std::size_t first, std::size_t last, const Team& own) {
                   Block blocks[2];
                   locate(start + first, blocks[first % 2]);
                   for (std::size_t index = first; index < last; ++index) {
                     Block& next = blocks[(index + 1) % 2];
                     if (index + 1 < last) locate(start + index + 1, next);
                     if (prefetches && index + 1 < last)
                       own.context().lookahead = lookahead_for(next);
                     visit(blocks[index % 2], own);
                   }
                 });
  }

  const Ring& source_ring_;
  const Ring& ring_;
  Format source_format_;
  Format target_format_;
  Copier reader_;
  Copier writer_;
  SmallList<Dimension> dimensions_;  ///< in the order of a block, the outermost first
  bool wraps_ = false;     ///< If so, what lies before the source is its end, and not zeros.
  std::size_t outer_ = 0;  ///< how many dimensions lie outside every signal
  std::size_t block_size_;
  std::size_t block_values_ = 1;  ///< how many elements a block has as it is read
  std::size_t blocks_ = 1;

 private:
  Lookahead lookahead_for(const Block& next) const;
  void pad(std::byte* elements, const Block& block, const Sizes& sizes, std::size_t k) const;

  const std::byte* source_;
  std::byte* target_;
};

}  // namespace jacket
