#include "planner/limbs.hpp"

#include "planner/radices.hpp"

namespace jacket {

ExactRing ExactRing::of(const Ring& ring) {
  if (ring.element() != Element::galois) return {ring.data().modulus};
  return {0, &ring, largest_prime_factor(ring.data().modulus)};
}

std::size_t ExactRing::limbs(std::uint64_t largest, int bits) const {
  if (field == nullptr) return (static_cast<int>(std::bit_width(largest)) + bits) / bits;
  std::size_t degree = 0;
  for (std::uint64_t rest = field->data().modulus; rest > 1; rest /= characteristic) ++degree;
  return degree;
}

Limbing choose_limbs(const ExactRing& ring, std::uint64_t largest_signal, std::uint64_t largest_tap,
                     double gain) {
  const auto largest_limb = [&](std::uint64_t largest, int bits) {
    const std::uint64_t limit = std::uint64_t{1} << (bits - 1);
    return static_cast<double>(ring.field != nullptr ? ring.characteristic / 2
                                                     : std::min(largest, limit));
  };
  for (int bits = 44; bits > 2; --bits) {
    const double product = largest_limb(largest_signal, bits) * largest_limb(largest_tap, bits);
    if (product * gain > largest_exact_product) continue;
    const Limbing limbs{bits, ring.limbs(largest_signal, bits), ring.limbs(largest_tap, bits)};
    const auto terms = static_cast<double>(std::min(limbs.signal, limbs.taps));
    if (terms * product * gain <= largest_exact_product) return limbs;
  }
  return {};
}

}  // namespace jacket
