#include "planner/ring.hpp"

#include <complex>
#include <cstring>
#include <stdexcept>

#include "kernels/dispatch.hpp"

namespace jacket {
namespace {

template <class Word, class Visit>
void for_each_word(const std::byte* words, std::size_t size, const Visit& visit) {
  for (std::size_t at = 0; at < size; at += sizeof(Word)) {
    Word word;
    std::memcpy(&word, words + at, sizeof word);
    visit(word, at);
  }
}

Reduction reduction_for(Element element, std::uint64_t modulus) {
  if (element == Element::modular32 && modulus >> 30 == 0) return Reduction::lazy;
  if (element != Element::modular64) return Reduction::general;
  if (modulus >> 62 == 0) return modulus >> 50 == 0 ? Reduction::lazy_real : Reduction::lazy;
  return modulus == 0xFFFFFFFF00000001 ? Reduction::goldilocks : Reduction::general;
}

}  // namespace

std::uint64_t multiply_mod(std::uint64_t a, std::uint64_t b, std::uint64_t modulus) {
  if ((a | b) >> 32 == 0) return a * b % modulus;  // Dividing 128 bits takes far longer.
  return static_cast<std::uint64_t>(static_cast<__uint128_t>(a) * b % modulus);
}

std::uint64_t power_mod(std::uint64_t base, std::uint64_t exponent, std::uint64_t modulus) {
  std::uint64_t power = 1;
  for (; exponent != 0; exponent /= 2, base = multiply_mod(base, base, modulus)) {
    if (exponent % 2 == 1) power = multiply_mod(power, base, modulus);
  }
  return power;
}

Ring::Ring(Element element, std::uint64_t modulus)
    : element_(element), kernels_(kernels_for(element, reduction_for(element, modulus))) {
  if (kernels_.lanes == 0 || element == Element::galois) {
    throw std::invalid_argument("not an element type for numbers or residues");
  }
  if (!is_modular()) return;
  if (modulus < 3 || modulus % 2 == 0 || (element == Element::modular32 && modulus >> 31 != 0)) {
    throw std::invalid_argument("the modulus must be odd, above 1, and fit the element type");
  }
  const bool is_lazy =
      kernels_.reduction == Reduction::lazy || kernels_.reduction == Reduction::lazy_real;
  data_.modulus = modulus;
  data_.bound = is_lazy ? 2 * modulus : modulus;
  // Newton's iteration: m inverts itself mod 8, and each round doubles the correct bits.
  data_.inverse = modulus;
  for (int round = 0; round < 5; ++round) data_.inverse *= 2 - modulus * data_.inverse;
}

Ring::Ring(std::span<const std::uint64_t> powers, std::span<const std::uint64_t> successors)
    : element_(Element::galois), kernels_(kernels_for(element_)) {
  const std::size_t units = powers.size();
  if (units == 0 || units >> 30 != 0 || successors.size() != units) {
    throw std::invalid_argument("a field needs two tables of one length, below 2^30");
  }
  logarithms_.assign(units + 1, static_cast<std::uint32_t>(units));
  for (std::size_t k = 0; k < units; ++k) {
    if (powers[k] > units || successors[k] > units) {
      throw std::invalid_argument("a field's tables must hold elements of the field");
    }
    logarithms_[powers[k]] = static_cast<std::uint32_t>(k);
    powers_.push_back(static_cast<std::uint32_t>(powers[k]));
  }
  powers_.push_back(0);
  for (const std::uint64_t successor : successors) zech_.push_back(logarithms_[successor]);
  data_ = {units + 1, 0, 0, logarithms_.data(), powers_.data(), zech_.data()};
}

const Ring& Ring::of(Element element) {
  using enum Element;
  // Daemon threads may still use these after main has ended.
  static const Ring* const rings = new Ring[6]{Ring(float32),    Ring(float64), Ring(complex64),
                                               Ring(complex128), Ring(int32),   Ring(int64)};
  return rings[static_cast<std::size_t>(element)];
}

bool Ring::is_modular() const {
  return element_ == Element::modular32 || element_ == Element::modular64;
}

const Ring& Ring::reals() const {
  const bool single = element_ == Element::float32 || element_ == Element::complex64;
  return of(single ? Element::float32 : Element::float64);
}

const Ring& Ring::complex_numbers() const {
  return of(reals().element() == Element::float32 ? Element::complex64 : Element::complex128);
}

std::uint64_t Ring::sum(std::uint64_t a, std::uint64_t b) const {
  if (is_modular() && a >= data_.modulus - b) return a - (data_.modulus - b);
  if (element_ != Element::galois || a == 0 || b == 0) return a + b;
  // a + b = a(1 + b/a)
  const std::size_t ratio = (logarithms_[b] + zech_.size() - logarithms_[a]) % zech_.size();
  return product(a, powers_[zech_[ratio]]);
}

std::uint64_t Ring::product(std::uint64_t a, std::uint64_t b) const {
  if (is_modular()) return multiply_mod(a, b, data_.modulus);
  if (element_ != Element::galois) return a * b;
  return a == 0 || b == 0 ? 0 : powers_[(logarithms_[a] + logarithms_[b]) % zech_.size()];
}

Scalar Ring::negate(const Scalar& a) const {
  if (is_floating()) return {-a.real, -a.imaginary};
  if (element_ != Element::galois) return multiply(a, Scalar::of_integer(data_.modulus - 1));
  const std::size_t half_turn = data_.modulus % 2 == 0 ? 0 : zech_.size() / 2;
  return multiply(a, Scalar::of_integer(powers_[half_turn]));
}

Scalar Ring::mean(const Scalar& a, const Scalar& b) const {
  if (!is_modular()) return {(a.real + b.real) / 2, (a.imaginary + b.imaginary) / 2};
  const __uint128_t sum = static_cast<__uint128_t>(a.integer) + b.integer;
  const __uint128_t even = sum % 2 == 0 ? sum : sum + data_.modulus;
  return Scalar::of_integer(static_cast<std::uint64_t>(even / 2 % data_.modulus));
}

void Ring::write_zeros(std::byte* target, std::size_t size) const {
  if (element_ != Element::galois) {
    std::memset(target, 0, size);
    return;
  }
  for (std::size_t at = 0; at < size; at += kernels_.element_size) {
    write_factor(Scalar::of_integer(0), target + at);
  }
}

void Ring::negate_elements(std::byte* elements, std::size_t size) const {
  const auto negate_words = [&]<class Word>(Word top_bit) {
    for_each_word<Word>(elements, size, [&](Word word, std::size_t at) {
      if (element_ == Element::galois) {
        write_factor(negate(Scalar::of_integer(powers_[word])), elements + at);
      } else {
        const std::uint64_t difference = word == 0 ? 0 : data_.modulus - word;
        write_words<Word>(elements + at, is_floating() ? word ^ top_bit : difference);
      }
    });
  };
  if (size_of(element_) == (is_complex() ? 8U : 4U)) {
    negate_words(std::uint32_t{1} << 31);
  } else {
    negate_words(std::uint64_t{1} << 63);
  }
}

void Ring::write_constants(const std::byte* elements, std::size_t count, std::byte* target) const {
  const std::size_t size = count * kernels_.element_size;
  const auto write_all = [&]<class Value>(Value /*type*/) {
    for_each_word<Value>(elements, size, [&](Value value, std::size_t at) {
      std::byte* const constant = target + at / sizeof value * kernels_.constant_size;
      if constexpr (std::is_integral_v<Value>) {
        write_constant(Scalar::of_integer(value), constant);
      } else {
        write_constant({value.real(), value.imag()}, constant);
      }
    });
  };
  switch (element_) {
    case Element::complex64: write_all(std::complex<float>{}); break;
    case Element::complex128: write_all(std::complex<double>{}); break;
    case Element::modular32: write_all(std::uint32_t{}); break;
    case Element::modular64: write_all(std::uint64_t{}); break;
    default: std::memcpy(target, elements, size);
  }
}

void Ring::write_constant(const Scalar& value, std::byte* target) const {
  if (element_ == Element::complex64) {
    write_words<float>(target, value.real, value.real, -value.imaginary, value.imaginary);
  } else if (element_ == Element::complex128) {
    write_words<double>(target, value.real, value.real, -value.imaginary, value.imaginary);
  } else if (is_modular()) {
    const __uint128_t shifted = static_cast<__uint128_t>(value.integer)
                                << 8 * kernels_.element_size;
    const auto ratio = static_cast<std::uint64_t>(shifted / data_.modulus);
    const std::uint64_t montgomery = static_cast<std::uint64_t>(shifted) - ratio * data_.modulus;
    if (element_ == Element::modular32) {
      write_words<std::uint32_t>(target, montgomery, value.integer, ratio);
    } else {
      write_words<std::uint64_t>(target, montgomery, value.integer, ratio);
    }
    if (kernels_.reduction == Reduction::lazy_real) write_twiddle(value, target + sizeof ratio);
  } else {
    write_factor(value, target);
  }
}

void Ring::write_twiddle(const Scalar& value, std::byte* target) const {
  if (kernels_.reduction == Reduction::lazy_real) {
    write_words<double>(target, value.integer);
  } else {
    write_factor(value, target);
  }
}

void Ring::write_factor(const Scalar& value, std::byte* target) const {
  const auto montgomery = [&](int bits) {
    return (static_cast<__uint128_t>(value.integer) << bits) % data_.modulus;
  };
  switch (element_) {
    case Element::float32: write_words<float>(target, value.real); break;
    case Element::float64: write_words<double>(target, value.real); break;
    case Element::complex64: write_words<float>(target, value.real, value.imaginary); break;
    case Element::complex128: write_words<double>(target, value.real, value.imaginary); break;
    case Element::int32: write_words<std::uint32_t>(target, value.integer); break;
    case Element::int64: write_words<std::uint64_t>(target, value.integer); break;
    case Element::modular32: write_words<std::uint32_t>(target, montgomery(32)); break;
    case Element::modular64: write_words<std::uint64_t>(target, montgomery(64)); break;
    case Element::galois: write_words<std::uint32_t>(target, logarithms_[value.integer]); break;
  }
}

}  // namespace jacket
