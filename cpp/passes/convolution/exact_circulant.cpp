// A convolution of integers, or in a finite ring, through double precision. Data and sequence are
// cut into limbs so small that rounding gives the exact integer result for each pair of them.
#include "kernels/dispatch.hpp"
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class LimbPass final : public Pass {
 public:
  LimbPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        ring_(ring),
        doubles_(Element::float64),
        order_(recipe.stages[0].order),
        base_(static_cast<std::int64_t>(recipe.radices[0])),
        to_integers_(chosen_instruction_set().writer(ring.element(), Storage::uint64)),
        from_integers_(chosen_instruction_set().reader(Storage::uint64, ring.element())) {
    if (recipe.stages[0].is<Paley>()) {
      parts_.push_back(build(doubles_, recipe.parts[0]));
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
  static constexpr std::size_t buffers = 4;

  std::size_t buffer_size() const { return round_up(order_ * sizeof(double), cache_line); }

  void add_limbs_of_sequence(const Recipe& recipe) {
    const auto& integers = *recipe.stages[0].as<BackCirculant>().sequence.integers;
    std::vector<std::int64_t> rest(integers.begin(), integers.end());
    std::vector<double> limbs(order_);
    rest.resize(order_);  // A core is one shorter.
    centre(rest.data());
    for (bool more = true; more;) {
      more = take_limbs(rest.data(), limbs.data());
      const auto terms = std::span(limbs).first(integers.size());
      Recipe part = recipe.parts[0];
      part.stages[0].factor = BackCirculant{
          {std::make_shared<Table<std::complex<double>>>(terms.begin(), terms.end()), {}},
          parts_.empty()};
      parts_.push_back(build(doubles_, part));
    }
  }

  /// Makes residues as small as they can be, and so fit a signed integer.
  void centre(std::int64_t* values) const {
    const std::uint64_t modulus = ring_.is_modular() ? ring_.data().modulus : 0;
    for (std::size_t k = 0; modulus != 0 && k < order_; ++k) {
      const auto value = static_cast<std::uint64_t>(values[k]);
      values[k] = static_cast<std::int64_t>(value > modulus / 2 ? value - modulus : value);
    }
  }

  /// Takes off the lowest digit of each value, with its sign. Returns whether any digits are left.
  bool take_limbs(std::int64_t* rest, double* limbs) const {
    const std::int64_t base = base_;
    const int bits = std::countr_zero(static_cast<std::uint64_t>(base));
    std::int64_t left = 0;
    for (std::size_t k = 0; k < order_; ++k) {
      const std::int64_t value = rest[k];
      rest[k] = bits == 0 ? value / base : (value + (value >> 63 & (base - 1))) >> bits;
      limbs[k] = static_cast<double>(value - rest[k] * base);
      left |= rest[k];
    }
    return left != 0;
  }

  void accumulate(const double* result, std::uint64_t weight, std::uint64_t* sums) const {
    // Adding this leaves the nearest integer in the lowest bits.
    static constexpr double rounder = 0x1.8p52;
    const auto rounded = [result](std::size_t k) {
      return std::bit_cast<std::int64_t>(result[k] + rounder) -
             std::bit_cast<std::int64_t>(rounder);
    };
    if (!ring_.is_finite()) {
      for (std::size_t k = 0; k < order_; ++k)
        sums[k] += static_cast<std::uint64_t>(rounded(k)) * weight;
      return;
    }
    const std::uint64_t characteristic = ring_.is_modular() ? ring_.data().modulus : base_;
    for (std::size_t k = 0; k < order_; ++k) {
      const std::int64_t value = rounded(k);
      const auto bits = static_cast<std::uint64_t>(value);
      const std::uint64_t size = (value < 0 ? ~bits : bits) % characteristic;
      const std::uint64_t residue = value < 0 ? characteristic - 1 - size : size;
      sums[k] = ring_.sum(sums[k], weight == 1 ? residue : ring_.product(residue, weight));
    }
  }

  void run_one(const Slice& signal, Team team) const {
    auto* rest = reinterpret_cast<std::int64_t*>(team.take(buffer_size()));
    auto* sums = reinterpret_cast<std::uint64_t*>(team.take(buffer_size()));
    std::byte* limbs = team.take(buffer_size());
    std::byte* result = team.take(buffer_size());
    to_integers_(signal.source, reinterpret_cast<std::byte*>(rest), order_, ring_.data());
    centre(rest);
    std::fill_n(sums, order_, 0);
    for (std::uint64_t place = 1;; place = ring_.product(place, base_)) {
      const bool more = take_limbs(rest, reinterpret_cast<double*>(limbs));
      std::uint64_t weight = place;
      for (const PassPointer& part : parts_) {
        if (part != parts_[0]) weight = ring_.product(weight, base_);
        part->run({limbs, result, order_ * sizeof(double), 0}, team);
        accumulate(reinterpret_cast<const double*>(result), weight, sums);
      }
      if (!more) break;
    }
    from_integers_(reinterpret_cast<const std::byte*>(sums), signal.target, order_, ring_.data());
  }

  const Ring& ring_;
  Ring doubles_;
  std::size_t order_;
  std::int64_t base_;  ///< a power of two, or the characteristic of a Galois field
  Converter to_integers_;
  Converter from_integers_;
  std::vector<PassPointer> parts_;  ///< one for each limb of the sequence
};

}  // namespace

PassPointer build_exact_circulant(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<LimbPass>(ring, recipe);
}

}  // namespace jacket
