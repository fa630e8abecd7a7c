// A back-circulant or Paley matrix of integers, or over a finite ring. Each limb of the data goes
// through the matrix of each limb of the sequence, in double precision.
#include <cstring>

#include "kernels/dispatch.hpp"
#include "passes/convolution/limbs.hpp"
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class ExactCirculantPass final : public Pass {
 public:
  ExactCirculantPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        ring_(ring),
        exact_(ExactRing::of(ring)),
        bits_(recipe.limb_bits),
        order_(recipe.stages[0].order),
        limbs_(exact_, bits_, 2 * exact_.limbs(INT64_MAX, bits_) - 1),
        to_integers_(chosen_instruction_set().writer(ring.element(), Storage::uint64)),
        from_integers_(chosen_instruction_set().reader(Storage::uint64, ring.element())) {
    if (recipe.stages[0].is<Paley>()) {
      parts_.push_back(build(Ring::of(Element::float64), recipe.parts[0]));
    } else {
      add_limbs_of_sequence(recipe);
    }
    scratch_ = scratch_for_blocks(span_, parts_[0]->scratch().holding(buffers * buffer_size()));
  }

  void run(const Slice& slice, Team team) const override {
    for_each_block(slice, span_, team,
                   [this](const Slice& signal, const Team& own) { run_one(signal, own); });
  }

 private:
  static constexpr std::size_t buffers = 5;

  std::size_t buffer_size() const { return round_up(order_ * sizeof(double), cache_line); }

  std::size_t count_limbs(const std::byte* values) const {
    const std::uint64_t largest =
        ring_.is_finite()
            ? exact_.modulus / 2
            : chosen_instruction_set().magnitude_finder(Storage::int64)(values, order_);
    return exact_.limbs(std::min<std::uint64_t>(largest, INT64_MAX), bits_);
  }

  void add_limbs_of_sequence(const Recipe& recipe) {
    const auto& integers = *recipe.stages[0].as<BackCirculant>().sequence.integers;
    const Buffer values = Buffer::zeroed(buffer_size());
    const Buffer limb = Buffer::uninitialised(buffer_size());
    std::memcpy(values.data(), integers.data(), integers.size() * sizeof integers[0]);
    Context context;
    for (std::size_t k = 0, count = count_limbs(values.data()); k < count; ++k) {
      limbs_.take(k, true, {values.data(), limb.data(), values.size(), 0}, Team(context, nullptr));
      const auto* const terms = reinterpret_cast<const double*>(limb.data());
      Recipe part = recipe.parts[0];
      part.stages[0].factor = BackCirculant{
          {std::make_shared<Table<std::complex<double>>>(terms, terms + integers.size()), {}},
          k == 0};
      parts_.push_back(build(Ring::of(Element::float64), part));
    }
  }

  void run_one(const Slice& signal, Team team) const {
    const std::size_t size = order_ * sizeof(double);
    std::byte* const values = team.take(size);
    std::byte* const limb = team.take(size);
    std::byte* const terms = team.take(size);
    const LimbSums sums{team.take(size), team.take(size)};
    to_integers_(signal.source, values, order_, ring_.data());
    Limbs::clear(sums, size);
    for (std::size_t i = count_limbs(values); i-- > 0;) {
      limbs_.take(i, true, {values, limb, size, 0}, team);
      for (std::size_t j = 0; j < parts_.size(); ++j) {
        parts_[j]->run({limb, terms, size, 0}, team);
        limbs_.add(i + j, terms, size, sums, team);
      }
    }
    limbs_.finish(sums, size, team);
    from_integers_(sums.wrapped, signal.target, order_, ring_.data());
  }

  const Ring& ring_;
  ExactRing exact_;
  int bits_;
  std::size_t order_;
  Limbs limbs_;
  Converter to_integers_;
  Converter from_integers_;
  std::vector<PassPointer> parts_;  ///< one for each limb of the sequence
};

}  // namespace

PassPointer build_exact_circulant(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<ExactCirculantPass>(ring, recipe);
}

}  // namespace jacket
