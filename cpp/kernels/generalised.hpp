// The levels of the family (GT)_r: Walsh butterflies whose second input has a twiddle.
// The transpose runs the levels in the other order, with the twiddle on the second output.
#pragma once

#include "kernels/short.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

template <class Arithmetic, bool Transposed>
struct GeneralisedButterflies {
  using Vector = typename Arithmetic::Vector;
  using Constant = typename Arithmetic::Constant;
  static constexpr int lanes = Arithmetic::lanes;
  static constexpr int words = Arithmetic::words;

  /// The butterflies between the halves of `x`, which is block `index` of its level.
  template <int Count>
  static void level(const Arithmetic& math, Vector* x, std::size_t index,
                    const GeneralisedLevels& job) {
    constexpr int half = Count / 2;
    const auto twist = [&] {
      if (index == 0 || index >= job.twiddled) return;
      const auto& twiddle = static_cast<const Constant*>(job.constants)[index];
      JACKET_UNROLL
      for (int k = half; k < Count; ++k) {  // w_1 is a quarter turn.
        const bool quarter_turn = __builtin_constant_p(index) && index == 1;
        x[k] = quarter_turn ? math.times_odd(x[k], twiddle) : math.times(x[k], twiddle);
      }
    };
    if constexpr (!Transposed) twist();
    JACKET_UNROLL
    for (int k = 0; k < half; ++k) butterfly(math, x[k], x[half + k]);
    if constexpr (Transposed) twist();
  }

  template <int Count>
  static void levels(const Arithmetic& math, Vector* x, std::size_t index,
                     const GeneralisedLevels& job) {
    if constexpr (Count > 1) {
      if constexpr (!Transposed) level<Count>(math, x, index, job);
      levels<Count / 2>(math, x, 2 * index, job);
      levels<Count / 2>(math, x + Count / 2, 2 * index + 1, job);
      if constexpr (Transposed) level<Count>(math, x, index, job);
    }
  }

  /// Several levels between the vectors of each block.
  template <int Radix>
  JACKET_KERNEL static void columns(const GeneralisedLevels& shared, Slice slice,
                                    std::size_t vectors, Context& context) {
    const Arithmetic math(context.ring);
    const GeneralisedLevels job = shared;
    const Pitch pitch(job.block / Radix);
    Prefetcher prefetcher(context);
    std::size_t count = slice.position / job.block;
    for (std::size_t start = 0; start < slice.size; start += job.block) {
      const std::size_t index = job.first + (count++ & (job.blocks - 1));
      for (std::size_t at = start; at < start + vectors * sizeof(Vector); at += sizeof(Vector)) {
        Vector x[Radix];
        RowWalker from(step_by(slice.source, at), pitch);
        RowWalker to(step_by(slice.target, at), pitch);
        JACKET_UNROLL
        for (int k = 0; k < Radix; ++k) x[k] = load<Vector>(from(k));
        prefetcher.advance<sizeof x>();
        levels<Radix>(math, x, index, job);
        JACKET_UNROLL
        for (int k = 0; k < Radix; ++k) store(to(k), x[k]);
      }
    }
  }

  /// A whole transform, for `short_transform`.
  class Whole {
   public:
    explicit Whole(const void* job) : job_(*static_cast<const GeneralisedLevels*>(job)) {}

    template <int Order>
    void apply(const Arithmetic& math, Vector (&x)[Order]) const {
      levels<Order>(math, x, 0, job_);
    }

   private:
    const GeneralisedLevels& job_;
  };

  /// The level at `Distance` within the pair of vectors that is block `pair` of its level. Between
  /// the exchanges, lane i of the two holds both sides of butterfly i.
  template <int Distance>
  static void lane_level(const Arithmetic& math, Vector& a, Vector& b, std::size_t pair,
                         const GeneralisedLevels& job) {
    const auto twist = [&] {
      const std::size_t index = pair * (lanes / Distance);
      if (index >= job.twiddled) return;
      const std::byte* factors = job.factors + index * (sizeof(Vector) / lanes);
      b = Distance == 1 ? math.times_table(b, factors, 0)
                        : math.template times_lanes<Distance>(b, load<Vector>(factors));
    };
    if constexpr (!Transposed) exchange<words, Distance>(a, b);
    if constexpr (!Transposed) twist();
    butterfly(math, a, b);
    if constexpr (Transposed) twist();
    if constexpr (Transposed) exchange<words, Distance>(a, b);
  }

  /// The exchanges leave each pair's even elements in one vector and its odd ones in the other.
  template <auto First, auto Second, int Count>
  static void rearrange(Vector (&x)[Count]) {
    JACKET_UNROLL
    for (int k = 0; k < Count; k += 2) {
      const Vector first = shuffle<words, First>(x[k], x[k + 1]);
      x[k + 1] = shuffle<words, Second>(x[k], x[k + 1]);
      x[k] = first;
    }
  }

  /// All the levels within vectors, of block `index`.
  template <int Count>
  static void lane_levels(const Arithmetic& math, Vector (&x)[Count], std::size_t index,
                          const GeneralisedLevels& job) {
    if constexpr (Transposed)
      rearrange<[](int i) { return 2 * i; }, [](int i) { return 2 * i + 1; }>(x);
    for_each_power_of_two<1, lanes / 2>([&]<int Done>(Fixed<Done>) {
      constexpr int distance = Transposed ? Done : lanes / 2 / Done;
      JACKET_UNROLL
      for (int k = 0; k < Count / 2; ++k) {
        lane_level<distance>(math, x[2 * k], x[2 * k + 1], index * (Count / 2) + k, job);
      }
    });
    constexpr auto low = [](int i) { return i / 2 + i % 2 * lanes; };
    constexpr auto high = [](int i) { return (lanes + i) / 2 + (lanes + i) % 2 * lanes; };
    if constexpr (!Transposed) rearrange<low, high>(x);
  }

  template <int Count>
  JACKET_KERNEL static void registers(const GeneralisedLevels& shared, Slice slice,
                                      Context& context) {
    const Arithmetic math(context.ring);
    const GeneralisedLevels job = shared;
    Prefetcher prefetcher(context);
    Vector x[Count];
    for (std::size_t at = 0; at < slice.size; at += sizeof x) {
      const std::size_t index = job.first + ((slice.position + at) / sizeof x & (job.blocks - 1));
      JACKET_UNROLL
      for (int k = 0; k < Count; ++k) x[k] = load<Vector>(slice.source + at + k * sizeof(Vector));
      prefetcher.advance<sizeof x>();
      if constexpr (Transposed) lane_levels(math, x, index, job);
      levels<Count>(math, x, index, job);
      if constexpr (!Transposed) lane_levels(math, x, index, job);
      if (job.scale != nullptr) scale_all(math, x, *static_cast<const Constant*>(job.scale));
      JACKET_UNROLL
      for (int k = 0; k < Count; ++k) store(slice.target + at + k * sizeof(Vector), x[k]);
    }
  }

  static GeneralisedKernels kernels() {
    GeneralisedKernels table{{nullptr, columns<2>, columns<4>, columns<8>}};
    table.registers[held_vectors / 2] = registers<held_vectors / 2>;
    if constexpr (is_floating<Arithmetic> && lanes > 1)
      table.registers[held_vectors] = registers<held_vectors>;
    if constexpr (lanes > 1 && !is_wide<Arithmetic>) {
      for_each_power_of_two<(lanes > 4 ? lanes : 4), held_vectors * lanes / 4>(
          [&]<int Order>(Fixed<Order>) {
            if constexpr (Order <= largest_fixed_radix)
              table.whole[Order] = short_transform<Arithmetic, Whole, Order>;
          });
    }
    return table;
  }
};

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
