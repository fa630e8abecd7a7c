// Picks or scatters the items of each span, into a target that is elsewhere. An item is a stride.
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class SelectionPass final : public Pass {
 public:
  SelectionPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe), ring_(ring), item_(recipe.stages[0].stride * kernels_.element_size) {
    const auto& [indices, taken] = recipe.stages[0].as<Selection>();
    source_span_ = recipe.source_span;
    for (std::uint32_t to = 0; to < indices->size(); ++to) {
      if ((*indices)[to] != taken) moves_.push_back({(*indices)[to], to});
    }
    has_zeros_ = moves_.size() != indices->size();
  }

  void run(const Slice& slice, Team team) const override {
    if (has_zeros_) ring_.write_zeros(slice.target, slice.size);
    for_each_piece(moves_.size(), team, [&](std::size_t first, std::size_t last, const Team&) {
      const auto own = std::span(moves_).subspan(first, last - first);
      switch (item_) {
        case 4: move(slice, own, std::integral_constant<std::size_t, 4>{}); break;
        case 8: move(slice, own, std::integral_constant<std::size_t, 8>{}); break;
        case 16: move(slice, own, std::integral_constant<std::size_t, 16>{}); break;
        default: move(slice, own, item_);
      }
    });
  }

 private:
  struct Move {
    std::uint32_t from;
    std::uint32_t to;
  };

  template <class Size>
  void move(Slice slice, std::span<const Move> moves, Size item) const {
    for (std::size_t at = 0; at < slice.size; at += span_, slice.source += source_span_) {
      std::byte* const target = slice.target + at;
#pragma GCC unroll 4
      for (const auto [from, to] : moves) {
        std::memcpy(target + to * item, slice.source + from * item, item);
      }
    }
  }

  const Ring& ring_;
  std::size_t item_;
  std::size_t source_span_ = 0;
  Table<Move> moves_;
  bool has_zeros_ = false;
};

}  // namespace

PassPointer build_selection(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<SelectionPass>(ring, recipe);
}

}  // namespace jacket
