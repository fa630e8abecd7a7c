#include "planner/stage.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <stdexcept>
#include <string>

namespace jacket {
namespace {

constexpr std::size_t longest_table = std::size_t{1} << 32;

void require(bool condition, const char* what) {
  if (!condition) throw std::invalid_argument(std::string("invalid stage: ") + what);
}

void require_values(const StageData& data, const Ring& ring, std::size_t count) {
  require((ring.is_floating() ? data.numbers.size() : data.integers.size()) == count,
          "wrong number of values");
  const auto in_ring = [&](std::uint64_t value) { return value < ring.data().modulus; };
  require(!ring.is_finite() || std::ranges::all_of(data.integers, in_ring),
          "a value lies outside the ring");
  const auto real = [](std::complex<double> value) { return value.imag() == 0; };
  require(ring.is_complex() || std::ranges::all_of(data.numbers, real),
          "a complex value needs complex elements");
}

void require_root(const StageData& data, const Ring& ring, std::size_t integers) {
  require(ring.is_complex() || ring.is_finite(), "these elements have no roots of unity");
  require(data.integers.size() == integers, "wrong number of parameters");
  require(!ring.is_finite() || data.integers[0] < ring.data().modulus,
          "the root lies outside the ring");
}

void require_permutation(const std::vector<std::uint64_t>& indices, std::size_t order) {
  require(indices.size() == order, "wrong number of indices");
  std::vector<bool> seen(order);
  for (const std::uint64_t index : indices) {
    require(index < order && !seen[index], "the indices are not a permutation");
    seen[index] = true;
  }
}

}  // namespace

Scalar Stage::value(const Ring& ring, std::size_t index) const {
  if (kind == Kind::sign_diagonal || kind == Kind::signs) {
    return bit(index) ? ring.negate({}) : Scalar{};
  }
  if (!ring.is_floating()) return Scalar::of_integer(data->integers[index]);
  return {data->numbers[index].real(), data->numbers[index].imag()};
}

std::vector<std::uint32_t> Stage::sources() const {
  if (kind == Kind::permutation) return {data->integers.begin(), data->integers.end()};
  std::vector<std::uint32_t> sources(order);
  for (std::size_t k = 0; k < order; ++k) {
    const std::size_t code = kind == Kind::sequency ? k ^ k >> 1 : k;
    sources[reverse_bits(code, std::countr_zero(order))] = static_cast<std::uint32_t>(k);
  }
  return sources;
}

Extent::Extent(Stages stages) {
  std::size_t common = 0;
  for (const Stage& stage : stages) {
    if (stage.is_scale()) continue;
    common = std::gcd(common, stage.stride);
    span = std::lcm(span, stage.span());
  }
  stride = std::max<std::size_t>(common, 1);
}

std::vector<Stage> restride(Stages stages, std::size_t multiplier, std::size_t divisor) {
  std::vector<Stage> moved(stages.begin(), stages.end());
  for (Stage& stage : moved) {
    stage.stride = stage.is_scale() ? 1 : stage.stride * multiplier / divisor;
  }
  return moved;
}

std::size_t adjacent_levels(Stages stages) {
  std::size_t count = 0;
  while (count < stages.size() && stages[count].kind == Kind::walsh &&
         (count == 0 || stages[count].stride == stages[count - 1].span())) {
    ++count;
  }
  return count;
}

Scalar final_scale(const Ring& ring, Stages stages) {
  return stages.back().is_scale() ? stages.back().value(ring, 0) : Scalar{};
}

Buffer scale_constant(const Ring& ring, Stages stages) {
  if (!stages.back().is_scale()) return {};
  return ring.constants(1, [&](std::size_t) { return final_scale(ring, stages); });
}

std::size_t reverse_bits(std::size_t index, int bits) {
  std::size_t reversed = 0;
  for (int bit = 0; bit < bits; ++bit) reversed = reversed << 1 | (index >> bit & 1);
  return reversed;
}

std::vector<Scalar> twisted_twiddles(const Ring& ring, const Stage& stage) {
  std::vector<Scalar> twiddles(std::size_t{1} << stage.data->integers[1]);
  const Roots roots(ring, 2 * twiddles.size(), stage.data->integers[0]);
  // w_k is the root to the power bitrev(k), and the power is counted up from its top bit.
  for (std::size_t k = 1, power = 0; k < twiddles.size(); ++k) {
    power ^= twiddles.size() - (twiddles.size() >> (std::countr_zero(k) + 1));
    twiddles[k] = roots(power);
  }
  return twiddles;
}

void validate(const Stage& stage, const Ring& ring, std::size_t length) {
  const std::size_t order = stage.order;
  require(stage.data != nullptr && order != 0 && stage.stride != 0, "it is empty");
  require(length % order == 0 && length / order % stage.stride == 0,
          "its order and stride do not divide the length");
  require(order > 1 || stage.kind == Kind::diagonal, "only a diagonal can have order 1");
  require(order < longest_table || stage.kind == Kind::walsh, "its order is 2^32 or more");
  const StageData& data = *stage.data;
  switch (stage.kind) {
    case Kind::walsh:
    case Kind::dyadic:
    case Kind::sequency:
      require(std::has_single_bit(order), "its order is not a power of two");
      return;
    case Kind::centre_weighted:
      require(order == 4, "K2 has order 4");
      require_values(data, ring, 1);
      return;
    case Kind::quadriphase:
      require(order == 8, "K4 has order 8");
      require_root(data, ring, 1);
      return;
    case Kind::dense: require_values(data, ring, order * order); return;
    case Kind::diagonal: require_values(data, ring, order); return;
    case Kind::signs:
    case Kind::sign_diagonal:
      require(
          data.integers.size() == divide_up(stage.kind == Kind::signs ? order * order : order, 64),
          "wrong number of sign bits");
      return;
    case Kind::fourier: require_root(data, ring, 1); return;
    case Kind::twisted:
      require_root(data, ring, 3);
      require(std::has_single_bit(order) &&
                  data.integers[1] < static_cast<std::uint64_t>(std::countr_zero(order)),
              "(GT)_r needs an order 2^m and r below m");
      return;
    case Kind::permutation: require_permutation(data.integers, order); return;
  }
  require(false, "unknown kind");
}

}  // namespace jacket
