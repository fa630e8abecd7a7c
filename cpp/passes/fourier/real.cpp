// A DFT between real lines and their half spectra. A line of even length is taken as its pairs,
// which are complex numbers, and their FFT is then untangled. An odd line is a RealMatrix if it can
// be, and is otherwise widened. No two lines share an FFT, so a NaN in one spoils no other.
// A slice of one line may be transformed in place.
#include <cstring>
#include <optional>

#include "passes/fourier/real_matrix.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class RealFourierPass final : public Pass {
 public:
  RealFourierPass(const Ring& ring, const Recipe& recipe);
  void run(const Slice& slice, Team team) const override;

 private:
  bool is_even() const { return order_ % 2 == 0; }
  void run_even(const std::byte* source, std::byte* target, std::size_t count, Team team) const;
  void untangle(const std::byte* source, std::byte* target, std::size_t count,
                const Team& team) const;
  void run_odd(const std::byte* source, std::byte* target, std::size_t count, Team team) const;

  std::size_t order_;
  bool from_half_;
  std::size_t real_size_;
  std::size_t half_size_;
  std::size_t batch_ = 1;  ///< lines that are taken at a time
  std::optional<RealMatrix> matrix_;
  PassPointer fourier_;
  Buffer scale_;
  Buffer factors_;
  std::size_t buffer_size_ = 0;
};

RealFourierPass::RealFourierPass(const Ring& ring, const Recipe& recipe)
    : Pass(ring, recipe),
      order_(recipe.stages[0].order),
      from_half_(recipe.stages[0].as<RealFourier>().direction == RealFourier::Direction::from_half),
      real_size_(from_half_ ? span_ : recipe.source_span),
      half_size_(from_half_ ? recipe.source_span : span_) {
  if (real_matrix_rows(ring, order_) != 1) {
    scratch_ = scratch_for_blocks(real_size_, matrix_.emplace(ring, recipe).scratch());
    return;
  }
  fourier_ = build(ring, recipe.parts[0]);
  const std::size_t line = is_even() ? real_size_ : 2 * real_size_;
  batch_ = divide_up(round_up(real_lines_group, fourier_->granule()), line);
  buffer_size_ = is_even() && line > largest_buffered_block ? 0 : batch_ * line;
  scratch_ = scratch_for_blocks(batch_ * real_size_, fourier_->scratch().holding(buffer_size_));
  if (!is_even()) return;

  const Roots roots(ring, order_, recipe.stages[0].as<RealFourier>().root);
  const double scale = final_scale(recipe.stages).real / (from_half_ ? 1 : 2);
  scale_ = ring.constants(1, [&](std::size_t) { return Scalar{scale}; });
  factors_ = ring.factors(order_ / 4 + 1, [&](std::size_t k) {
    return ring.multiply(roots(k), {0, from_half_ ? scale : -scale});
  });
}

void RealFourierPass::run(const Slice& slice, Team team) const {
  const auto visit = [&](const Slice& lines, std::size_t taken, const Team& own) {
    if (matrix_ && from_half_) {
      matrix_->from_half(lines.source, lines.target, own);
    } else if (matrix_) {
      matrix_->to_half(lines.source, lines.target, own);
    } else if (is_even()) {
      run_even(lines.source, lines.target, taken, own);
    } else {
      run_odd(lines.source, lines.target, taken, own);
    }
  };
  for_each_group(slice, from_half_ ? half_size_ : real_size_, span_, batch_, batch_ * real_size_,
                 team, visit);
}

void RealFourierPass::run_even(const std::byte* source, std::byte* target, std::size_t count,
                               Team team) const {
  // One line can be untangled in place, which saves cache unless the target is misaligned.
  const bool suits = count == 1 && reinterpret_cast<std::uintptr_t>(target) % cache_line == 0;
  std::byte* const pairs = buffer_size_ != 0 && !suits ? team.take(buffer_size_) : target;
  if (from_half_) {
    untangle(source, pairs, count, team);
    fourier_->run({pairs, target, count * real_size_, 0}, team);
  } else {
    fourier_->run({source, pairs, count * real_size_, 0}, team);
    untangle(pairs, target, count, team);
  }
}

void RealFourierPass::untangle(const std::byte* source, std::byte* target, std::size_t count,
                               const Team& team) const {
  // The last piece takes the rest, as its last vector may step back.
  const std::size_t pieces = std::max<std::size_t>(1, order_ / 4 / untangled_piece);
  team.share(pieces, [&](std::size_t first, std::size_t last, const Team&) {
    const std::size_t end = last == pieces ? order_ / 4 : last * untangled_piece;
    kernels_.untangle({order_ / 2, 1 + first * untangled_piece, 1 + end, from_half_, scale_.data(),
                       factors_.data()},
                      source, target, count);
  });
}

void RealFourierPass::run_odd(const std::byte* source, std::byte* target, std::size_t count,
                              Team team) const {
  const std::size_t element = kernels_.element_size;
  const std::size_t line = order_ * element;
  const auto copy_half = [&](const std::byte* from, std::byte* to) {
    std::memcpy(to, from, half_size_);
    std::memset(to + element / 2, 0, element / 2);  // The sum of a real signal is real.
  };
  std::byte* const whole = team.take(buffer_size_);
  if (from_half_) {
    for (std::size_t k = 0; k < count; ++k, source += half_size_) {
      copy_half(source, whole + k * line);
      kernels_.mirror(source + element, order_ / 2, whole + k * line + half_size_);
    }
  } else {
    kernels_.from_real_parts(source, count * order_, whole);
  }
  fourier_->run({whole, whole, count * line, 0}, team);
  if (from_half_) {
    kernels_.to_real_parts(whole, count * order_, target);
  } else {
    for (std::size_t k = 0; k < count; ++k) copy_half(whole + k * line, target + k * half_size_);
  }
}

}  // namespace

PassPointer build_real_fourier(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<RealFourierPass>(ring, recipe);
}

}  // namespace jacket
