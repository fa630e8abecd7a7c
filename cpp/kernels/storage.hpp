// Conversions between what an array stores and the elements that kernels compute with.
// The loops are free of branches, so that the compiler vectorises them.
#pragma once

#include "kernels/table.hpp"
#include "simd/vector.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

template <class From, class To, class Rule>
void convert(const std::byte* __restrict source, std::byte* __restrict target, std::size_t count,
             Rule rule) {
#pragma GCC unroll 2
  for (std::size_t i = 0; i < count; ++i) {
    store<To>(target + i * sizeof(To), rule(load<From>(source + i * sizeof(From))));
  }
}

constexpr std::uint32_t float_infinity = 0x7F800000;
constexpr std::uint32_t float_magnitude = 0x7FFFFFFF;

inline void read_bfloat16(const std::byte* source, std::byte* target, std::size_t count,
                          const RingData& /*ring*/) {
  convert<std::uint16_t, std::uint32_t>(source, target, count,
                                        [](std::uint32_t bits) { return bits << 16; });
}

/// Drops the lowest bits, rounding to nearest and ties to even.
constexpr std::uint32_t round_off(std::uint32_t bits, int dropped) {
  return (bits + (1U << (dropped - 1)) - 1 + (bits >> dropped & 1)) >> dropped;
}

/// Rounds the upper 16 bits. A NaN stays one, as it is from a bfloat16 or is quiet.
inline Pack<std::uint16_t> round_to_bfloat16(Pack<float> x) {
  const auto bits = reinterpret<Pack<std::uint32_t>>(x);
  const auto nudge = (bits & 0x10000) != 0 ? splat<Pack<std::uint32_t>>(0x8000) : 0x7FFF;
  // NOLINTNEXTLINE(misc-redundant-expression): it is false for NaN.
  return reinterpret<Pack<std::uint16_t>>(x == x ? bits + nudge : bits);
}

inline void write_bfloat16(const std::byte* source, std::byte* target, std::size_t count,
                           const RingData& /*ring*/) {
  constexpr std::size_t at_once = word_count<Pack<std::uint16_t>>;
  const auto narrow = [](const std::byte* floats) {
    return shuffle<1, [](int i) { return 2 * i + 1; }>(
        round_to_bfloat16(load<Pack<float>>(floats)),
        round_to_bfloat16(load<Pack<float>>(floats + vector_bytes)));
  };
  std::size_t done = 0;
#pragma GCC unroll 2
  for (; done + at_once <= count; done += at_once)
    store(target + 2 * done, narrow(source + 4 * done));
  if (done == count) return;
  std::byte rest[2 * vector_bytes] = {};
  std::memcpy(rest, source + 4 * done, 4 * (count - done));
  const auto halves = narrow(rest);
  std::memcpy(target + 2 * done, &halves, 2 * (count - done));
}

constexpr std::uint32_t half_rebias = (127 - 15) << 23;
constexpr std::size_t halves_at_once = word_count<Pack<float>>;

#if defined(__AVX512F__)
inline __m512 widen_halves(const std::byte* halves) {
  return _mm512_maskz_cvtph_ps(0xFFFF, load<__m256i>(halves));
}
inline __m256i narrow_to_halves(__m512 x) {
  return _mm512_maskz_cvtps_ph(0xFFFF, x, _MM_FROUND_TO_NEAREST_INT);
}
#elif defined(__F16C__)
inline __m256 widen_halves(const std::byte* halves) {
  return _mm256_cvtph_ps(load<__m128i>(halves));
}
inline __m128i narrow_to_halves(__m256 x) { return _mm256_cvtps_ph(x, _MM_FROUND_TO_NEAREST_INT); }
#endif

inline void read_float16(const std::byte* source, std::byte* target, std::size_t count,
                         const RingData& /*ring*/) {
  std::size_t done = 0;
#ifdef __F16C__
#pragma GCC unroll 4
  for (; done + halves_at_once <= count; done += halves_at_once) {
    store(target + 4 * done, widen_halves(source + 2 * done));
  }
#endif
  const auto widen = [](std::uint32_t half) {
    const std::uint32_t magnitude = half & 0x7FFF;
    const auto subnormal = reinterpret<std::uint32_t>(static_cast<float>(magnitude) * 0x1p-24F);
    const std::uint32_t normal = (magnitude << 13) + half_rebias * (magnitude >= 0x7C00 ? 2 : 1);
    return (half & 0x8000) << 16 | (magnitude < 0x0400 ? subnormal : normal);
  };
  convert<std::uint16_t, std::uint32_t>(source + 2 * done, target + 4 * done, count - done, widen);
}

inline void write_float16(const std::byte* source, std::byte* target, std::size_t count,
                          const RingData& /*ring*/) {
  std::size_t done = 0;
#ifdef __F16C__
#pragma GCC unroll 4
  for (; done + halves_at_once <= count; done += halves_at_once) {
    store(target + 2 * done, narrow_to_halves(load<Pack<float>>(source + 4 * done)));
  }
#endif
  const auto narrow = [](std::uint32_t bits) {
    const std::uint32_t magnitude = bits & float_magnitude;
    // Floats from 0.5 to 1 are 2^-24 apart, as subnormal halves are, so the addition rounds.
    const std::uint32_t subnormal =
        reinterpret<std::uint32_t>(reinterpret<float>(magnitude) + 0.5F) - 0x3F000000;
    std::uint32_t half = round_off(magnitude - half_rebias, 13);
    half = magnitude < 0x38800000 ? subnormal : half;
    half = magnitude >= 0x47800000 ? 0x7C00 : half;
    half = magnitude > float_infinity ? 0x7E00 : half;
    return static_cast<std::uint16_t>((bits >> 16 & 0x8000) | half);
  };
  convert<std::uint32_t, std::uint16_t>(source + 4 * done, target + 2 * done, count - done, narrow);
}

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
  std::uint64_t largest = 0;
  convert<Stored, Word>(source, target, count, [&](Stored value) {
    auto bits = static_cast<std::uint64_t>(value);
    if constexpr (std::is_signed_v<Stored>) bits += value < 0 ? modulus : 0;
    largest = bits > largest ? bits : largest;
    return static_cast<Word>(bits);
  });
  if (largest < modulus) return;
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
void in_two_casts(const std::byte* source, std::byte* target, std::size_t count,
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

template <class Stored>
std::uint64_t largest_magnitude(const std::byte* values, std::size_t count) {
  Stored low = 0;
  Stored high = 0;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < count; ++i) {
    const auto value = load<Stored>(values + i * sizeof(Stored));
    low = value < low ? value : low;
    high = value > high ? value : high;
  }
  const auto below = -static_cast<std::uint64_t>(low);
  const auto above = static_cast<std::uint64_t>(high);
  return below > above ? below : above;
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
    case Storage::float16: return half_reader<read_float16>(element);
    case Storage::bfloat16: return half_reader<read_bfloat16>(element);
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
  if (element == Element::float32 && storage == Storage::float16) return write_float16;
  if (element == Element::float32 && storage == Storage::bfloat16) return write_bfloat16;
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
  if (storage == Storage::boolean) storage = Storage::uint8;
  return for_integers(
      storage, [](auto stored) -> MagnitudeFinder { return largest_magnitude<decltype(stored)>; });
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
