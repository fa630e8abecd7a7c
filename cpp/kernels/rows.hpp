// How kernels find the addresses of rows, with as few instructions and registers as they can.
#pragma once

#include "simd/vector.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

/// `pointer + step`, as one addition. Left alone, compilers keep a pointer for every row and spill.
template <class Byte>
Byte* step_by(Byte* pointer, std::size_t step) {
  return opaque(pointer + step);
}

/// How many rows are addressed from one pointer. ARM has twice as many registers for the offsets.
#ifdef __aarch64__
constexpr int rows_a_pointer = 8;
#else
constexpr int rows_a_pointer = 4;
#endif

/// The first multiples of the distance between rows. They are hidden from the compiler, which then
/// keeps them in registers and addresses several rows from one pointer, with no addition between.
class Pitch {
 public:
  explicit Pitch(std::size_t size) {
    JACKET_UNROLL
    for (int rows = 1; rows < rows_a_pointer; ++rows) times_[rows] = opaque(rows * size);
  }

  /// Beyond the multiples that are kept, `rows` must be even.
  std::size_t times(int rows) const {
    return rows < rows_a_pointer ? times_[rows] : rows / 2 * times_[2];
  }

 private:
  std::size_t times_[rows_a_pointer] = {};
};

/// The addresses of evenly spaced rows, which must be asked for in order.
template <class Byte>
class RowWalker {
 public:
  RowWalker(Byte* first, const Pitch& pitch) : base_(first), pitch_(pitch) {}

  Byte* operator()(int row) {
    if (row % rows_a_pointer == 0 && row != 0) base_ = step_by(base_, pitch_.times(rows_a_pointer));
    return base_ + pitch_.times(row % rows_a_pointer);
  }

 private:
  Byte* base_;
  const Pitch& pitch_;
};

/// The rows of a butterfly may lie anywhere, so each has its offset read from a list.
class ListedRows {
 public:
  explicit ListedRows(const std::ptrdiff_t* /*first_list*/) {}

  /// Gives a function from a row's number to its address. `start` must include `first(list)`.
  auto from(auto* start, const std::ptrdiff_t* list) const {
    return [start, list](int row) { return start + opaque(list[row]); };
  }
  static std::ptrdiff_t first(const std::ptrdiff_t* /*list*/) { return 0; }
};

/// The same where the rows of every butterfly are one pitch apart, which saves reading the lists.
class SpacedRows {
 public:
  explicit SpacedRows(const std::ptrdiff_t* first_list)
      : pitch_(static_cast<std::size_t>(first_list[1] - first_list[0])) {}

  auto from(auto* start, const std::ptrdiff_t* /*list*/) const { return RowWalker(start, pitch_); }
  static std::ptrdiff_t first(const std::ptrdiff_t* list) { return list[0]; }

 private:
  Pitch pitch_;
};

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
