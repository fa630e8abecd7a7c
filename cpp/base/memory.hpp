// Aligned buffers, tables whose bytes are counted, and size arithmetic.
#pragma once

#include <bit>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

namespace jacket {

constexpr std::size_t kibibyte = 1024;
constexpr std::size_t mebibyte = 1024 * kibibyte;

// Most units are powers of two, and on some processors a division outlasts a short transform.

constexpr std::size_t divide_down(std::size_t size, std::size_t unit) {
  return (unit & (unit - 1)) == 0 ? size >> std::countr_zero(unit) : size / unit;
}

constexpr std::size_t remainder_of(std::size_t size, std::size_t unit) {
  return size - divide_down(size, unit) * unit;
}

/// Takes the lowest digit off a number.
constexpr std::size_t take_digit(std::size_t& number, std::size_t radix) {
  const std::size_t rest = number < radix ? 0 : divide_down(number, radix);
  return std::exchange(number, rest) - rest * radix;
}

constexpr std::size_t divide_up(std::size_t size, std::size_t unit) {
  return divide_down(size + unit - 1, unit);
}

constexpr std::size_t round_up(std::size_t size, std::size_t unit) {
  return divide_up(size, unit) * unit;
}

constexpr std::ptrdiff_t offset(std::size_t index, std::ptrdiff_t stride) {
  return static_cast<std::ptrdiff_t>(index) * stride;
}

/// Counts the bytes of the Buffers and Tables that this thread makes, and keeps, while it lives.
class MemoryMeter {
 public:
  MemoryMeter() : start_(balance()) {}
  std::size_t bytes() const { return balance() - start_; }

  /// What this thread has allocated less what it has freed, modulo 2^64.
  static std::size_t& balance();

 private:
  std::size_t start_;
};

/// Bytes that start on a cache line, on huge pages where there are enough of them.
class Buffer {
 public:
  Buffer() = default;
  static Buffer uninitialised(std::size_t size);
  static Buffer zeroed(std::size_t size);

  std::byte* data() const { return data_.get(); }
  std::size_t size() const { return data_ != nullptr ? data_.get_deleter().size : 0; }

 private:
  struct Free {
    std::size_t size;
    void operator()(std::byte* data) const;
  };

  std::unique_ptr<std::byte, Free> data_;
};

template <class Value>
struct MeteredAllocator {
  using value_type = Value;

  MeteredAllocator() = default;
  template <class Other>
  explicit MeteredAllocator(const MeteredAllocator<Other>& /*other*/) {}

  Value* allocate(std::size_t count) {
    Value* values = std::allocator<Value>().allocate(count);
    MemoryMeter::balance() += count * sizeof(Value);
    return values;
  }
  void deallocate(Value* values, std::size_t count) {
    MemoryMeter::balance() -= count * sizeof(Value);
    std::allocator<Value>().deallocate(values, count);
  }
  bool operator==(const MeteredAllocator&) const = default;
};

/// For whatever a stage or a pass keeps that grows with its order.
template <class Value>
using Table = std::vector<Value, MeteredAllocator<Value>>;

}  // namespace jacket
