#include "passes/row_program.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <utility>

#include "kernels/paley.hpp"
#include "passes/dense_steps.hpp"
#include "planner/radices.hpp"

namespace jacket {
namespace {

/// The transpose of a matrix of Paley's first kind is itself with the field's elements negated.
std::vector<std::uint32_t> paley_lines(std::size_t order, bool transposed) {
  std::vector<std::uint32_t> lines(order);
  std::iota(lines.begin(), lines.end(), 0);
  if (transposed) std::reverse(lines.begin() + 2, lines.end());
  return lines;
}

bool is_paley(const Stage& stage, const std::vector<std::uint32_t>& lines) {
  const std::size_t order = stage.order;
  for (std::size_t i = 0; i < order * order; ++i) {
    if (stage.is_negative(i / order, i % order) !=
        paley_negative(order, lines[i / order], lines[i % order]))
      return false;
  }
  return true;
}

/// In the order that `SignStep` reads them.
template <class Negative>
Buffer sign_offsets(std::size_t order, std::size_t vector_size, Negative is_negative) {
  const std::size_t groups = divide_up(order, sign_group);
  const auto pattern = [&](std::size_t row, std::size_t group) {
    std::size_t bits = 0;
    for (std::size_t k = 0; row < order && k < sign_group && group * sign_group + k < order; ++k) {
      bits |= static_cast<std::size_t>(is_negative(row, group * sign_group + k)) << k;
    }
    return bits;
  };
  Buffer buffer = Buffer::uninitialised(round_up(order, dense_block) * groups * 2);
  auto* offsets = reinterpret_cast<std::uint16_t*>(buffer.data());
  const std::size_t chunk = sign_chunk(order) / sign_group;
  for (std::size_t first = 0; first < groups; first += chunk) {
    for (std::size_t row = 0; row < order; row += dense_block) {
      for (std::size_t held = 0; held < std::min(chunk, groups - first); ++held) {
        for (std::size_t k = 0; k < dense_block; ++k) {
          const std::size_t entry = (held << sign_group) + pattern(row + k, first + held);
          *offsets++ = static_cast<std::uint16_t>(entry * vector_size);
        }
      }
    }
  }
  return buffer;
}

class RowProgrammer {
 public:
  RowProgrammer(const Ring& ring, std::span<const std::size_t> radices, std::size_t rows)
      : ring_(ring), kernels_(ring.kernels()), radices_(radices) {
    program_.results.resize(rows);
    std::iota(program_.results.begin(), program_.results.end(), 0);
  }

  RowProgram write(Stages stages) && {
    while (!stages.empty()) {
      if (adjacent_dense_levels(ring_, stages) != 0) {
        stages = stages.subspan(add_dense_levels(stages));
        continue;
      }
      const std::size_t count = std::max<std::size_t>(adjacent_levels(stages), 1);
      Stage stage = stages[0];
      stage.order = stages[count - 1].span() / stage.stride;
      add(stage);
      stages = stages.subspan(count);
    }
    last_step();
    return std::move(program_);
  }

 private:
  void add(const Stage& stage) {
    if (stage.is_diagonal()) {
      weigh(stage.span(), 1, [&](std::size_t i) { return stage.multiplier(ring_, i); });
      return;
    }
    if (stage.only_moves()) {
      rename(*stage.indices(), stage.stride);
      return;
    }
    const auto radices = take_radices(stage.order);
    const auto constant = [&](Scalar value) {
      return ring_.constants(1, [&](std::size_t) { return value; });
    };
    std::visit(
        Cases{[&](const CentreWeighted& k2) {
                add_step(kernels_.centre_weighted, 4, stage.stride, constant(k2.weight));
              },
              [&](const Quadriphase& k4) {
                add_step(kernels_.quadriphase, 8, stage.stride, constant(Roots(ring_, 4, k4.i)(1)));
              },
              [&](const Dense&) { add_step(dense_step(ring_, stage), stage.stride); },
              [&](const Signs&) { add_signs(stage); }, [&](const Paley&) { add_signs(stage); },
              [&](const Fourier&) { add_fourier(stage, radices); },
              [&](const Generalised&) {
                stage.is_negacyclic() ? add_negacyclic(stage, radices)
                                      : add_generalised(stage, radices);
              },
              [&](const auto&) { add_walsh(radices, stage.stride); }},
        stage.factor);
  }

  /// The next of the recipe's radices, whose product is `order`.
  std::span<const std::size_t> take_radices(std::size_t order) {
    std::size_t count = 0;
    while (order > 1) order /= radices_[count++];
    return std::exchange(radices_, radices_.subspan(count)).first(count);
  }

  RowStep& add_step(StepKernel kernel, std::size_t radix, std::size_t stride,
                    Buffer constants = {}) {
    return add_step({kernel, radix, 0, std::move(constants), {}, {}}, stride);
  }

  RowStep& add_step(RowStep step, std::size_t stride) {
    const std::size_t radix = step.radix;
    const auto& current = program_.results;
    step.rows.reserve(current.size());
    for (std::size_t start = 0; start < current.size(); start += radix * stride) {
      for (std::size_t offset = start; offset < start + stride; ++offset) {
        for (std::size_t k = 0; k < radix; ++k) step.rows.push_back(current[offset + k * stride]);
      }
    }
    return program_.steps.emplace_back(std::move(step));
  }

  /// A copy stands in where there is no step yet.
  RowStep& last_step() {
    return program_.steps.empty() ? add_step(kernels_.walsh[1], 1, 1) : program_.steps.back();
  }

  template <class Weight>
  void weigh(std::size_t order, std::size_t stride, const Weight& weight) {
    auto& weights = last_step().weights;
    weights.resize(program_.results.size());
    for (std::size_t i = 0; i < weights.size(); ++i) {
      Scalar& combined = weights[program_.results[i]];
      combined = ring_.multiply(combined, weight(i / stride % order));
    }
  }

  void rename(std::span<const std::uint32_t> indices, std::size_t stride) {
    const auto before = program_.results;
    for (std::size_t i = 0; i < before.size(); ++i) {
      const std::size_t digit = i / stride % indices.size();
      program_.results[i] = before[i - digit * stride + indices[digit] * stride];
    }
  }

  void add_walsh(std::span<const std::size_t> radices, std::size_t stride) {
    for (const std::size_t radix : radices) {
      add_step(kernels_.walsh[radix], radix, stride);
      stride *= radix;
    }
  }

  /// Adds one step for the first few of the stages, and returns how many those are.
  std::size_t add_dense_levels(Stages stages) {
    const std::size_t radix = std::exchange(radices_, radices_.subspan(1))[0];
    const Stages levels = stages.first(std::countr_zero(radix));
    // The transpose of a shear is the same shear with its two rows exchanged.
    const auto exchange_rows = [&] {
      for (const Stage& level : levels) {
        const Dense& dense = level.as<Dense>();
        if (dense.shear == 0 || dense.term(ring_, 1) == Dense::Term::absent) continue;
        rename(std::array<std::uint32_t, 2>{1, 0}, level.stride);
      }
    };
    exchange_rows();
    add_step(dense_levels_step(ring_, levels), levels[0].stride);
    exchange_rows();
    return levels.size();
  }

  void add_signs(const Stage& stage) {
    const StepKernel paley =
        stage.order <= largest_fixed_radix ? kernels_.paley[stage.order] : nullptr;
    for (const bool transposed : {false, true}) {
      const auto lines = paley_lines(stage.order, transposed);
      if (paley == nullptr || !is_paley(stage, lines)) continue;
      rename(lines, stage.stride);
      add_step(paley, stage.order, stage.stride);
      rename(lines, stage.stride);
      return;
    }
    const std::size_t each = stage.is_paired() ? 2 : 1;
    const auto is_negative = [&](std::size_t row, std::size_t column) {
      return (each == 2 && row == column) || stage.is_negative(each * row, each * column);
    };
    add_step(each == 2 ? kernels_.paired_signs : kernels_.signs, stage.order, stage.stride,
             sign_offsets(stage.order / each, kernels_.vector_size, is_negative))
        .scratch = step_scratch_vectors(stage.order) * kernels_.vector_size;
  }

  /// Decimation in frequency, which leaves the outputs in digit-reversed order.
  void add_fourier(const Stage& stage, std::span<const std::size_t> radices) {
    const Roots roots(ring_, stage.order, stage.as<Fourier>().root);
    std::vector<std::uint32_t> indices{0};
    std::size_t length = stage.order;
    for (const std::size_t radix : radices) {
      const std::size_t rest = length / radix;
      add_step(fourier_step(ring_, roots, radix), rest * stage.stride);
      const std::size_t done = indices.size();
      if (rest > 1) {
        weigh(length, stage.stride,
              [&](std::size_t i) { return roots(i / rest * (i % rest) * done); });
      }
      for (std::size_t i = done; i < done * radix; ++i) {
        indices.push_back(indices[i - done] + static_cast<std::uint32_t>(rest));
      }
      length = rest;
    }
    rename(indices, stage.stride);
  }

  void add_negacyclic(const Stage& stage, std::span<const std::size_t> radices) {
    const auto& generalised = stage.as<Generalised>();
    const Roots roots(ring_, 2 * stage.order, generalised.root);
    const auto reversal = Stage{BitReversal{}, stage.order}.indices();
    generalised.transposed ? rename(*reversal, stage.stride)
                           : weigh(stage.order, stage.stride, roots);
    add_fourier({Fourier{roots.of_order(stage.order)}, stage.order, stage.stride}, radices);
    generalised.transposed ? weigh(stage.order, stage.stride, roots)
                           : rename(*reversal, stage.stride);
  }

  /// The first r + 1 levels are a DFT whose outputs are in bit-reversed order.
  void add_generalised(const Stage& stage, std::span<const std::size_t> radices) {
    const auto& generalised = stage.as<Generalised>();
    const std::size_t blocks = std::size_t{2} << generalised.r;
    const std::size_t rest = stage.order / blocks;
    const Stage fourier{Fourier{generalised.root}, blocks, rest * stage.stride};
    const auto reversal = Stage{BitReversal{}, blocks}.indices();
    const auto twiddles = generalised_twiddles(ring_, generalised, stage.order);
    const auto twist = [&](std::size_t half) {
      weigh(stage.order / half, half * stage.stride, [&](std::size_t i) {
        return i % 2 == 1 && i / 2 < twiddles.size() ? twiddles[i / 2] : Scalar{};
      });
    };
    radices = radices.first(radices.size() - std::countr_zero(rest));
    if (!generalised.transposed) add_fourier(fourier, radices);
    if (!generalised.transposed) rename(*reversal, fourier.stride);
    for (std::size_t done = 1; done < rest; done *= 2) {
      const std::size_t half = generalised.transposed ? done : rest / 2 / done;
      if (!generalised.transposed) twist(half);
      add_step(kernels_.walsh[2], 2, half * stage.stride);
      if (generalised.transposed) twist(half);
    }
    if (generalised.transposed) rename(*reversal, fourier.stride);
    if (generalised.transposed) add_fourier(fourier, radices);
  }

  const Ring& ring_;
  const Kernels& kernels_;
  std::span<const std::size_t> radices_;
  RowProgram program_;
};

}  // namespace

Buffer fourier_constants(const Ring& ring, const Roots& roots, std::size_t radix) {
  const std::size_t step = roots.order() / radix;
  std::vector<Scalar> powers(radix);
  for (std::size_t k = 1; k < radix; ++k) powers[k] = roots(k * step);
  return ring.constants(3 * radix, [&](std::size_t i) {
    const std::size_t k = i < radix ? i : i < 2 * radix ? i - radix : i - 2 * radix;
    // A field's kernels use no halves, and a quarter turn is its own odd part.
    if (i < radix || ring.element() == Element::galois) return powers[k];
    const Scalar& inverse = powers[k == 0 ? 0 : radix - k];
    return ring.mean(powers[k], i < 2 * radix ? inverse : ring.negate(inverse));
  });
}

RowStep fourier_step(const Ring& ring, const Roots& roots, std::size_t radix) {
  const Kernels& kernels = ring.kernels();
  const bool fixed = radix <= largest_fixed_radix && kernels.fourier[radix] != nullptr;
  return {fixed ? kernels.fourier[radix] : kernels.odd_fourier,
          radix,
          fixed ? 0 : step_scratch_vectors(radix) * kernels.vector_size,
          fourier_constants(ring, roots, radix),
          {},
          {}};
}

RowProgram row_program(const Ring& ring, const Recipe& recipe, std::size_t rows) {
  return RowProgrammer(ring, recipe.radices, rows)
      .write(restride(recipe.stages, 1, Extent(recipe.stages).stride));
}

}  // namespace jacket
