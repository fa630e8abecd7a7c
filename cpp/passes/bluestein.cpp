// Bluestein's FFT for a length with a large prime factor. With T(j) = j(j - 1)/2,
// jk = T(j + k) - T(j) - T(k), so the transform is a correlation with the chirp w^T(j) between
// two diagonals, and a correlation can be padded to a length that has small factors.
#include <array>
#include <bit>
#include <complex>
#include <cstring>

#include "passes/build.hpp"
#include "planner/radices.hpp"
#include "runtime/executor.hpp"

namespace jacket {
namespace {

/// Up to these primes a direct butterfly is quicker, or for floats about twice as accurate.
constexpr std::size_t largest_complex_radix = 127;
constexpr std::size_t largest_modular_radix = 255;

std::size_t triangular(std::size_t j, std::size_t order) {
  return j % 2 == 0 ? multiply_mod(j / 2, j + order - 1, order) : multiply_mod(j, j / 2, order);
}

/// The cheapest length for a correlation that yields `order` outputs.
std::size_t padded_length(const Kernels& kernels, std::size_t order) {
  std::size_t best = 0;
  double least = 0;
  for (const std::size_t odd : {1, 3, 5, 9, 15, 25}) {
    const std::size_t length =
        odd * std::max<std::size_t>(std::bit_ceil(divide_up(2 * order - 1, odd)), 32);
    const double cost = static_cast<double>(length) * (8 + fourier_radices(kernels, length).cost);
    if (best == 0 || cost < least) std::tie(best, least) = std::pair(length, cost);
  }
  return best;
}

PassPointer fourier_pass(const Ring& ring, std::size_t length, std::uint64_t root) {
  const auto data = std::make_shared<const StageData>(StageData{{}, {root}});
  return schedule(ring, std::vector<Stage>{{Kind::fourier, length, 1, data}});
}

template <class Value>
void transform_table(const Ring& ring, const Pass& pass, std::vector<Value>& table) {
  auto* bytes = reinterpret_cast<std::byte*>(table.data());
  execute(ring, pass, {bytes, bytes, table.size() * sizeof(Value), 0}, 1);
}

void multiply(const Kernels& kernels, const Slice& slice, const Buffer& factors, const Team& team) {
  for_each_piece(slice.size, team, [&](std::size_t first, std::size_t last, const Team& own) {
    kernels.multiply(part_of(slice, first, last - first), factors.data() + first, own.context());
  });
}

/// Replaces a by y_k = Σ a_j c_(j+k), cyclically, as F(F(a)·F⁻¹(c)).
struct Correlation {
  PassPointer transform;
  Buffer spectrum;

  void run(const Kernels& kernels, const Slice& data, const Team& team) const {
    transform->run(data, team);
    multiply(kernels, data, spectrum, team);
    transform->run(data, team);
  }
};

class ChirpPass : public Pass {
 public:
  ChirpPass(const Ring& ring, Stages stages, const Roots& roots, std::size_t length)
      : kernels_(ring.kernels()),
        order_(roots.order()),
        length_(length),
        scale_(final_scale(ring, stages)),
        diagonal_(ring.factors(
            order_, [&](std::size_t j) { return roots(order_ - triangular(j, order_)); })) {
    shape_.span = order_ * kernels_.element_size;
    shape_.description = "Bluestein FFT through " + std::to_string(length);
  }

  void run(Slice slice, Team team) const final {
    for_each_block(slice, shape_.span, team, [this](const Slice& signal, Team own) {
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

  void set_needs(Needs correlation) {
    shape_.needs = blocked_needs(shape_.span, correlation.holding(length_ * kernels_.element_size));
  }

  const Kernels& kernels_;
  std::size_t order_;
  std::size_t length_;
  Scalar scale_;

 private:
  Buffer diagonal_;
};

class ComplexChirpPass final : public ChirpPass {
 public:
  ComplexChirpPass(const Ring& ring, Stages stages, const Roots& roots)
      : ChirpPass(ring, stages, roots, padded_length(ring.kernels(), roots.order())) {
    // The spectrum is found in double precision whatever the data's.
    const Ring precise(Element::complex128);
    std::vector<std::complex<double>> chirp(length_);
    for (std::size_t j = 0; j < 2 * order_ - 1; ++j) {
      const Scalar value = roots(triangular(j, order_));
      chirp[j] = {static_cast<double>(value.real), static_cast<double>(value.imaginary)};
    }
    transform_table(precise, *fourier_pass(precise, length_, length_ - 1), chirp);
    const Scalar scale = ring.multiply(scale_, {1 / static_cast<long double>(length_)});
    correlation_.spectrum = ring.factors(length_, [&](std::size_t i) {
      return ring.multiply(scale, {chirp[i].real(), chirp[i].imag()});
    });
    correlation_.transform = fourier_pass(ring, length_, 1);
    set_needs(correlation_.transform->shape().needs);
  }

 private:
  void correlate(const Slice& padded, Team team) const override {
    correlation_.run(kernels_, padded, team);
  }

  Correlation correlation_;
};

/// Z/m may have no root of a convenient order, so the correlation is done over the integers:
/// modulo three primes that do have one, and joined by the Chinese remainder theorem.
class ModularChirpPass final : public ChirpPass {
 public:
  ModularChirpPass(const Ring& ring, Stages stages, const Roots& roots)
      : ChirpPass(ring, stages, roots, std::bit_ceil(2 * roots.order() - 1)),
        modulus_(ring.data().modulus) {
    std::vector<std::uint64_t> chirp(length_);
    for (std::size_t j = 0; j < 2 * order_ - 1; ++j) {
      chirp[j] = ring.multiply(scale_, roots(triangular(j, order_))).integer;
    }
    for (std::size_t i = 0; i < primes.size(); ++i) prepare(i, chirp);
    set_needs(correlations_[0].transform->shape().needs.holding(primes.size() * length_ * 8));
  }

 private:
  static constexpr std::array<std::uint64_t, 3> primes{0xFFFFFF0000000001, 0xFFFFFFFC00000001,
                                                       0xFFFFFFFF00000001};
  static constexpr std::array<std::uint64_t, 3> generators{19, 10, 7};

  static std::uint64_t inverse(std::uint64_t value, std::uint64_t prime) {
    return power_mod(value, prime - 2, prime);
  }

  void prepare(std::size_t i, std::vector<std::uint64_t> chirp) {
    const std::uint64_t prime = primes[i];
    const std::uint64_t root = power_mod(generators[i], (prime - 1) / length_, prime);
    const std::uint64_t scale = inverse(length_, prime);
    const Ring& field = *(fields_[i] = std::make_unique<Ring>(Element::modular64, prime));
    for (std::uint64_t& value : chirp) value = multiply_mod(value, scale, prime);
    transform_table(field, *fourier_pass(field, length_, inverse(root, prime)), chirp);
    correlations_[i] = {
        fourier_pass(field, length_, root),
        field.factors(length_, [&](std::size_t k) { return Scalar::of_integer(chirp[k]); })};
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

Cost cost(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  const bool applies =
      is_single(stages, Kind::fourier) && stage.stride == 1 && needs_chirp(ring, stage);
  return applies ? Cost(200) : Cost();
}

void build(const Ring& ring, Stages stages, Passes& passes) {
  const Roots roots(ring, stages[0].order, stages[0].data->integers[0]);
  if (ring.is_complex()) {
    passes.push_back(std::make_unique<ComplexChirpPass>(ring, stages, roots));
  } else {
    passes.push_back(std::make_unique<ModularChirpPass>(ring, stages, roots));
  }
}

}  // namespace

bool needs_chirp(const Ring& ring, const Stage& stage) {
  if (stage.kind != Kind::fourier || ring.element() == Element::galois) return false;
  return largest_prime_factor(stage.order) >
         (ring.is_complex() ? largest_complex_radix : largest_modular_radix);
}

constinit const Way chirp_way{cost, build};

}  // namespace jacket
