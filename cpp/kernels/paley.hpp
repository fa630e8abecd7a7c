// Paley's Hadamard matrices of orders 12, 20 and 28, which most lengths in use are built on.
// Their entries are known at compile time, so their butterflies need no tables.
#pragma once

#include <cstddef>

namespace jacket {

/// The core of a normalised conference matrix: whether row - column is no square mod `prime`.
constexpr bool conference_negative(std::size_t prime, std::size_t row, std::size_t column) {
  if (row == 0 || column == 0) return false;
  for (std::size_t k = 1; k < prime; ++k) {
    if ((k * k + column) % prime == row % prime) return false;
  }
  return true;
}

/// Where the normalised matrix is -1: Paley's first kind, and his second for order 28.
constexpr bool paley_negative(std::size_t order, std::size_t row, std::size_t column) {
  if (order != 28) return conference_negative(order - 1, row, column);
  const auto raw = [](std::size_t i, std::size_t j) {
    if (i / 2 == j / 2) return (i | j) % 2 == 1;
    return conference_negative(13, i / 2, j / 2) != ((i & j) % 2 == 1);
  };
  return raw(row, column) != (raw(row, 0) != raw(0, column));
}

}  // namespace jacket
