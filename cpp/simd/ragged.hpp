// Loads and stores at the ends of rows that are not whole, aligned vectors.
#pragma once

#include "simd/vector.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

/// Bytes `first` to `last` of a vector, in whole 32-bit words. No other byte is touched.
template <class Vector>
class Part {
 public:
  Part(std::size_t first, std::size_t last) : first_(first), last_(last) {}

  /// Gives `others` with this part replaced from memory.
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
    auto lanes = reinterpret<Lanes>(others);
    for_each_lane([&](std::size_t k) { lanes[k] = JACKET_ISA::load<Lane>(address + k * lane); });
    return reinterpret<Vector>(lanes);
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
    const auto lanes = reinterpret<Lanes>(value);
    for_each_lane([&](std::size_t k) { JACKET_ISA::store<Lane>(address + k * lane, lanes[k]); });
  }

 private:
  using Lane = std::conditional_t<sizeof(WordOf<Vector>) == 8, std::uint64_t, std::uint32_t>;
  using Lanes = Pack<Lane, sizeof(Vector)>;
  static constexpr std::size_t lane = sizeof(Lane);

  /// Without masks, each lane is moved by an instruction of its own, and stays in its register.
  template <class Visit>
  void for_each_lane(Visit visit) const {
    JACKET_UNROLL
    for (std::size_t k = 0; k < sizeof(Vector) / lane; ++k) {
      if (first_ <= k * lane && k * lane < last_) visit(k);
    }
  }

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

/// The two ends of a misaligned row, taken together as one vector so that the rest is aligned.
/// AVX-512 has masks for ends of any size. With AVX2 only two halves are cheap enough to pay.
template <class Vector>
class RowEnds {
 public:
  /// The first end must be a multiple of this. Where that is a whole vector, there are no ends.
  static constexpr std::size_t unit = sizeof(Vector) == 64   ? 4
                                      : sizeof(Vector) == 32 ? 16
                                                             : sizeof(Vector);

  RowEnds(std::size_t first_end, std::size_t row_size)
      : seam_(sizeof(Vector) == 64 ? sizeof(Vector) - first_end : unit), row_size_(row_size) {}

  Vector load(const std::byte* row) const {
    if constexpr (sizeof(Vector) == 64) {
      return tail().load(row - seam_ + row_size_, head().load(row - seam_, Vector{}));
    } else {
      return load_halves<Vector>(row, row - seam_ + row_size_);
    }
  }

  void store(std::byte* row, Vector x) const {
    if constexpr (sizeof(Vector) == 64) {
      head().store(row - seam_, x);
      tail().store(row - seam_ + row_size_, x);
    } else {
      store_halves(row, row - seam_ + row_size_, x);
    }
  }

 private:
  Part<Vector> tail() const { return {0, seam_}; }
  Part<Vector> head() const { return {seam_, sizeof(Vector)}; }

  std::size_t seam_;  ///< the size of the last end
  std::size_t row_size_;
};

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
