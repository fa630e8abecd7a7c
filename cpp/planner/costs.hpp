// The figures of the cost model that differ between instruction sets, and are fitted to timings.
// `make recipes` shows how much time the planner loses with them, and can fit them again.
#pragma once

#include <span>

namespace jacket {

/// Each figure is roughly in cycles for one vector. cost_model.hpp has the formulas that use them.
struct Costs {
  // Fetching the data again from where it lies between two passes.
  double crowded_first_cache;
  double second_cache;
  double third_cache;
  double memory;

  // Walsh levels.
  double register_spills;     ///< for working on twice the vectors that the registers hold
  double column_step;         ///< one step down columns, besides its levels
  double column_spills;       ///< for a step of twice the rows that the registers hold
  double short_columns;       ///< for starting on a row, shared among its vectors
  double two_column_steps;    ///< two steps on a tile, besides their levels
  double ordered_spills;      ///< as `register_spills`, in dyadic and sequency order
  double ordered_panel;       ///< times a sweep of the panel that a whole signal passes through
  double ordered_tiles;       ///< swapping tiles in place of that panel
  double ordered_tile_level;  ///< what each level saves by running on the way to a tile's panel

  // Steps of an FFT.
  double fourier_step;    ///< the loads and stores
  double even_level;      ///< each factor of 2 in the radix
  double odd_level;       ///< each doubling of the odd part of the radix
  double radix_growth;    ///< times the radix, so that the more even of two splits wins
  double fourier_spills;  ///< for each register's worth of data that does not fit

  // Whole FFTs, besides their steps.
  double short_fourier;
  double register_fourier;
  double short_rows;    ///< for starting on each row after the first step, shared among its vectors
  double first_radix;   ///< times the radix of the transposing step
  double last_radix;    ///< times the radix of the last step, which writes that many rows at once
  double panel_sweeps;  ///< times a sweep of the panel, for each step
  double four_step_half;
  double tall_panel;       ///< times the rows of a four-step FFT's panel
  double four_step_limit;  ///< the most that a four-step FFT costs beyond one and a half times its
                           ///< steps
  double reflection;       ///< for the permutations of a jacket matrix, in a four-step FFT

  // Passes that serve any stages.
  double columns;
  double evictions;  ///< for each doubling of rows that compete for the sets of the first cache
  double lanes;
  double lane_level;  ///< for each level of the transposes into lanes and back
  double transposed;
  double runs;
  double gather;  ///< for each item that is gathered
};

/// One field of `Costs`, with its value for each instruction set that has been fitted.
struct CostFigure {
  const char* name;
  double Costs::* field;
  double avx512;
  double avx2;
  double neon;
};

std::span<const CostFigure> cost_figures();

/// The figures for the instruction set in use. Only the benchmark of recipes changes them.
Costs& costs_in_use();

}  // namespace jacket
