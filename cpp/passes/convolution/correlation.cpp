#include "passes/convolution/correlation.hpp"

#include "passes/executor.hpp"
#include "passes/slices.hpp"

namespace jacket {

void Correlation::run(const Kernels& kernels, const Slice& data, const Team& team) const {
  transform->run(data, team);
  for (std::size_t at = 0; at < data.size; at += size) {
    multiply(kernels, part_of(data, at, size), spectrum, team);
  }
  transform->run(data, team);
}

Correlation complex_correlation(const Ring& ring, const Recipe& recipe,
                                std::vector<std::complex<double>> c, const Scalar& scale) {
  const Ring precise(Element::complex128);
  // The inverse transform is the conjugate of the conjugate's transform.
  for (auto& value : c) value = std::conj(value);
  transform_table(precise, fourier_stages(recipe.fft_lengths),
                  std::as_writable_bytes(std::span(c)));
  const Scalar factor = ring.multiply(scale, {1 / static_cast<double>(c.size())});
  const auto term = [&](std::size_t k) {
    return ring.multiply(factor, {c[k].real(), -c[k].imag()});
  };
  return {build(ring, recipe.parts[0]), ring.factors(c.size(), term),
          c.size() * ring.kernels().element_size};
}

void multiply(const Kernels& kernels, const Slice& slice, const Buffer& factors, const Team& team) {
  for_each_piece(slice.size, team, [&](std::size_t first, std::size_t last, const Team& own) {
    kernels.multiply(part_of(slice, first, last - first), factors.data() + first, own.context());
  });
}

}  // namespace jacket
