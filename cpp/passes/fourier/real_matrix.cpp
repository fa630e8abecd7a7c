#include "passes/fourier/real_matrix.hpp"

#include <cstring>

#include "kernels/dispatch.hpp"

namespace jacket {
namespace {

template <class Visit>
void for_each_row(std::size_t count, const Team& team, const Visit& visit) {
  team.share(count, [&](std::size_t first, std::size_t last, const Team&) {
    for (std::size_t row = first; row < last; ++row) visit(row);
  });
}

}  // namespace

RealMatrix::RealMatrix(const Ring& ring, const Recipe& recipe)
    : kernels_(ring.kernels()),
      moves_(*moves_for(kernels_.element_size)),
      element_(kernels_.element_size),
      rows_(real_matrix_rows(ring, recipe.stages[0].order)),
      columns_(recipe.stages[0].order / rows_),
      kept_(rows_ / 2 + 1),
      paired_pitch_(round_up(columns_ / 2 + 1, kernels_.lanes) * element_),
      turned_pitch_(round_up(kept_, kernels_.lanes) * element_),
      paired_(build(ring, recipe.parts[0])),
      turned_(build(ring, recipe.parts[1])) {
  const auto [root, direction] = recipe.stages[0].as<RealFourier>();
  const Roots roots(ring, rows_ * columns_, root);
  const Scalar scale{final_scale(recipe.stages).real /
                     (direction == RealFourier::Direction::from_half ? 1 : 2)};
  twiddles_ = ring.factors(kept_ * columns_, [&](std::size_t i) {
    return ring.multiply(scale, roots(i / columns_ * (i % columns_)));
  });
}

ScratchSize RealMatrix::scratch() const {
  const ScratchSize band = ScratchSize::each(kernels_.lanes * 2 * paired_pitch_);
  return larger_of(band, larger_of(paired_->scratch(), turned_->scratch()))
      .holding(rows_ * paired_pitch_)
      .holding(columns_ * turned_pitch_);
}

template <class Visit>
void RealMatrix::for_each_band(const Team& team, const Visit& visit) const {
  const std::size_t lanes = kernels_.lanes;
  team.share(divide_up(kept_, lanes), [&](std::size_t first, std::size_t last, Team own) {
    std::byte* const band = own.take(lanes * 2 * paired_pitch_);
    for (std::size_t row = first * lanes; row < last * lanes; row += lanes) {
      visit(row, std::min(lanes, kept_ - row), band, own.context());
    }
  });
}

void RealMatrix::twiddle(std::size_t row, std::byte* values, Context& context) const {
  const std::size_t size = columns_ * element_;
  kernels_.multiply({values, values, size, 0}, twiddles_.data() + row * size, context);
}

void RealMatrix::to_half(const std::byte* line, std::byte* half, Team team) const {
  const std::size_t row_size = columns_ * element_ / 2;
  const std::size_t band_pitch = 2 * paired_pitch_;
  std::byte* const paired = team.take(rows_ * paired_pitch_);
  std::byte* const turned = team.take(columns_ * turned_pitch_);
  for_each_row(rows_, team, [&](std::size_t row) {
    std::memcpy(paired + row * paired_pitch_, line + row * row_size, row_size);
    std::memset(paired + row * paired_pitch_ + row_size, 0, paired_pitch_ - row_size);
  });
  paired_->run({paired, paired, rows_ * paired_pitch_, 0}, team);
  for_each_band(team, [&](std::size_t first, std::size_t count, std::byte* band, Context& context) {
    for (std::size_t row = first; row < first + count; ++row) {
      std::byte* const values = band + (row - first) * band_pitch;
      kernels_.part_columns(paired + row * paired_pitch_,
                            paired + (row == 0 ? 0 : rows_ - row) * paired_pitch_, values,
                            paired_pitch_);
      twiddle(row, values, context);
    }
    std::memset(band + count * band_pitch, 0, (kernels_.lanes - count) * band_pitch);
    moves_.transpose(band, band_pitch, kernels_.lanes, columns_, turned + first * element_,
                     turned_pitch_);
  });
  turned_->run({turned, turned, columns_ * turned_pitch_, 0}, team);
  for_each_row(columns_ / 2 + 1, team, [&](std::size_t row) {
    std::byte* const values = half + row * rows_ * element_;
    std::memcpy(values, turned + row * turned_pitch_, kept_ * element_);
    if (row == columns_ / 2) return;
    kernels_.mirror(turned + (columns_ - 1 - row) * turned_pitch_ + element_, kept_ - 1,
                    values + kept_ * element_);
  });
  std::memset(half + element_ / 2, 0, element_ / 2);  // The sum of a real signal is real.
}

void RealMatrix::from_half(const std::byte* half, std::byte* line, Team team) const {
  const std::size_t row_size = columns_ * element_ / 2;
  const std::size_t band_pitch = 2 * paired_pitch_;
  std::byte* const paired = team.take(rows_ * paired_pitch_);
  std::byte* const turned = team.take(columns_ * turned_pitch_);
  for_each_row(columns_, team, [&](std::size_t row) {
    std::byte* const values = turned + row * turned_pitch_;
    if (row <= columns_ / 2) {
      std::memcpy(values, half + row * rows_ * element_, kept_ * element_);
    } else {
      kernels_.mirror(half + ((columns_ - row) * rows_ + 1 - kept_) * element_, kept_, values);
    }
    std::memset(values + kept_ * element_, 0, turned_pitch_ - kept_ * element_);
  });
  std::memset(turned + element_ / 2, 0, element_ / 2);
  turned_->run({turned, turned, columns_ * turned_pitch_, 0}, team);
  for_each_band(team, [&](std::size_t first, std::size_t count, std::byte* band, Context& context) {
    moves_.transpose(turned + first * element_, turned_pitch_, columns_, kernels_.lanes, band,
                     band_pitch);
    for (std::size_t row = first; row < first + count; ++row) {
      std::byte* const values = band + (row - first) * band_pitch;
      twiddle(row, values, context);
      std::memset(values + columns_ * element_, 0, band_pitch - columns_ * element_);
      kernels_.join_columns(values, paired + row * paired_pitch_,
                            paired + (row == 0 ? 0 : rows_ - row) * paired_pitch_, paired_pitch_);
    }
  });
  paired_->run({paired, paired, rows_ * paired_pitch_, 0}, team);
  for_each_row(rows_, team, [&](std::size_t row) {
    std::memcpy(line + row * row_size, paired + row * paired_pitch_, row_size);
  });
}

}  // namespace jacket
