// Steps laid out in memory. The first reads the source, the last writes the target, and those
// between work in a panel: a small, aligned matrix whose rows do not compete for cache sets.
#pragma once

#include <vector>

#include "passes/row_program.hpp"

namespace jacket {

class Chain {
 public:
  /// As a pitch: the source is already in the panel, or the result is only wanted there.
  static constexpr std::size_t in_panel = 0;

  struct Shape {
    std::size_t rows = 1;
    std::size_t vectors = 1;  ///< in a row of the panel
    std::size_t source_pitch = in_panel;
    std::size_t target_pitch = in_panel;
  };

  Chain(const Ring& ring, RowProgram program, Shape shape);

  /// Whether a program must go through a panel, to get from its source to its target.
  static bool needs_panel(const RowProgram& program);

  std::size_t panel_size() const { return panel_size_; }
  std::size_t scratch_size() const { return scratch_size_; }
  /// Where in the panel a row of the input belongs.
  std::ptrdiff_t slot(std::size_t row) const;
  /// Where in the panel each row of the result lies.
  const Table<std::ptrdiff_t>& result_slots() const { return result_slots_; }

  /// `panels` holds one panel for each repeat of the tile.
  void run(const Tile& tile, std::byte* panels, Context& context) const;
  /// Leaves the result in the panel, which is the tile's target.
  void run_into_panel(Tile tile, Context& context) const;

 private:
  struct Link {
    StepKernel kernel = nullptr;
    Step step;  ///< from the panel to the panel
    Buffer constants;
    Buffer weights;
    Table<std::ptrdiff_t> slots;
  };

  void add_link(const Ring& ring, RowStep& step);
  void run_links(Tile tile, std::byte* panels, bool to_target, Context& context) const;

  std::size_t row_size_;
  std::size_t panel_size_;
  std::size_t scratch_size_ = 0;
  std::vector<Link> links_;
  Table<std::ptrdiff_t> sources_;
  Table<std::ptrdiff_t> targets_;
  Table<std::ptrdiff_t> result_slots_;
};

}  // namespace jacket
