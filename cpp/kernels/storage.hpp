// Conversions between what an array stores and the elements that kernels compute with.
// The loops are free of branches, so that the compiler vectorises them.
#pragma once

#include "kernels/table.hpp"
#include "simd/vector.hpp"

namespace jacket::JACKET_TARGET {

template <class From, class To, class Rule>
void convert(const std::byte* __restrict source, std::byte* __restrict target, std::size_t count,
             Rule rule) {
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

inline void write_bfloat16(const std::byte* source, std::byte* target, std::size_t count,
                           const RingData& /*ring*/) {
  convert<std::uint32_t, std::uint16_t>(source, target, count, [](std::uint32_t bits) {
    const bool is_nan = (bits & float_magnitude) > float_infinity;
    return static_cast<std::uint16_t>(is_nan ? 0x7FC0 : round_off(bits, 16));
  });
}

constexpr std::uint32_t half_rebias = (127 - 15) << 23;

inline void read_float16(const std::byte* source, std::byte* target, std::size_t count,
                         const RingData& /*ring*/) {
  std::size_t done = 0;
#ifdef __F16C__
  for (; done + 8 <= count; done += 8) {
    store(target + 4 * done, _mm256_cvtph_ps(load<__m128i>(source + 2 * done)));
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
  for (; done + 8 <= count; done += 8) {
    const auto x = load<__m256>(source + 4 * done);
    store(target + 2 * done, _mm256_cvtps_ph(x, _MM_FROUND_TO_NEAREST_INT));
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
  // Data are usually reduced already, and then no division is needed.
  std::uint64_t largest = 0;
  convert<std::uint64_t, Word>(source, target, count, [&largest](std::uint64_t value) {
    largest = value > largest ? value : largest;
    return static_cast<Word>(value);
  });
  if (largest < modulus && (std::is_unsigned_v<Stored> || largest >> 63 == 0)) return;
  convert<Stored, Word>(source, target, count, [modulus](Stored value) {
    return static_cast<Word>(residue_of(value, modulus));
  });
}

template <class Word>
void write_residues(const std::byte* source, std::byte* target, std::size_t count,
                    const RingData& /*ring*/) {
  convert<Word, std::uint64_t>(source, target, count, [](Word value) { return value; });
}

inline void read_logarithms(const std::byte* source, std::byte* target, std::size_t count,
                            const RingData& ring) {
  convert<std::uint64_t, std::uint32_t>(source, target, count, [&ring](std::uint64_t value) {
    return ring.logarithms[value < ring.modulus ? value : 0];
  });
}

inline void write_logarithms(const std::byte* source, std::byte* target, std::size_t count,
                             const RingData& ring) {
  convert<std::uint32_t, std::uint64_t>(
      source, target, count, [&ring](std::uint32_t value) { return ring.powers[value]; });
}

template <class Word>
Conversion residue_conversion(Storage storage) {
  if (storage == Storage::int64)
    return {read_residues<std::int64_t, Word>, write_residues<Word>, 8};
  if (storage == Storage::uint64) {
    return {read_residues<std::uint64_t, Word>, write_residues<Word>, 8};
  }
  return {};
}

/// An empty Conversion where there is none.
inline Conversion conversion(Storage storage, Element element) {
  if (element == Element::modular32) return residue_conversion<std::uint32_t>(storage);
  if (element == Element::modular64) return residue_conversion<std::uint64_t>(storage);
  if (element == Element::galois && storage == Storage::int64) {
    return {read_logarithms, write_logarithms, 8};
  }
  if (element == Element::float32 && storage == Storage::float16) {
    return {read_float16, write_float16, 2};
  }
  if (element == Element::float32 && storage == Storage::bfloat16) {
    return {read_bfloat16, write_bfloat16, 2};
  }
  return {};
}

}  // namespace jacket::JACKET_TARGET
