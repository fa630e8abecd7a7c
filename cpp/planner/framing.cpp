#include "planner/framing.hpp"

namespace jacket {
namespace {

constexpr std::size_t longest_frame = std::size_t{1} << 31;

FrameChoice whole_period(std::size_t length, bool is_twisted) {
  FrameChoice choice{{length, length, 0, 0, is_twisted}, std::log2(as_double(length)), 0};
  for (std::size_t prime = 2; length > 1; ++prime) {
    if (prime > largest_complex_radix) prime = length;
    for (; length % prime == 0; length /= prime) choice.levels += CostModel::frame_levels(prime);
  }
  choice.levels += is_twisted ? 1 : 0;
  return choice;
}

}  // namespace

std::uint64_t smooth_part(std::uint64_t number) {
  std::uint64_t part = 1;
  for (const std::size_t prime : small_primes) {
    for (; number % prime == 0; number /= prime) part *= prime;
  }
  return part;
}

/// The definition sums a few rows at a time, from a copy that has the borders which they need.
SmallList<Framing> direct_frames(const ConvolutionProblem& problem, std::size_t size) {
  SmallList<Framing> frames;
  for (const auto [signal, taps, first, count] : problem.axes) {
    const std::size_t room = divide_down(frames.empty() ? direct_row : direct_frame, size);
    const std::size_t step = std::min(count, std::max(room, taps));
    frames.push_back(
        {step + taps - 1, step, static_cast<std::ptrdiff_t>(first - taps + 1), 0, false});
    size *= frames.back().length;
  }
  return frames;
}

FrameSearch::FrameSearch(const ConvolutionRing& ring, const Ring& arithmetic,
                         const ConvolutionProblem& problem)
    : ring_(ring), arithmetic_(arithmetic), problem_(problem), costs_(arithmetic) {
  const std::size_t rank = problem.axes.size();
  for (std::size_t k = 0; k < rank; ++k) chosen_.push_back({});
  // The first round frames each axis as if it were the only one.
  for (std::size_t round = 0; round < (rank == 1 ? 1 : 3); ++round) {
    for (std::size_t k = 0; k < rank; ++k) improve(k, round == 0);
  }
}

double FrameSearch::values() const {
  double product = 1;
  for (const FrameChoice& one : chosen_) product *= one.frames * as_double(one.framing.length);
  return product;
}

double FrameSearch::gain() const {
  double squared = 1;
  for (std::size_t k = 0; k < chosen_.size(); ++k) {
    const ConvolvedAxis& axis = problem_.axes[k];
    const Framing& framing = chosen_[k].framing;
    const bool repeats = problem_.kind != ConvolutionKind::linear && framing.start < 0;
    squared *=
        as_double(std::min(framing.length, (repeats ? 2 : 1) * axis.signal)) * as_double(axis.taps);
    // The bound on the error is for small radices, so any others are given a wide margin.
    if (framing.length % 2 != 0 || framing.step == framing.length) {
      squared *= smooth_part(framing.length) == framing.length ? 1 : 1024;
    }
  }
  return std::sqrt(squared);
}

SmallList<Framing> FrameSearch::frames() const {
  SmallList<Framing> all;
  for (const FrameChoice& one : chosen_) all.push_back(one.framing);
  return all;
}

double FrameSearch::cost(std::size_t first, std::size_t last, const Limbing& limbs) const {
  double volume = 1;
  FrameChoice all{.levels = 0};
  for (const FrameChoice& one : std::span(chosen_).subspan(first, last - first)) {
    volume *= as_double(one.framing.length);
    all = {{}, all.log2_length + one.log2_length, all.levels + one.levels, all.frames * one.frames};
  }
  const double transforms = all.frames * as_double(limbs.signal + limbs.weights()) +
                            as_double(limbs.taps) / as_double(problem_.signals_a_filter);
  return transforms * costs_.frame_transform(volume, all.log2_length, all.levels);
}

bool FrameSearch::has_transform(std::size_t length) const {
  return length <= longest_frame && (arithmetic_.is_floating() || ring_.longest % length == 0);
}

template <class Visit>
void FrameSearch::for_each_choice(std::size_t k, const Visit& visit) const {
  const auto [signal, taps, first, count] = problem_.axes[k];
  const ConvolutionKind kind = problem_.kind;
  const bool is_real_row = k == 0 && arithmetic_.is_floating() && !arithmetic_.is_complex();
  if (kind == ConvolutionKind::dyadic) return visit(whole_period(count, false));
  if (kind == ConvolutionKind::cyclic && has_transform(count)) {
    FrameChoice choice = whole_period(count, false);
    choice.levels *= is_real_row && count % 2 != 0 ? 2 : 1;
    visit(choice);
  }
  // A twist needs complex values, which the other axes of a real frame have.
  if (kind == ConvolutionKind::negacyclic && !is_real_row && has_transform(2 * count)) {
    visit(whole_period(count, true));
  }
  // One frame is enough if all that wraps around in it lands on results that are not kept.
  const bool is_linear = kind == ConvolutionKind::linear;
  const std::size_t enough =
      is_linear ? std::max({first + count, signal + taps - 1 - first, taps}) : count + taps - 1;
  const std::size_t shortest = std::min(enough, taps + taps / 4);
  constexpr std::pair<std::size_t, double> odd_parts[] = {{1, 0},      {3, 1.585},  {5, 2.322},
                                                          {9, 3.170},  {15, 3.907}, {25, 4.644},
                                                          {45, 5.492}, {75, 6.229}};
  for (const auto& [odd, log2_odd] : odd_parts) {
    // A lone axis needs enough factors of 2 to fill vectors.
    const std::size_t unit = odd > 1 && chosen_.size() == 1 ? 32 : is_real_row ? 2 : 1;
    std::size_t length = odd * std::max(unit, std::bit_ceil(divide_up(shortest, odd)));
    for (; length <= 2 * enough && has_transform(length); length *= 2) {
      const double log2_length = log2_odd + std::countr_zero(length);
      FrameChoice choice{{length, count, 0, first, false}, log2_length, log2_length + (odd > 1)};
      if (!is_linear || length < enough) {
        const std::size_t step = length - taps + 1;
        choice.framing = {length, step, static_cast<std::ptrdiff_t>(first - taps + 1), taps - 1,
                          false};
        choice.frames = as_double(divide_up(count, step));
      }
      visit(choice);
    }
  }
}

void FrameSearch::improve(std::size_t k, bool alone) {
  const auto current_cost = [&] { return alone ? cost(k, k + 1, {}) : cost({}); };
  double least = current_cost();
  for_each_choice(k, [&](FrameChoice choice) {
    std::swap(chosen_[k], choice);
    const double own = current_cost();
    if (own < least) {
      least = own;
    } else {
      chosen_[k] = choice;
    }
  });
}

}  // namespace jacket
