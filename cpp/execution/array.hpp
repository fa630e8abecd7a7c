// The caller's arrays, as they are: any rank, strides, type and byte order.
#pragma once

#include <span>

#include "kernels/table.hpp"

namespace jacket {

/// As many as NumPy allows.
constexpr std::size_t most_dimensions = 64;

/// A list on the stack, as an allocation would outlast a short transform.
template <class Value, std::size_t Capacity = most_dimensions>
class SmallList {
 public:
  // NOLINTNEXTLINE(modernize-use-equals-default): that would let `{}` zero all the values.
  SmallList() {}
  SmallList(const SmallList& other) { *this = other; }
  SmallList& operator=(const SmallList& other) {  // NOLINT(bugprone-unhandled-self-assignment)
    for (std::size_t i = 0; i < other.size_; ++i) values_[i] = other.values_[i];
    size_ = other.size_;
    return *this;
  }
  ~SmallList() = default;

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  Value* begin() { return values_; }
  Value* end() { return values_ + size_; }
  const Value* begin() const { return values_; }
  const Value* end() const { return values_ + size_; }
  Value& operator[](std::size_t index) { return values_[index]; }
  const Value& operator[](std::size_t index) const { return values_[index]; }
  Value& back() { return values_[size_ - 1]; }
  void push_back(const Value& value) { values_[size_++] = value; }
  void resize(std::size_t size) { size_ = size; }

  /// Inserts after every value that `comes_before` does not put later, so the order is stable.
  template <class Order>
  void insert_sorted(const Value& value, Order comes_before) {
    std::size_t place = size_++;
    for (; place > 0 && comes_before(value, values_[place - 1]); --place) {
      values_[place] = values_[place - 1];
    }
    values_[place] = value;
  }

 private:
  std::size_t size_ = 0;
  Value values_[Capacity];
};

constexpr std::ptrdiff_t offset(std::size_t index, std::ptrdiff_t stride) {
  return static_cast<std::ptrdiff_t>(index) * stride;
}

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
  bool is_half() const { return storage == Storage::float16 || storage == Storage::bfloat16; }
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
