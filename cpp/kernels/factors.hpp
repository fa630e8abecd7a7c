// Butterflies for small factors: K2, K4, ±1 matrices, and any dense matrix.
#pragma once

#include "kernels/paley.hpp"
#include "kernels/step.hpp"

namespace jacket::JACKET_ISA {

/// K2(r) in eight additions and one multiplication. The constant is r.
struct CentreWeightedButterfly {
  template <class Arithmetic, class Vector, class Constant>
  static void apply(const Arithmetic& math, Vector (&x)[4], const Constant* weight) {
    butterfly(math, x[0], x[3]);
    butterfly(math, x[1], x[2]);
    const Vector border = x[3];
    const Vector centre = math.times(x[2], *weight);
    x[3] = math.subtract(x[0], x[1]);
    x[0] = math.add(x[0], x[1]);
    x[1] = math.subtract(border, centre);
    x[2] = math.add(border, centre);
  }
};

/// K4(i) is one level of butterflies and two DFTs of order 4. The constant is i.
struct QuadriphaseButterfly {
  template <class Arithmetic, class Vector, class Constant>
  static void apply(const Arithmetic& math, Vector (&x)[8], const Constant* i) {
    const auto fourier = [&](Vector a, Vector b, Vector c, Vector d, int y0, int y1, int y2,
                             int y3) {
      butterfly(math, a, c);
      butterfly(math, b, d);
      d = math.times_odd(d, *i);
      x[y0] = math.add(a, b);
      x[y1] = math.add(c, d);
      x[y2] = math.subtract(a, b);
      x[y3] = math.subtract(c, d);
    };
    JACKET_UNROLL
    for (int k = 0; k < 4; ++k) butterfly(math, x[k], x[7 - k]);
    const Vector differences[] = {x[7], x[6], math.times_odd(x[5], *i), math.times_odd(x[4], *i)};
    fourier(x[0], x[1], x[2], x[3], 0, 5, 7, 2);
    fourier(differences[0], differences[1], differences[2], differences[3], 3, 1, 4, 6);
  }
};

/// The sums of four inputs with every choice of signs: x[k] is negated in entry s if s has bit k.
template <class Arithmetic, class Vector>
void signed_sums(const Arithmetic& math, const Vector* x, Vector* table) {
  const Vector sum = math.add(x[0], x[1]);
  const Vector low[4] = {sum, math.subtract(x[1], x[0]), math.subtract(x[0], x[1]),
                         math.subtract(math.zero(), sum)};
  const Vector high_sum = math.add(x[2], x[3]);
  const Vector high_difference = math.subtract(x[2], x[3]);
  JACKET_UNROLL
  for (int k = 0; k < 4; ++k) {
    table[k] = math.add(low[k], high_sum);
    table[k + 4] = math.subtract(low[k], high_difference);
    table[k + 8] = math.add(low[k], high_difference);
    table[k + 12] = math.subtract(low[k], high_sum);
  }
}

/// As `SignButterfly` below, with the tables in registers and only the sums that start with +.
struct PaleyButterfly {
  template <class Arithmetic, class Vector, int Order>
  static void apply(const Arithmetic& math, Vector (&x)[Order], const void* /*constants*/) {
    constexpr auto patterns = [] {
      struct {
        int of[Order / 4][Order];
      } table{};
      for (int column = 0; column < Order; ++column) {
        for (int row = 0; row < Order; ++row) {
          table.of[column / 4][row] |= paley_negative(Order, row, column) ? 1 << column % 4 : 0;
        }
      }
      return table;
    }();
    Vector y[Order];
    JACKET_UNROLL
    for (int group = 0; group < Order / 4; ++group) {
      Vector sums[16];
      signed_sums(math, x + 4 * group, sums);
      JACKET_UNROLL
      for (int row = 0; row < Order; ++row) {
        const int signs = patterns.of[group][row];
        if (group == 0) {
          y[row] = sums[signs];
        } else {
          y[row] = signs % 2 == 0 ? math.add(y[row], sums[signs])
                                  : math.subtract(y[row], sums[15 - signs]);
        }
      }
    }
    JACKET_UNROLL
    for (int row = 0; row < Order; ++row) x[row] = y[row];
  }
};

/// The constants are the entries, column by column, of each band of two dense blocks of rows.
struct DenseButterfly {
  template <class Arithmetic, class Vector>
  static void apply(const Arithmetic& math, std::size_t radix, const Vector* x, Vector* y,
                    Vector* /*spare*/, const void* constants) {
    constexpr std::size_t band = 2 * dense_block;
    const auto* entries = static_cast<const typename Arithmetic::Constant*>(constants);
    for (std::size_t row = 0; row < radix; row += band) {
      Vector sums[band];
      JACKET_UNROLL
      for (std::size_t k = 0; k < band; ++k) sums[k] = math.times(x[0], *entries++);
      for (std::size_t column = 1; column < radix; ++column) {
        JACKET_UNROLL
        for (std::size_t k = 0; k < band; ++k) {
          sums[k] = math.add(sums[k], math.times(x[column], *entries++));
        }
      }
      JACKET_UNROLL
      for (std::size_t k = 0; k < band; ++k) y[row + k] = sums[k];
    }
  }
};

/// A ±1 matrix by the method of four Russians: the 16 signed sums of each four inputs are
/// tabulated, so that an output takes one addition for every four entries of its row.
/// The constants are 16-bit byte offsets into tables of `Width` 1, in the order of their use.
template <std::size_t Width>
struct SignButterfly {
  template <class Arithmetic, class Vector>
  static void apply(const Arithmetic& math, std::size_t radix, const Vector* x, Vector* y,
                    Vector* tables, const void* constants) {
    const auto* offsets = static_cast<const std::uint16_t*>(constants);
    const auto entry = [&]() -> const Vector& {
      return *reinterpret_cast<const Vector*>(
          step_by(reinterpret_cast<std::byte*>(tables), Width * *offsets++));
    };
    const std::size_t all_groups = (radix + sign_group - 1) / sign_group;
    for (std::size_t first = 0; first < all_groups; first += sign_groups_held) {
      const std::size_t left = all_groups - first;
      const std::size_t groups = left < sign_groups_held ? left : sign_groups_held;
      for (std::size_t group = 0; group < groups; ++group) {
        signed_sums(math, x + (first + group) * sign_group, tables + (group << sign_group));
      }
      for (std::size_t row = 0; row < radix; row += dense_block) {
        Vector sums[dense_block];
        JACKET_UNROLL
        for (std::size_t k = 0; k < dense_block; ++k) sums[k] = entry();
        for (std::size_t group = 1; group < groups; ++group) {
          JACKET_UNROLL
          for (std::size_t k = 0; k < dense_block; ++k) sums[k] = math.add(sums[k], entry());
        }
        JACKET_UNROLL
        for (std::size_t k = 0; k < dense_block; ++k) {
          y[row + k] = first == 0 ? sums[k] : math.add(y[row + k], sums[k]);
        }
      }
    }
  }
};

/// Two vectors as one.
template <class Arithmetic>
class Doubled {
 public:
  using Constant = typename Arithmetic::Constant;
  struct Vector {
    typename Arithmetic::Vector low;
    typename Arithmetic::Vector high;
  };

  explicit Doubled(const RingData& ring) : math_(ring) {}

  Vector zero() const { return {math_.zero(), math_.zero()}; }
  Vector add(const Vector& a, const Vector& b) const {
    return {math_.add(a.low, b.low), math_.add(a.high, b.high)};
  }
  Vector subtract(const Vector& a, const Vector& b) const {
    return {math_.subtract(a.low, b.low), math_.subtract(a.high, b.high)};
  }
  Vector times(const Vector& x, const Constant& constant) const {
    return {math_.times(x.low, constant), math_.times(x.high, constant)};
  }

 private:
  Arithmetic math_;
};

/// Takes columns in pairs where it can, which halves the look-ups.
template <class Arithmetic>
void sign_step(const Step& step, const Tile& tile, Context& context) {
  Tile part = tile;
  part.vectors = tile.vectors / 2;
  if (part.vectors != 0) general_step<Doubled<Arithmetic>, SignButterfly<2>>(step, part, context);
  if (tile.vectors % 2 == 0) return;
  part.source += (tile.vectors - 1) * sizeof(typename Arithmetic::Vector);
  part.target += (tile.vectors - 1) * sizeof(typename Arithmetic::Vector);
  part.vectors = 1;
  general_step<Arithmetic, SignButterfly<1>>(step, part, context);
}

}  // namespace jacket::JACKET_ISA
