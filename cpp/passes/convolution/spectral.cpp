#include "passes/convolution/spectral.hpp"

#include <map>

#include "base/lock.hpp"
#include "passes/executor.hpp"

namespace jacket {
namespace {

/// Many lengths are padded to the same one, so correlations share their FFT while any holds it.
/// Each counts the FFT's tables as its own, since it may be the last to let them go.
PassPointer shared_fourier(const Ring& ring, const Recipe& recipe) {
  struct Shared {
    std::weak_ptr<const Pass> pass;
    std::size_t bytes = 0;
  };
  using Key = std::tuple<Element, std::vector<std::size_t>, std::string>;
  static auto& all =
      *new std::map<Key, Shared>;  // Never destroyed, as daemon threads outlive main.
  const Key key{ring.element(), recipe.fft_lengths, describe(recipe.parts[0])};
  {
    const auto lock = lock_shared_state();
    const auto found = all.find(key);
    if (PassPointer pass = found != all.end() ? found->second.pass.lock() : nullptr) {
      MemoryMeter::balance() += found->second.bytes;
      return pass;
    }
  }
  const MemoryMeter meter;
  PassPointer pass = build(Ring::of(ring.element()), recipe.parts[0]);
  const auto lock = lock_shared_state();
  std::erase_if(all, [](const auto& entry) { return entry.second.pass.expired(); });
  all[key] = {pass, meter.bytes()};
  return pass;
}

}  // namespace

Correlation::Correlation(const Ring& ring, const Recipe& recipe,
                         std::vector<std::complex<double>> c, const Scalar& scale) {
  const PassPointer fourier = shared_fourier(ring, recipe);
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
  const double real = scale.real / static_cast<double>(c.size());
  const double imaginary = scale.imaginary / static_cast<double>(c.size());
  one_ = ring.constants(1, [](std::size_t) { return Scalar{}; });
  spectrum_ = ring.factors(c.size(), [=, values = c.data()](std::size_t k) {
    return Scalar{real * values[k].real() + imaginary * values[k].imag(),
                  imaginary * values[k].real() - real * values[k].imag()};
  });
}

void Correlation::run(std::byte* sequences, std::size_t count, const Team& team) const {
  spectral_.to_spectra(sequences, sequences, count, team);
  spectral_.convolve(
      {.signal = sequences, .target = sequences, .scale = one_.data()}, count,
      [this](std::size_t) { return spectrum_.data(); }, sequences, team);
}

}  // namespace jacket
