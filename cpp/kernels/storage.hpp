// Conversions between what an array stores and the elements that kernels compute with.
// The loops are free of branches, so that the compiler vectorises them.
#pragma once

#include "kernels/table.hpp"
#include "simd/half_precision.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

template <class From, class To, class Rule>
void convert(const std::byte* __restrict source, std::byte* __restrict target, std::size_t count,
             Rule rule) {
  JACKET_TWO_VECTORS_A_TURN
  for (std::size_t i = 0; i < count; ++i) {
    store<To>(target + i * sizeof(To), rule(load<From>(source + i * sizeof(From))));
  }
}

/// Converts contiguous floats between two formats, of which one is of half precision.
template <class From, class To>
JACKET_KERNEL void convert_floats(const std::byte* source, std::byte* target, std::size_t count,
                                  const RingData& /*ring*/) {
  constexpr std::size_t lanes = word_count<Pack<float>>;
  const auto convert_pair = [](const std::byte* from, std::byte* to) {
    To::write(to, From::read(from), to + To::size, From::read(from + From::size));
  };
#pragma GCC unroll 2
  for (; count >= 2 * lanes; count -= 2 * lanes, source += 2 * From::size, target += 2 * To::size) {
    convert_pair(source, target);
  }
  if (count == 0) return;
  std::byte rest[2 * vector_bytes] = {};
  std::memcpy(rest, source, count * (From::size / lanes));
  convert_pair(rest, rest);
  std::memcpy(target, rest, count * (To::size / lanes));
}

template <class Format>
constexpr Converter widen = convert_floats<Format, Unconverted<Pack<float>>>;
template <class Format>
constexpr Converter narrow = convert_floats<Unconverted<Pack<float>>, Format>;

template <class Stored>
std::uint64_t residue_of(Stored value, std::uint64_t modulus) {
  const auto bits = static_cast<std::uint64_t>(value);
  if constexpr (std::is_signed_v<Stored>) {
    if (value < 0) return modulus - 1 - ~bits % modulus;
  }
  return bits % modulus;
}

template <class Stored, class Word>
void read_residues(const std::byte* source, std::byte* target, std::size_t count,
                   const RingData& ring) {
  const std::uint64_t modulus = ring.modulus;
  // Data are usually reduced already, or centred on 0, and then no division is needed.
  std::uint64_t unreduced = 0;
  convert<Stored, Word>(source, target, count, [&](Stored value) {
    auto bits = static_cast<std::uint64_t>(value);
    if constexpr (std::is_signed_v<Stored>) bits += value < 0 ? modulus : 0;
    unreduced += bits >= modulus ? 1 : 0;
    return static_cast<Word>(bits);
  });
  if (unreduced == 0) return;
  convert<Stored, Word>(source, target, count, [modulus](Stored value) {
    return static_cast<Word>(residue_of(value, modulus));
  });
}

template <class Word, class Stored>
void write_residues(const std::byte* source, std::byte* target, std::size_t count,
                    const RingData& ring) {
  convert<Word, Stored>(source, target, count,
                        [modulus = static_cast<Word>(ring.modulus)](Word value) {
                          return static_cast<Stored>(value < modulus ? value : value - modulus);
                        });
}

template <class Stored>
void read_logarithms(const std::byte* source, std::byte* target, std::size_t count,
                     const RingData& ring) {
  convert<Stored, std::uint32_t>(source, target, count, [&ring](Stored value) {
    const auto bits = static_cast<std::uint64_t>(value);
    return ring.logarithms[bits < ring.modulus ? bits : 0];
  });
}

template <class Stored>
void write_logarithms(const std::byte* source, std::byte* target, std::size_t count,
                      const RingData& ring) {
  convert<std::uint32_t, Stored>(source, target, count, [&ring](std::uint32_t value) {
    return static_cast<Stored>(ring.powers[value]);
  });
}

/// NumPy's bool, of which any byte but 0 is true.
struct Boolean {
  std::uint8_t byte;

  template <class Number>
  explicit operator Number() const {
    return byte != 0 ? 1 : 0;
  }
};

template <class From, class To>
void cast(const std::byte* source, std::byte* target, std::size_t count, const RingData& /*ring*/) {
  convert<From, To>(source, target, count, [](From value) { return static_cast<To>(value); });
}

/// Calls `First` and then `Second`, through a buffer of `Middle` values.
template <Converter First, Converter Second, std::size_t FromSize, class Middle, std::size_t ToSize>
JACKET_KERNEL void in_two_casts(const std::byte* source, std::byte* target, std::size_t count,
                                const RingData& ring) {
  constexpr std::size_t most = 512;
  alignas(cache_line) std::byte buffer[most * sizeof(Middle)];
  for (std::size_t done = 0; done < count; done += most) {
    const std::size_t part = count - done < most ? count - done : most;
    First(source + done * FromSize, buffer, part, ring);
    Second(buffer, target + done * ToSize, part, ring);
  }
}

template <class From, class Word>
void make_complex(const std::byte* __restrict source, std::byte* __restrict target,
                  std::size_t count, const RingData& /*ring*/) {
  for (std::size_t i = 0; i < count; ++i) {
    store(target + 2 * i * sizeof(Word), static_cast<Word>(load<From>(source + i * sizeof(From))));
    store(target + (2 * i + 1) * sizeof(Word), Word{0});
  }
}

inline void widen_complex(const std::byte* source, std::byte* target, std::size_t count,
                          const RingData& ring) {
  cast<float, double>(source, target, 2 * count, ring);
}

/// Of a value or a vector of them. That of the lowest integer fits only in an unsigned type. The
/// bits of doubles are in the order of their magnitudes, with NaN above infinity.
template <class Unsigned, class Value>
Unsigned magnitude_of(Value value) {
  const auto bits = reinterpret<Unsigned>(value);
  if constexpr (std::is_same_v<Value, Unsigned>) {
    return bits;
  } else if constexpr (std::is_same_v<Value, double> || std::is_same_v<Value, Pack<double>>) {
    return bits << 1 >> 1;
#if defined(__AVX2__) && !defined(__AVX512F__)
  } else if constexpr (std::is_same_v<Value, Pack<std::int32_t>>) {
    return reinterpret<Unsigned>(_mm256_abs_epi32(reinterpret<__m256i>(value)));
#elif defined(__aarch64__)
  } else if constexpr (std::is_same_v<Value, Pack<std::int32_t>>) {
    return reinterpret<Unsigned>(vabsq_s32(value));
  } else if constexpr (std::is_same_v<Value, Pack<std::int64_t>>) {
    return reinterpret<Unsigned>(vabsq_s64(reinterpret<int64x2_t>(value)));
#endif
  } else {
    return value < 0 ? -bits : bits;
  }
}

template <class Stored>
JACKET_KERNEL std::uint64_t largest_magnitude(const std::byte* values, std::size_t count) {
  using Unsigned =
      std::make_unsigned_t<std::conditional_t<sizeof(Stored) == 8, std::int64_t, Stored>>;
  using Vector = Pack<Unsigned>;
  const auto keep_larger = [](auto& largest, auto value) {
    const auto magnitude = magnitude_of<std::remove_cvref_t<decltype(largest)>>(value);
    largest = magnitude > largest ? magnitude : largest;
  };
  constexpr int together = 4;
  Vector partial[together] = {};
  constexpr auto at_once = static_cast<std::size_t>(together) * word_count<Vector>;
  for (; count >= at_once; count -= at_once) {
    JACKET_UNROLL
    for (Vector& one : partial) {
      keep_larger(one, load<Pack<Stored>>(values));
      values += sizeof one;
    }
  }
  JACKET_UNROLL
  for (int k = 1; k < together; ++k) partial[0] = partial[k] > partial[0] ? partial[k] : partial[0];
  Unsigned largest = 0;
  for (int k = 0; k < word_count<Vector>; ++k) {
    largest = partial[0][k] > largest ? partial[0][k] : largest;
  }
  for (std::size_t i = 0; i < count; ++i) {
    keep_larger(largest, load<Stored>(values + i * sizeof(Stored)));
  }
  return largest;
}

/// `visit(Stored{})` for an integer Storage, and null for any other.
template <class Visit>
auto for_integers(Storage storage, Visit visit) -> decltype(visit(0)) {
  switch (storage) {
    case Storage::int8: return visit(std::int8_t{});
    case Storage::int16: return visit(std::int16_t{});
    case Storage::int32: return visit(std::int32_t{});
    case Storage::int64: return visit(std::int64_t{});
    case Storage::uint8: return visit(std::uint8_t{});
    case Storage::uint16: return visit(std::uint16_t{});
    case Storage::uint32: return visit(std::uint32_t{});
    case Storage::uint64: return visit(std::uint64_t{});
    default: return nullptr;
  }
}

/// Reads real numbers that a cast can.
template <class Stored>
Converter real_reader(Element element) {
  switch (element) {
    case Element::float32: return cast<Stored, float>;
    case Element::float64: return cast<Stored, double>;
    case Element::complex64: return make_complex<Stored, float>;
    case Element::complex128: return make_complex<Stored, double>;
    default: return nullptr;
  }
}

template <class Stored>
Converter integer_reader(Element element) {
  switch (element) {
    case Element::int32: return cast<Stored, std::uint32_t>;
    case Element::int64: return cast<Stored, std::uint64_t>;
    case Element::modular32: return read_residues<Stored, std::uint32_t>;
    case Element::modular64: return read_residues<Stored, std::uint64_t>;
    case Element::galois: return read_logarithms<Stored>;
    default: return real_reader<Stored>(element);
  }
}

template <Converter Widen>
Converter half_reader(Element element) {
  switch (element) {
    case Element::float32: return Widen;
    case Element::float64: return in_two_casts<Widen, cast<float, double>, 2, float, 8>;
    case Element::complex64: return in_two_casts<Widen, make_complex<float, float>, 2, float, 8>;
    case Element::complex128: return in_two_casts<Widen, make_complex<float, double>, 2, float, 16>;
    default: return nullptr;
  }
}

inline Converter reader(Storage storage, Element element) {
  switch (storage) {
    case Storage::boolean: return integer_reader<Boolean>(element);
    case Storage::float16: return half_reader<widen<HalfFloats>>(element);
    case Storage::bfloat16: return half_reader<widen<BrainFloats>>(element);
    case Storage::float32: return real_reader<float>(element);
    case Storage::float64: return real_reader<double>(element);
    case Storage::complex64: return element == Element::complex128 ? widen_complex : nullptr;
    default:
      return for_integers(storage,
                          [=](auto stored) { return integer_reader<decltype(stored)>(element); });
  }
}

/// Integers are cut to the storage's width: the caller has seen that they fit.
inline Converter writer(Element element, Storage storage) {
  if (element == Element::float32 && storage == Storage::float16) return narrow<HalfFloats>;
  if (element == Element::float32 && storage == Storage::bfloat16) return narrow<BrainFloats>;
  return for_integers(storage, [=](auto stored) -> Converter {
    using Stored = std::make_unsigned_t<decltype(stored)>;
    switch (element) {
      case Element::int32: return cast<std::int32_t, Stored>;
      case Element::modular32: return write_residues<std::uint32_t, Stored>;
      case Element::int64: return cast<std::uint64_t, Stored>;
      case Element::modular64: return write_residues<std::uint64_t, Stored>;
      case Element::galois: return write_logarithms<Stored>;
      default: return nullptr;
    }
  });
}

inline MagnitudeFinder magnitude_finder(Storage storage) {
  if (storage == Storage::float64) return largest_magnitude<double>;
  if (storage == Storage::boolean) storage = Storage::uint8;
  return for_integers(
      storage, [](auto stored) -> MagnitudeFinder { return largest_magnitude<decltype(stored)>; });
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
