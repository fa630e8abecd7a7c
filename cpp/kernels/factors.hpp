// Butterflies for small factors: K2, K4 and any dense matrix.
#pragma once

#include <bit>

#include "kernels/step.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

/// K2(r) in eight additions and one multiplication. The constant is r.
template <class Arithmetic>
struct CentreWeightedButterfly {
  using Vector = typename Arithmetic::Vector;

  const typename Arithmetic::Constant* weight;

  void apply(const Arithmetic& math, Vector (&x)[4]) const {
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
template <class Arithmetic>
struct QuadriphaseButterfly {
  using Vector = typename Arithmetic::Vector;

  const typename Arithmetic::Constant* i;

  void apply(const Arithmetic& math, Vector (&x)[8]) const {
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

/// A factor whose inputs and outputs fit the registers. The constants are its entries, row by row.
template <class Arithmetic, int Order>
class SmallDenseButterfly {
 public:
  using Vector = typename Arithmetic::Vector;
  using Constant = typename Arithmetic::Constant;

  SmallDenseButterfly() = default;
  /// No store can change a copy of the entries, so they are spread over vectors only once.
  explicit SmallDenseButterfly(const Constant* entries) {
    JACKET_UNROLL
    for (int k = 0; k < Order * Order; ++k) entries_[k] = entries[k];
  }

  void apply(const Arithmetic& math, Vector (&x)[Order]) const {
    Vector y[Order];
    JACKET_UNROLL
    for (int k = 0; k < Order * Order; ++k) {
      const Vector term = math.times(x[k / Order], entries_[k % Order * Order + k / Order]);
      y[k % Order] = k < Order ? term : math.add(y[k % Order], term);
    }
    JACKET_UNROLL
    for (int k = 0; k < Order; ++k) x[k] = y[k];
  }

 private:
  Constant entries_[Order * Order];
};

/// A factor of order 2 for each bit of the row's number, from the lowest up. With a `Sign`, each
/// only adds or subtracts its first input. Otherwise the constants are the entries of each in turn.
template <class Arithmetic, int Radix, int Sign>
class LevelsButterfly {
 public:
  using Vector = typename Arithmetic::Vector;

  explicit LevelsButterfly(const typename Arithmetic::Constant* entries) {
    JACKET_UNROLL
    for (int level = 0; level < levels; ++level) factors_[level] = Factor(entries + 4 * level);
  }

  void apply(const Arithmetic& math, Vector (&x)[Radix]) const {
    JACKET_UNROLL
    for (int k = 0; k < levels * Radix; ++k) {
      const int level = k / Radix;
      const int low = k % Radix;
      const int high = low | 1 << level;
      if (low == high) continue;
      if constexpr (Sign != 0) {
        x[high] = Sign > 0 ? math.add(x[high], x[low]) : math.subtract(x[high], x[low]);
      } else {
        Vector pair[] = {x[low], x[high]};
        factors_[level].apply(math, pair);
        x[low] = pair[0];
        x[high] = pair[1];
      }
    }
  }

 private:
  using Factor = SmallDenseButterfly<Arithmetic, 2>;
  static constexpr int levels = std::countr_zero(unsigned{Radix});

  Factor factors_[levels];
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

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
