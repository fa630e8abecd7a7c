#include "execution/remainders.hpp"

#include <vector>

#include "planner/ring.hpp"

namespace jacket {
namespace {

/// One prime's part in the Chinese remainder theorem. With P the product of all the primes, an
/// integer is Σ d·P/p less a multiple of P, where the digit d is its residue over P/p, modulo p.
struct Term {
  std::uint64_t prime;
  std::uint64_t inverse = 1;   ///< of P/p, modulo p
  std::uint64_t weight = 1;    ///< P/p, modulo the modulus
  std::uint64_t quotient = 0;  ///< of 2^32 times the inverse by p, as Shoup's product takes it
  double share = 0;            ///< 1/p
};

std::uint64_t product_modulo(std::uint64_t a, std::uint64_t b, std::uint64_t modulus) {
  return modulus == 0 ? a * b : multiply_mod(a, b, modulus);
}

Term term_of(std::uint64_t prime, std::span<const std::uint32_t> primes, std::uint64_t modulus) {
  Term term{prime};
  for (const std::uint64_t other : primes) {
    if (other == prime) continue;
    term.inverse = multiply_mod(term.inverse, power_mod(other, prime - 2, prime), prime);
    term.weight = product_modulo(term.weight, other, modulus);
  }
  term.quotient = (term.inverse << 32) / prime;
  term.share = 1 / static_cast<double>(prime);
  return term;
}

/// For a sum below 2^40 times the modulus, whose quotient a double gives to within one.
std::uint64_t reduced(__uint128_t sum, std::uint64_t modulus, double reciprocal) {
  const auto estimate =
      static_cast<double>(static_cast<std::int64_t>(sum >> 64)) * 0x1p64 +
      static_cast<double>(static_cast<std::int64_t>(static_cast<std::uint64_t>(sum) >> 1)) * 2;
  const auto quotient =
      static_cast<std::uint64_t>(static_cast<std::int64_t>(estimate * reciprocal));
  auto rest = static_cast<__int128_t>(sum - static_cast<__uint128_t>(quotient) * modulus);
  if (rest < 0) rest += modulus;
  return static_cast<std::uint64_t>(rest >= modulus ? rest - modulus : rest);
}

}  // namespace

void join_residues(const std::uint32_t* residues, std::span<const std::uint32_t> primes,
                   std::uint64_t modulus, std::span<std::uint64_t> integers) {
  std::vector<Term> terms;
  for (const std::uint32_t prime : primes) terms.push_back(term_of(prime, primes, modulus));
  const std::uint64_t minus_product = modulus - product_modulo(terms[0].weight, primes[0], modulus);
  const double reciprocal = modulus == 0 ? 0 : 1 / static_cast<double>(modulus);
  for (std::size_t i = 0; i < integers.size(); ++i) {
    __uint128_t sum = 0;
    double multiples = 0.5;
    for (std::size_t k = 0; k < terms.size(); ++k) {
      const Term& term = terms[k];
      const std::uint32_t residue = residues[k * integers.size() + i];
      // Below 2p, which does as well as a digit that is reduced.
      const std::uint64_t digit =
          residue * term.inverse - (residue * term.quotient >> 32) * term.prime;
      multiples += static_cast<double>(static_cast<std::int64_t>(digit)) * term.share;
      sum += static_cast<__uint128_t>(digit) * term.weight;
    }
    sum += static_cast<__uint128_t>(static_cast<std::uint32_t>(multiples)) * minus_product;
    integers[i] =
        modulus == 0 ? static_cast<std::uint64_t>(sum) : reduced(sum, modulus, reciprocal);
  }
}

}  // namespace jacket
