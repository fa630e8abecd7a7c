// Bluestein's FFT for a length with a large prime factor. With T(j) = j(j - 1)/2,
// jk = T(j + k) - T(j) - T(k), so the transform is a correlation with the chirp w^T(j) between
// two diagonals, and a correlation can be padded to a length that has small factors.
#include <array>
#include <complex>
#include <cstring>

#include "passes/convolution/correlation.hpp"
#include "passes/executor.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

std::size_t triangular(std::size_t j, std::size_t order) {
  return j % 2 == 0 ? multiply_mod(j / 2, j + order - 1, order) : multiply_mod(j, j / 2, order);
}

class BluesteinPass : public Pass {
 public:
  BluesteinPass(const Ring& ring, const Recipe& recipe, const Roots& roots)
      : Pass(ring, recipe),
        order_(roots.order()),
        length_(recipe.fft_lengths[0]),
        scale_(final_scale(recipe.stages)),
        diagonal_(ring.factors(
            order_, [&](std::size_t j) { return roots(order_ - triangular(j, order_)); })) {}

  void run(const Slice& slice, Team team) const final {
    for_each_block(slice, span_, team, [this](const Slice& signal, Team own) {
      const std::size_t size = length_ * kernels_.element_size;
      std::byte* padded = own.take(size);
      multiply(kernels_, {signal.source, padded, signal.size, 0}, diagonal_, own);
      std::memset(padded + signal.size, 0, size - signal.size);
      correlate({padded, padded, size, 0}, own);
      multiply(kernels_, {padded, signal.target, signal.size, 0}, diagonal_, own);
    });
  }

 protected:
  virtual void correlate(const Slice& padded, Team team) const = 0;

  void reserve(ScratchSize correlation) {
    scratch_ = scratch_for_blocks(span_, correlation.holding(length_ * kernels_.element_size));
  }

  std::size_t order_;
  std::size_t length_;
  Scalar scale_;

 private:
  Buffer diagonal_;
};

class ComplexBluesteinPass final : public BluesteinPass {
 public:
  ComplexBluesteinPass(const Ring& ring, const Recipe& recipe, const Roots& roots)
      : BluesteinPass(ring, recipe, roots) {
    std::vector<std::complex<double>> chirp(length_);
    for (std::size_t j = 0; j < 2 * order_ - 1; ++j) {
      const Scalar value = roots(triangular(j, order_));
      chirp[j] = {value.real, value.imaginary};
    }
    correlation_ = complex_correlation(ring, recipe, std::move(chirp), scale_);
    reserve(correlation_.transform->scratch());
  }

 private:
  void correlate(const Slice& padded, Team team) const override {
    correlation_.run(kernels_, padded, team);
  }

  Correlation correlation_;
};

/// Z/m may have no root of a convenient order, so the correlation is done over the integers:
/// modulo three primes that do have one, and joined by the Chinese remainder theorem.
class ModularBluesteinPass final : public BluesteinPass {
 public:
  ModularBluesteinPass(const Ring& ring, const Recipe& recipe, const Roots& roots)
      : BluesteinPass(ring, recipe, roots), modulus_(ring.data().modulus) {
    std::vector<std::uint64_t> chirp(length_);
    for (std::size_t j = 0; j < 2 * order_ - 1; ++j) {
      chirp[j] = ring.multiply(scale_, roots(triangular(j, order_))).integer;
    }
    for (std::size_t i = 0; i < primes.size(); ++i) prepare(i, recipe.parts[i], chirp);
    reserve(correlations_[0].transform->scratch().holding(primes.size() * length_ * 8));
  }

 private:
  static constexpr std::array primes{convolution_primes[0].prime, convolution_primes[1].prime,
                                     convolution_primes[2].prime};

  static std::uint64_t inverse(std::uint64_t value, std::uint64_t prime) {
    return power_mod(value, prime - 2, prime);
  }

  void prepare(std::size_t i, const Recipe& transform, std::vector<std::uint64_t> chirp) {
    const std::uint64_t prime = primes[i];
    const std::uint64_t scale = inverse(length_, prime);
    const Ring& field = *(fields_[i] = std::make_unique<Ring>(Element::modular64, prime));
    correlations_[i].transform = build(field, transform);
    for (std::uint64_t& value : chirp) value = multiply_mod(value, scale, prime);
    const Stage fourier{
        Fourier{power_mod(convolution_primes[i].generator, (prime - 1) / length_, prime)}, length_};
    transform_table(field, {&fourier, 1}, std::as_writable_bytes(std::span(chirp)));
    // The inverse transform at k is the transform at -k.
    correlations_[i].spectrum = field.factors(
        length_, [&](std::size_t k) { return Scalar::of_integer(chirp[(length_ - k) % length_]); });
    correlations_[i].size = length_ * sizeof(std::uint64_t);
    for (std::size_t j = 0; j < i; ++j) inverses_[i][j] = inverse(primes[j], prime);
  }

  void correlate(const Slice& padded, Team team) const override {
    const std::size_t element = kernels_.element_size;
    auto* residues = reinterpret_cast<std::uint64_t*>(team.take(primes.size() * length_ * 8));
    const RingData own_ring = team.context().ring;
    for (std::size_t i = 0; i < primes.size(); ++i) {
      std::uint64_t* values = residues + i * length_;
      for (std::size_t k = 0; k < length_; ++k) {
        std::uint64_t value = 0;
        std::memcpy(&value, padded.source + k * element, element);
        values[k] = value % primes[i];
      }
      team.context().ring = fields_[i]->data();
      auto* bytes = reinterpret_cast<std::byte*>(values);
      correlations_[i].run(fields_[i]->kernels(), {bytes, bytes, length_ * 8, 0}, team);
    }
    team.context().ring = own_ring;
    for (std::size_t k = 0; k < order_; ++k) {
      const std::uint64_t value =
          join({residues[k], residues[length_ + k], residues[2 * length_ + k]});
      std::memcpy(padded.target + k * element, &value, element);
    }
  }

  /// Garner's algorithm: the digits in the mixed radix of the primes, which increase.
  std::uint64_t join(std::array<std::uint64_t, 3> digits) const {
    for (std::size_t i = 1; i < primes.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        const std::uint64_t gap = digits[i] - digits[j] + (digits[i] < digits[j] ? primes[i] : 0);
        digits[i] = multiply_mod(gap, inverses_[i][j], primes[i]);
      }
    }
    __uint128_t value = 0;
    for (std::size_t i = primes.size(); i-- > 0;)
      value = (value * primes[i] + digits[i]) % modulus_;
    return static_cast<std::uint64_t>(value);
  }

  std::uint64_t modulus_;
  std::array<std::unique_ptr<Ring>, 3> fields_;
  std::array<Correlation, 3> correlations_;
  std::array<std::array<std::uint64_t, 3>, 3> inverses_{};
};

}  // namespace

PassPointer build_bluestein(const Ring& ring, const Recipe& recipe) {
  const Roots roots(ring, recipe.stages[0].order, recipe.stages[0].as<Fourier>().root);
  if (ring.is_complex()) return std::make_unique<ComplexBluesteinPass>(ring, recipe, roots);
  return std::make_unique<ModularBluesteinPass>(ring, recipe, roots);
}

}  // namespace jacket
