// Butterflies for matrices of ±1, by the method of four Russians: the 16 signed sums of each four
// inputs are tabulated, so that an output takes one addition for every four entries of its row.
#pragma once

#include "kernels/paley.hpp"
#include "kernels/step.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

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
  explicit PaleyButterfly(const void* /*constants*/) {}

  template <class Arithmetic, class Vector, int Order>
  static void apply(const Arithmetic& math, Vector (&x)[Order]) {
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

 private:
  Arithmetic math_;
};

/// The rows of one butterfly.
template <class Arithmetic>
struct ButterflyRows {
  using Vector = typename Arithmetic::Vector;

  const Arithmetic& math;
  const std::byte* source;
  const std::ptrdiff_t* from;
  std::byte* target;
  const std::ptrdiff_t* to;
  const typename Arithmetic::Constant* weights;

  Vector read(std::size_t row, std::size_t column = 0) const {
    return load<Vector>(source + from[row] + column * sizeof(Vector));
  }
  void write(std::size_t row, Vector x, std::size_t column = 0) const {
    store(target + to[row] + column * sizeof(Vector),
          weights != nullptr ? math.times(x, weights[row]) : x);
  }
};

// What a matrix of signs acts on. Each gives its inputs, starts its sums, and takes its outputs.

template <class Arithmetic>
struct OneColumn : ButterflyRows<Arithmetic> {
  using Sums = Arithmetic;
  static constexpr std::size_t rows_each = 1;

  auto input(std::size_t k) const { return this->read(k); }
  auto start(std::size_t /*k*/) const { return this->math.zero(); }
  void output(std::size_t k, typename Sums::Vector sum) const { this->write(k, sum); }
};

template <class Arithmetic>
struct TwoColumns : ButterflyRows<Arithmetic> {
  using Sums = Doubled<Arithmetic>;
  using Two = typename Sums::Vector;
  static constexpr std::size_t rows_each = 1;

  Two input(std::size_t k) const { return {this->read(k, 0), this->read(k, 1)}; }
  Two start(std::size_t /*k*/) const { return {this->math.zero(), this->math.zero()}; }
  void output(std::size_t k, const Two& sum) const {
    this->write(k, sum.low, 0);
    this->write(k, sum.high, 1);
  }
};

/// Paley's second kind is C - I, for his conference matrix C, on the sums and on the differences of
/// pairs, plus (2, -2) times each pair itself. Normalising negates its row and column 1.
template <class Arithmetic>
struct PairedRows : ButterflyRows<Arithmetic> {
  using Sums = Doubled<Arithmetic>;
  using Two = typename Sums::Vector;
  static constexpr std::size_t rows_each = 2;

  auto negated_if(bool negates, typename Arithmetic::Vector x) const {
    return negates ? this->math.subtract(this->math.zero(), x) : x;
  }
  Two input(std::size_t k) const {
    Two pair{this->read(2 * k), negated_if(k == 0, this->read(2 * k + 1))};
    butterfly(this->math, pair.low, pair.high);
    return pair;
  }
  Two start(std::size_t k) const {
    const Two pair{this->read(2 * k), negated_if(k != 0, this->read(2 * k + 1))};
    return {this->math.add(pair.low, pair.low), this->math.add(pair.high, pair.high)};
  }
  void output(std::size_t k, const Two& sum) const {
    this->write(2 * k, sum.low);
    this->write(2 * k + 1, negated_if(k == 0, sum.high));
  }
};

/// Any order. The constants are 16-bit byte offsets into tables of single vectors, in the order of
/// their use. The inputs are taken in chunks whose tables fit the first cache.
template <template <class> class RowsOf, class Arithmetic>
class SignStep {
 public:
  JACKET_SHARED_KERNEL static void run_signs(const Step& step, const Tile& tile, Context& context) {
    const Arithmetic math(context.ring);
    const SignStep signs(step, tile, context.ring);
    Prefetcher prefetcher(context);
    using Column = std::conditional_t<Rows::rows_each == 1, Vector, typename Arithmetic::Vector>;
    for_each_butterfly<Arithmetic>(
        step, step.radix, tile,
        [&](const std::byte* first_source, const std::ptrdiff_t* from, std::byte* first_target,
            const std::ptrdiff_t* to, const typename Arithmetic::Constant* weights) {
          for_each_column<Column>(
              tile, first_source, first_target, [&](const std::byte* source, std::byte* target) {
                signs.apply({{math, source, from, target, to, weights}}, prefetcher);
              });
        });
  }

 private:
  using Rows = RowsOf<Arithmetic>;
  using Sums = typename Rows::Sums;
  using Vector = typename Sums::Vector;

  SignStep(const Step& step, const Tile& tile, const RingData& ring)
      : math_(ring),
        order_(step.radix / Rows::rows_each),
        chunk_(sign_chunk(order_)),
        offsets_(static_cast<const std::uint32_t*>(step.constants)),
        tables_(reinterpret_cast<Vector*>(tile.scratch)),
        partial_(tables_ + (sign_groups_held << sign_group)) {}

  void apply(const Rows rows, Prefetcher& prefetcher) const {
    const std::uint32_t* offsets = offsets_;
    for (std::size_t first = 0; first < order_; first += chunk_) {
      const bool is_last = first + chunk_ >= order_;
      const std::size_t groups = tabulate_sums(rows, first, is_last ? order_ : first + chunk_);
      for (std::size_t row = 0; row < order_; row += dense_block) {
        Vector sums[dense_block];
        JACKET_UNROLL
        for (std::size_t k = 0; k < dense_block; ++k) {
          sums[k] = first == 0 ? rows.start(row + k < order_ ? row + k : row) : partial_[row + k];
        }
        for (std::size_t group = 0; group < groups; ++group) add_entries(sums, offsets);
        JACKET_UNROLL
        for (std::size_t k = 0; k < dense_block; ++k) {
          if (!is_last) {
            partial_[row + k] = sums[k];
          } else if (row + k < order_) {
            rows.output(row + k, sums[k]);  // No other row needs its input any more.
          }
        }
        prefetcher.advance<sizeof sums>();
      }
    }
  }

  /// Returns the number of tables.
  std::size_t tabulate_sums(const Rows& rows, std::size_t first, std::size_t last) const {
    std::size_t groups = 0;
    for (; first < last; first += sign_group) {
      Vector x[sign_group];
      JACKET_UNROLL
      for (std::size_t k = 0; k < sign_group; ++k) {
        x[k] = first + k < last ? rows.input(first + k) : math_.zero();
      }
      signed_sums(math_, x, tables_ + (groups++ << sign_group));
    }
    return groups;
  }

  /// Loads are what limits this, so the offsets are read two at a time.
  void add_entries(Vector (&sums)[dense_block], const std::uint32_t*& offsets) const {
    constexpr std::size_t width = std::is_same_v<Sums, Arithmetic> ? 1 : 2;
    const auto entry = [this](std::size_t offset) -> const Vector& {
      return *reinterpret_cast<const Vector*>(
          step_by(reinterpret_cast<std::byte*>(tables_), width * offset));
    };
    JACKET_UNROLL
    for (std::size_t k = 0; k < dense_block; k += 2) {
      const auto two = load<std::uint32_t>(offsets++);
      sums[k] = math_.add(sums[k], entry(two & 0xFFFF));
      sums[k + 1] = math_.add(sums[k + 1], entry(two >> 16));
    }
  }

  Sums math_;
  std::size_t order_;
  std::size_t chunk_;
  const std::uint32_t* offsets_;
  Vector* tables_;
  Vector* partial_;
};

/// Takes columns in pairs where it can, which halves the look-ups.
template <class Arithmetic>
void sign_step(const Step& step, const Tile& tile, Context& context) {
  Tile part = tile;
  part.vectors = tile.vectors / 2;
  if (part.vectors != 0) SignStep<TwoColumns, Arithmetic>::run_signs(step, part, context);
  if (tile.vectors % 2 == 0) return;
  part.source += (tile.vectors - 1) * sizeof(typename Arithmetic::Vector);
  part.target += (tile.vectors - 1) * sizeof(typename Arithmetic::Vector);
  part.vectors = 1;
  SignStep<OneColumn, Arithmetic>::run_signs(step, part, context);
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
