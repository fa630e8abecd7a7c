// Aligned buffers, size arithmetic, and the cache sizes that the engine blocks for.
#pragma once

#include <cstddef>
#include <memory>
#include <numeric>

namespace jacket {

constexpr std::size_t kibibyte = 1024;
constexpr std::size_t mebibyte = 1024 * kibibyte;

/// Data that can stay in each cache beside a target and tables. These are fixed, not measured,
/// so that two machines with one instruction set give the same bits.
constexpr std::size_t level1_block = 16 * kibibyte;
constexpr std::size_t level2_block = 512 * kibibyte;
constexpr std::size_t level3_block = 4 * mebibyte;

/// Whether rows this far apart overfill their sets of the first cache, which have 8 ways or more.
constexpr bool rows_conflict(std::size_t rows, std::size_t pitch) {
  constexpr std::size_t way = 4 * kibibyte;
  return rows * std::gcd(pitch, way) > 8 * way;
}

constexpr std::size_t divide_up(std::size_t size, std::size_t unit) {
  return (size + unit - 1) / unit;
}

constexpr std::size_t round_up(std::size_t size, std::size_t unit) {
  return divide_up(size, unit) * unit;
}

/// Bytes that start on a cache line, on huge pages where there are enough of them.
class Buffer {
 public:
  Buffer() = default;
  static Buffer uninitialised(std::size_t size);
  static Buffer zeroed(std::size_t size);

  std::byte* data() const { return data_.get(); }
  std::size_t size() const { return size_; }

 private:
  struct Free {
    void operator()(std::byte* data) const;
  };

  std::unique_ptr<std::byte, Free> data_;
  std::size_t size_ = 0;
};

}  // namespace jacket
