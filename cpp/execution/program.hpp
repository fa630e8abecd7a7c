// The engine's front door for transforms: checked stages along each of some axes, ready for arrays
// of any layout.
#pragma once

#include <optional>

#include "execution/kept.hpp"
#include "execution/pass_walk.hpp"

namespace jacket {

/// The largest magnitude of integers that may be transformed, if there is one.
struct Guard {
  static constexpr std::uint64_t none = ~std::uint64_t{0};

  std::uint64_t limit = none;
  bool is_target_new = false;  ///< A new target need not be left as it was.
};

/// Any number of threads may use a program at once.
class Program {
 public:
  static constexpr const char* name = "jacket.Program";

  /// Throws std::invalid_argument unless the stages are safe to run.
  Program(std::shared_ptr<const Ring> ring, std::vector<Transform> transforms);

  /// The same program with other factors in the stages that have free numbers, in order. The two
  /// share their recipes, and every pass that has no such stage. Null if the factors do not suit.
  std::unique_ptr<Program> with_numbers(std::span<const Factor> factors) const;

  /// Transform k acts along `axes[k]`, on each run of its order. The source is cut, or padded with
  /// zeros, to what the target needs, and may overlap it in any way. Nothing is written unless all
  /// is. Returns false, with the arrays as they were, if the source is beyond the guard's limit.
  bool run(const Array& source, const Array& target, std::span<const std::size_t> axes,
           std::size_t workers, Guard guard = {});

  /// The recipe for transforms whose signals' values lie these numbers of elements apart.
  Recipe recipe(std::span<const std::size_t> strides) const;

  /// The arithmetic for one contiguous signal.
  Operations operations() const;

  /// Whether signals change their length or their elements. An axis then holds only one signal.
  bool resizes() const { return intake_.has_value(); }
  std::span<const Side> results() const { return results_; }
  const Ring& ring() const { return *ring_; }
  const Ring& source_ring() const { return intake_ ? intake_->ring : *ring_; }
  const Ring& target_ring() const { return *target_ring_; }

  /// The number of fast transforms of the same data that take as long as this program.
  std::size_t effort() const { return effort_; }

  /// The size of the tables in the passes that it keeps.
  std::size_t pass_bytes() const {
    return passes_.bytes() + (of_real_input_ ? of_real_input_->pass_bytes() : 0);
  }

 private:
  void check(const Array& target, std::span<const std::size_t> axes) const;
  bool run_checked(const Array& source, const Array& target, std::span<const std::size_t> axes,
                   std::size_t workers, Guard guard);
  void run_apart(const Array& source, const Array& target, std::span<const SignalAxis> axes,
                 std::size_t workers);
  bool gains_as_real(const Array& source, const Array& target,
                     std::span<const std::size_t> axes) const;
  /// Running Sylvester's matrices twice multiplies by this number. For other stages it is 0.
  std::size_t square() const;
  Recipe recipe(std::size_t first, std::span<const std::size_t> strides) const;
  /// A cached pass. It runs the transforms from `first` on, and `strides` has an entry for each.
  std::shared_ptr<const Pass> pass_for(std::size_t first, std::span<const std::size_t> strides);

  std::shared_ptr<const Ring> ring_;
  /// The passes compute in this ring. If complex values meet only real stages, it is the reals.
  const Ring* arithmetic_;
  const Ring* target_ring_;
  std::vector<Transform> transforms_;
  std::vector<Side> results_;
  std::optional<Intake> intake_;
  std::unique_ptr<Program> of_real_input_;  ///< for a complex DFT, the same for real signals
  std::size_t effort_ = 1;
  std::vector<const Stage*> arguments_;  ///< the stages that have free numbers
  bool is_collapsed_ = false;            ///< If so, some numbers are no longer in their stages.
  std::shared_ptr<Kept<Recipe>> recipes_ = std::make_shared<Kept<Recipe>>();
  Kept<Pass> passes_;
};

}  // namespace jacket
