#include "passes/convolution/spectral.hpp"

#include "passes/executor.hpp"

namespace jacket {

Correlation::Correlation(const Ring& ring, const Recipe& recipe,
                         std::vector<std::complex<double>> c, const Scalar& scale) {
  const std::shared_ptr<const Pass> fourier = build(ring, recipe.parts[0]);
  const std::size_t size = c.size() * ring.kernels().element_size;
  spectral_ = {&ring, fourier, fourier, size, size};
  // The inverse transform is the conjugate of the conjugate's transform.
  for (auto& value : c) value = std::conj(value);
  const Ring& precise = Ring::of(Element::complex128);
  if (ring.element() == precise.element()) {
    transform_table(*fourier, c);
  } else {
    transform_table(*build(precise, choose(precise, fourier_stages(recipe.fft_lengths))), c);
  }
  const Scalar factor = ring.multiply(scale, {1 / static_cast<double>(c.size())});
  one_ = ring.constants(1, [](std::size_t) { return Scalar{}; });
  spectrum_ = ring.factors(
      c.size(), [&](std::size_t k) { return ring.multiply(factor, {c[k].real(), -c[k].imag()}); });
}

void Correlation::run(std::byte* sequences, std::size_t count, const Team& team) const {
  spectral_.to_spectra(sequences, sequences, count, team);
  spectral_.convolve(
      {.signal = sequences, .target = sequences, .scale = one_.data()}, count,
      [this](std::size_t) { return spectrum_.data(); }, sequences, team);
}

}  // namespace jacket
