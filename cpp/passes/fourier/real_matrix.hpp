// A real line of odd length as a matrix, for a four-step FFT with half the work. Neighbouring
// columns are transformed as one of complex numbers, and then parted. Only half the rows go on, as
// the others are their conjugates.
#pragma once

#include "passes/pass.hpp"

namespace jacket {

class RealMatrix {
 public:
  /// The recipe is a real transform's, whose first two parts run down columns.
  RealMatrix(const Ring& ring, const Recipe& recipe);

  ScratchSize scratch() const;
  void to_half(const std::byte* line, std::byte* half, Team team) const;
  void from_half(const std::byte* half, std::byte* line, Team team) const;

 private:
  /// Calls `visit(first, count, band, context)` for each vector's worth of the rows that go on.
  template <class Visit>
  void for_each_band(const Team& team, const Visit& visit) const;
  void twiddle(std::size_t row, std::byte* values, Context& context) const;

  const Kernels& kernels_;
  const Moves& moves_;
  std::size_t element_;
  std::size_t rows_;
  std::size_t columns_;
  std::size_t kept_;          ///< rows that go on
  std::size_t paired_pitch_;  ///< of the matrix whose columns are pairs
  std::size_t turned_pitch_;  ///< of the transpose of the rows that go on
  PassPointer paired_;
  PassPointer turned_;
  Buffer twiddles_;
};

}  // namespace jacket
