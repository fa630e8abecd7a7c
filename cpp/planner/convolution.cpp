#include "planner/convolution.hpp"

#include <stdexcept>

#include "planner/framing.hpp"

namespace jacket {
namespace {

/// Keeps the cheapest of the ways to convolve that it is asked to consider.
class ConvolutionChooser {
 public:
  ConvolutionChooser(const ConvolutionRing& ring, const ConvolutionProblem& problem,
                     ConvolutionRecipe& best)
      : ring_(ring), problem_(problem), best_(best) {
    for (const ConvolvedAxis& axis : problem.axes) {
      taps_ *= as_double(axis.taps);
      outputs_ *= as_double(axis.count);
    }
    // The limit lies a little below 2^63, to allow for the rounding of this product.
    const double bound = as_double(problem.largest_signal) * as_double(problem.largest_tap) * taps_;
    best.may_overflow =
        ring.is_exact() && ring.exact.modulus == 0 && !is_field() && bound >= 0x1.fp62;
  }

  void consider_definition() {
    const auto cost = [&](const Ring& arithmetic, const Limbing& limbs) {
      const std::size_t count = problem_.axes[0].count;
      const double terms = taps_ * as_double(limbs.signal * limbs.taps);
      return CostModel(arithmetic)
                 .by_definition(outputs_ / as_double(count), count, terms,
                                ring_.exact.characteristic == 2) +
             CostModel::tap_preparation(taps_) / as_double(problem_.signals_a_filter);
    };
    if (ring_.own != nullptr && !best_.may_overflow)
      keep(*ring_.own, {}, cost(*ring_.own, {}), nullptr);
    if (!ring_.is_exact() || is_field()) return;
    const Limbing limbs = limbs_for(taps_);
    if (limbs.bits != 0)
      keep(doubles_, limbs, cost(doubles_, limbs) + outputs_ * handling(limbs), nullptr);
  }

  void consider_transforms() {
    // No transforms are as quick as the shortest sums, for which a search would take too long.
    if (least_ < 3 * CostModel(doubles_).frame_transform(outputs_, 0, 0)) return;
    if (!ring_.is_exact() || (ring_.own != nullptr && ring_.own->is_modular())) {
      const FrameSearch search(ring_, *ring_.own, problem_);
      keep(*ring_.own, {}, search.cost({}), &search);
    }
    if (!ring_.is_exact()) return;
    const FrameSearch search(ring_, doubles_, problem_);
    const Limbing limbs = limbs_for(search.gain());
    if (limbs.bits != 0)
      keep(doubles_, limbs, search.cost(limbs) + search.values() * handling(limbs), &search);
  }

 private:
  bool is_field() const { return ring_.exact.field != nullptr; }

  Limbing limbs_for(double gain) const {
    return choose_limbs(ring_.exact, problem_.largest_signal, problem_.largest_tap, gain);
  }

  double handling(const Limbing& limbs) const {
    return CostModel(doubles_).limb_handling(limbs.signal, limbs.weights(), is_field());
  }

  /// With no search for frames, the convolution is by its definition.
  void keep(const Ring& arithmetic, const Limbing& limbs, double cost, const FrameSearch* search) {
    if (cost >= least_) return;
    least_ = cost;
    best_.arithmetic = &arithmetic;
    best_.is_direct = search == nullptr;
    best_.limbs = limbs;
    best_.frames =
        best_.is_direct ? direct_frames(problem_, size_of(arithmetic.element())) : search->frames();
  }

  const ConvolutionRing& ring_;
  const ConvolutionProblem& problem_;
  ConvolutionRecipe& best_;
  const Ring& doubles_ = Ring::of(Element::float64);
  double taps_ = 1;
  double outputs_ = 1;
  double least_ = impossible;
};

}  // namespace

ConvolutionRing::ConvolutionRing(std::shared_ptr<const Ring> ring, std::uint64_t even_modulus)
    : own(std::move(ring)), exact(own != nullptr ? ExactRing::of(*own) : ExactRing{even_modulus}) {
  if (own == nullptr || !own->is_modular()) return;
  const std::uint64_t modulus = exact.modulus;
  const std::uint64_t order = smooth_part(modulus - 1);
  // For a prime, about a quarter of all bases serve. For another modulus there may be none.
  for (std::uint64_t base = 2; base < 100 && longest == 1; ++base) {
    root = power_mod(base, (modulus - 1) / order, modulus);
    const auto is_primitive = [&](std::size_t prime) {
      return order % prime != 0 ||
             std::gcd(power_mod(root, order / prime, modulus) - 1, modulus) == 1;
    };
    if (power_mod(root, order, modulus) == 1 && std::ranges::all_of(small_primes, is_primitive)) {
      longest = order;
    }
  }
}

ConvolutionRecipe choose_convolution(const ConvolutionRing& ring,
                                     const ConvolutionProblem& problem) {
  ConvolutionRecipe best;
  ConvolutionChooser chooser(ring, problem, best);
  const bool is_dyadic = problem.kind == ConvolutionKind::dyadic;
  if (!is_dyadic && problem.method != ConvolutionMethod::transform) chooser.consider_definition();
  if (is_dyadic || problem.method != ConvolutionMethod::direct) chooser.consider_transforms();
  if (best.arithmetic == nullptr) {
    throw std::invalid_argument("the operands are too long to convolve; take a part at a time");
  }
  return best;
}

std::vector<Stage> frame_stages(const ConvolutionRing& ring, const ConvolutionRecipe& recipe,
                                bool is_inverse) {
  const Ring& arithmetic = *recipe.arithmetic;
  const Ring& spectra = arithmetic.is_floating() ? arithmetic.complex_numbers() : arithmetic;
  const auto root = [&](std::size_t order) -> RootName {
    if (order <= 1) return 0;
    const std::size_t power = is_inverse ? order - 1 : 1;
    return spectra.is_complex()
               ? power
               : power_mod(ring.root, ring.longest / order * power, ring.exact.modulus);
  };
  std::vector<Transform> transforms;
  for (const Framing& framing : recipe.frames) {
    const std::size_t order = framing.length;
    std::vector<Stage>& stages = transforms.emplace_back(Transform{order, {}}).stages;
    if (arithmetic.is_floating() && !arithmetic.is_complex() && transforms.size() == 1) {
      using enum RealFourier::Direction;
      stages.push_back({RealFourier{root(order), is_inverse ? from_half : to_half}, order});
    } else if (order > 1) {
      stages.push_back({Fourier{root(order)}, order});
    }
    if (!framing.is_twisted || order == 1) continue;
    const Roots twist(spectra, 2 * order, root(2 * order));
    auto numbers = std::make_shared<Table<std::complex<double>>>();
    auto integers = std::make_shared<Table<std::uint64_t>>();
    for (std::size_t k = 0; k < order; ++k) {
      const Scalar power = twist(k);
      numbers->emplace_back(power.real, power.imaginary);
      integers->push_back(power.integer);
    }
    const Values powers{spectra.is_complex() ? numbers : nullptr, integers};
    stages.insert(is_inverse ? stages.end() : stages.begin(), {Diagonal{powers, true}, order});
  }
  return laid_out(spectra, transforms);
}

}  // namespace jacket
