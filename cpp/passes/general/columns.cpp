// Any stages whose stride is a vector or more, down the columns of each span.
#include "passes/column_tiles.hpp"
#include "passes/pass.hpp"

namespace jacket {
namespace {

class ColumnPass final : public Pass {
 public:
  ColumnPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        tiles_(ring, recipe, Extent(recipe.stages).stride * kernels_.element_size) {
    scratch_ = tiles_.scratch();
  }

  void run(const Slice& slice, Team team) const override {
    tiles_.run(slice.source, slice.target, divide_down(slice.size, span_), team);
  }

 private:
  ColumnTiles tiles_;
};

}  // namespace

PassPointer build_columns(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<ColumnPass>(ring, recipe);
}

}  // namespace jacket
