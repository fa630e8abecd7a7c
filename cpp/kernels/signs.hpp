// Butterflies for matrices of ±1, by the method of four Russians: the 16 signed sums of each four
// inputs are tabulated, so that an output takes one addition for every four entries of its row.
#pragma once

#include "kernels/paley.hpp"
#include "kernels/step.hpp"

namespace jacket::JACKET_ISA {

/// The sums of four inputs with every choice of signs: x[k] is negated in entry s if s has bit k.
template <class Arithmetic, class Vector>
void signed_sums(const Arithmetic& math, const Vector* x, Vector* table) {
  const Vector sum = math.add(x[0], x[1]);
  const Vector low[4] = {sum, math.subtract(x[1], x[0]), math.subtract(x[0], x[1]),
                         math.subtract(math.zero(), sum)};
  const Vector high_sum = math.add(x[2], x[3]);
  const Vector high_difference = math.subtract(x[2], x[3]);
  JACKET_UNROLL
  for (int k = 0; k < 4; ++k) {
    table[k] = math.add(low[k], high_sum);
    table[k + 4] = math.subtract(low[k], high_difference);
    table[k + 8] = math.add(low[k], high_difference);
    table[k + 12] = math.subtract(low[k], high_sum);
  }
}

/// With the tables in registers, and only the sums that start with +.
struct PaleyButterfly {
  template <class Arithmetic, class Vector, int Order>
  static void apply(const Arithmetic& math, Vector (&x)[Order], const void* /*constants*/) {
    constexpr auto patterns = [] {
      struct {
        int of[Order / 4][Order];
      } table{};
      for (int column = 0; column < Order; ++column) {
        for (int row = 0; row < Order; ++row) {
          table.of[column / 4][row] |= paley_negative(Order, row, column) ? 1 << column % 4 : 0;
        }
      }
      return table;
    }();
    Vector y[Order];
    JACKET_UNROLL
    for (int group = 0; group < Order / 4; ++group) {
      Vector sums[16];
      signed_sums(math, x + 4 * group, sums);
      JACKET_UNROLL
      for (int row = 0; row < Order; ++row) {
        const int signs = patterns.of[group][row];
        if (group == 0) {
          y[row] = sums[signs];
        } else {
          y[row] = signs % 2 == 0 ? math.add(y[row], sums[signs])
                                  : math.subtract(y[row], sums[15 - signs]);
        }
      }
    }
    JACKET_UNROLL
    for (int row = 0; row < Order; ++row) x[row] = y[row];
  }
};

/// Two vectors as one.
template <class Arithmetic>
class Doubled {
 public:
  using Constant = typename Arithmetic::Constant;
  struct Vector {
    typename Arithmetic::Vector low;
    typename Arithmetic::Vector high;
  };

  explicit Doubled(const RingData& ring) : math_(ring) {}

  Vector zero() const { return {math_.zero(), math_.zero()}; }
  Vector add(const Vector& a, const Vector& b) const {
    return {math_.add(a.low, b.low), math_.add(a.high, b.high)};
  }
  Vector subtract(const Vector& a, const Vector& b) const {
    return {math_.subtract(a.low, b.low), math_.subtract(a.high, b.high)};
  }
  Vector times(const Vector& x, const Constant& constant) const {
    return {math_.times(x.low, constant), math_.times(x.high, constant)};
  }

 private:
  Arithmetic math_;
};

/// Any order. The constants are 16-bit byte offsets into tables of `Width` 1, in the order of their
/// use. The inputs are taken in chunks whose tables fit the first cache.
template <class Arithmetic, std::size_t Width>
class SignStep {
 public:
  SignStep(const Step& step, const Tile& tile, const RingData& ring)
      : math_(ring),
        radix_(step.radix),
        offsets_(static_cast<const std::uint32_t*>(step.constants)),
        tables_(reinterpret_cast<Vector*>(tile.scratch)),
        partial_(tables_ + (sign_groups_held << sign_group)) {}

  [[gnu::flatten]] static void run(const Step& step, const Tile& tile, Context& context) {
    const SignStep signs(step, tile, context.ring);
    Prefetcher prefetcher(context);
    for_each_butterfly<Arithmetic>(step, step.radix, tile,
                                   [&](auto... rows) { signs.apply(prefetcher, rows...); });
  }

 private:
  using Vector = typename Arithmetic::Vector;

  void apply(Prefetcher& prefetcher, const std::byte* source, const std::ptrdiff_t* from,
             std::byte* target, const std::ptrdiff_t* to,
             const typename Arithmetic::Constant* weights) const {
    const std::uint32_t* offsets = offsets_;
    const std::size_t chunk = sign_chunk(radix_);
    for (std::size_t first = 0; first < radix_; first += chunk) {
      const bool is_last = first + chunk >= radix_;
      const Vector* end = tabulate_sums(source, from + first, is_last ? radix_ - first : chunk);
      const auto groups = static_cast<std::size_t>(end - tables_) >> sign_group;
      for (std::size_t row = 0; row < radix_; row += dense_block) {
        Vector sums[dense_block];
        JACKET_UNROLL
        for (std::size_t k = 0; k < dense_block; ++k) {
          sums[k] = first == 0 ? math_.zero() : partial_[row + k];
        }
        for (std::size_t group = 0; group < groups; ++group) add_entries(sums, offsets);
        JACKET_UNROLL
        for (std::size_t k = 0; k < dense_block; ++k) {
          if (!is_last) {
            partial_[row + k] = sums[k];
          } else if (row + k < radix_) {  // Every input has been read by now.
            store_vector(target + to[row + k],
                         weights != nullptr ? math_.times(sums[k], weights[row + k]) : sums[k]);
          }
        }
        prefetcher.advance<sizeof sums>();
      }
    }
  }

  /// Returns the end of the tables.
  const Vector* tabulate_sums(const std::byte* source, const std::ptrdiff_t* from,
                              std::size_t count) const {
    Vector* table = tables_;
    for (std::size_t first = 0; first < count; first += sign_group, table += 1 << sign_group) {
      Vector x[sign_group];
      JACKET_UNROLL
      for (std::size_t k = 0; k < sign_group; ++k) {
        x[k] = first + k < count ? load_vector(source + from[first + k]) : math_.zero();
      }
      signed_sums(math_, x, table);
    }
    return table;
  }

  /// Loads are what limits this, so the offsets are read two at a time.
  void add_entries(Vector (&sums)[dense_block], const std::uint32_t*& offsets) const {
    const auto entry = [this](std::size_t offset) -> const Vector& {
      return *reinterpret_cast<const Vector*>(
          step_by(reinterpret_cast<std::byte*>(tables_), Width * offset));
    };
    JACKET_UNROLL
    for (std::size_t k = 0; k < dense_block; k += 2) {
      const std::uint32_t two = *offsets++;
      sums[k] = math_.add(sums[k], entry(two & 0xFFFF));
      sums[k + 1] = math_.add(sums[k + 1], entry(two >> 16));
    }
  }

  // Copied whole, a pair of vectors would go through the stack.
  static Vector load_vector(const std::byte* at) {
    if constexpr (Width == 1) {
      return load<Vector>(at);
    } else {
      using Half = decltype(Vector::low);
      return {load<Half>(at), load<Half>(at + sizeof(Half))};
    }
  }
  static void store_vector(std::byte* at, const Vector& x) {
    if constexpr (Width == 1) {
      store(at, x);
    } else {
      store(at, x.low);
      store(at + sizeof x.low, x.high);
    }
  }

  Arithmetic math_;
  std::size_t radix_;
  const std::uint32_t* offsets_;
  Vector* tables_;
  Vector* partial_;
};

/// Takes columns in pairs where it can, which halves the look-ups.
template <class Arithmetic>
void sign_step(const Step& step, const Tile& tile, Context& context) {
  Tile part = tile;
  part.vectors = tile.vectors / 2;
  if (part.vectors != 0) SignStep<Doubled<Arithmetic>, 2>::run(step, part, context);
  if (tile.vectors % 2 == 0) return;
  part.source += (tile.vectors - 1) * sizeof(typename Arithmetic::Vector);
  part.target += (tile.vectors - 1) * sizeof(typename Arithmetic::Vector);
  part.vectors = 1;
  SignStep<Arithmetic, 1>::run(step, part, context);
}

}  // namespace jacket::JACKET_ISA
