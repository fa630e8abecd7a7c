#include "passes/chain.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace jacket {
namespace {

bool is_weighted(const RowStep& step, std::size_t butterfly) {
  const auto rows = std::span(step.rows).subspan(butterfly * step.radix, step.radix);
  return !step.weights.empty() &&
         std::ranges::any_of(rows, [&](std::uint32_t row) { return !step.weights[row].is_one(); });
}

/// Puts the unweighted butterflies first, and otherwise those whose first row has the least `rank`.
template <class Rank>
void sort_butterflies(RowStep& step, Rank rank) {
  std::vector<std::tuple<bool, std::size_t, std::size_t>> order;
  order.reserve(step.rows.size() / step.radix);
  for (std::size_t i = 0; i < step.rows.size() / step.radix; ++i) {
    order.emplace_back(is_weighted(step, i), rank(step.rows[i * step.radix]), i);
  }
  std::ranges::sort(order);
  const auto before = step.rows;
  for (std::size_t i = 0; i < before.size(); ++i) {
    step.rows[i] = before[std::get<2>(order[i / step.radix]) * step.radix + i % step.radix];
  }
}

}  // namespace

bool Chain::needs_panel(const RowProgram& program) {
  // A butterfly with all the rows in registers has read them before it writes any.
  const RowStep& first = program.steps[0];
  const bool holds_all = first.radix == program.results.size() && first.scratch == 0;
  return program.steps.size() > 1 || !(holds_all || std::ranges::is_sorted(program.results));
}

Chain::Chain(const Ring& ring, RowProgram program, Shape shape)
    : row_size_(shape.vectors * ring.kernels().vector_size),
      panel_size_(round_up(slot(shape.rows), cache_line)) {
  auto& steps = program.steps;
  if (shape.target_pitch != in_panel && steps.size() == 1 && needs_panel(program)) {
    // One step cannot move rows in place: it would overwrite those still to be read.
    steps.push_back(std::move(row_program(ring, {}, shape.rows).steps[0]));
  }
  std::vector<std::size_t> output_of(shape.rows);
  for (std::size_t output = 0; output < shape.rows; ++output) {
    output_of[program.results[output]] = output;
    result_slots_.push_back(slot(program.results[output]));
  }
  for (RowStep& step : steps) {
    // The last step writes the target in order, as the first reads the source.
    const bool writes_target = &step == &steps.back() && shape.target_pitch != in_panel;
    sort_butterflies(step, [&](std::uint32_t row) { return writes_target ? output_of[row] : row; });
    add_link(ring, step);
  }
  for (std::size_t i = 0; i < shape.rows; ++i) {
    const std::size_t first = steps.front().rows[i];
    const std::size_t last = output_of[steps.back().rows[i]];
    sources_.push_back(shape.source_pitch == in_panel
                           ? slot(first)
                           : static_cast<std::ptrdiff_t>(first * shape.source_pitch));
    targets_.push_back(static_cast<std::ptrdiff_t>(last * shape.target_pitch));
  }
}

std::ptrdiff_t Chain::slot(std::size_t row) const {
  // The gaps keep rows that are a power of two apart out of the same cache set.
  return static_cast<std::ptrdiff_t>(row * row_size_ + (row / 16 + row / 256) * cache_line);
}

void Chain::add_link(const Ring& ring, RowStep& step) {
  Link& link = links_.emplace_back();
  link.kernel = step.kernel;
  link.constants = std::move(step.constants);
  for (const std::uint32_t row : step.rows) link.slots.push_back(slot(row));

  Step& view = link.step;
  view.radix = step.radix;
  view.butterflies = step.rows.size() / step.radix;
  while (view.unweighted < view.butterflies && !is_weighted(step, view.unweighted)) {
    ++view.unweighted;
  }
  const auto weighted = std::span(step.rows).subspan(view.unweighted * step.radix);
  link.weights =
      ring.constants(weighted.size(), [&](std::size_t i) { return step.weights[weighted[i]]; });
  for (std::size_t i = 0; i < weighted.size(); i += step.radix) {
    if (!step.weights[weighted[i]].is_one()) view.weighs_first_output = true;
  }
  view.from = view.to = link.slots.data();
  view.constants = link.constants.data();
  view.weights = link.weights.data();
  scratch_size_ = std::max(scratch_size_, round_up(step.scratch, cache_line));
}

void Chain::run(const Tile& tile, std::byte* panels, Context& context) const {
  run_links(tile, panels, true, context);
}

void Chain::run_into_panel(Tile tile, Context& context) const {
  run_links(tile, tile.target, false, context);
}

void Chain::run_links(Tile tile, std::byte* panels, bool to_target, Context& context) const {
  std::byte* const target = tile.target;
  const std::size_t target_pitch = tile.target_pitch;
  for (const Link& link : links_) {
    Step step = link.step;
    const bool leaves_panel = to_target && &link == &links_.back();
    if (&link == &links_.front()) step.from = sources_.data();
    if (leaves_panel) step.to = targets_.data();
    tile.target = leaves_panel ? target : panels;
    tile.target_pitch = leaves_panel ? target_pitch : panel_size_;
    link.kernel(step, tile, context);
    tile.source = panels;
    tile.source_pitch = panel_size_;
  }
}

}  // namespace jacket
