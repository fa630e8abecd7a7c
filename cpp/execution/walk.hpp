// Takes a pass over a source and a target of any layout, a block of whole signals at a time.
//
// A block is contiguous elements, with its dimensions in the order of the target's. The pass reads
// it from the source and leaves it in the target where those hold it so; otherwise it is copied in
// or out, which is also where values are converted and signals are cut or padded.
#pragma once

#include "execution/copier.hpp"
#include "passes/pass.hpp"

namespace jacket {

/// An axis of the arrays along which signals of `order` follow one another.
struct SignalAxis {
  std::size_t axis;
  std::size_t order;
};

/// For each SignalAxis, how many elements apart a signal's values lie in a block.
using SignalStrides = SmallList<std::size_t>;

/// What a pass reads, where that is not what it writes: other elements, or other lengths along the
/// axes. Its signals are then contiguous, with the first axis innermost.
struct Intake {
  const Ring& ring;
  SmallList<std::size_t> lengths;
};

class Walk {
 public:
  /// The target is not empty. It is the same values as the source, or does not overlap it.
  Walk(const Ring& ring, const Array& source, const Array& target, std::span<const SignalAxis> axes,
       const Intake* intake = nullptr);

  const SignalStrides& signal_strides() const { return signal_strides_; }
  /// The bytes of the elements that one transform on all the axes takes.
  std::size_t signal_size() const { return signal_size_; }
  /// Whether blocks are transformed in scratch, and not in the target.
  bool buffers() const { return !in_target_; }

  /// Before `use`: whether the arrays are one contiguous block of elements.
  bool is_direct() const {
    return intake_ == nullptr && from_source_ && block_size_ == target_size_;
  }

  /// Settles the blocks, for a pass that was built for `signal_strides`.
  void use(std::shared_ptr<const Pass> pass);
  ScratchSize scratch() const;
  void run(const Team& team) const;

 private:
  static constexpr std::size_t batch = most_dimensions;

  struct Dimension {
    std::size_t length;
    std::size_t source_length;  ///< as much as is read; the rest is zeros
    std::ptrdiff_t source_stride;
    std::ptrdiff_t target_stride;
    std::size_t signal;  ///< which SignalAxis it is, or `batch`
    std::size_t tile;    ///< how much of it a block has

    /// How near its neighbours are, in the array where they are nearer.
    std::ptrdiff_t nearness() const {
      const std::ptrdiff_t to = std::abs(target_stride);
      return source_stride == 0 ? to : std::min(std::abs(source_stride), to);
    }
  };

  /// A block's place: where it starts, and how much of each dimension the two arrays have of it.
  struct Block {
    const std::byte* source;
    std::byte* target;
    SmallList<std::size_t> read;
    SmallList<std::size_t> written;
  };

  void describe(const Array& source, const Array& target, std::span<const SignalAxis> axes);
  void merge_batches();
  bool take_contiguous_blocks();
  void widen_tiles(std::size_t first, std::size_t last, std::size_t budget);
  std::size_t inner_budget() const;
  /// How much of a dimension the pass reads, to write so much of it.
  std::size_t taken(const Dimension& dimension, std::size_t written) const {
    return intake_ != nullptr && dimension.signal != batch ? intake_->lengths[dimension.signal]
                                                           : written;
  }
  bool is_contiguous(std::ptrdiff_t Dimension::* stride, std::size_t value_size) const;

  void locate(std::size_t index, Block& block) const;
  void measure(const Block& block, bool as_read, std::size_t* sizes) const;
  void read(const Block& block, std::byte* elements, const Team& team) const;
  void run_block(const Block& block, Team team) const;
  void pad(std::byte* elements, const Block& block, const std::size_t* sizes,
           std::size_t dimension) const;

  const Ring& ring_;
  const Intake* intake_;
  const Ring& source_ring_;
  std::size_t element_;
  const std::byte* source_;
  std::byte* target_;
  std::size_t target_size_;
  Format source_format_;
  Format target_format_;
  Copier reader_;
  Copier writer_;
  SmallList<Dimension> dimensions_;  ///< by the target's strides, the largest first
  std::size_t outer_ = 0;            ///< how many lie outside every signal
  SignalStrides signal_strides_;
  std::size_t signal_size_;
  std::size_t block_size_;
  std::size_t source_block_size_ = 0;
  std::size_t blocks_ = 1;
  bool padded_ = false;
  bool from_source_ = false;
  bool in_target_ = false;
  bool pass_converts_ = false;  ///< both arrays hold blocks of one half precision contiguously
  std::shared_ptr<const Pass> pass_;
};

}  // namespace jacket
