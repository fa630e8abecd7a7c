// The caller's arrays, as they are: any rank, strides, type and byte order.
#pragma once

#include <span>

#include "base/memory.hpp"
#include "base/small_list.hpp"
#include "kernels/table.hpp"

namespace jacket {

constexpr std::size_t size_of(Storage storage) {
  constexpr std::size_t sizes[] = {1, 1, 2, 4, 8, 1, 2, 4, 8, 2, 2, 4, 8, 8, 16};
  return sizes[static_cast<std::size_t>(storage)];
}

/// How one value is stored.
struct Format {
  Storage storage = Storage::uint8;
  bool swapped = false;  ///< its bytes are in the other order from the processor's

  std::size_t size() const { return size_of(storage); }
  bool is_complex() const { return storage >= Storage::complex64; }
  bool is_unsigned() const { return storage >= Storage::uint8 && storage <= Storage::uint64; }
  bool is_half_precision() const {
    return storage == Storage::float16 || storage == Storage::bfloat16;
  }
  bool operator==(const Format&) const = default;
};

/// Where an array's values lie.
struct Layout {
  std::byte* data = nullptr;
  std::size_t item_size = 0;
  std::span<const std::ptrdiff_t> shape;
  std::span<const std::ptrdiff_t> strides;

  std::size_t count() const {
    std::size_t product = 1;
    for (const std::ptrdiff_t length : shape) product *= static_cast<std::size_t>(length);
    return product;
  }
};

struct Array : Layout {
  Format format;
};

/// Whether two elements may share a byte, so that results written to them would collide.
bool may_overlap_itself(const Layout& layout);

/// Whether each index that both have names the same value in both.
bool are_same_values(const Array& a, const Array& b);

/// False only if the two certainly share no byte. Interleaved views are told apart.
bool may_overlap(const Layout& a, const Layout& b);

}  // namespace jacket
