// Cuts the axes of a convolution into frames.
#pragma once

#include <limits>

#include "planner/convolution.hpp"
#include "planner/cost_model.hpp"

namespace jacket {

constexpr double impossible = std::numeric_limits<double>::infinity();
constexpr std::size_t small_primes[] = {2, 3, 5, 7};

inline double as_double(std::size_t count) { return static_cast<double>(count); }

/// The part of a number that has only small primes.
std::uint64_t smooth_part(std::uint64_t number);

/// The frames for a convolution by its definition, of elements of this size.
SmallList<Framing> direct_frames(const ConvolutionProblem& problem, std::size_t size);

/// One way to frame an axis, with what it adds to the cost.
struct FrameChoice {
  Framing framing{1, 1, 0, 0, false};
  double log2_length = 0;
  double levels = impossible;
  double frames = 1;
};

/// Finds the cheapest frames for transforms in one arithmetic, by improving one axis at a time.
class FrameSearch {
 public:
  FrameSearch(const ConvolutionRing& ring, const Ring& arithmetic,
              const ConvolutionProblem& problem);

  /// The cost of all the frames of one signal, with its share of the filter's. It is `impossible`
  /// if the arithmetic has no transform that is long enough.
  double cost(const Limbing& limbs) const { return cost(0, chosen_.size(), limbs); }
  /// The number of values in those frames.
  double values() const;
  /// The product of the norms of a frame and a filter, if all their values are 1.
  double gain() const;
  SmallList<Framing> frames() const;

 private:
  double cost(std::size_t first, std::size_t last, const Limbing& limbs) const;
  void improve(std::size_t k, bool alone);
  bool has_transform(std::size_t length) const;
  template <class Visit>
  void for_each_choice(std::size_t k, const Visit& visit) const;

  const ConvolutionRing& ring_;
  const Ring& arithmetic_;
  const ConvolutionProblem& problem_;
  CostModel costs_;
  SmallList<FrameChoice> chosen_;
};

}  // namespace jacket
