// Refuses any stage that would make a pass read or write out of bounds.
#include <algorithm>
#include <bit>
#include <stdexcept>
#include <string>

#include "planner/radices.hpp"
#include "planner/stage.hpp"

namespace jacket {
namespace {

void require_stage(bool condition, const char* what) {
  if (!condition) throw std::invalid_argument(std::string("invalid stage: ") + what);
}

std::size_t checked_length(const Stage& stage, const Ring& ring, std::size_t length);

struct Validator {
  const Ring& ring;
  std::size_t order;

  void operator()(const Walsh& /*walsh*/) const { require_power_of_two(); }
  void operator()(const BitReversal& /*reversal*/) const { require_power_of_two(); }
  void operator()(const Dense& dense) const {
    require_values(dense.entries, order * dense.columns);
  }
  void operator()(const Diagonal& diagonal) const { require_values(diagonal.entries, order); }
  void operator()(const Signs& signs) const { require_bits(signs.negative, order * order); }
  void operator()(const SignDiagonal& signs) const { require_bits(signs.negative, order); }
  void operator()(const Scale& scale) const { require_element(scale.factor.integer); }
  void operator()(const Fourier& fourier) const { require_root(fourier.root); }

  void operator()(const RealFourier& /*fourier*/) const {}
  void operator()(const Mirror& /*mirror*/) const {
    require_stage(false, "it is the engine's own");
  }

  void operator()(const CentreWeighted& k2) const {
    require_stage(order == 4, "K2 has order 4");
    require_element(k2.weight.integer);
  }

  void operator()(const Quadriphase& k4) const {
    require_stage(order == 8, "K4 has order 8");
    require_root(k4.i);
  }

  void operator()(const BackCirculant& matrix) const {
    const bool is_core = order > 2 && matrix.sequence.size() == order - 1;
    require_values(matrix.sequence, is_core ? order - 1 : order);
  }

  void operator()(const Paley& paley) const {
    const std::size_t field = paley.field;
    require_stage(field > 2 && field < order && (order == field + 1 || order == 2 * field + 2),
                  "its order does not suit its field");
    std::size_t rest = field;
    while (paley.prime > 1 && rest % paley.prime == 0) rest /= paley.prime;
    require_stage(rest == 1 && paley.prime == largest_prime_factor(field),
                  "its field's order is not a power of its prime");
    require_bits(paley.negative, field);
  }

  void operator()(const Generalised& generalised) const {
    require_power_of_two();
    require_root(generalised.root);
    require_stage(generalised.r <= static_cast<std::size_t>(std::countr_zero(order)),
                  "(GT)_r needs an order 2^m and r up to m");
  }

  void operator()(const Permutation& permutation) const {
    require_stage(permutation.indices->size() == order, "wrong number of indices");
    std::vector<bool> seen(order);
    for (const std::uint32_t index : *permutation.indices) {
      require_stage(index < order && !seen[index], "the indices are not a permutation");
      seen[index] = true;
    }
  }

  void operator()(const Selection& selection) const {
    require_stage(selection.indices->size() == order, "wrong number of indices");
    require_stage(std::ranges::max(*selection.indices) <= selection.taken,
                  "an index is out of range");
  }

  void operator()(const DirectSum& sum) const {
    std::size_t taken = 0;
    std::size_t given = 0;
    for (const Transform& block : *sum.blocks) {
      require_stage(block.order != 0 && block.order <= sum.taken - taken,
                    "its blocks do not take its inputs");
      std::size_t length = block.order;
      for (const Stage& stage : block.stages) {
        require_stage(!stage.is<RealFourier>(), "a block may not be a real DFT");
        length = checked_length(stage, ring, length);
      }
      require_stage(length <= order - given, "its blocks do not give its outputs");
      taken += block.order;
      given += length;
    }
    require_stage(taken == sum.taken && given == order, "its blocks do not fill it");
  }

  void require_power_of_two() const {
    require_stage(std::has_single_bit(order), "its order is not a power of two");
  }

  void require_element(std::uint64_t value) const {
    require_stage(!ring.is_finite() || value < ring.data().modulus,
                  "a value lies outside the ring");
  }

  void require_root(RootName root) const {
    require_stage(ring.is_complex() || ring.is_finite(), "these elements have no roots of unity");
    require_element(root);
  }

  void require_values(const Values& values, std::size_t count) const {
    require_stage(values.size() == count, "wrong number of values");
    if (ring.is_finite()) require_element(std::ranges::max(*values.integers));
  }

  static void require_bits(const Bits& bits, std::size_t count) {
    require_stage(bits.words->size() == divide_up(count, 64), "wrong number of sign bits");
  }
};

/// Returns the length of the signals after the stage.
std::size_t checked_length(const Stage& stage, const Ring& ring, std::size_t length) {
  const std::size_t order = stage.order;
  const std::size_t taken = stage.takes(ring).length;
  require_stage(order != 0 && taken != 0 && stage.stride != 0, "it is empty");
  require_stage(length % taken == 0 && length / taken % stage.stride == 0,
                "its order and stride do not divide the length");
  require_stage((order == 1) == stage.is<Scale>() || stage.resizes(),
                "a scale has order 1, and no other square stage has");
  require_stage((order | taken) >> 32 == 0 || stage.is<Walsh>(), "its order is 2^32 or more");
  require_stage(length / taken <= most_elements / order, "it gives over 2^48 elements");
  std::visit(Validator{ring, order}, stage.factor);
  require_stage(ring.is_complex() || ring.is_finite() || stage.is_real(),
                "a complex value needs complex elements");
  return length / taken * stage.gives(ring).length;
}

/// Real values cannot pass through the stages of a complex ring, so a real DFT is all that happens
/// along its axis, but for a real scale. Its lines must also be the innermost.
bool may_be_real_fourier(const Transform& transform, const Ring& ring) {
  const Stages stages = transform.stages;
  return ring.is_complex() && stages[0].order == transform.order && is_one_stage(stages) &&
         (stages.size() == 1 || stages[1].is_real());
}

}  // namespace

void validate(std::span<const Transform> transforms, const Ring& ring) {
  for (const Transform& transform : transforms) {
    if (transform.order == 0 || transform.order > most_elements) {
      throw std::invalid_argument("the length must be from 1 to 2^48");
    }
    if (std::ranges::any_of(transform.stages, &Stage::is<RealFourier>)) {
      require_stage(&transform == transforms.data() && may_be_real_fourier(transform, ring),
                    "a real DFT must be all of the first transform, in a complex ring");
    }
    std::size_t length = transform.takes(ring).length;
    for (const Stage& stage : transform.stages) length = checked_length(stage, ring, length);
  }
}

}  // namespace jacket
