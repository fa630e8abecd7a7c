// The butterflies of dense factors, each with the constants that its kernel reads.
#pragma once

#include "passes/row_program.hpp"

namespace jacket {

/// The step of one square factor, on no rows as yet.
RowStep dense_step(const Ring& ring, const Stage& stage);

/// The same for adjacent factors of order 2, which have one kind of kernel.
RowStep dense_levels_step(const Ring& ring, Stages levels);

}  // namespace jacket
