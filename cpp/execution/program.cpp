#include "execution/program.hpp"

#include <bitset>
#include <stdexcept>
#include <utility>

#include "execution/collapse.hpp"
#include "execution/guard.hpp"
#include "passes/executor.hpp"
#include "planner/cost_model.hpp"

namespace jacket {
namespace {

void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

std::size_t footprint(const Array& source, const Array& target) {
  return target.count() * (target.item_size + (source.data == target.data ? 0 : source.item_size));
}

/// The part of an array that a target of some shape takes, in memory of its own.
class SourceCopy {
 public:
  SourceCopy(const Array& source, const Array& target) : array_(source) {
    std::size_t size = source.item_size;
    shape_.resize(source.shape.size());
    strides_.resize(source.shape.size());
    for (std::size_t axis = shape_.size(); axis-- > 0; size *= shape_[axis]) {
      shape_[axis] = std::min(source.shape[axis], target.shape[axis]);
      strides_[axis] = static_cast<std::ptrdiff_t>(size);
    }
    values_ = Buffer::uninitialised(size);
    array_.data = values_.data();
    array_.shape = shape_;
    array_.strides = strides_;
    Loops loops;
    for (std::size_t axis = 0; axis < shape_.size(); ++axis) {
      loops.add({static_cast<std::size_t>(shape_[axis]), source.strides[axis], strides_[axis]});
    }
    Context context;
    Copier(source.format, source.format, nullptr)
        .copy(source.data, array_.data, loops, Team(context, nullptr));
  }

  const Array& array() const { return array_; }

 private:
  Array array_;
  SmallList<std::ptrdiff_t> shape_;
  SmallList<std::ptrdiff_t> strides_;
  Buffer values_;
};

template <class Visit>
void for_each_argument(Recipe& recipe, const Visit& visit) {
  for (Stage& stage : recipe.stages) {
    if (stage.argument >= 0) visit(stage);
  }
  for (Recipe& part : recipe.parts) for_each_argument(part, visit);
}

/// Builds each part whose tables do not depend on the program's numbers.
void build_all_without_arguments(const Ring& ring, Recipe& recipe) {
  bool has_arguments = false;
  for_each_argument(recipe, [&](const Stage&) { has_arguments = true; });
  if (!has_arguments) {
    recipe.pass = build(ring, recipe);
  } else if (recipe.method != Method::four_step && recipe.method != Method::bluestein) {
    // The parts of those two are not passes of their own.
    for (Recipe& part : recipe.parts) build_all_without_arguments(ring, part);
  }
}

/// Whether the transform is one DFT, and perhaps a real scale.
bool is_fourier(const Transform& transform) {
  Stages stages = transform.stages;
  if (!stages.empty() && stages.back().is<Scale>() && stages.back().is_real()) {
    stages = stages.first(stages.size() - 1);
  }
  if (stages.empty()) return transform.order == 1;
  return stages.size() == 1 && stages[0].order == transform.order &&
         (stages[0].is<Fourier>() || (stages[0].is<Walsh>() && transform.order == 2));
}

}  // namespace

Program::Program(std::shared_ptr<const Ring> ring, std::vector<Transform> transforms)
    : ring_(std::move(ring)),
      arithmetic_(ring_.get()),
      target_ring_(ring_.get()),
      transforms_(std::move(transforms)) {
  require(transforms_.size() <= most_dimensions, "there are more transforms than axes can be");
  validate(transforms_, *ring_);
  bool is_real = true;
  for (Transform& transform : transforms_) {
    is_collapsed_ = collapse(transform, *ring_) || is_collapsed_;
    results_.push_back(transform.gives(*ring_));
    for (Stage& stage : transform.stages) {
      if (stage.has_free_numbers()) {
        stage.argument = static_cast<int>(arguments_.size());
        arguments_.push_back(&stage);
      }
      is_real = is_real && stage.is_real();
      if (stage.is<Dense>()) effort_ += stage.as<Dense>().columns / dense_inputs_a_transform;
    }
  }
  if (std::ranges::any_of(transforms_, &Transform::resizes)) {
    const auto ring_of = [this](Side side) -> const Ring& {
      return side.element == ring_->element() ? *ring_ : ring_->reals();
    };
    target_ring_ = &ring_of(results_[0]);
    SmallList<std::size_t> lengths;
    for (const Transform& transform : transforms_)
      lengths.push_back(transform.takes(*ring_).length);
    intake_.emplace(Intake{ring_of(transforms_[0].takes(*ring_)), lengths});
  } else if (ring_->is_complex() && is_real) {
    arithmetic_ = &ring_->reals();
  } else if (ring_->is_complex() && std::ranges::all_of(transforms_, is_fourier) &&
             transforms_[0].order % 2 == 0 && transforms_[0].order >= shortest_mirrored) {
    std::vector<Transform> real = transforms_;
    Stage& first = real[0].stages[0];
    first.factor = RealFourier{first.as<Fourier>().root, RealFourier::Direction::to_whole};
    of_real_input_ = std::make_unique<Program>(ring_, std::move(real));
  }
}

std::unique_ptr<Program> Program::with_numbers(std::span<const Factor> factors) const {
  if (is_collapsed_ || factors.size() != arguments_.size()) return nullptr;
  std::vector<Transform> transforms = transforms_;
  for (Transform& transform : transforms) {
    for (Stage& stage : transform.stages) {
      if (stage.argument < 0) continue;
      const Stage other{factors[stage.argument], stage.order, stage.stride};
      if (other.factor.index() != stage.factor.index() || !other.has_free_numbers() ||
          other.is_real() != stage.is_real()) {
        return nullptr;
      }
      stage = other;
    }
  }
  auto program = std::make_unique<Program>(ring_, std::move(transforms));
  if (program->is_collapsed_) return program;
  program->recipes_ = recipes_;
  if (of_real_input_ != nullptr) program->of_real_input_->recipes_ = of_real_input_->recipes_;
  return program;
}

void Program::check(const Array& target, std::span<const std::size_t> axes) const {
  require(axes.size() == transforms_.size(), "each transform needs one axis");
  require(target.count() <= most_elements, "an array may have up to 2^48 elements");
  std::bitset<most_dimensions> taken;
  for (std::size_t k = 0; k < axes.size(); ++k) {
    require(axes[k] < target.shape.size() && !taken[axes[k]],
            "the axes must differ, and be the arrays'");
    const auto length = static_cast<std::size_t>(target.shape[axes[k]]);
    require(
        resizes() ? length == results_[k].length : remainder_of(length, results_[k].length) == 0,
        "an axis must hold whole signals");
    taken[axes[k]] = true;
  }
}

bool Program::run(const Array& source, const Array& target, std::span<const std::size_t> axes,
                  std::size_t workers, Guard guard) {
  require(source.shape.size() == target.shape.size(), "the arrays differ in rank");
  check(target, axes);
  if (target.count() == 0) return true;
  Program& program = gains_as_real(source, target, axes) ? *of_real_input_ : *this;
  if ((program.resizes() || !are_same_values(source, target)) && may_overlap(source, target)) {
    const SourceCopy copy(source, program.resizes() ? source : target);
    return program.run_checked(copy.array(), target, axes, workers, guard);
  }
  return program.run_checked(source, target, axes, workers, guard);
}

bool Program::run_checked(const Array& source, const Array& target,
                          std::span<const std::size_t> axes, std::size_t workers, Guard guard) {
  SmallList<SignalAxis> signal_axes;
  for (std::size_t k = 0; k < axes.size(); ++k)
    signal_axes.push_back({axes[k], results_[k].length});
  PassWalk walk(*target_ring_, source, target, signal_axes, intake_ ? &*intake_ : nullptr);
  if (guard.limit != Guard::none) {
    const Slice all{source.data, target.data, target.count() * target.item_size, 0};
    const Storage stored = source.format.storage;
    if (all.size > level1_block && walk.is_direct() &&
        (stored == Storage::int32 || stored == Storage::int64) &&
        (guard.is_target_new || (all.source == all.target && square() != 0))) {
      return run_within_limit(*ring_, *pass_for(0, walk.signal_strides()), all, guard.limit,
                              square(), workers);
    }
    if (largest_magnitude(source) > guard.limit) return false;
  }
  // Half precision cannot hold the values between two axes.
  if (axes.size() > 1 && !resizes() && walk.buffers() &&
      walk.signal_size() > largest_private_block && !target.format.is_half_precision()) {
    run_apart(source, target, signal_axes, workers);
    return true;
  }
  walk.use(pass_for(0, walk.signal_strides()));
  Executor(ring_->data(), walk.scratch(), workers, footprint(source, target))
      .run([&](const Team& team) { walk.run(team); });
  return true;
}

/// Down the columns of an array, the transposes that a real transform needs would cost its gain.
bool Program::gains_as_real(const Array& source, const Array& target,
                            std::span<const std::size_t> axes) const {
  if (of_real_input_ == nullptr || source.format.is_complex()) return false;
  auto size = static_cast<std::ptrdiff_t>(target.item_size);
  for (std::size_t k = 0; k < axes.size(); ++k) {
    const std::ptrdiff_t length = target.shape[axes[k]];
    const bool pads_blocks =
        source.shape[axes[k]] < length && std::cmp_not_equal(length, transforms_[k].order);
    if (target.strides[axes[k]] != size || pads_blocks) return false;
    size *= length;
  }
  return true;
}

std::size_t Program::square() const {
  std::size_t product = 1;
  for (const Transform& transform : transforms_) {
    for (const Stage& stage : transform.stages) {
      if (!stage.is<Walsh, BitReversal>()) return 0;
    }
    product *= transform.order;
  }
  return product;
}

/// Takes one axis at a time, which needs scratch for a line of a large signal and not for all of
/// it.
void Program::run_apart(const Array& source, const Array& target, std::span<const SignalAxis> axes,
                        std::size_t workers) {
  std::vector<PassWalk> walks;
  walks.reserve(axes.size());
  ScratchSize scratch;
  for (std::size_t k = 0; k < axes.size(); ++k) {
    PassWalk& walk =
        walks.emplace_back(*ring_, k == 0 ? source : target, target, axes.subspan(k, 1));
    walk.use(pass_for(k, walk.signal_strides()));
    scratch = larger_of(scratch, walk.scratch());
  }
  Executor(ring_->data(), scratch, workers, footprint(source, target)).run([&](const Team& team) {
    for (const PassWalk& walk : walks) walk.run(team);
  });
}

Recipe Program::recipe(std::span<const std::size_t> strides) const {
  require(strides.size() == transforms_.size(), "each transform needs one stride");
  for (std::size_t k = 0; k < strides.size(); ++k) {
    require(strides[k] != 0 && strides[k] <= most_elements / transforms_[k].order,
            "an array must have from 1 to 2^48 elements");
  }
  return recipe(0, strides);
}

Recipe Program::recipe(std::size_t first, std::span<const std::size_t> strides) const {
  if (resizes()) return choose(*ring_, laid_out(*ring_, transforms_));
  const std::size_t parts = arithmetic_ == ring_.get() ? 1 : 2;
  std::vector<Stage> stages;
  for (std::size_t k = 0; k < strides.size(); ++k) {
    const auto own = restride(transforms_[first + k].stages, parts * strides[k]);
    stages.insert(stages.end(), own.begin(), own.end());
  }
  return choose(*arithmetic_, stages);
}

Operations Program::operations() const {
  SmallList<std::size_t> strides;
  std::size_t length = 1;
  for (const Side& result : results_)
    strides.push_back(std::exchange(length, length * result.length));
  const Operations each = operations_of(recipe(strides), *ring_);
  const auto count = static_cast<double>(length);
  return {count * each.additions, count * each.multiplications};
}

std::shared_ptr<const Pass> Program::pass_for(std::size_t first,
                                              std::span<const std::size_t> strides) {
  SmallList<std::size_t, most_dimensions + 1> key;
  key.push_back(first);
  for (const std::size_t stride : strides) key.push_back(stride);
  const auto make_shared_recipe = [&] {
    auto shared = std::make_shared<Recipe>(recipe(first, strides));
    build_all_without_arguments(*arithmetic_, *shared);
    for_each_argument(*shared,
                      [](Stage& stage) { stage.factor = Scale{}; });  // It keeps no numbers.
    return shared;
  };
  return passes_.find(key, [&] {
    if (arguments_.empty()) return build(*arithmetic_, recipe(first, strides));
    Recipe own = *recipes_->find(key, make_shared_recipe);
    for_each_argument(own,
                      [this](Stage& stage) { stage.factor = arguments_[stage.argument]->factor; });
    return build(*arithmetic_, own);
  });
}

}  // namespace jacket
