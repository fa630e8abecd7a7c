// Runs a butterfly over a tile: the loads, weights, stores and prefetches that all steps share.
#pragma once

#include "kernels/rows.hpp"
#include "kernels/table.hpp"
#include "simd/ragged.hpp"

namespace jacket::JACKET_ISA {
JACKET_BEGIN_INLINE

/// Half the registers hold data; the rest are left for constants and intermediate values.
constexpr int held_vectors = vector_registers / 2;

template <class Arithmetic>
constexpr bool is_floating = std::is_floating_point_v<WordOf<typename Arithmetic::Vector>>;

/// Whether its products are so long that the larger kernels would gain little, and compile slowly.
template <class Arithmetic>
constexpr bool is_wide =
    Arithmetic::lanes > 1 &&
    std::is_same_v<typename Arithmetic::Constant, ResidueConstant<std::uint64_t>>;

template <class Arithmetic>
constexpr int held_by = is_wide<Arithmetic> ? 8 : held_vectors;

/// Works through the thread's lookahead for the length of a kernel.
class Prefetcher {
 public:
  explicit Prefetcher(Context& context)
      : ahead_(context.lookahead), next_(ahead_.next), has_more_(has_more()) {}
  Prefetcher(const Prefetcher&) = delete;
  Prefetcher& operator=(const Prefetcher&) = delete;
  ~Prefetcher() { ahead_.next = next_; }

  /// Fetches half as much as was just worked on, as most blocks get two passes or more.
  template <std::size_t Worked>
  void advance() {
    if (has_more_ == 0) [[likely]]
      return;
    constexpr std::size_t lines = (Worked / 2 + cache_line - 1) / cache_line;
    fetch<lines>(next_);
    if (ahead_.to_target != 0) fetch<lines>(next_ + ahead_.to_target);
    next_ += lines * cache_line;
    has_more_ = has_more();
  }

 private:
  /// The answer is kept in a register, since testing that is shorter than comparing again.
  std::size_t has_more() const { return opaque<std::size_t>(next_ < ahead_.end ? 1 : 0); }

  template <std::size_t Lines>
  static void fetch(std::uintptr_t address) {
    JACKET_UNROLL
    for (std::size_t line = 0; line < Lines; ++line) {
      // NOLINTNEXTLINE(performance-no-int-to-ptr): the address may lie past the array.
      __builtin_prefetch(reinterpret_cast<const void*>(address + line * cache_line), 0, 2);
    }
  }

  Lookahead& ahead_;
  std::uintptr_t next_;
  std::size_t has_more_;
};

/// Constants that a loop will use many times. Where they must first be spread over vectors, that
/// is done here, once. A compiler cannot do so itself, as any store might change the table.
template <class Arithmetic, int Count>
class HeldConstants {
 public:
  void take(const typename Arithmetic::Constant* table) { table_ = table; }
  const auto& operator[](int index) const { return table_[index]; }

 private:
  const typename Arithmetic::Constant* table_ = nullptr;
};

template <class Arithmetic, int Count>
  requires requires { typename Arithmetic::Spread; }
class HeldConstants<Arithmetic, Count> {
 public:
  void take(const typename Arithmetic::Constant* table) {
    JACKET_UNROLL
    for (int k = 0; k < Count; ++k) spread_[k] = table[k];
  }
  const auto& operator[](int index) const { return spread_[index]; }

 private:
  typename Arithmetic::Spread spread_[Count];
};

/// Calls `visit(source, from, target, to, weights)` for each butterfly, with its first column.
template <class Arithmetic, class Visit>
void for_each_butterfly(const Step& step, std::size_t radix, const Tile& tile, Visit visit) {
  if (tile.vectors == 0 || step.butterflies == 0) return;
  const std::byte* source = tile.source;
  std::byte* target = tile.target;
  const std::ptrdiff_t* const first_weighted = step.from + step.unweighted * radix;
  const std::ptrdiff_t* const end = step.from + step.butterflies * radix;
  for (std::size_t blocks = tile.repeats; blocks != 0; --blocks) {
    const std::ptrdiff_t* from = step.from;
    const std::ptrdiff_t* to = step.to;
    const auto* weights = static_cast<const typename Arithmetic::Constant*>(step.weights);
    do {
      const bool is_weighted = from >= first_weighted;
      visit(source, from, target, to, is_weighted ? weights : nullptr);
      if (is_weighted) weights += radix;
      to += radix;
    } while ((from += radix) != end);
    source += tile.source_pitch;
    target += tile.target_pitch;
  }
}

/// Calls `visit(source, target)` for each vector of a row of the tile, which has at least one.
template <class Vector, class Visit>
void for_each_column(const Tile& tile, const std::byte* source, std::byte* target, Visit visit) {
  const std::byte* const end = source + tile.vectors * sizeof(Vector);
  do {
    visit(source, target);
    target = step_by(target, sizeof(Vector));
  } while ((source = step_by(source, sizeof(Vector))) != end);
}

// GCC cannot always see that `held` is read only where it was filled, and filling it anyway would
// cost stores for each butterfly.
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

/// A step whose butterfly fits in registers: `Butterfly(constants).apply(math, x)`.
template <class Arithmetic, class Butterfly, int Radix, class Rows = ListedRows>
JACKET_KERNEL void fixed_step(const Step& step, const Tile& tile, Context& context) {
  using Vector = typename Arithmetic::Vector;
  using Constant = typename Arithmetic::Constant;
  const Arithmetic math(context.ring);
  const Butterfly butterfly{static_cast<const Constant*>(step.constants)};
  const Rows source_rows(step.from);
  const Rows target_rows(step.to);
  const bool weighs_first_output = step.weighs_first_output;
  Prefetcher prefetcher(context);
  for_each_butterfly<Arithmetic>(
      step, Radix, tile,
      [&](const std::byte* first_source, const std::ptrdiff_t* from, std::byte* first_target,
          const std::ptrdiff_t* to, const Constant* weights) {
        HeldConstants<Arithmetic, Radix> held;
        if (weights != nullptr) held.take(weights);
        for_each_column<Vector>(tile, first_source + Rows::first(from),
                                first_target + Rows::first(to),
                                [&](const std::byte* source, std::byte* target) {
                                  auto input = source_rows.from(source, from);
                                  auto output = target_rows.from(target, to);
                                  Vector x[Radix];
                                  prefetcher.advance<sizeof x>();
                                  JACKET_UNROLL
                                  for (int k = 0; k < Radix; ++k)
                                    x[k] = load_once<Vector>(input(k));
                                  butterfly.apply(math, x);
                                  // Each way has its own stores, or the vectors would be moved to
                                  // meet again.
                                  if (weights == nullptr) {
                                    JACKET_UNROLL
                                    for (int k = 0; k < Radix; ++k) store(output(k), x[k]);
                                    return;
                                  }
                                  if (weighs_first_output) x[0] = math.times(x[0], weights[0]);
                                  JACKET_UNROLL
                                  for (int k = 0; k < Radix; ++k) {
                                    store(output(k), k == 0 ? x[0] : math.times(x[k], held[k]));
                                  }
                                });
      });
}

#pragma GCC diagnostic pop

/// A step of any radix, through scratch: `Butterfly::apply(math, radix, x, y, spare, constants)`.
/// Inputs are followed by zeros, and outputs may overrun, by up to two dense blocks.
template <class Arithmetic, class Butterfly>
JACKET_KERNEL void general_step(const Step& step, const Tile& tile, Context& context) {
  using Vector = typename Arithmetic::Vector;
  using Constant = typename Arithmetic::Constant;
  const Arithmetic math(context.ring);
  const std::size_t radix = step.radix;
  const std::size_t padded = radix + 2 * dense_block;
  auto* x = reinterpret_cast<Vector*>(tile.scratch);
  Vector* y = x + padded;
  for (std::size_t k = radix; k < padded; ++k) x[k] = math.zero();
  Prefetcher prefetcher(context);
  for_each_butterfly<Arithmetic>(
      step, radix, tile,
      [&](const std::byte* first_source, const std::ptrdiff_t* from, std::byte* first_target,
          const std::ptrdiff_t* to, const Constant* weights) {
        for_each_column<Vector>(
            tile, first_source, first_target, [&](const std::byte* source, std::byte* target) {
              for (std::size_t k = 0; k < radix; ++k) x[k] = load<Vector>(source + from[k]);
              Butterfly::apply(math, radix, x, y, y + padded, step.constants);
              for (std::size_t k = 0; k < radix; ++k) {
                store(target + to[k], weights != nullptr ? math.times(y[k], weights[k]) : y[k]);
                prefetcher.advance<sizeof(Vector)>();
              }
            });
      });
}

template <class Arithmetic, class Vector, int Count>
void scale_all(const Arithmetic& math, Vector (&x)[Count],
               const typename Arithmetic::Constant& scale) {
  JACKET_UNROLL
  for (int k = 0; k < Count; ++k) x[k] = math.times(x[k], scale);
}

/// (a, b) becomes (a + b, a - b).
template <class Arithmetic, class Vector>
void butterfly(const Arithmetic& math, Vector& a, Vector& b) {
  const Vector sum = math.add(a, b);
  b = math.subtract(a, b);
  a = sum;
}

JACKET_END_INLINE
}  // namespace jacket::JACKET_ISA
