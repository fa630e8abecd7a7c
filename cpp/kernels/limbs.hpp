// Cuts integers into limbs that are doubles, and joins sums of their products again.
#pragma once

#include "kernels/table.hpp"
#include "simd/vector.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

using Doubles = Pack<double>;
using LongWords = Pack<std::uint64_t>;

/// Adding this to a double of a magnitude below 2^51 leaves the nearest integer in its lowest bits.
constexpr double rounder = 0x1.8p52;
constexpr auto rounder_bits = __builtin_bit_cast(std::uint64_t, rounder);

/// A limb is its field as a signed number, plus the top bit of the field below, which that field
/// counted as negative. So limbs are centred on 0, and none depends on another.
JACKET_KERNEL inline void take_limbs(const LimbField& field, Slice slice) {
  const std::uint64_t modulus = field.modulus;
  const std::uint64_t middle = modulus != 0 ? modulus / 2 : ~std::uint64_t{0};
  const std::uint64_t mask = (std::uint64_t{1} << field.bits) - 1;
  const std::uint64_t sign = field.is_signed ? mask ^ mask >> 1 : 0;
  const int up = field.shift == 0 ? 1 : 0;
  const int down = field.shift + up - 1;
  for (std::size_t at = 0; at < slice.size; at += vector_bytes) {
    auto value = load<LongWords>(slice.source + at);
    value -= reinterpret<LongWords>(value > middle) & modulus;
    const LongWords with_carry = value << up >> down;
    const LongWords limb = ((with_carry >> 1 & mask) ^ sign) - sign + (with_carry & 1);
    store(slice.target + at, reinterpret<Doubles>(limb + rounder_bits) - rounder);
  }
}

JACKET_KERNEL inline void add_limbs(const std::byte* terms, std::size_t size, std::uint64_t weight,
                                    double rough_weight, LimbSums sums) {
  for (std::size_t at = 0; at < size; at += vector_bytes) {
    const Doubles shifted = load<Doubles>(terms + at) + rounder;
    const LongWords term = reinterpret<LongWords>(shifted) - rounder_bits;
    store(sums.wrapped + at, load<LongWords>(sums.wrapped + at) + term * weight);
    store(sums.rough + at, load<Doubles>(sums.rough + at) + (shifted - rounder) * rough_weight);
  }
}

/// The rough sum gives the nearest multiple of the modulus, and the wrapped one gives the rest.
JACKET_KERNEL inline void reduce_sums(LimbSums sums, std::size_t size, std::uint64_t modulus) {
  for (std::size_t at = 0; at < size; at += vector_bytes) {
    const auto rough = load<Doubles>(sums.rough + at);
    const Doubles shifted = rough + rounder;
    const LongWords rest = load<LongWords>(sums.wrapped + at) -
                           (reinterpret<LongWords>(shifted) - rounder_bits) * modulus;
    // The rest may need 65 bits with its sign, but only where the rough sum is sure of that sign.
    const Doubles fraction = rough - (shifted - rounder);
    const auto is_negative =
        (fraction < -0.25) | ((fraction < 0.25) & (reinterpret<BitsOf<Doubles>>(rest) < 0));
    store(sums.wrapped + at, rest + (reinterpret<LongWords>(is_negative) & modulus));
  }
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
