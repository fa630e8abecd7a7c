// Cyclic convolution as a product between two transforms. `convolve`, circulant matrices and
// Bluestein's FFT all run through this.
#pragma once

#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {

/// The transforms of frames of one shape. They are not scaled.
struct Spectral {
  const Ring* ring = nullptr;  ///< of the spectra
  std::shared_ptr<const Pass> forward;
  std::shared_ptr<const Pass> inverse;
  std::size_t frame_size = 0;
  std::size_t spectrum_size = 0;

  ScratchSize scratch() const { return larger_of(forward->scratch(), inverse->scratch()); }

  /// Transforms `count` frames that follow one another.
  void to_spectra(const std::byte* frames, std::byte* spectra, std::size_t count,
                  const Team& team) const {
    forward->run({frames, spectra, count * spectrum_size, 0}, team);
  }

  /// Forms the products for `count` spectra that follow one another, and takes them back to frames.
  /// The products' size is not used, and `filter_of(k)` gives the filter for spectrum k.
  template <class FilterOf>
  void convolve(const Products& products, std::size_t count, const FilterOf& filter_of,
                std::byte* frames, const Team& team) const {
    for (std::size_t k = 0; k < count; ++k) {
      const std::byte* const filter = filter_of(k);
      for_each_piece(spectrum_size, team,
                     [&](std::size_t first, std::size_t last, const Team& own) {
                       Products piece = products;
                       piece.signal += k * spectrum_size + first;
                       piece.target += k * spectrum_size + first;
                       piece.filter = filter + first;
                       piece.size = last - first;
                       ring->kernels().sum_products(piece, own.context());
                     });
    }
    inverse->run({products.target, frames, count * frame_size, 0}, team);
  }
};

/// Replaces complex a by y_k = Σ a_j c_(j+k) for a fixed c, as F(F(a)·F⁻¹(c)).
class Correlation {
 public:
  /// Indices are added digit by digit, in the recipe's `fft_lengths`. Its first part is the FFT.
  /// The spectrum of c is found in double precision, whatever the ring's precision is.
  Correlation(const Ring& ring, const Recipe& recipe, std::vector<std::complex<double>> c,
              const Scalar& scale = {});

  std::size_t size() const { return spectral_.frame_size; }
  ScratchSize scratch() const { return spectral_.scratch(); }

  /// Works in place, on `count` sequences that follow one another.
  void run(std::byte* sequences, std::size_t count, const Team& team) const;

 private:
  Spectral spectral_;
  Buffer spectrum_;  ///< It is already scaled.
  Buffer one_;
};

}  // namespace jacket
