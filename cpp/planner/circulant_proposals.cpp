// Offers for a contiguous back-circulant or Paley matrix, as convolutions.
#include "planner/limbs.hpp"
#include "planner/proposals.hpp"
#include "planner/radices.hpp"

namespace jacket {
namespace {

/// The lengths of the FFT's axes. The group of a field is cyclic only if its order is a prime.
std::vector<std::size_t> correlation_lengths(const Ring& ring, const Ring& complex,
                                             const Stage& stage) {
  const std::size_t terms = stage.terms();
  const std::size_t prime = largest_prime_factor(terms);
  if (stage.is<Paley>() && prime != terms) {
    std::vector<std::size_t> lengths;
    for (std::size_t rest = terms; rest > 1; rest /= prime) lengths.push_back(prime);
    return lengths;
  }
  if (prime <= largest_unpadded_radix) return {terms};
  return {correlation_length(complex, ring.is_complex() ? 2 * terms - 1 : terms)};
}

Proposal floating_circulant(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  const Ring& complex = ring.complex_numbers();
  Recipe recipe = recipe_for(Method::circulant, ring, stages);
  recipe.fft_lengths = correlation_lengths(ring, complex, stage);
  const std::vector<Stage> axes = fourier_stages(recipe.fft_lengths);
  Proposal fourier = cheapest(complex, axes);
  recipe.parts.push_back(in_blocks(std::move(fourier.recipes)));
  const std::size_t buffer =
      stage.order / stage.terms() * axes.back().span() * complex.kernels().element_size;
  recipe.granule = recipe.span * divide_up(recipe.parts[0].granule, buffer);
  const double cost = CostModel(ring).convolution(fourier.cost, buffer, recipe.span);
  return {cost, {std::move(recipe)}};
}

/// A correlation of n terms has operands whose norms are at most √n and √(2n) times their largest.
int widest_limb(const Stage& stage) {
  const int product_bits =
      std::ilogb(largest_exact_product) - 2 - static_cast<int>(std::bit_width(stage.order));
  return stage.is<Paley>() ? product_bits : product_bits / 2;
}

}  // namespace

Offer propose_circulant(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  if (stages.size() != 1 || !stage.is<Paley, BackCirculant>() || stage.stride != 1) return {};
  if (ring.is_floating()) return floating_circulant(ring, stages);

  const Ring& doubles = Ring::of(Element::float64);
  Proposal inner = floating_circulant(doubles, stages);
  Recipe recipe = recipe_for(Method::exact_circulant, ring, stages);
  recipe.limb_bits = widest_limb(stage);
  recipe.parts = std::move(inner.recipes);
  // Integers are usually far smaller than they could be, and then have one limb.
  const std::size_t limbs = ExactRing::of(ring).limbs(ring.data().modulus / 2, recipe.limb_bits);
  return offer(CostModel(ring).limbs(limbs, inner.cost, doubles.kernels().lanes, ring.is_finite()),
               std::move(recipe));
}

}  // namespace jacket
