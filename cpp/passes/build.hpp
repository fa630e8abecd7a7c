// The ways of carrying out a group of consecutive stages, among which the scheduler chooses.
// Walsh stages are single levels here.
#pragma once

#include <optional>

#include "passes/pass.hpp"
#include "planner/stage.hpp"

namespace jacket {

/// Roughly, in cycles a vector with the data in cache; empty where the way does not apply.
using Cost = std::optional<double>;

struct Way {
  Cost (*cost)(const Ring&, Stages);
  void (*build)(const Ring&, Stages, Passes&);
};

/// Any stages whose stride is a vector or more, down columns.
extern const Way column_way;
/// Any stages of a small stride, with a different block in each lane.
extern const Way lane_way;
/// One long stage of a stride above 1, on copies in which it is contiguous.
extern const Way line_way;
/// Walsh levels between near neighbours, with signs or K2 before them, in registers.
extern const Way register_way;
/// Up to six adjacent Walsh levels whose stride is whole vectors, with no tables or panel.
extern const Way walsh_column_way;
/// One (GT)_r stage.
extern const Way twisted_way;
/// One diagonal of a small stride.
extern const Way diagonal_way;
/// One permutation of stride 1.
extern const Way permutation_way;
/// One Fourier stage of stride 1 that is a single butterfly, in registers.
extern const Way short_fourier_way;
/// One Fourier stage of stride 1, as a matrix of two shorter ones.
extern const Way four_step_way;
/// One Fourier stage of stride 1 with a large prime factor, as a correlation.
extern const Way chirp_way;

/// Whether the stages are one of this kind and perhaps a scale.
inline bool is_single(Stages stages, Kind kind) {
  return stages[0].kind == kind &&
         (stages.size() == 1 || (stages.size() == 2 && stages[1].is_scale()));
}

/// Whether a Fourier stage has a prime factor that is too large to be a radix.
bool needs_chirp(const Ring& ring, const Stage& stage);

/// The cheapest passes that carry out the stages.
PassPointer schedule(const Ring& ring, Stages stages);

/// What those passes cost.
double schedule_cost(const Ring& ring, Stages stages);

}  // namespace jacket
