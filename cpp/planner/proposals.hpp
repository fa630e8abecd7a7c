// The methods' offers to carry out a group of consecutive stages, among which `choose` picks.
// Walsh stages are single levels here.
#pragma once

#include <optional>

#include "planner/cost_model.hpp"
#include "planner/recipe.hpp"

namespace jacket {

struct Proposal {
  double cost = 0;
  std::vector<Recipe> recipes;  ///< to be run in turn
};

/// Empty where the method does not apply.
using Offer = std::optional<Proposal>;

using Proposer = Offer (*)(const Ring&, Stages);

Offer propose_registers(const Ring& ring, Stages stages);
Offer propose_walsh_columns(const Ring& ring, Stages stages);
Offer propose_ordered(const Ring& ring, Stages stages);
Offer propose_generalised(const Ring& ring, Stages stages);

Offer propose_columns(const Ring& ring, Stages stages);
Offer propose_lanes(const Ring& ring, Stages stages);
Offer propose_transposed(const Ring& ring, Stages stages);

Offer propose_dense_product(const Ring& ring, Stages stages);
Offer propose_direct_sum(const Ring& ring, Stages stages);
Offer propose_diagonal(const Ring& ring, Stages stages);
Offer propose_permutation(const Ring& ring, Stages stages);

Offer propose_short_fourier(const Ring& ring, Stages stages);
Offer propose_register_fourier(const Ring& ring, Stages stages);
Offer propose_mixed_radix(const Ring& ring, Stages stages);
Offer propose_four_step(const Ring& ring, Stages stages);
Offer propose_bluestein(const Ring& ring, Stages stages);

Offer propose_circulant(const Ring& ring, Stages stages);

/// The cheapest sequence of offers, not yet blocked.
Proposal cheapest(const Ring& ring, Stages stages);
/// The same from only these proposers. Of equal offers, the first wins.
Proposal cheapest(const Ring& ring, Stages stages, std::initializer_list<Proposer> proposers);

/// The recipe for stages of which some resize. The runs between those are chosen as usual.
Recipe choose_resizing(const Ring& ring, Stages stages);

/// These two also serve for a stage that resizes.
Recipe dense_product_recipe(const Ring& ring, Stages stages);
Recipe direct_sum_recipe(const Ring& ring, Stages stages);

/// The recipes in turn, with runs of them blocked for each level of cache.
Recipe in_blocks(std::vector<Recipe> recipes);

/// Whether a stage is a DFT with a prime factor that is too large to be a radix.
bool needs_bluestein(const Ring& ring, const Stage& stage);

/// A recipe for exactly these stages, with their span.
Recipe recipe_for(Method method, const Ring& ring, Stages stages,
                  std::vector<std::size_t> radices = {});

Offer offer(double cost, Recipe recipe);

/// Replaces `best` with `other` if that costs less.
inline void keep_cheaper(Offer& best, Offer other) {
  if (other && (!best || other->cost < best->cost)) best = std::move(other);
}

}  // namespace jacket
