// The walk of a transform: it runs one pass on blocks of whole signals.
//
// A block has its dimensions in the order of the target's. The pass reads it from the source and
// leaves it in the target, wherever those hold it as contiguous elements.
#pragma once

#include "execution/walk.hpp"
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

class PassWalk : Walk {
 public:
  PassWalk(const Ring& ring, const Array& source, const Array& target,
           std::span<const SignalAxis> axes, const Intake* intake = nullptr);

  const SignalStrides& signal_strides() const { return signal_strides_; }
  /// The bytes of the elements that one transform on all the axes takes.
  std::size_t signal_size() const { return signal_size_; }
  /// Whether blocks are transformed in scratch, and not in the target.
  bool buffers() const { return !in_target_; }

  /// Before `use`: whether the arrays are one contiguous block of elements.
  bool is_direct() const { return !resizes_ && from_source_ && block_size_ == target_size_; }

  /// Settles the blocks, for a pass that was built for `signal_strides`.
  void use(std::shared_ptr<const Pass> pass);
  ScratchSize scratch() const;
  void run(const Team& team) const;

 private:
  void describe(const Array& source, const Array& target, std::span<const SignalAxis> axes,
                const Intake* intake);
  bool take_contiguous_blocks();
  std::size_t inner_budget() const;
  std::size_t source_block_size() const { return block_values_ * size_of(source_ring_.element()); }
  void run_block(const Block& block, Team team) const;

  bool resizes_;
  std::size_t target_size_;
  SignalStrides signal_strides_;
  std::size_t signal_size_ = 0;
  bool padded_ = false;
  bool from_source_ = false;
  bool in_target_ = false;
  bool pass_converts_ = false;  ///< both arrays hold blocks of one half precision contiguously
  std::shared_ptr<const Pass> pass_;
};

}  // namespace jacket
