// Butterflies for small factors: the centre-weighted K2, a ±1 matrix, and any dense matrix.
#pragma once

#include "kernels/step.hpp"

namespace jacket::JACKET_TARGET {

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
/// The constants are 16-bit byte offsets into the tables, in the order in which they are read.
struct SignButterfly {
  template <class Arithmetic, class Vector>
  static void apply(const Arithmetic& math, std::size_t radix, const Vector* x, Vector* y,
                    Vector* tables, const void* constants) {
    const auto* offsets = static_cast<const std::uint16_t*>(constants);
    const auto entry = [&] {
      return *reinterpret_cast<const Vector*>(reinterpret_cast<std::byte*>(tables) + *offsets++);
    };
    const std::size_t all_groups = (radix + sign_group - 1) / sign_group;
    for (std::size_t first = 0; first < all_groups; first += sign_groups_held) {
      const std::size_t left = all_groups - first;
      const std::size_t groups = left < sign_groups_held ? left : sign_groups_held;
      for (std::size_t group = 0; group < groups; ++group) {
        tabulate_sums(math, x + (first + group) * sign_group, tables + (group << sign_group));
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

  /// table[s] is the sum of the four inputs, with x[k] negated where s has bit k.
  template <class Arithmetic, class Vector>
  static void tabulate_sums(const Arithmetic& math, const Vector* x, Vector* table) {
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
};

}  // namespace jacket::JACKET_TARGET
