#include "passes/convolution/limbs.hpp"

#include <cmath>
#include <cstring>

#include "passes/slices.hpp"

namespace jacket {

Limbs::Limbs(const ExactRing& ring, int bits, std::size_t weights) : ring_(ring), bits_(bits) {
  weights_.push_back(1);
  while (weights_.size() < weights) {
    const std::uint64_t last = weights_.back();
    if (ring.field != nullptr) {
      weights_.push_back(ring.field->product(last, ring.characteristic));
    } else {
      const std::uint64_t base = std::uint64_t{1} << bits;
      weights_.push_back(ring.modulus != 0 ? multiply_mod(last, base, ring.modulus) : last * base);
    }
  }
}

void Limbs::take(std::size_t limb, bool is_signed, Slice values, const Team& team) const {
  const int shift = static_cast<int>(limb) * bits_;
  const LimbField field{ring_.modulus, shift, std::min(bits_, 64 - shift),
                        is_signed || ring_.modulus != 0 || shift + bits_ <= 64};
  for_each_piece(values.size, team, [&](std::size_t first, std::size_t last, const Team&) {
    const Slice piece = part_of(values, first, last - first);
    ring_.field != nullptr ? take_coefficients(limb, piece) : kernels_.take(field, piece);
  });
}

void Limbs::take_coefficients(std::size_t limb, Slice values) const {
  const std::uint64_t prime = ring_.characteristic;
  const auto* const elements = reinterpret_cast<const std::uint64_t*>(values.source);
  auto* const limbs = reinterpret_cast<double*>(values.target);
  for (std::size_t k = 0; k < values.size / sizeof(double); ++k) {
    const std::uint64_t digit = remainder_of(divide_down(elements[k], weights_[limb]), prime);
    limbs[k] = static_cast<int>(digit) - static_cast<int>(digit > prime / 2 ? prime : 0);
  }
}

void Limbs::clear(LimbSums sums, std::size_t size) {
  for (std::byte* part : {sums.wrapped, sums.rough})
    std::memset(part, 0, round_up(size, cache_line));
}

void Limbs::add(std::size_t weight, const std::byte* terms, std::size_t size, LimbSums sums,
                const Team& team) const {
  const std::uint64_t modulus = ring_.modulus;
  const std::uint64_t exact = weights_[weight];
  const double rough = modulus != 0 ? static_cast<double>(exact) / static_cast<double>(modulus)
                                    : std::ldexp(1, static_cast<int>(weight) * bits_);
  for_each_piece(size, team, [&](std::size_t first, std::size_t last, const Team&) {
    if (ring_.field != nullptr) {
      add_coefficients(exact, terms + first, last - first, sums.wrapped + first);
    } else {
      kernels_.add(terms + first, last - first, exact, rough,
                   {sums.wrapped + first, sums.rough + first});
    }
  });
}

void Limbs::add_coefficients(std::uint64_t weight, const std::byte* terms, std::size_t size,
                             std::byte* sums) const {
  const std::uint64_t prime = ring_.characteristic;
  // Adding this multiple of the prime makes every term positive, and the half rounds it.
  const double lift = static_cast<double>(round_up(std::uint64_t{1} << 44, prime)) + 0.5;
  auto* const elements = reinterpret_cast<std::uint64_t*>(sums);
  for (std::size_t k = 0; k < size / sizeof(double); ++k) {
    const auto term = static_cast<std::int64_t>(reinterpret_cast<const double*>(terms)[k] + lift);
    const std::uint64_t digit = remainder_of(term, prime);
    elements[k] = prime == 2 ? elements[k] ^ digit * weight
                             : ring_.field->sum(elements[k], ring_.field->product(digit, weight));
  }
}

void Limbs::finish(LimbSums sums, std::size_t size, const Team& team) const {
  if (ring_.modulus == 0) return;
  for_each_piece(size, team, [&](std::size_t first, std::size_t last, const Team&) {
    kernels_.reduce({sums.wrapped + first, sums.rough + first}, last - first, ring_.modulus);
  });
}

bool Limbs::fit(LimbSums sums, std::size_t size) {
  for (std::size_t k = 0; k < size / sizeof(double); ++k) {
    const auto wrapped =
        static_cast<double>(reinterpret_cast<const std::int64_t*>(sums.wrapped)[k]);
    // The two differ by a multiple of 2^64, and by a little rounding.
    if (std::abs(reinterpret_cast<const double*>(sums.rough)[k] - wrapped) > 0x1p63) return false;
  }
  return true;
}

}  // namespace jacket
