// A complex root is the nearest of some fixed marks on the circle, turned by the small angle that
// is left. That angle is found in integers, the marks are known to more than double precision, and
// the mark is added last, so the result is rounded about once. Neither long double nor the system's
// sine takes part, since both differ between platforms.
#include "planner/roots.hpp"

#include <array>
#include <bit>
#include <numbers>

namespace jacket {
namespace {

constexpr std::size_t mark_count = 512;

/// A number as a double, and what rounding it to that lost.
struct Precise {
  double rounded = 0;
  double lost = 0;

  constexpr Precise operator-() const { return {0 - rounded, 0 - lost}; }
};

struct Mark {
  Precise cosine;
  Precise sine;
};

/// A mark of the first octant, from Taylor's series in fixed point with 62 bits.
constexpr Mark mark_by_series(std::size_t index) {
  constexpr __int128_t eighth_turn = 0x3243F6A8885A308D;
  const __int128_t angle = eighth_turn * static_cast<__int128_t>(index) / (mark_count / 8);
  std::int64_t sums[2] = {};
  std::int64_t term = std::int64_t{1} << 62;
  for (int power = 0; term != 0; ++power) {
    sums[power % 2] += power % 4 < 2 ? term : -term;
    term = static_cast<std::int64_t>((term * angle >> 62) / (power + 1));
  }
  const auto precise = [](std::int64_t fixed) {
    const auto rounded = static_cast<double>(fixed);
    const auto lost = static_cast<double>(fixed - static_cast<std::int64_t>(rounded));
    return Precise{rounded * 0x1p-62, lost * 0x1p-62};
  };
  return {precise(sums[0]), precise(sums[1])};
}

/// The last is the first again.
constexpr auto marks = [] {
  constexpr std::size_t quarter = mark_count / 4;
  std::array<Mark, mark_count + 1> all;
  for (std::size_t k = 0; k <= quarter / 2; ++k) {
    all[k] = mark_by_series(k);
    all[quarter - k] = {all[k].sine, all[k].cosine};
  }
  for (std::size_t k = quarter + 1; k <= mark_count; ++k) {
    all[k] = {-all[k - quarter].sine, all[k - quarter].cosine};
  }
  return all;
}();

}  // namespace

Roots::Roots(const Ring& ring, std::size_t order, RootName root) : ring_(ring), order_(order) {
  if (!ring.is_finite()) {
    turns_ = root;
    step_ = 1 / static_cast<double>(order);
    return;
  }
  low_bits_ = static_cast<int>(std::bit_width(order) / 2);
  low_.assign(std::size_t{1} << low_bits_, 1);
  high_.assign(divide_up(order, low_.size()), 1);
  for (std::size_t i = 1; i < low_.size(); ++i) low_[i] = ring.product(low_[i - 1], root);
  const std::uint64_t stride = ring.product(low_.back(), root);
  for (std::size_t i = 1; i < high_.size(); ++i) high_[i] = ring.product(high_[i - 1], stride);
}

RootName Roots::of_order(std::size_t order) const {
  return ring_.is_finite() ? (*this)(order_ / order).integer : turns_ % order;
}

std::uint64_t Roots::residue(std::size_t exponent) const {
  if (exponent >= order_) exponent %= order_;
  return ring_.product(high_[exponent >> low_bits_], low_[exponent & (low_.size() - 1)]);
}

std::complex<double> Roots::number(std::size_t exponent) const {
  std::size_t steps = exponent < order_ ? exponent : exponent % order_;
  // The usual root and its inverse need no division.
  if (turns_ != 1 && steps != 0) {
    steps = turns_ + 1 == order_ ? order_ - steps : multiply_mod(steps, turns_, order_);
  }
  // Conversions between doubles and signed integers are single instructions.
  const auto half_marks =
      static_cast<double>(static_cast<std::int64_t>(2 * steps * mark_count)) * step_;
  const auto nearest = static_cast<std::size_t>(static_cast<std::int64_t>(half_marks) + 1) / 2;
  const auto rest = static_cast<std::int64_t>(steps * mark_count - nearest * order_);
  const double angle = static_cast<double>(rest) * step_ * (2 * std::numbers::pi / mark_count);

  const double square = angle * angle;
  const double sine = angle + angle * square * (-1.0 / 6 + square * (1.0 / 120));
  const double cosine_less_one = square * (-0.5 + square * (1.0 / 24 - square * (1.0 / 720)));
  const auto& [x, y] = marks[nearest];
  return {x.rounded + (x.lost + (x.rounded * cosine_less_one - y.rounded * sine)),
          -(y.rounded + (y.lost + (y.rounded * cosine_less_one + x.rounded * sine)))};
}

}  // namespace jacket
