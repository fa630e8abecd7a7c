// The kinds of numbers that the engine computes with, and the forms in which it holds them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace jacket {

constexpr std::size_t cache_line = 64;

/// What the kernels compute with.
enum class Element : std::uint8_t {
  float32,
  float64,
  complex64,
  complex128,
  int32,
  int64,
  modular32,
  modular64,
  galois,
};

constexpr std::size_t size_of(Element element) {
  constexpr std::size_t sizes[] = {4, 8, 8, 16, 4, 8, 4, 8, 4};
  return sizes[static_cast<std::size_t>(element)];
}

/// How the kernels of FFTs multiply residues. All but the first are for some moduli only.
enum class Reduction : std::uint8_t {
  general,
  goldilocks,  ///< 2^64 - 2^32 + 1
  lazy,        ///< with two bits to spare, so that values may be up to twice the modulus
  lazy_real,   ///< the same below 2^50, in double precision
};

/// What the caller's array holds.
enum class Storage : std::uint8_t {
  boolean,
  int8,
  int16,
  int32,
  int64,
  uint8,
  uint16,
  uint32,
  uint64,
  float16,
  bfloat16,
  float32,
  float64,
  complex64,
  complex128,
};

/// a + ib as {a, a} and {-b, b}: the two vectors that a complex product needs.
template <class Word>
struct ComplexConstant {
  Word real[2];
  Word imaginary[2];
};

/// A residue w in the forms that products take, where R is 2 to the bits of a word.
template <class Word>
struct ResidueConstant {
  Word montgomery;  ///< w·R mod m
  Word plain;       ///< w; for `lazy_real`, the bits of it as a double
  Word ratio;       ///< w·R/m, rounded down
};

/// What the kernels need to know of a finite ring.
struct RingData {
  std::uint64_t modulus = 0;  ///< or the order of a Galois field
  std::uint64_t inverse = 0;  ///< of the modulus, mod 2^64
  std::uint64_t bound = 0;    ///< values are below this: the modulus, or twice it
  const std::uint32_t* logarithms = nullptr;
  const std::uint32_t* powers = nullptr;
  const std::uint32_t* zech = nullptr;
};

}  // namespace jacket
