// The engine's front door: validated stages for each of some axes, ready for arrays of any layout.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <vector>

#include "execution/walk.hpp"

namespace jacket {

/// Which array, if either, holds half spectra along the first transform's axis. The other is real.
enum class Half : std::uint8_t { neither, source, target };

/// The largest magnitude of integers that may be transformed, if there is one.
struct Guard {
  static constexpr std::uint64_t none = ~std::uint64_t{0};

  std::uint64_t limit = none;
  bool is_target_new = false;  ///< and so need not be left as it was
};

/// Any number of threads may use a program at once.
class Program {
 public:
  /// Throws std::invalid_argument unless the stages are safe to run. They run in this order.
  Program(std::unique_ptr<const Ring> ring, std::vector<Transform> transforms,
          Half half = Half::neither);

  /// Transform k acts along `axes[k]`, on each run of its order. The source is cut, or padded with
  /// zeros, to the target's shape, and may overlap it in any way. Nothing is written unless all is.
  /// Returns false, with the arrays as they were, if the source is beyond the guard's limit.
  bool run(const Array& source, const Array& target, std::span<const std::size_t> axes,
           std::size_t workers, Guard guard = {});

  /// The recipe for transforms whose signals' values lie these numbers of elements apart.
  Recipe recipe(std::span<const std::size_t> strides) const;

  /// Whether signals change their length or their elements, so that an axis holds only one.
  bool reshapes() const { return selects_ || half_ != Half::neither; }
  std::size_t result_length(std::size_t transform) const;
  const Ring& ring() const { return *ring_; }
  /// For its one transform, on signals that follow one another.
  std::shared_ptr<const Pass> contiguous_pass() { return pass_for(0, std::array{std::size_t{1}}); }
  Half half() const { return half_; }
  std::span<const Transform> transforms() const { return transforms_; }
  /// How many fast transforms of the same data take as long.
  std::size_t effort() const { return effort_; }
  /// What the passes that are kept take.
  std::size_t pass_bytes() const { return pass_bytes_; }

 private:
  /// Of the transforms from `first` on, one for each stride. One with an Intake has none.
  struct KeptPass {
    std::size_t first;
    std::vector<std::size_t> strides;
    std::shared_ptr<const Pass> pass;
    std::size_t bytes;
  };

  void check(const Array& source, const Array& target, std::span<const std::size_t> axes) const;
  /// The n for which running twice multiplies by n, for Sylvester's matrices; otherwise 0.
  std::size_t square() const;
  void run_apart(const Array& source, const Array& target, std::span<const SignalAxis> axes,
                 std::size_t workers);
  bool gains_as_real(const Array& source, const Array& target,
                     std::span<const std::size_t> axes) const;
  void run_with_intake(const Array& source, const Array& target, std::span<const std::size_t> axes,
                       std::size_t workers);
  const Ring& arithmetic() const { return parts_are_signals_ ? *real_ring_ : *ring_; }
  Recipe recipe(std::size_t first, std::span<const std::size_t> strides) const;
  std::shared_ptr<const Pass> pass_for(std::size_t first, std::span<const std::size_t> strides);

  std::unique_ptr<const Ring> ring_;
  std::unique_ptr<const Ring> real_ring_;  ///< of the parts of complex elements
  std::vector<Transform> transforms_;
  Half half_;
  std::size_t effort_ = 1;
  bool selects_ = false;
  bool is_fourier_ = false;         ///< of complex elements, on every axis
  bool parts_are_signals_ = false;  ///< as complex elements meet only real stages
  std::vector<KeptPass> passes_;    ///< the latest last
  std::atomic<std::size_t> pass_bytes_ = 0;
};

}  // namespace jacket
