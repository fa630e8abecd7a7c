// Bluestein's FFT for a length with a large prime factor. With T(j) = j(j - 1)/2,
// jk = T(j + k) - T(j) - T(k), so the transform is a correlation with the chirp w^T(j) between
// two diagonals. For complex numbers that is padded to a length with small factors. Z/m may have no
// root of such an order, so there the correlation is an exact circulant.
#include <cstring>
#include <optional>

#include "passes/convolution/spectral.hpp"

namespace jacket {
namespace {

class BluesteinPass final : public Pass {
 public:
  BluesteinPass(const Ring& ring, const Recipe& recipe) : Pass(ring, recipe) {
    const std::size_t order = recipe.stages[0].order;
    const Roots roots(ring, order, recipe.stages[0].as<Fourier>().root);
    if (ring.is_complex()) {
      // After `order` terms the chirp repeats, and from term (order + 1)/2 on it runs backwards.
      // Both times it has the other sign if the order is even.
      std::vector<std::complex<double>> chirp(recipe.fft_lengths[0]);
      const double sign = order % 2 == 0 ? -1 : 1;
      for (std::size_t j = 0, power = 0; 2 * j <= order + 1;
           power += j++, power -= power < order ? 0 : order) {
        const Scalar value = roots(power);
        chirp[j] = {value.real, value.imaginary};
        chirp[order + 1 - j] = sign * chirp[j];
      }
      for (std::size_t j = 2; j + 1 < order; ++j) chirp[order + j] = sign * chirp[j];
      diagonal_ = ring.factors(
          order, [&](std::size_t j) { return Scalar{chirp[j].real(), -chirp[j].imag()}; });
      correlation_.emplace(ring, recipe, std::move(chirp), final_scale(recipe.stages));
    } else {
      diagonal_ =
          ring.factors(order, [&](std::size_t j) { return roots(order - roots.triangular(j)); });
      circulant_ = build(ring, recipe.parts[0]);
    }
    padded_size_ = correlation_ ? correlation_->size() : circulant_->span();
    const ScratchSize inner = correlation_ ? correlation_->scratch() : circulant_->scratch();
    scratch_ = scratch_for_blocks(span_, inner.holding(padded_size_));
  }

  void run(const Slice& slice, Team team) const override {
    for_each_block(slice, span_, team, [this](const Slice& signal, Team own) {
      std::byte* const padded = own.take(padded_size_);
      multiply({signal.source, padded, signal.size, 0}, own);
      std::memset(padded + signal.size, 0, padded_size_ - signal.size);
      if (correlation_) {
        correlation_->run(padded, 1, own);
      } else {
        circulant_->run({padded, padded, padded_size_, 0}, own);
      }
      multiply({padded, signal.target, signal.size, 0}, own);
    });
  }

 private:
  void multiply(const Slice& slice, const Team& team) const {
    for_each_piece(slice.size, team, [&](std::size_t first, std::size_t last, const Team& own) {
      kernels_.multiply(part_of(slice, first, last - first), diagonal_.data() + first,
                        own.context());
    });
  }

  Buffer diagonal_;
  std::optional<Correlation> correlation_;
  PassPointer circulant_;
  std::size_t padded_size_ = 0;
};

}  // namespace

PassPointer build_bluestein(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<BluesteinPass>(ring, recipe);
}

}  // namespace jacket
