#include "execution/array.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <numeric>

namespace jacket {
namespace {

struct ByteRange {
  std::intptr_t first;
  std::intptr_t size;
};

/// The bytes that a layout reaches along the axes whose strides are no multiples of `period`.
ByteRange reach(const Layout& layout, std::ptrdiff_t period = 0) {
  ByteRange range{reinterpret_cast<std::intptr_t>(layout.data),
                  static_cast<std::intptr_t>(layout.item_size)};
  for (std::size_t axis = 0; axis < layout.shape.size(); ++axis) {
    if (period != 0 && layout.strides[axis] % period == 0) continue;
    const std::ptrdiff_t extent = layout.strides[axis] * (layout.shape[axis] - 1);
    range.first += std::min<std::ptrdiff_t>(extent, 0);
    range.size += std::abs(extent);
  }
  return range;
}

/// Whether the two keep to different parts of every `period` bytes.
bool are_interleaved(const Layout& a, const Layout& b, std::ptrdiff_t period) {
  if (period == 0) return false;
  const ByteRange first = reach(a, period);
  const ByteRange second = reach(b, period);
  const std::intptr_t gap = ((second.first - first.first) % period + period) % period;
  return gap >= first.size && period - gap >= second.size;
}

}  // namespace

bool may_overlap_itself(const Layout& layout) {
  SmallList<std::size_t> axes;
  const auto stride = [&](std::size_t axis) { return std::abs(layout.strides[axis]); };
  for (std::size_t axis = layout.shape.size(); axis-- > 0;) {
    if (layout.shape[axis] == 0) return false;
    if (layout.shape[axis] == 1) continue;
    axes.insert_sorted(axis, [&](std::size_t a, std::size_t b) { return stride(a) < stride(b); });
  }
  auto reached = static_cast<std::ptrdiff_t>(layout.item_size);
  for (const std::size_t axis : axes) {
    if (stride(axis) < reached) return true;
    reached += stride(axis) * (layout.shape[axis] - 1);
  }
  return false;
}

bool are_same_values(const Array& a, const Array& b) {
  if (a.data != b.data || a.format != b.format) return false;
  for (std::size_t axis = 0; axis < a.shape.size(); ++axis) {
    if (std::min(a.shape[axis], b.shape[axis]) > 1 && a.strides[axis] != b.strides[axis]) {
      return false;
    }
  }
  return true;
}

bool may_overlap(const Layout& a, const Layout& b) {
  if (a.count() == 0 || b.count() == 0) return false;
  const ByteRange first = reach(a);
  const ByteRange second = reach(b);
  if (first.first + first.size <= second.first || second.first + second.size <= first.first) {
    return false;
  }
  std::ptrdiff_t common = 0;
  for (const Layout* layout : {&a, &b}) {
    for (const std::ptrdiff_t stride : layout->strides) {
      if (are_interleaved(a, b, std::abs(stride))) return false;
      common = std::gcd(common, stride);
    }
  }
  return !are_interleaved(a, b, common);
}

}  // namespace jacket
