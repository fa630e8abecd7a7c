// A list with an entry for each dimension of an array.
#pragma once

#include <cstddef>

namespace jacket {

/// NumPy allows an array this many dimensions.
constexpr std::size_t most_dimensions = 64;

/// The list lies on the stack, because an allocation would take longer than a short transform.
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

}  // namespace jacket
