#include "execution/program.hpp"

#include <bitset>
#include <stdexcept>
#include <utility>

#include "base/lock.hpp"
#include "execution/guard.hpp"
#include "passes/executor.hpp"
#include "planner/cost_model.hpp"

namespace jacket {
namespace {

constexpr std::size_t most_elements = std::size_t{1} << 48;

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

}  // namespace

Program::Program(std::unique_ptr<const Ring> ring, std::vector<Transform> transforms, Half half)
    : ring_(std::move(ring)), transforms_(std::move(transforms)), half_(half) {
  require(transforms_.size() <= most_dimensions, "there are more transforms than axes can be");
  bool real = true;
  for (const auto& [order, stages] : transforms_) {
    require(order != 0 && order <= most_elements, "the length must be from 1 to 2^48");
    std::size_t length = order;
    for (const Stage& stage : stages) {
      validate(stage, *ring_, length);
      selects_ = selects_ || stage.is<Selection>();
      require(!stage.is<Selection>() ||
                  length / stage.as<Selection>().taken <= most_elements / stage.order,
              "the length must be from 1 to 2^48");
      length = stage.length_after(length);
      if (stage.is<Dense>()) effort_ += stage.order / dense_inputs_a_transform;
    }
    real = real && std::ranges::all_of(stages, &Stage::is_real);
  }
  is_fourier_ =
      ring_->is_complex() && !transforms_.empty() && std::ranges::all_of(transforms_, is_fourier);
  require(is_fourier_ || half_ == Half::neither, "only a complex DFT has a half spectrum");
  parts_are_signals_ = real && ring_->is_complex() && !reshapes();
  if (parts_are_signals_ || is_fourier_) {
    const bool single = ring_->element() == Element::complex64;
    real_ring_ = std::make_unique<Ring>(single ? Element::float32 : Element::float64);
  }
}

std::size_t Program::result_length(std::size_t k) const {
  const std::size_t length = transforms_[k].result_length();
  return half_ == Half::target && k == 0 ? length / 2 + 1 : length;
}

void Program::check(const Array& source, const Array& target,
                    std::span<const std::size_t> axes) const {
  const std::size_t rank = target.shape.size();
  require(source.shape.size() == rank && rank <= most_dimensions, "the arrays differ in rank");
  require(axes.size() == transforms_.size(), "each transform needs one axis");
  require(target.count() <= most_elements, "an array may have up to 2^48 elements");
  std::bitset<most_dimensions> taken;
  for (std::size_t k = 0; k < axes.size(); ++k) {
    require(axes[k] < rank && !taken[axes[k]], "the axes must differ, and be the arrays'");
    const auto length = static_cast<std::size_t>(target.shape[axes[k]]);
    require(
        reshapes() ? length == result_length(k) : remainder_of(length, transforms_[k].order) == 0,
        "an axis must hold whole signals");
    taken[axes[k]] = true;
  }
}

bool Program::run(const Array& source, const Array& target, std::span<const std::size_t> axes,
                  std::size_t workers, Guard guard) {
  check(source, target, axes);
  if (target.count() == 0) return true;
  const bool has_intake = reshapes() || gains_as_real(source, target, axes);
  if ((has_intake || !are_same_values(source, target)) && may_overlap(source, target)) {
    return run(SourceCopy(source, has_intake ? source : target).array(), target, axes, workers,
               guard);
  }
  if (has_intake) {
    if (guard.limit != Guard::none && largest_magnitude(source) > guard.limit) return false;
    run_with_intake(source, target, axes, workers);
    return true;
  }
  SmallList<SignalAxis> signal_axes;
  for (std::size_t k = 0; k < axes.size(); ++k) {
    signal_axes.push_back({axes[k], transforms_[k].order});
  }
  Walk walk(*ring_, source, target, signal_axes);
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
  if (axes.size() > 1 && walk.buffers() && walk.signal_size() > largest_private_block &&
      !target.format.is_half_precision()) {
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
  if (!is_fourier_ || parts_are_signals_ || source.format.is_complex()) return false;
  auto size = static_cast<std::ptrdiff_t>(target.item_size);
  for (std::size_t k = 0; k < axes.size(); ++k) {
    const std::ptrdiff_t length = target.shape[axes[k]];
    const bool pads_blocks =
        source.shape[axes[k]] < length && std::cmp_not_equal(length, transforms_[k].order);
    if (target.strides[axes[k]] != size || pads_blocks) return false;
    size *= length;
  }
  return transforms_[0].order % 2 == 0 && transforms_[0].order >= shortest_mirrored;
}

void Program::run_with_intake(const Array& source, const Array& target,
                              std::span<const std::size_t> axes, std::size_t workers) {
  const bool from_half = half_ == Half::source;
  Intake intake{from_half || selects_ ? *ring_ : *real_ring_, {}};
  SmallList<SignalAxis> signal_axes;
  for (std::size_t k = 0; k < axes.size(); ++k) {
    const std::size_t order = transforms_[k].order;
    intake.lengths.push_back(from_half && k == 0 ? order / 2 + 1 : order);
    signal_axes.push_back({axes[k], result_length(k)});
  }
  Walk walk(from_half ? *real_ring_ : *ring_, source, target, signal_axes, &intake);
  walk.use(pass_for(0, {}));
  Executor(ring_->data(), walk.scratch(), workers, footprint(source, target))
      .run([&](const Team& team) { walk.run(team); });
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

/// One axis at a time, which needs scratch for a line of a large signal and not for all of it.
void Program::run_apart(const Array& source, const Array& target, std::span<const SignalAxis> axes,
                        std::size_t workers) {
  std::vector<Walk> walks;
  walks.reserve(axes.size());
  ScratchSize scratch;
  for (std::size_t k = 0; k < axes.size(); ++k) {
    Walk& walk = walks.emplace_back(*ring_, k == 0 ? source : target, target, axes.subspan(k, 1));
    walk.use(pass_for(k, walk.signal_strides()));
    scratch = larger_of(scratch, walk.scratch());
  }
  Executor(ring_->data(), scratch, workers, footprint(source, target)).run([&](const Team& team) {
    for (const Walk& walk : walks) walk.run(team);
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
  if (selects_) return choose_resizing(*ring_, transforms_);
  if (half_ != Half::neither || (is_fourier_ && strides.empty())) {
    constexpr Method methods[] = {Method::real_to_whole, Method::half_to_real,
                                  Method::real_to_half};
    return choose_real(*ring_, methods[static_cast<std::size_t>(half_)], transforms_);
  }
  const std::size_t parts = parts_are_signals_ ? 2 : 1;
  std::vector<Stage> stages;
  for (std::size_t k = 0; k < strides.size(); ++k) {
    const auto own = restride(transforms_[first + k].stages, parts * strides[k]);
    stages.insert(stages.end(), own.begin(), own.end());
  }
  return choose(arithmetic(), stages);
}

std::shared_ptr<const Pass> Program::pass_for(std::size_t first,
                                              std::span<const std::size_t> strides) {
  {
    const auto lock = lock_shared_state();
    for (std::size_t k = passes_.size(); k-- > 0;) {
      const KeptPass& kept = passes_[k];
      if (kept.first == first && std::ranges::equal(kept.strides, strides, std::equal_to()))
        return kept.pass;
    }
  }
  const MemoryMeter meter;
  const std::shared_ptr<const Pass> pass = build(arithmetic(), recipe(first, strides));
  KeptPass fresh{first, {strides.begin(), strides.end()}, pass, meter.bytes()};

  const auto lock = lock_shared_state();
  while (passes_.size() >= most_kept_passes || pass_bytes_ > most_kept_pass_bytes) {
    pass_bytes_ -= passes_.front().bytes;
    passes_.erase(passes_.begin());
  }
  passes_.push_back(std::move(fresh));
  pass_bytes_ += passes_.back().bytes;
  return pass;
}

}  // namespace jacket
