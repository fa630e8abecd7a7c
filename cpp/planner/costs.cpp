#include "planner/costs.hpp"

#include <string_view>

#include "kernels/dispatch.hpp"

namespace jacket {
namespace {

// docs/development.md says on what each column was fitted.
constexpr CostFigure figures[] = {
    {"crowded_first_cache", &Costs::crowded_first_cache, 0.3, 0.3, 0.3},
    {"second_cache", &Costs::second_cache, 1.5, 1.5, 1.5},
    {"third_cache", &Costs::third_cache, 4, 5, 5},
    {"memory", &Costs::memory, 10, 10, 10},
    {"register_spills", &Costs::register_spills, 0.41, 0.3, 0.3},
    {"column_step", &Costs::column_step, 1.5, 1.5, 1.5},
    {"column_spills", &Costs::column_spills, 0.3, 0.23, 0.05},
    {"short_columns", &Costs::short_columns, 1.1, 0.46, 0.46},
    {"two_column_steps", &Costs::two_column_steps, 4.3, 6.6, 6.6},
    {"ordered_spills", &Costs::ordered_spills, 0.3, 0.47, 0.47},
    {"ordered_panel", &Costs::ordered_panel, 0.23, 0.4, 0.4},
    {"ordered_tiles", &Costs::ordered_tiles, 4, 4, 4},
    {"ordered_tile_level", &Costs::ordered_tile_level, 0.25, 0.25, 0.25},
    {"fourier_step", &Costs::fourier_step, 1.8, 2, 2},
    {"even_level", &Costs::even_level, 0.39, 0.5, 0.5},
    {"odd_level", &Costs::odd_level, 0.5, 0.5, 0.5},
    {"radix_growth", &Costs::radix_growth, 0.01, 0.01, 0.01},
    {"fourier_spills", &Costs::fourier_spills, 5, 1.4, 1.4},
    {"short_fourier", &Costs::short_fourier, 1, 0.3, 0.3},
    {"register_fourier", &Costs::register_fourier, 2, 2, 2},
    {"short_rows", &Costs::short_rows, 1, 0.67, 0.8},
    {"first_radix", &Costs::first_radix, 0.002, 0.002, 0.002},
    {"last_radix", &Costs::last_radix, 0.0086, 0.062, 0.03},
    {"panel_sweeps", &Costs::panel_sweeps, 0.019, 0.019, 0.019},
    {"four_step_half", &Costs::four_step_half, 2, 2.2, 2.2},
    {"tall_panel", &Costs::tall_panel, 0.0078, 0.0073, 0.0073},
    {"four_step_limit", &Costs::four_step_limit, 6.6, 6.1, 6.1},
    {"reflection", &Costs::reflection, 3, 3, 3},
    {"columns", &Costs::columns, 1, 0.78, 0.78},
    {"evictions", &Costs::evictions, 0.6, 0.64, 0.64},
    {"lanes", &Costs::lanes, 3, 2.6, 2.6},
    {"lane_level", &Costs::lane_level, 1.5, 0.76, 0.76},
    {"transposed", &Costs::transposed, 8.4, 9.9, 9.9},
    {"runs", &Costs::runs, 1.1, 1.1, 1.1},
    {"gather", &Costs::gather, 1.6, 1.2, 1.2},
};

/// SSE2 has as many registers as AVX2, and takes its figures.
Costs costs_for(std::string_view set) {
  Costs costs{};
  for (const CostFigure& figure : figures) {
    costs.*figure.field = set == "avx512" ? figure.avx512
                          : set == "neon" ? figure.neon
                                          : figure.avx2;
  }
  return costs;
}

}  // namespace

std::span<const CostFigure> cost_figures() { return figures; }

Costs& costs_in_use() {
  static Costs costs = costs_for(chosen_instruction_set().name);
  return costs;
}

}  // namespace jacket
