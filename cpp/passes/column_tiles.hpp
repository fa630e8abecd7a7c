// Runs stages down the columns of matrices whose rows hold at least one vector, a tile at a time.
#pragma once

#include "passes/chain.hpp"
#include "passes/team.hpp"

namespace jacket {

/// How many vectors wide a panel of so many rows should be.
std::size_t panel_vectors(const Kernels& kernels, std::size_t rows, std::size_t row_vectors);

/// For rows of so many elements in scratch. A line more spreads a column over the cache sets.
std::size_t padded_pitch(const Kernels& kernels, std::size_t elements);

class ColumnTiles {
 public:
  /// The target's rows are contiguous; the source's are `source_pitch` apart.
  ColumnTiles(const Ring& ring, const Recipe& recipe, std::size_t source_pitch);

  ScratchSize scratch() const;
  void run(const std::byte* source, std::byte* target, std::size_t matrices,
           const Team& team) const;

 private:
  ColumnTiles(const Ring& ring, RowProgram program, std::size_t columns, std::size_t source_pitch);

  /// Does the bytes `first` to `last` of the one column of vectors at `offset`.
  void run_edge(const Tile& matrices, std::size_t offset, std::size_t first, std::size_t last,
                std::byte* panel, Context& context) const;

  const Kernels& kernels_;
  std::size_t rows_;
  std::size_t row_size_;
  std::size_t source_pitch_;
  bool paneled_;
  std::size_t tile_vectors_;
  std::size_t tile_repeats_;
  Chain chain_;
};

}  // namespace jacket
