// Scalar arithmetic, for preparing the constants that kernels multiply by.
#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "base/memory.hpp"
#include "kernels/table.hpp"

namespace jacket {

/// A complex number, or else an integer or residue. The default is 1 in every ring.
struct Scalar {
  double real = 1;
  double imaginary = 0;
  std::uint64_t integer = 1;

  static Scalar of_integer(std::uint64_t value) { return {1, 0, value}; }
  bool is_one() const { return real == 1 && imaginary == 0 && integer == 1; }
};

template <class Word, class... Values>
void write_words(std::byte* target, Values... values) {
  const Word words[] = {static_cast<Word>(values)...};
  std::memcpy(target, words, sizeof words);
}

std::uint64_t multiply_mod(std::uint64_t a, std::uint64_t b, std::uint64_t modulus);
std::uint64_t power_mod(std::uint64_t base, std::uint64_t exponent, std::uint64_t modulus);

/// An element type with its kernels and, for a finite ring, its modulus or tables.
class Ring {
 public:
  explicit Ring(Element element, std::uint64_t modulus = 0);
  /// A Galois field, from the powers of a primitive element and each of them plus one.
  Ring(std::span<const std::uint64_t> powers, std::span<const std::uint64_t> successors);
  Ring(const Ring&) = delete;
  Ring& operator=(const Ring&) = delete;
  ~Ring() = default;

  /// The one ring of floats or integers of this type, which is never destroyed.
  static const Ring& of(Element element);

  Element element() const { return element_; }
  const Kernels& kernels() const { return kernels_; }
  const RingData& data() const { return data_; }
  bool is_complex() const {
    return element_ == Element::complex64 || element_ == Element::complex128;
  }
  bool is_floating() const { return element_ <= Element::complex128; }
  bool is_modular() const;
  bool is_finite() const { return data_.modulus != 0; }
  /// For floating point: the real and the complex numbers of the same precision.
  const Ring& reals() const;
  const Ring& complex_numbers() const;

  /// These two take integers, or elements of a finite ring.
  std::uint64_t sum(std::uint64_t a, std::uint64_t b) const;
  std::uint64_t product(std::uint64_t a, std::uint64_t b) const;

  Scalar multiply(const Scalar& a, const Scalar& b) const {
    if (!is_floating()) return Scalar::of_integer(product(a.integer, b.integer));
    return {a.real * b.real - a.imaginary * b.imaginary,
            a.real * b.imaginary + a.imaginary * b.real};
  }
  Scalar negate(const Scalar& a) const;
  /// (a + b)/2, for complex and modular elements.
  Scalar mean(const Scalar& a, const Scalar& b) const;

  /// Fills `size` bytes with the element 0.
  void write_zeros(std::byte* target, std::size_t size) const;

  /// Negates the elements in `size` bytes.
  void negate_elements(std::byte* elements, std::size_t size) const;

  /// These write a value, or `count` elements, as the constants that the kernels' `times` takes.
  void write_constant(const Scalar& value, std::byte* target) const;
  void write_constants(const std::byte* elements, std::size_t count, std::byte* target) const;

  /// `value(i)` for each i below `count`, as the kernels' `times` takes them.
  template <class Value>
  Buffer constants(std::size_t count, Value value) const {
    Buffer buffer = Buffer::uninitialised(count * kernels_.constant_size);
    for (std::size_t i = 0; i < count; ++i) {
      write_constant(value(i), buffer.data() + i * kernels_.constant_size);
    }
    return buffer;
  }

  /// The same as `times_lanes` takes them, followed by a vector of ones. `value` is called with
  /// each index in turn.
  template <class Value>
  Buffer factors(std::size_t count, Value value) const {
    return tabulate(count, value, &Ring::write_factor);
  }

  /// The same for the kernels of FFTs and (GT)_r, whose reduction may want another form.
  template <class Value>
  Buffer twiddles(std::size_t count, Value value) const {
    return tabulate(count, value, &Ring::write_twiddle);
  }

 private:
  template <class Value>
  Buffer tabulate(std::size_t count, Value& value,
                  void (Ring::*write)(const Scalar&, std::byte*) const) const {
    const std::size_t size = kernels_.element_size;
    Buffer buffer = Buffer::uninitialised((count + kernels_.lanes) * size);
    std::byte* target = buffer.data();
    for (std::size_t i = 0; i < count; ++i, target += size) {
      const auto [real, imaginary, integer] = value(i);
      // The commonest elements are written in line, as a call would take longer than the rest.
      if (element_ == Element::complex128) {
        write_words<double>(target, real, imaginary);
      } else if (element_ == Element::complex64) {
        write_words<float>(target, real, imaginary);
      } else if (element_ == Element::float32) {
        write_words<float>(target, real);
      } else {
        (this->*write)({real, imaginary, integer}, target);
      }
    }
    for (std::size_t i = 0; i < kernels_.lanes; ++i) (this->*write)({}, target + i * size);
    return buffer;
  }

  void write_twiddle(const Scalar& value, std::byte* target) const;
  void write_factor(const Scalar& value, std::byte* target) const;

  Element element_;
  Kernels kernels_;
  RingData data_;
  Table<std::uint32_t> logarithms_;
  Table<std::uint32_t> powers_;
  Table<std::uint32_t> zech_;
};

}  // namespace jacket
