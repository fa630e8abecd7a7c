// A back-circulant or Paley matrix in floating point, as correlations with its one sequence.
//
// Real data needs no padding. With θ a root of order 4N, the cyclic correlation of θ^j a_j with
// θ^-m (c_m + i c_(m+N)), times θ^k, has Σ a_j c_(j+k) as its real part. Signals never share an
// FFT, so none spoils another.
#include "passes/convolution/spectral.hpp"

namespace jacket {
namespace {

/// c_m, of the sequence taken twice and then zeros.
Scalar correlated_term(const Stage& stage, std::size_t m) {
  const std::size_t terms = stage.terms();
  if (m >= 2 * terms - 1) return {0};
  if (stage.is<BackCirculant>()) return stage.as<BackCirculant>().sequence[m % terms];
  return {stage.as<Paley>().negative[terms - 1 - m % terms] ? -1.0 : 1.0};
}

/// The root θ for real data on one axis, and otherwise 1.
Roots twist_of(const Ring& ring, const Recipe& recipe) {
  const bool twists = !ring.is_complex() && recipe.fft_lengths.size() == 1;
  return {ring.complex_numbers(), twists ? 4 * recipe.fft_lengths[0] : 1, 1};
}

std::vector<std::complex<double>> correlated_sequence(const Ring& ring, const Recipe& recipe) {
  const Stage& stage = recipe.stages[0];
  const std::size_t length = fourier_stages(recipe.fft_lengths).back().span();
  const Roots theta = twist_of(ring, recipe);
  std::vector<std::complex<double>> sequence(length);
  for (std::size_t m = 0; m < length; ++m) {
    Scalar value = correlated_term(stage, m);
    if (theta.order() != 1) {
      value = ring.multiply({value.real, correlated_term(stage, m + length).real},
                            theta(4 * length - m));
    }
    sequence[m] = {value.real, value.imaginary};
  }
  return sequence;
}

class CirculantPass final : public Pass {
 public:
  CirculantPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        correlation_(ring.complex_numbers(), recipe, correlated_sequence(ring, recipe)) {
    const Stage& stage = recipe.stages[0];
    if (!ring.is_complex())
      twist_ = ring.complex_numbers().factors(stage.terms(), twist_of(ring, recipe));
    const std::size_t correlations = stage.order / stage.terms();
    job_ = {.terms = stage.terms(),
            .border = stage.order % stage.terms(),
            .size = correlation_.size(),
            .twist = twist_.data(),
            .is_paley = stage.is<Paley>(),
            .border_is_one = stage.is<Paley>() || stage.as<BackCirculant>().border_is_one};
    buffer_each_ = correlations * correlation_.size();
    buffer_size_ = granule_ / span_ * buffer_each_;
    scratch_ = scratch_for_blocks(granule_, correlation_.scratch().holding(buffer_size_));
  }

  void run(const Slice& slice, Team team) const override {
    for_each_block(slice, granule_, team, [this](const Slice& signals, Team own) {
      std::byte* const buffer = own.take(buffer_size_);
      const std::size_t count = divide_down(signals.size, span_);
      for (std::size_t k = 0; k < count; ++k) {
        kernels_.enter_circulant(job_, signals.source + k * span_, buffer + k * buffer_each_);
      }
      correlation_.run(buffer, count * buffer_each_ / job_.size, own);
      for (std::size_t k = 0; k < count; ++k) {
        kernels_.leave_circulant(job_, signals.source + k * span_, buffer + k * buffer_each_,
                                 signals.target + k * span_);
      }
    });
  }

 private:
  Correlation correlation_;
  Buffer twist_;
  Circulant job_;
  std::size_t buffer_each_ = 0;
  std::size_t buffer_size_ = 0;
};

}  // namespace

PassPointer build_circulant(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<CirculantPass>(ring, recipe);
}

}  // namespace jacket
