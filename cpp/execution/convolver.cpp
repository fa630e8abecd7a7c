#include "execution/convolver.hpp"

#include <utility>

namespace jacket {
namespace {

/// One convolved axis, with the strides of the arrays along it.
struct StridedAxis {
  ConvolvedAxis lengths;
  Dimension dimension;
};

/// Leaves out the values of one operand that reach no output which is wanted.
void crop(ConvolvedAxis& axis, std::size_t& length, std::size_t other, std::ptrdiff_t stride,
          std::byte*& data) {
  const std::size_t skipped = axis.first - std::min(axis.first, other - 1);
  length = std::min(length, axis.first + axis.count) - skipped;
  axis.first -= skipped;
  data += offset(skipped, stride);
}

/// The rows of a frame lie along the last axis, unless that is short or only the filter has it.
std::size_t row_axis(std::span<const StridedAxis> axes) {
  const auto merit = [](const StridedAxis& axis) {
    return axis.lengths.signal == 1 ? 0 : std::min(axis.lengths.count, shortest_convolved_row);
  };
  std::size_t best = axes.size() - 1;
  for (std::size_t k = best; k-- > 0;) {
    if (merit(axes[k]) > merit(axes[best])) best = k;
  }
  return best;
}

/// Makes the larger operand the signal, and sorts the axes into the convolved ones and the batch.
void arrange(std::span<const Window> windows, ConvolutionProblem& problem, Operands& operands) {
  Array& signal = operands.signal;
  Array& taps = operands.taps;
  const auto volume = [&](const Array& operand) {
    std::size_t product = 1;
    for (const Window& window : windows) product *= operand.shape[window.axis];
    return product;
  };
  if (volume(signal) < volume(taps)) std::swap(signal, taps);

  const auto add_batch = [&](Dimension batch) {
    if (batch.length == 1) return;
    operands.dimensions.insert_sorted(batch, [](const Dimension& a, const Dimension& b) {
      return std::pair(a.filter_stride != 0, std::abs(a.source_stride)) >
             std::pair(b.filter_stride != 0, std::abs(b.source_stride));
    });
    if (batch.filter_stride == 0) problem.signals_a_filter *= batch.length;
  };
  SmallList<StridedAxis> axes;
  for (std::size_t k = 0; k < operands.result.shape.size(); ++k) {
    const auto length = [k](const Array& array) {
      return static_cast<std::size_t>(array.shape[k]);
    };
    const auto stride = [k](const Array& array) {
      return array.shape[k] == 1 ? 0 : array.strides[k];
    };
    const std::size_t count = length(operands.result);
    const Dimension batch{
        count, count, stride(signal), operands.result.strides[k], stride(taps), Dimension::batch,
        1,     {}};
    if (axes.size() == windows.size() || windows[axes.size()].axis != k) {
      add_batch(batch);
      continue;
    }
    ConvolvedAxis axis{length(signal), length(taps), windows[axes.size()].first, count};
    crop(axis, axis.taps, axis.signal, batch.filter_stride, taps.data);
    crop(axis, axis.signal, axis.taps, batch.source_stride, signal.data);
    axes.push_back({axis, batch});
  }

  // Where one operand has a single value, each output has one term, as along a batch.
  std::rotate(axes.begin() + row_axis(axes), axes.begin() + row_axis(axes) + 1, axes.end());
  for (std::size_t k = axes.size(); k-- > 0;) {
    auto& [lengths, dimension] = axes[k];
    if (lengths.signal == 1) dimension.source_stride = 0;
    if (lengths.taps == 1) dimension.filter_stride = 0;
    if (k + 1 != axes.size() && (lengths.signal == 1 || lengths.taps == 1)) {
      add_batch(dimension);
    } else {
      dimension.source_length = lengths.signal;
      dimension.signal = problem.axes.size();
      problem.axes.push_back(lengths);
    }
  }
  for (const StridedAxis& axis : axes) {
    if (!axis.dimension.is_batch()) operands.dimensions.push_back(axis.dimension);
  }
}

}  // namespace

bool Convolver::run(const Array& a, const Array& b, const Array& result,
                    std::span<const Window> windows, ConvolutionKind kind, ConvolutionMethod method,
                    std::size_t workers) {
  // Exact results are the same by any method.
  if (kind == ConvolutionKind::dyadic && method == ConvolutionMethod::direct && !ring_.is_exact()) {
    return false;
  }
  ConvolutionProblem problem;
  problem.kind = kind;
  problem.method = method;
  Operands operands{a, b, result, {}};
  if (ring_.is_exact()) {
    problem.largest_signal = largest_centred(a);
    problem.largest_tap = largest_centred(b);
  }
  arrange(windows, problem, operands);
  if (operands.signal.shape.data() != a.shape.data()) {
    std::swap(problem.largest_signal, problem.largest_tap);
  }
  const ConvolutionRecipe recipe = choose_convolution(ring_, problem);
  return run_frames(ring_, problem, recipe,
                    recipe.is_direct ? Spectral{} : spectral_for(recipe, kind), operands, workers);
}

std::uint64_t Convolver::largest_centred(const Array& operand) const {
  // The lowest int64 needs no more bits than the highest.
  const std::uint64_t limit = ring_.exact.modulus != 0       ? ring_.exact.modulus / 2
                              : operand.format.is_unsigned() ? UINT64_MAX
                                                             : INT64_MAX;
  return std::min(largest_magnitude(operand), limit);
}

Spectral Convolver::spectral_for(const ConvolutionRecipe& recipe, ConvolutionKind kind) {
  const Ring& arithmetic = *recipe.arithmetic;
  const bool is_dyadic = kind == ConvolutionKind::dyadic;
  const bool is_real = arithmetic.is_floating() && !arithmetic.is_complex() && !is_dyadic;
  const Ring& spectra = is_real ? arithmetic.complex_numbers() : arithmetic;
  SmallList<std::size_t, most_dimensions + 2> key;
  key.push_back(static_cast<std::size_t>(arithmetic.element()));
  std::size_t volume = 1;
  for (const Framing& framing : recipe.frames) {
    key.push_back(2 * framing.length + (framing.is_twisted ? 1 : 0));
    volume *= framing.length;
  }
  const auto pass = [&](bool is_inverse) {
    key.resize(1 + recipe.frames.size());
    key.push_back(is_dyadic ? 2 : is_inverse ? 1 : 0);
    return passes_.find(key, [&] {
      if (!is_dyadic)
        return build(spectra, choose(spectra, frame_stages(ring_, recipe, is_inverse)));
      // XOR on several axes is XOR on the flat index. Complex values are two real signals.
      const Ring& parts = spectra.is_complex() ? spectra.reals() : spectra;
      const Stage walsh{Walsh{}, volume, spectra.is_complex() ? 2U : 1U};
      return build(parts, choose(parts, {&walsh, 1}));
    });
  };
  const std::size_t row = recipe.frames[0].length;
  const std::size_t frequencies = is_real ? volume / row * (row / 2 + 1) : volume;
  return {&spectra, pass(false), pass(true), volume * size_of(arithmetic.element()),
          frequencies * size_of(spectra.element())};
}

}  // namespace jacket
