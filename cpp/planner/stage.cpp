#include "planner/stage.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace jacket {

Scalar Values::operator[](std::size_t index) const {
  if (reals != nullptr) return {reals.get()[index]};
  if (numbers == nullptr) return Scalar::of_integer((*integers)[index]);
  return {(*numbers)[index].real(), (*numbers)[index].imag()};
}

Dense::Dense(const Ring& ring, Values entries, std::size_t columns)
    : entries(std::move(entries)), columns(columns) {
  using enum Term;
  const std::size_t count = this->entries.size();
  for (std::size_t index = 0; index < count; ++index) {
    const Term own = term(ring, index);
    terms += own != absent ? 1 : 0;
    products += own == multiplied ? 1 : 0;
  }
  if (count == 4 && columns == 2 && terms == 3 && products == 0 && term(ring, 0) == added &&
      term(ring, 3) == added) {
    shear = term(ring, 1) == added || term(ring, 2) == added ? 1 : -1;
  }
}

Dense::Term Dense::term(const Ring& ring, std::size_t index) const {
  const Scalar entry = entries[index];
  if (entry.imaginary != 0) return Term::multiplied;
  if (entry.is_one()) return Term::added;
  if (entry.real == 0 || entry.integer == 0) return Term::absent;
  const bool is_minus_one =
      ring.is_floating() ? entry.real == -1 : entry.integer == ring.negate({}).integer;
  return is_minus_one ? Term::subtracted : Term::multiplied;
}

bool Paley::is_negative(std::size_t order, std::size_t row, std::size_t column) const {
  const auto in_core = [this](std::size_t i, std::size_t j) {
    if (i-- == 0 || j-- == 0) return false;
    std::size_t difference = 0;
    std::size_t place = 1;
    for (; place * prime < field; place *= prime, i /= prime, j /= prime) {
      difference += (i % prime + prime - j % prime) % prime * place;
    }
    return negative[difference + (i < j ? i + prime - j : i - j) * place];
  };
  if (order == field + 1) return in_core(row, column);
  const bool raw = row / 2 == column / 2
                       ? (row | column) % 2 == 1
                       : in_core(row / 2, column / 2) != ((row & column) % 2 == 1);
  return raw != ((row == 1) != (column == 1));
}

bool Stage::is_negative(std::size_t row, std::size_t column) const {
  return is<Paley>() ? as<Paley>().is_negative(order, row, column)
                     : as<Signs>().negative[row * order + column];
}

Side Stage::takes(const Ring& ring) const {
  if (is<Selection>()) return {as<Selection>().taken, ring.element()};
  if (is<Dense>()) return {as<Dense>().columns, ring.element()};
  if (is<DirectSum>()) return {as<DirectSum>().taken, ring.element()};
  if (is<Mirror>()) {
    const std::size_t halved = as<Mirror>().lengths[0];
    return {order / halved * (halved / 2 + 1), ring.element()};
  }
  if (!is<RealFourier>()) return {order, ring.element()};
  return as<RealFourier>().direction == RealFourier::Direction::from_half
             ? Side{order / 2 + 1, ring.element()}
             : Side{order, ring.reals().element()};
}

Side Stage::gives(const Ring& ring) const {
  using enum RealFourier::Direction;
  if (!is<RealFourier>() || as<RealFourier>().direction == to_whole) return {order, ring.element()};
  return as<RealFourier>().direction == to_half ? Side{order / 2 + 1, ring.element()}
                                                : Side{order, ring.reals().element()};
}

bool Stage::is_real() const {
  const auto all_real = [](const Values& values) {
    const auto real = [](std::complex<double> value) { return value.imag() == 0; };
    return values.numbers == nullptr || std::ranges::all_of(*values.numbers, real);
  };
  return std::visit(
      Cases{[](const CentreWeighted& k2) { return k2.weight.imaginary == 0; },
            [](const Scale& scale) { return scale.factor.imaginary == 0; },
            [&](const Dense& dense) { return all_real(dense.entries); },
            [&](const BackCirculant& matrix) { return all_real(matrix.sequence); },
            [&](const Diagonal& diagonal) { return all_real(diagonal.entries); },
            [](const DirectSum& sum) {
              return std::ranges::all_of(*sum.blocks, [](const Transform& block) {
                return std::ranges::all_of(block.stages, &Stage::is_real);
              });
            },
            [this](const auto&) { return !is<Quadriphase, Fourier, RealFourier, Generalised>(); }},
      factor);
}

Scalar Stage::multiplier(const Ring& ring, std::size_t index) const {
  if (is<Scale>()) return as<Scale>().factor;
  const std::size_t place = remainder_of(divide_down(index, stride), order);
  if (is<Diagonal>()) return as<Diagonal>().entries[place];
  return as<SignDiagonal>().negative[place] ? ring.negate({}) : Scalar{};
}

SharedTable<std::uint32_t> Stage::indices() const {
  if (is<Permutation>()) return as<Permutation>().indices;
  auto indices = std::make_shared<Table<std::uint32_t>>(order);
  for (std::size_t k = 0; k < order; ++k) {
    const std::size_t code = as<BitReversal>().gray ? k ^ k >> 1 : k;
    (*indices)[reverse_bits(code, std::countr_zero(order))] = static_cast<std::uint32_t>(k);
  }
  return indices;
}

Side Transform::takes(const Ring& ring) const {
  const bool is_real_fourier = !stages.empty() && stages[0].is<RealFourier>();
  return is_real_fourier ? stages[0].takes(ring) : Side{order, ring.element()};
}

Side Transform::gives(const Ring& ring) const {
  Side side = takes(ring);
  for (const Stage& stage : stages) {
    if (!stage.resizes()) continue;
    const Side given = stage.gives(ring);
    side = {side.length / stage.takes(ring).length * given.length, given.element};
  }
  return side;
}

std::vector<Stage> laid_out(const Ring& ring, std::span<const Transform> transforms) {
  // The other axes of a real DFT are transformed while the first is a half spectrum.
  Transform first = transforms[0];
  auto* real = first.stages.empty() ? nullptr : std::get_if<RealFourier>(&first.stages[0].factor);
  const bool mirrors = real != nullptr && real->direction == RealFourier::Direction::to_whole;
  const bool goes_last = real != nullptr && real->direction == RealFourier::Direction::from_half;
  if (mirrors) real->direction = RealFourier::Direction::to_half;

  std::vector<Stage> stages;
  std::size_t stride = (goes_last ? first.takes(ring) : first.gives(ring)).length;
  Stage mirror{Mirror{{first.order}}, first.order};
  for (const Transform& transform : transforms.subspan(1)) {
    std::ranges::move(restride(transform.stages, stride), std::back_inserter(stages));
    stride *= transform.gives(ring).length;
    std::get<Mirror>(mirror.factor).lengths.push_back(transform.order);
    mirror.order *= transform.order;
  }
  stages.insert(goes_last ? stages.end() : stages.begin(), first.stages.begin(),
                first.stages.end());
  if (mirrors) stages.push_back(std::move(mirror));
  return stages;
}

Extent::Extent(Stages stages) {
  std::size_t common = 0;
  for (const Stage& stage : stages) {
    if (stage.is<Scale>()) continue;
    common = std::gcd(common, stage.stride);
    span = std::lcm(span, stage.span());
  }
  stride = std::max<std::size_t>(common, 1);
}

std::vector<Stage> restride(Stages stages, std::size_t multiplier, std::size_t divisor) {
  std::vector<Stage> moved(stages.begin(), stages.end());
  for (Stage& stage : moved) {
    stage.stride = stage.is<Scale>() ? 1 : stage.stride * multiplier / divisor;
  }
  return moved;
}

std::vector<Stage> fourier_stages(std::span<const std::size_t> lengths) {
  std::vector<Stage> stages;
  for (const std::size_t length : lengths) {
    stages.push_back({Fourier{1}, length, stages.empty() ? 1 : stages.back().span()});
  }
  return stages;
}

std::size_t adjacent_levels(Stages stages) {
  std::size_t count = 0;
  while (count < stages.size() && stages[count].is<Walsh>() &&
         (count == 0 || stages[count].stride == stages[count - 1].span())) {
    ++count;
  }
  return count;
}

std::optional<FourierGroup> FourierGroup::of(Stages stages) {
  const auto take_if = [&](auto fits) {
    const Stage* taken = !stages.empty() && fits(stages[0]) ? stages.data() : nullptr;
    if (taken != nullptr) stages = stages.subspan(1);
    return taken;
  };
  const FourierGroup group{
      take_if([](const Stage& one) { return one.is<Diagonal, SignDiagonal>(); }),
      take_if([](const Stage& one) { return one.is<Fourier>() && one.stride == 1; }),
      take_if([](const Stage& one) { return one.is_twist() && one.stride == 1; })};
  take_if([](const Stage& one) { return one.is<Scale>(); });
  if (group.fourier == nullptr || !stages.empty()) return {};
  const std::size_t order = group.fourier->order;
  if (group.before != nullptr && order % group.before->span() != 0) return {};
  if (group.twist != nullptr && group.twist->order != order) return {};
  return group;
}

Scalar final_scale(Stages stages) {
  return stages.back().is<Scale>() ? stages.back().as<Scale>().factor : Scalar{};
}

std::size_t reverse_bits(std::size_t index, int bits) {
  std::size_t reversed = 0;
  for (int bit = 0; bit < bits; ++bit) reversed = reversed << 1 | (index >> bit & 1);
  return reversed;
}

std::vector<Scalar> generalised_twiddles(const Ring& ring, const Generalised& generalised,
                                         std::size_t most) {
  const std::size_t half_turn = std::size_t{1} << generalised.r;
  const Roots roots(ring, 2 * half_turn, generalised.root);
  std::vector<Scalar> twiddles(std::min(half_turn, most));
  // w_k is the root to the power bitrev(k), and the power is counted up from its top bit.
  for (std::size_t k = 1, power = 0; k < twiddles.size(); ++k) {
    power ^= half_turn - (half_turn >> (std::countr_zero(k) + 1));
    twiddles[k] = roots(power);
  }
  return twiddles;
}

}  // namespace jacket
