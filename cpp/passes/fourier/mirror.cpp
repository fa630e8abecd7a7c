// Completes the spectrum of a real signal: its value at minus an index is the conjugate of that at
// the index.
#include <cstring>

#include "passes/pass.hpp"

namespace jacket {
namespace {

class MirrorPass final : public Pass {
 public:
  MirrorPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe), order_(recipe.stages[0].as<Mirror>().lengths[0]) {
    for (const std::size_t length : std::span(recipe.stages[0].as<Mirror>().lengths).subspan(1)) {
      const std::size_t inner = opposites_.size();
      for (std::size_t i = inner; i < inner * length; ++i) {
        opposites_.push_back((length - i / inner) * inner + opposites_[i % inner]);
      }
    }
  }

  void run(const Slice& slice, Team team) const override {
    const std::size_t element = kernels_.element_size;
    const std::size_t half = (order_ / 2 + 1) * element;
    const std::size_t lines = divide_down(slice.size, order_ * element);
    team.share(lines, [&](std::size_t first, std::size_t last, const Team&) {
      for (std::size_t k = first; k < last; ++k) {
        const std::size_t within = remainder_of(k, opposites_.size());
        std::byte* const line = slice.target + k * order_ * element;
        std::memcpy(line, slice.source + k * half, half);
        kernels_.mirror(slice.source + (k - within + opposites_[within]) * half + element,
                        (order_ - 1) / 2, line + half);
      }
    });
  }

 private:
  std::size_t order_;
  Table<std::size_t> opposites_ = {0};  ///< for each line of a signal, that of the negated index
};

}  // namespace

PassPointer build_mirror(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<MirrorPass>(ring, recipe);
}

}  // namespace jacket
