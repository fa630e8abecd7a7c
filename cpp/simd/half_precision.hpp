// How a kernel's vectors lie in memory: as they are, or as floats of half precision.
//
// Each format gives the kernels the same three things:
//   size    the bytes that one vector takes in memory
//   read    one vector
//   write   two vectors at once, since narrowing is cheaper for a pair
#pragma once

#include "simd/vector.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

/// Whether conversions are so cheap that kernels should make them as they load and store.
#if defined(__AVX2__) || defined(__aarch64__)
constexpr bool converts_half_precision = true;
#else
constexpr bool converts_half_precision = false;
#endif

template <class Vector>
struct Unconverted {
  static constexpr std::size_t size = sizeof(Vector);

  static Vector read(const std::byte* address) { return load_once<Vector>(address); }
  static void write(std::byte* first, Vector a, std::byte* second, Vector b) {
    store(first, a);
    store(second, b);
  }
};

#if defined(__AVX2__) && !defined(__AVX512F__)
/// Byte i of the result is byte `Rule(i)` of the same half of `x`, or 0 if that is negative. The
/// places are hidden from Clang, which would take two instructions to avoid loading them.
template <auto Rule, class Vector>
Vector shuffle_bytes(Vector x) {
  auto places = tabulate<Pack<std::int8_t>>(Rule);
  asm("" : "+x"(places));
  return reinterpret<Vector>(
      _mm256_shuffle_epi8(reinterpret<__m256i>(x), reinterpret<__m256i>(places)));
}
#endif

/// Loads half a vector of 16-bit words, and makes each the upper half of a 32-bit word.
inline Pack<std::uint32_t> load_as_upper_halves(const std::byte* address) {
  using Words = Pack<std::uint32_t>;
#if defined(__AVX512F__)
  return reinterpret<Words>(_mm512_maskz_cvtepu16_epi32(0xFFFF, load<__m256i>(address))) << 16;
#elif defined(__AVX2__)
  // A load can fill both halves of a vector for nothing, and one shuffle then does the rest.
  const auto twice = reinterpret<Words>(_mm256_broadcastsi128_si256(load<__m128i>(address)));
  return shuffle_bytes<[](int i) { return i % 4 < 2 ? -1 : i / 4 * 2 + i % 2; }>(twice);
#elif defined(__aarch64__)
  return reinterpret<Words>(vshll_n_u16(load<uint16x4_t>(address), 16));
#else
  const auto halves = reinterpret<Pack<std::uint16_t>>(Pack<double>{load<double>(address)});
  return reinterpret<Words>(
      shuffle<1, [](int i) { return i / 2 + i % 2 * 8; }>(decltype(halves){}, halves));
#endif
}

/// The upper 16 bits of a float.
struct BrainFloats {
  using Vector = Pack<float>;
  static constexpr std::size_t size = vector_bytes / 2;

  static Vector read(const std::byte* address) {
    return reinterpret<Vector>(load_as_upper_halves(address));
  }

  static void write(std::byte* first, Vector a, std::byte* second, Vector b) {
#if defined(__AVX2__) && !defined(__AVX512F__)
    // AVX2 shuffles 16-bit words only within each 128 bits, so the order is mended last.
    constexpr auto parted = [](int i) { return i % 8 / 2 * 4 + i % 16 / 8 * 2 + i % 2; };
    Shorts low = shuffle_bytes<parted>(reinterpret<Shorts>(a));
    Shorts high = shuffle_bytes<parted>(reinterpret<Shorts>(b));
    exchange<4, 1>(low, high);
    const auto both = reinterpret<Pack<std::uint64_t>>(rounded(high, low));
    store_halves(first, second, shuffle<1, [](int i) { return i % 2 * 2 + i / 2; }>(both, both));
#else
    const auto x = reinterpret<Shorts>(a);
    const auto y = reinterpret<Shorts>(b);
    store_halves(first, second,
                 rounded(shuffle<1, [](int i) { return 2 * i + 1; }>(x, y),
                         shuffle<1, [](int i) { return 2 * i; }>(x, y)));
#endif
  }

 private:
  using Shorts = Pack<std::uint16_t>;
  using Signed = Pack<std::int16_t>;

  /// Rounds to the nearest, and a tie to even. A NaN stays one, because its low half is zero: it
  /// came from a bfloat16 or from the processor, since constants are finite.
  static Shorts rounded(Shorts high, Shorts low) {
    const Signed rounds_up = reinterpret<Signed>((low | (high & 1)) ^ 0x8000) > 0;
    return high - reinterpret<Shorts>(rounds_up);
  }
};

/// IEEE's binary16, which is NumPy's float16.
struct HalfFloats {
  using Vector = Pack<float>;
  static constexpr std::size_t size = vector_bytes / 2;

  static void write(std::byte* first, Vector a, std::byte* second, Vector b) {
    store(first, narrowed(a));
    store(second, narrowed(b));
  }

#if defined(__AVX512F__)
  static Vector read(const std::byte* address) {
    return _mm512_maskz_cvtph_ps(0xFFFF, load<__m256i>(address));
  }
  static __m256i narrowed(Vector x) {
    return _mm512_maskz_cvtps_ph(0xFFFF, x, _MM_FROUND_TO_NEAREST_INT);
  }
#elif defined(__AVX2__)
  static Vector read(const std::byte* address) { return _mm256_cvtph_ps(load<__m128i>(address)); }
  static __m128i narrowed(Vector x) { return _mm256_cvtps_ph(x, _MM_FROUND_TO_NEAREST_INT); }
#elif defined(__aarch64__)
  static Vector read(const std::byte* address) { return vcvt_f32_f16(load<float16x4_t>(address)); }
  static float16x4_t narrowed(Vector x) { return vcvt_f16_f32(x); }
#else
  using Words = Pack<std::int32_t>;
  static constexpr std::int32_t rebias = (127 - 15) << 23;

  static Vector read(const std::byte* address) {
    const auto upper = reinterpret<Words>(load_as_upper_halves(address));
    const Words magnitude = upper >> 16 & 0x7FFF;
    const auto subnormal =
        reinterpret<Words>(__builtin_convertvector(magnitude, Vector) * 0x1p-24F);
    const Words normal = (magnitude << 13) + rebias + ((magnitude >= 0x7C00) & rebias);
    return reinterpret<Vector>((upper & ~0x7FFFFFFF) | (magnitude < 0x0400 ? subnormal : normal));
  }

  static Pack<std::uint16_t, size> narrowed(Vector x) {
    const Words magnitude = reinterpret<Words>(x) & 0x7FFFFFFF;
    // Floats from 0.5 to 1 are 2^-24 apart, as subnormal halves are, so the addition rounds.
    const Words subnormal = reinterpret<Words>(reinterpret<Vector>(magnitude) + 0.5F) - 0x3F000000;
    Words half = (magnitude - rebias + 0xFFF + (magnitude >> 13 & 1)) >> 13;
    half = magnitude < 0x38800000 ? subnormal : half;
    half = magnitude >= 0x47800000 ? splat<Words>(0x7C00) : half;
    half = magnitude > 0x7F800000 ? splat<Words>(0x7E00) : half;
    return __builtin_convertvector((reinterpret<Words>(x) >> 16 & 0x8000) | half,
                                   Pack<std::uint16_t, size>);
  }
#endif
};

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
