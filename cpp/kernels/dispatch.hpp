// Chooses among the instruction sets that the kernels were compiled for.
#pragma once

#include <vector>

#include "kernels/table.hpp"

namespace jacket {

/// The sets that this processor can run, from the baseline up.
const std::vector<const InstructionSet*>& supported_instruction_sets();

/// The best supported set, or the one that JACKET_ISA names if that is lower.
const InstructionSet& chosen_instruction_set();

/// The chosen set's kernels, or the baseline's for scalar arithmetic.
Kernels kernels_for(Element element, Reduction reduction = Reduction::general);

/// Null where items of this size have none.
inline const Moves* moves_for(std::size_t item_size) {
  return chosen_instruction_set().moves(item_size);
}

}  // namespace jacket
