// A signal as a matrix that is worked on in strips of columns, for the four-step FFT.
#pragma once

#include <type_traits>
#include <vector>

#include "passes/column_tiles.hpp"

namespace jacket {

struct Strip {
  std::size_t column = 0;
  std::size_t vectors = 0;
};

/// The columns of a matrix in strips that fit a panel. The last may overlap its neighbour.
class Strips {
 public:
  Strips(const Kernels& kernels, std::size_t rows, std::size_t columns)
      : kernels_(kernels), columns_(columns) {
    const std::size_t whole = columns / kernels.lanes;
    const std::size_t width = panel_vectors(kernels, rows, whole);
    for (std::size_t start = 0; start < whole; start += width) {
      strips_.push_back({start * kernels.lanes, std::min(width, whole - start)});
    }
    tasks_ = strips_.size();
    if (columns % kernels.lanes != 0) strips_.push_back({columns - kernels.lanes, 1});
    for (std::size_t row = 0; row < rows; ++row) {
      const std::size_t offset = reflected(row, rows) * columns * kernels.element_size;
      reflected_rows_.push_back(static_cast<std::ptrdiff_t>(offset));
    }
  }

  const std::vector<Strip>& all() const { return strips_; }

  /// Calls `visit(index, team)`. Strips that overlap go to one thread.
  template <class Visit>
  void share(const Team& team, const Visit& visit) const {
    team.share(tasks_, [&](std::size_t first, std::size_t last, const Team& own) {
      for (std::size_t i = first; i < (last == tasks_ ? strips_.size() : last); ++i) visit(i, own);
    });
  }

  /// Copies a strip between a panel and the signal, whose second half counts backwards.
  template <class Signal, class Panel>
  void copy_reflected(const Strip& strip, Signal* signal, Rows<Panel> panel) const {
    const std::size_t half = reflected_rows_.size() / 2;
    const std::size_t size = strip.vectors * kernels_.vector_size;
    for (const bool backwards : {false, true}) {
      const std::size_t column =
          backwards ? columns_ - strip.column - strip.vectors * kernels_.lanes : strip.column;
      const std::size_t row = backwards ? half : 0;
      const Rows<Signal> rows{signal + column * kernels_.element_size,
                              reflected_rows_.data() + row};
      const Rows<Panel> slots{panel.start, panel.offsets + row};
      if constexpr (std::is_const_v<Signal>) {
        kernels_.copy_rows(rows, slots, half, size, backwards);
      } else {
        kernels_.copy_rows(slots, rows, half, size, backwards);
      }
    }
  }

 private:
  const Kernels& kernels_;
  std::size_t columns_;
  std::size_t tasks_ = 0;
  std::vector<Strip> strips_;
  Table<std::ptrdiff_t> reflected_rows_;
};

/// A tile whose source and target are a fresh panel.
inline Tile strip_tile(const Chain& chain, const Strip& strip, Team& team) {
  Tile tile;
  tile.vectors = strip.vectors;
  tile.scratch = team.take(chain.scratch_size());
  tile.source = tile.target = team.take(chain.panel_size());
  return tile;
}

inline ScratchSize scratch_of(const Chain& chain) {
  return ScratchSize::each(chain.scratch_size() + chain.panel_size());
}

}  // namespace jacket
