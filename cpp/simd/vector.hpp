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
#elif defined(__aarch64__)
#include <arm_neon.h>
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

/// Whether the compiler makes a + b·c and a - b·c two fused instructions, with no product before.
#if defined(__clang__) && defined(__FMA__)
constexpr bool fuses_shared_products = false;
#else
constexpr bool fuses_shared_products = true;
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

/// Loads a vector that two instructions will use. GCC would have each read it from memory, which
/// is slow where it lies across two cache lines.
template <class Vector>
Vector load_once(const std::byte* address) {
  auto x = load<Vector>(address);
#if defined(__AVX2__) && !defined(__clang__)
  asm("" : "+v"(x));
#endif
  return x;
}

/// With `memcpy`, GCC would store a NEON vector as a long integer, which has fewer ways of
/// addressing and is never paired with its neighbour.
template <class Value>
void store(void* address, Value value) {
  struct [[gnu::packed, gnu::may_alias]] Unaligned {
    Value value;
  };
  static_cast<Unaligned*>(address)->value = value;
}

/// The integer or pointer in a register, with its origin hidden from the optimiser.
template <class Value>
Value opaque(Value value) {
  asm("" : "+r"(value));
  return value;
}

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
    return reinterpret<Vector>(_mm256_set_m128d(load<__m128d>(pair), load<__m128d>(pair)));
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
#if defined(__AVX512F__)
  return reinterpret<Vector>(_mm512_maskz_insertf64x4(
      0xFF, _mm512_castpd256_pd512(load<__m256d>(low)), load<__m256d>(high), 1));
#elif defined(__AVX2__)
  return reinterpret<Vector>(
      _mm256_insertf128_pd(_mm256_castpd128_pd256(load<__m128d>(low)), load<__m128d>(high), 1));
#else
  return reinterpret<Vector>(Pack<double>{load<double>(low), load<double>(high)});
#endif
}

template <class Vector>
void store_halves(std::byte* low, std::byte* high, Vector x) {
#if defined(__AVX2__) && !defined(__AVX512F__)
  store(low, _mm256_castsi256_si128(reinterpret<__m256i>(x)));
  store(high, _mm256_extracti128_si256(reinterpret<__m256i>(x), 1));
#else
  [&]<int... I>(std::integer_sequence<int, I...>) {
    store(low, __builtin_shufflevector(x, x, I...));
    store(high, __builtin_shufflevector(x, x, (I + sizeof...(I))...));
  }(std::make_integer_sequence<int, word_count<Vector> / 2>{});
#endif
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
#if defined(__clang__) && defined(__AVX2__) && !defined(__AVX512F__)
  if constexpr (sizeof(Vector) == 32 && sizeof(WordOf<Vector>) * Words * Mask == 16) {
    // Clang would swap the halves with vpermpd, which takes twice as long on AMD's processors.
    Vector swapped;
    asm("vperm2f128 $1, %1, %1, %0" : "=x"(swapped) : "x"(vector));
    return swapped;
  }
#endif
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

/// Transposes each square of four 32-bit words. x86 can interleave two vectors of those in one
/// instruction, but takes two to exchange their neighbours.
template <class Vector>
void transpose_fours(Vector* rows) {
  constexpr int lanes = word_count<Vector>;
  constexpr auto lower = [](int i) { return i / 4 * 4 + i % 4 / 2 + i % 2 * lanes; };
  constexpr auto upper = [](int i) { return i / 4 * 4 + i % 4 / 2 + i % 2 * lanes + 2; };
  const Vector a = rows[0];
  const Vector b = rows[1];
  const Vector c = rows[2];
  const Vector d = rows[3];
  rows[0] = shuffle<1, lower>(a, b);
  rows[1] = shuffle<1, lower>(c, d);
  rows[2] = shuffle<1, upper>(a, b);
  rows[3] = shuffle<1, upper>(c, d);
  exchange<1, 2>(rows[0], rows[1]);
  exchange<1, 2>(rows[2], rows[3]);
}

/// Transposes a square of lanes.
template <int Words, int Distance = 1, class Vector, int Lanes>
void transpose(Vector (&rows)[Lanes]) {
  if constexpr (Distance == 1 && Lanes >= 4 && sizeof(Vector) / Lanes == 4) {
    JACKET_UNROLL
    for (int row = 0; row < Lanes; row += 4) transpose_fours(rows + row);
    transpose<Words, 4>(rows);
  } else if constexpr (Distance < Lanes) {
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

/// Whether `negate_words` takes one instruction for such words, or fuses with a sum.
template <class Word>
constexpr bool negates_quickly =
#if defined(__AVX512F__)
    true;
#elif defined(__AVX2__) || defined(__aarch64__)
    std::is_floating_point_v<Word> || sizeof(Word) == 4;
#else
    std::is_floating_point_v<Word>;
#endif

/// Negates the words whose index has the bit `Bit`.
template <int Bit, class Vector>
Vector negate_words(Vector x) {
  const auto signs = tabulate<Vector>([](int i) { return (i & Bit) != 0 ? -1 : 1; });
  if constexpr (std::is_integral_v<WordOf<Vector>>) {
#if defined(__AVX512F__)
    // If Clang saw the mask, it would negate every word and then shuffle.
    const unsigned mask = opaque(0xFFFFU / ((1U << Bit) + 1) << Bit);
    const auto words = reinterpret<__m512i>(x);
    return reinterpret<Vector>(sizeof x[0] == 4
                                   ? _mm512_mask_sub_epi32(words, mask, __m512i{}, words)
                                   : _mm512_mask_sub_epi64(words, mask, __m512i{}, words));
#elif defined(__AVX2__)
    return reinterpret<Vector>(
        _mm256_sign_epi32(reinterpret<__m256i>(x), reinterpret<__m256i>(signs)));
#endif
  }
  return x * signs;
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
