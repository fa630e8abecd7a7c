#include "passes/row_program.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "kernels/paley.hpp"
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
    if (stage.bit(i) != paley_negative(order, lines[i / order], lines[i % order])) return false;
  }
  return true;
}

/// In the order that `DenseButterfly` reads them.
Buffer dense_constants(const Ring& ring, const Stage& stage) {
  constexpr std::size_t band = 2 * dense_block;
  const std::size_t order = stage.order;
  return ring.constants(round_up(order, band) * order, [&](std::size_t i) {
    const std::size_t row = i / (band * order) * band + i % band;
    return row < order ? stage.value(ring, row * order + i / band % order) : Scalar{};
  });
}

/// In the order that `SignButterfly` reads them.
Buffer sign_offsets(const Stage& stage, std::size_t vector_size) {
  const std::size_t order = stage.order;
  const std::size_t groups = divide_up(order, sign_group);
  const auto pattern = [&](std::size_t row, std::size_t group) {
    std::size_t bits = 0;
    for (std::size_t k = 0; row < order && k < sign_group && group * sign_group + k < order; ++k) {
      bits |= static_cast<std::size_t>(stage.bit(row * order + group * sign_group + k)) << k;
    }
    return bits;
  };
  Buffer buffer = Buffer::uninitialised(round_up(order, dense_block) * groups * 2);
  auto* offsets = reinterpret_cast<std::uint16_t*>(buffer.data());
  for (std::size_t first = 0; first < groups; first += sign_groups_held) {
    for (std::size_t row = 0; row < order; row += dense_block) {
      for (std::size_t held = 0; held < std::min(sign_groups_held, groups - first); ++held) {
        for (std::size_t k = 0; k < dense_block; ++k) {
          const std::size_t entry = (held << sign_group) + pattern(row + k, first + held);
          *offsets++ = static_cast<std::uint16_t>(entry * vector_size);
        }
      }
    }
  }
  return buffer;
}

class Lowering {
 public:
  Lowering(const Ring& ring, std::size_t rows) : ring_(ring), kernels_(ring.kernels()) {
    program_.results.resize(rows);
    std::iota(program_.results.begin(), program_.results.end(), 0);
  }

  RowProgram lower(Stages stages) && {
    while (!stages.empty()) {
      const std::size_t count = std::max<std::size_t>(adjacent_levels(stages), 1);
      add(stages[0], count);
      stages = stages.subspan(count);
    }
    last_step();
    return std::move(program_);
  }

 private:
  void add(const Stage& stage, std::size_t walsh_levels) {
    const auto value = [&](std::size_t i) { return stage.value(ring_, i); };
    switch (stage.kind) {
      case Kind::walsh: add_walsh(walsh_levels, stage.stride); break;
      case Kind::centre_weighted:
        add_step(kernels_.centre_weighted, 4, stage.stride, ring_.constants(1, value));
        break;
      case Kind::quadriphase: {
        const Roots roots(ring_, 4, stage.data->integers[0]);
        add_step(kernels_.quadriphase, 8, stage.stride,
                 ring_.constants(1, [&](std::size_t) { return roots(1); }));
        break;
      }
      case Kind::dense:
        add_general_step(kernels_.dense, stage.order, stage.stride, dense_constants(ring_, stage));
        break;
      case Kind::signs: add_signs(stage); break;
      case Kind::fourier: add_fourier(stage); break;
      case Kind::twisted: add_twisted(stage); break;
      case Kind::diagonal:
      case Kind::sign_diagonal: weigh(stage.order, stage.stride, value); break;
      case Kind::permutation:
      case Kind::dyadic:
      case Kind::sequency: rename(stage.sources(), stage.stride); break;
    }
  }

  RowStep& add_step(StepKernel kernel, std::size_t radix, std::size_t stride,
                    Buffer constants = {}) {
    RowStep step{kernel, radix, 0, std::move(constants), {}, {}};
    const auto& current = program_.results;
    step.rows.reserve(current.size());
    for (std::size_t start = 0; start < current.size(); start += radix * stride) {
      for (std::size_t offset = start; offset < start + stride; ++offset) {
        for (std::size_t k = 0; k < radix; ++k) step.rows.push_back(current[offset + k * stride]);
      }
    }
    return program_.steps.emplace_back(std::move(step));
  }

  void add_general_step(StepKernel kernel, std::size_t radix, std::size_t stride,
                        Buffer constants) {
    add_step(kernel, radix, stride, std::move(constants)).scratch =
        step_scratch_vectors(radix) * kernels_.vector_size;
  }

  /// A copy stands in where there is no step yet.
  RowStep& last_step() {
    return program_.steps.empty() ? add_step(kernels_.walsh[0], 1, 1) : program_.steps.back();
  }

  template <class Weight>
  void weigh(std::size_t order, std::size_t stride, Weight weight) {
    auto& weights = last_step().weights;
    weights.resize(program_.results.size());
    for (std::size_t i = 0; i < weights.size(); ++i) {
      Scalar& combined = weights[program_.results[i]];
      combined = ring_.multiply(combined, weight(i / stride % order));
    }
  }

  void rename(const std::vector<std::uint32_t>& sources, std::size_t stride) {
    const auto before = program_.results;
    for (std::size_t i = 0; i < before.size(); ++i) {
      const std::size_t digit = i / stride % sources.size();
      program_.results[i] = before[i - digit * stride + sources[digit] * stride];
    }
  }

  void add_walsh(std::size_t levels, std::size_t stride) {
    for (const std::size_t group : even_groups(levels, walsh_levels_per_step(kernels_))) {
      add_step(kernels_.walsh[group], std::size_t{1} << group, stride);
      stride <<= group;
    }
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
    add_general_step(kernels_.signs, stage.order, stage.stride,
                     sign_offsets(stage, kernels_.vector_size));
  }

  /// Decimation in frequency, which leaves the outputs in digit-reversed order.
  void add_fourier(const Stage& stage) {
    const Roots roots(ring_, stage.order, stage.data->integers[0]);
    std::vector<std::uint32_t> sources{0};
    std::size_t length = stage.order;
    for (const std::size_t radix : fourier_radices(kernels_, stage.order).list) {
      const std::size_t rest = length / radix;
      Buffer constants = fourier_constants(ring_, roots, radix);
      if (radix <= largest_fixed_radix && kernels_.fourier[radix] != nullptr) {
        add_step(kernels_.fourier[radix], radix, rest * stage.stride, std::move(constants));
      } else {
        add_general_step(kernels_.odd_fourier, radix, rest * stage.stride, std::move(constants));
      }
      const std::size_t done = sources.size();
      if (rest > 1) {
        weigh(length, stage.stride,
              [&](std::size_t i) { return roots(i / rest * (i % rest) * done); });
      }
      for (std::size_t i = done; i < done * radix; ++i) {
        sources.push_back(sources[i - done] + static_cast<std::uint32_t>(rest));
      }
      length = rest;
    }
    rename(sources, stage.stride);
  }

  void add_twisted(const Stage& stage) {
    const auto twiddles = twisted_twiddles(ring_, stage);
    const auto twist = [&](std::size_t half) {
      if (2 * half == stage.order) return;
      weigh(stage.order / half, half * stage.stride, [&](std::size_t i) {
        return i % 2 == 1 && i / 2 < twiddles.size() ? twiddles[i / 2] : Scalar{};
      });
    };
    for (std::size_t done = 1; done < stage.order; done *= 2) {
      const std::size_t half = stage.is_transposed() ? done : stage.order / 2 / done;
      if (!stage.is_transposed()) twist(half);
      add_walsh(1, half * stage.stride);
      if (stage.is_transposed()) twist(half);
    }
  }

  const Ring& ring_;
  const Kernels& kernels_;
  RowProgram program_;
};

double stage_cost(const Kernels& kernels, const Stage& stage) {
  const auto order = static_cast<double>(stage.order);
  switch (stage.kind) {
    case Kind::centre_weighted: return 3;
    case Kind::quadriphase: return 4;
    case Kind::dense: return 3 + order / 2;
    case Kind::signs: return 4 + order / 4;
    case Kind::fourier: return fourier_radices(kernels, stage.order).cost;
    case Kind::twisted: return 4.0 * std::countr_zero(stage.order);
    case Kind::diagonal:
    case Kind::sign_diagonal: return 1;
    default: return 0;
  }
}

}  // namespace

Buffer fourier_constants(const Ring& ring, const Roots& roots, std::size_t radix) {
  const std::size_t step = roots.order() / radix;
  return ring.constants(3 * radix, [&](std::size_t i) {
    const Scalar power = roots(i % radix * step);
    // A field's kernels use no halves, and a quarter turn is its own odd part.
    if (i < radix || ring.element() == Element::galois) return power;
    const Scalar inverse = roots((radix - i % radix) * step);
    return ring.mean(power, i < 2 * radix ? inverse : ring.negate(inverse));
  });
}

RowProgram lower_to_steps(const Ring& ring, Stages stages, std::size_t rows) {
  return Lowering(ring, rows).lower(stages);
}

double steps_cost(const Ring& ring, Stages stages) {
  const Kernels& kernels = ring.kernels();
  double cost = stages[0].is_diagonal() ? 2 : 0;
  while (!stages.empty()) {
    const std::size_t count = std::max<std::size_t>(adjacent_levels(stages), 1);
    if (stages[0].kind == Kind::walsh) {
      cost += 3 * static_cast<double>(divide_up(count, walsh_levels_per_step(kernels))) +
              0.25 * static_cast<double>(count);
    }
    cost += stage_cost(kernels, stages[0]);
    stages = stages.subspan(count);
  }
  return std::max(cost, 2.0);
}

}  // namespace jacket
