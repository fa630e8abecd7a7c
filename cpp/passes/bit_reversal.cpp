// The permutation of dyadic or sequency order, as transposes of squares.
#include "passes/moving.hpp"

namespace jacket {
namespace {

class BitReversalPass final : public MovingPass {
 public:
  BitReversalPass(const Ring& ring, const Recipe& recipe)
      : MovingPass(ring, recipe),
        bits_(std::countr_zero(recipe.stages[0].order)),
        gray_(recipe.stages[0].as<BitReversal>().gray),
        groups_(divide_up(recipe.stages[0].order, squares_together * moves_.lanes * moves_.lanes)) {
  }

 private:
  void move(const std::byte* source, std::byte* target, const Team& team) const override {
    team.share(groups_, [&](std::size_t first, std::size_t last, const Team&) {
      moves_.reverse_bits(source, target, bits_, gray_, first, last);
    });
  }

  int bits_;
  bool gray_;
  std::size_t groups_;
};

}  // namespace

PassPointer build_bit_reversal(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<BitReversalPass>(ring, recipe);
}

}  // namespace jacket
