// The DFT of real signals on one axis or several. The first axis is contiguous, and is real on one
// side and a half spectrum on the other; the other axes are transformed on that half.
// Its source is not as large as its target, which is what a slice counts.
#include "passes/fourier/real_lines.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class RealPass final : public Pass {
 public:
  RealPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        method_(recipe.method),
        order_(recipe.radices[0]),
        lines_(ring, recipe) {
    for (const std::size_t length : std::span(recipe.radices).subspan(1)) {
      const std::size_t inner = opposites_.size();
      for (std::size_t i = inner; i < inner * length; ++i) {
        opposites_.push_back((length - i / inner) * inner + opposites_[i % inner]);
      }
    }
    if (recipe.radices.size() > 1) others_ = build(ring, recipe.parts.back());
    scratch_ = lines_.scratch();
    if (is_only_lines()) return;
    if (others_ != nullptr) scratch_ = larger_of(scratch_, others_->scratch());
    if (method_ != Method::real_to_half) {
      buffer_size_ = granule_ / span_ * opposites_.size() * lines_.half_size();
    }
    scratch_ = scratch_for_blocks(granule_, scratch_.holding(buffer_size_));
  }

  void run(const Slice& slice, Team team) const override {
    if (is_only_lines()) {
      lines_.run(slice.source, slice.target, divide_down(slice.size, span_), team);
      return;
    }
    const std::size_t source_block = granule_ / span_ * opposites_.size() * lines_.source_size();
    const auto block = [&](std::size_t k) {
      return Slice{slice.source + k * source_block, slice.target + k * granule_,
                   std::min(granule_, slice.size - k * granule_), 0};
    };
    for_each_index(divide_up(slice.size, granule_), granule_, team, block,
                   [&](std::size_t k, const Team& own) { run_block(block(k), own); });
  }

 private:
  bool is_only_lines() const { return others_ == nullptr && method_ != Method::real_to_whole; }

  void run_block(const Slice& block, Team team) const {
    const std::size_t lines = divide_down(block.size, span_) * opposites_.size();
    std::byte* const halves = buffer_size_ != 0 ? team.take(buffer_size_) : block.target;
    if (method_ == Method::half_to_real) {
      others_->run({block.source, halves, lines * lines_.half_size(), 0}, team);
      lines_.run(halves, block.target, lines, team);
      return;
    }
    lines_.run(block.source, halves, lines, team);
    if (others_ != nullptr) others_->run({halves, halves, lines * lines_.half_size(), 0}, team);
    if (method_ == Method::real_to_whole) complete(halves, block.target, lines, team);
  }

  /// The spectrum at minus an index is the conjugate of that at the index.
  void complete(const std::byte* halves, std::byte* target, std::size_t lines,
                const Team& team) const {
    const std::size_t element = kernels_.element_size;
    const std::size_t half = lines_.half_size();
    team.share(lines, [&](std::size_t first, std::size_t last, const Team&) {
      for (std::size_t k = first; k < last; ++k) {
        const std::size_t within = remainder_of(k, opposites_.size());
        std::byte* const line = target + k * order_ * element;
        std::memcpy(line, halves + k * half, half);
        kernels_.mirror(halves + (k - within + opposites_[within]) * half + element,
                        (order_ - 1) / 2, line + half);
      }
    });
  }

  Method method_;
  std::size_t order_;
  RealLines lines_;
  PassPointer others_;
  Table<std::size_t> opposites_ = {0};  ///< for each line of a signal, that of the negated index
  std::size_t buffer_size_ = 0;
};

}  // namespace

PassPointer build_real(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<RealPass>(ring, recipe);
}

}  // namespace jacket
