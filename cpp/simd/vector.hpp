// The vector type of the instruction set being compiled, on GCC/Clang vector extensions.
// Everything lives in the namespace JACKET_ISA, so the linker never mixes two sets' code.
// Intrinsics appear only where compilers do not find the instruction by themselves.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

#ifdef __SSE2__
#include <immintrin.h>
#endif

#include "simd/inlining.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

#if defined(__AVX512F__)
constexpr int vector_bytes = 64;
constexpr int vector_registers = 32;
#elif defined(__AVX2__)
constexpr int vector_bytes = 32;
constexpr int vector_registers = 16;
#elif defined(__aarch64__)
constexpr int vector_bytes = 16;
constexpr int vector_registers = 32;
#else
constexpr int vector_bytes = 16;
constexpr int vector_registers = 16;
#endif

template <class Word, int Bytes>
struct PackOf {
  using type [[gnu::vector_size(Bytes)]] = Word;
};

template <class Word, int Bytes = vector_bytes>
using Pack = typename PackOf<Word, Bytes>::type;

template <class Vector>
using WordOf = std::remove_cvref_t<decltype(Vector{}[0])>;

template <class Vector>
constexpr int word_count = sizeof(Vector) / sizeof(WordOf<Vector>);

/// Signed integers of the same shape as `Vector`.
template <class Vector>
using BitsOf = decltype(Vector{} < Vector{});

template <class To, class From>
To reinterpret(From value) {
  return __builtin_bit_cast(To, value);
}

template <class Value>
Value load(const void* address) {
  Value value;
  std::memcpy(&value, address, sizeof value);
  return value;
}

template <class Value>
void store(void* address, Value value) {
  std::memcpy(address, &value, sizeof value);
}

/// The integer or pointer in a register, with its origin hidden from the optimiser.
template <class Value>
Value opaque(Value value) {
  asm("" : "+r"(value));
  return value;
}

/// Bytes `first` to `last` of a vector, in whole 32-bit words. No other byte is touched.
template <class Vector>
class Part {
 public:
  Part(std::size_t first, std::size_t last) : first_(first), last_(last) {}

  /// `others` with this part replaced from memory.
  Vector load(const std::byte* address, Vector others) const {
    if constexpr (sizeof(Vector) == vector_bytes) {
#if defined(__AVX512F__)
      return reinterpret<Vector>(
          _mm512_mask_loadu_epi32(reinterpret<__m512i>(others), mask(), address));
#elif defined(__AVX2__)
      const __m256 part = _mm256_maskload_ps(reinterpret_cast<const float*>(address), mask());
      return reinterpret<Vector>(
          _mm256_blendv_ps(reinterpret<__m256>(others), part, reinterpret<__m256>(mask())));
#endif
    }
    for (std::size_t at = first_; at < last_; at += 4) {
      std::memcpy(reinterpret_cast<std::byte*>(&others) + at, address + at, 4);
    }
    return others;
  }

  void store(std::byte* address, Vector value) const {
    if constexpr (sizeof(Vector) == vector_bytes) {
#if defined(__AVX512F__)
      _mm512_mask_storeu_epi32(address, mask(), reinterpret<__m512i>(value));
      return;
#elif defined(__AVX2__)
      // AMD's masked store takes a dozen cycles, and NumPy's arrays are usually off by a half.
      const auto whole = reinterpret<__m256>(value);
      auto* const words = reinterpret_cast<float*>(address);
      if (first_ == 0 && last_ == 16) {
        _mm_storeu_ps(words, _mm256_castps256_ps128(whole));
      } else if (first_ == 16 && last_ == 32) {
        _mm_storeu_ps(words + 4, _mm256_extractf128_ps(whole, 1));
      } else {
        _mm256_maskstore_ps(words, mask(), whole);
      }
      return;
#endif
    }
    for (std::size_t at = first_; at < last_; at += 4) {
      std::memcpy(address + at, reinterpret_cast<const std::byte*>(&value) + at, 4);
    }
  }

 private:
#if defined(__AVX512F__)
  __mmask16 mask() const { return static_cast<__mmask16>((1U << last_ / 4) - (1U << first_ / 4)); }
#elif defined(__AVX2__)
  __m256i mask() const {
    const Pack<int> offsets{0, 4, 8, 12, 16, 20, 24, 28};
    return reinterpret<__m256i>((offsets >= static_cast<int>(first_)) &
                                (offsets < static_cast<int>(last_)));
  }
#endif

  std::size_t first_;
  std::size_t last_;
};

template <int Value>
using Fixed = std::integral_constant<int, Value>;

/// Calls `visit(Fixed<First>{})`, and then with twice as much, up to `Last`.
template <int First, int Last, class Visit>
void for_each_power_of_two(const Visit& visit) {
  if constexpr (First <= Last) {
    visit(Fixed<First>{});
    for_each_power_of_two<2 * First, Last>(visit);
  }
}

/// The vector whose word i is `rule(i)`.
template <class Vector, class Rule>
Vector tabulate(Rule rule) {
  return [&]<int... I>(std::integer_sequence<int, I...>) {
    return Vector{static_cast<WordOf<Vector>>(rule(I))...};
  }(std::make_integer_sequence<int, word_count<Vector>>{});
}

template <class Vector>
Vector splat(WordOf<Vector> word) {
  return tabulate<Vector>([word](int) { return word; });
}

/// Fills a vector with the two words at `pair`.
template <class Vector>
Vector splat_pair(const WordOf<Vector>* pair) {
  if constexpr (sizeof *pair == 4) {
    return reinterpret<Vector>(splat<Pack<double>>(load<double>(pair)));
  } else {
#if defined(__AVX512F__)
    return reinterpret<Vector>(_mm512_maskz_broadcast_f32x4(0xFFFF, load<__m128>(pair)));
#elif defined(__AVX2__)
    return reinterpret<Vector>(_mm256_broadcast_pd(reinterpret_cast<const __m128d*>(pair)));
#else
    return load<Vector>(pair);
#endif
  }
}

/// Lane i of the result is lane `Rule(i)` of `low` followed by `high`. A lane is `Words` words.
template <int Words, auto Rule, class Vector>
Vector shuffle(Vector low, Vector high) {
  return [&]<int... I>(std::integer_sequence<int, I...>) -> Vector {
    return __builtin_shufflevector(low, high, (Rule(I / Words) * Words + I % Words)...);
  }(std::make_integer_sequence<int, word_count<Vector>>{});
}

template <class Vector>
Vector load_halves(const std::byte* low, const std::byte* high) {
  using Half = Pack<WordOf<Vector>, sizeof(Vector) / 2>;
#ifdef __AVX512F__
  return reinterpret<Vector>(_mm512_maskz_insertf64x4(
      0xFF, _mm512_castpd256_pd512(reinterpret<__m256d>(load<Half>(low))), load<__m256d>(high), 1));
#else
  const Half halves[] = {load<Half>(low), load<Half>(high)};
  return load<Vector>(halves);
#endif
}

template <class Vector>
void store_halves(std::byte* low, std::byte* high, Vector x) {
  [&]<int... I>(std::integer_sequence<int, I...>) {
    store(low, __builtin_shufflevector(x, x, I...));
    store(high, __builtin_shufflevector(x, x, (I + sizeof...(I))...));
  }(std::make_integer_sequence<int, word_count<Vector> / 2>{});
}

/// Loads every other word twice, from word `First` on. On x86 the load itself does that, if it is
/// not shared with another; for doubles it then reads one word more.
template <int First, class Vector>
Vector load_doubled(const std::byte* address) {
  [[maybe_unused]] constexpr bool single = sizeof(WordOf<Vector>) == 4;
  [[maybe_unused]] const auto x = load<Vector>(address + (single ? 0 : 8 * First));
#if defined(__AVX512F__)
  if constexpr (!single) return _mm512_maskz_movedup_pd(0xFF, x);
  if constexpr (single && First == 0) return _mm512_maskz_moveldup_ps(0xFFFF, x);
  if constexpr (single && First == 1) return _mm512_maskz_movehdup_ps(0xFFFF, x);
#elif defined(__AVX2__)
  if constexpr (!single) return _mm256_movedup_pd(x);
  if constexpr (single && First == 0) return _mm256_moveldup_ps(x);
  if constexpr (single && First == 1) return _mm256_movehdup_ps(x);
#else
  return shuffle<1, [](int i) { return (i & ~1) + First; }>(load<Vector>(address), Vector{});
#endif
}

/// Exchanges each lane i with lane i XOR `Mask`.
template <int Words, int Mask, class Vector>
Vector flip(Vector vector) {
  return shuffle<Words, [](int lane) { return lane ^ Mask; }>(vector, vector);
}

/// Swaps the lanes of `low` whose index has the bit `Distance` with those of `high` that lack it.
template <int Words, int Distance, class Vector>
void exchange(Vector& low, Vector& high) {
  constexpr int lanes = word_count<Vector> / Words;
  constexpr auto lower = [](int i) { return (i & Distance) != 0 ? lanes + i - Distance : i; };
  constexpr auto upper = [](int i) { return (i & Distance) != 0 ? lanes + i : i + Distance; };
  const Vector first = shuffle<Words, lower>(low, high);
  high = shuffle<Words, upper>(low, high);
  low = first;
}

/// Transposes a square of lanes.
template <int Words, int Distance = 1, class Vector, int Lanes>
void transpose(Vector (&rows)[Lanes]) {
  if constexpr (Distance < Lanes) {
    JACKET_UNROLL
    for (int row = 0; row < Lanes; ++row) {
      if ((row & Distance) == 0) exchange<Words, Distance>(rows[row], rows[row + Distance]);
    }
    transpose<Words, 2 * Distance>(rows);
  }
}

/// a·b - c in the even words and a·b + c in the odd ones.
template <class Vector>
Vector multiply_alternate(Vector a, Vector b, Vector c) {
  [[maybe_unused]] constexpr bool single = sizeof(WordOf<Vector>) == 4;
#if defined(__AVX512F__)
  if constexpr (single) return _mm512_fmaddsub_ps(a, b, c);
  if constexpr (!single) return _mm512_fmaddsub_pd(a, b, c);
#elif defined(__AVX2__)
  if constexpr (single) return _mm256_fmaddsub_ps(a, b, c);
  if constexpr (!single) return _mm256_fmaddsub_pd(a, b, c);
#else
  return a * b + c * tabulate<Vector>([](int i) { return i % 2 == 0 ? -1 : 1; });
#endif
}

/// The 64-bit products of the low halves of the words.
inline Pack<std::uint64_t> multiply_halves(Pack<std::uint64_t> a, Pack<std::uint64_t> b) {
  using Wide = Pack<std::uint64_t>;
#if defined(__AVX512F__)
  return reinterpret<Wide>(
      _mm512_maskz_mul_epu32(0xFF, reinterpret<__m512i>(a), reinterpret<__m512i>(b)));
#elif defined(__AVX2__)
  return reinterpret<Wide>(_mm256_mul_epu32(reinterpret<__m256i>(a), reinterpret<__m256i>(b)));
#elif defined(__SSE2__)
  return reinterpret<Wide>(_mm_mul_epu32(reinterpret<__m128i>(a), reinterpret<__m128i>(b)));
#else
  const auto low_half = splat<Wide>(0xFFFFFFFF);
  return (a & low_half) * (b & low_half);
#endif
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
