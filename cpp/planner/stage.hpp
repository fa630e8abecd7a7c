// What the planner hands to the engine: a list of stages I ⊗ F ⊗ I_stride, in order of use.
#pragma once

#include <complex>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "planner/ring.hpp"

namespace jacket {

/// What F is. "Values" are `numbers` in floating point and `integers` otherwise.
enum class Kind : std::uint8_t {
  walsh,            ///< Sylvester's matrix
  centre_weighted,  ///< K2(r); the one value is r
  quadriphase,      ///< K4(i); `integers` is i, as `Roots` takes it
  dense,            ///< the values are the entries, row by row
  signs,            ///< a ±1 matrix; the bits of `integers` mark the -1s, row by row
  fourier,          ///< `integers` is the root, as `Roots` takes it
  twisted,          ///< (GT)_r; `integers` is a root of order 2^(r+1), r, and 1 to transpose
  diagonal,         ///< the values are the entries; of order 1, it scales everything
  sign_diagonal,    ///< the bits of `integers` mark the -1s
  permutation,      ///< output i is input `integers[i]`
  dyadic,           ///< input k is output bitrev(k)
  sequency,         ///< input k is output bitrev(gray(k))
};

struct StageData {
  std::vector<std::complex<double>> numbers;
  std::vector<std::uint64_t> integers;
};

struct Stage {
  Kind kind = Kind::walsh;
  std::size_t order = 1;
  std::size_t stride = 1;
  std::shared_ptr<const StageData> data;

  /// The stage treats each run of this many elements alike.
  std::size_t span() const { return order * stride; }
  bool is_scale() const { return kind == Kind::diagonal && order == 1; }
  bool is_diagonal() const { return kind == Kind::diagonal || kind == Kind::sign_diagonal; }
  bool only_moves() const {
    return kind == Kind::permutation || kind == Kind::dyadic || kind == Kind::sequency;
  }

  bool is_transposed() const { return data->integers[2] != 0; }
  bool bit(std::size_t index) const { return (data->integers[index / 64] >> index % 64 & 1) != 0; }
  Scalar value(const Ring& ring, std::size_t index) const;
  /// For a stage that only moves: the input that each output is.
  std::vector<std::uint32_t> sources() const;
};

using Stages = std::span<const Stage>;

/// The extent of some stages: together they are I ⊗ G ⊗ I_stride with G of order span/stride.
struct Extent {
  std::size_t stride = 1;
  std::size_t span = 1;

  explicit Extent(Stages stages);
  std::size_t order() const { return span / stride; }
};

/// The stages with each stride multiplied by `multiplier` / `divisor`.
std::vector<Stage> restride(Stages stages, std::size_t multiplier, std::size_t divisor = 1);

/// How many stages at the front are Walsh levels that each lie just above the one before.
std::size_t adjacent_levels(Stages stages);

/// The scale with which the stages end, or 1.
Scalar final_scale(const Ring& ring, Stages stages);

/// That scale as a kernel's constant, or an empty buffer if the stages end with none.
Buffer scale_constant(const Ring& ring, Stages stages);

/// The lowest `bits` bits of `index` in reverse order.
std::size_t reverse_bits(std::size_t index, int bits);

/// The first 2^r twiddles w_k of a twisted stage; the rest are 1.
std::vector<Scalar> twisted_twiddles(const Ring& ring, const Stage& stage);

/// Throws std::invalid_argument unless the stage is safe to run on signals of `length`.
void validate(const Stage& stage, const Ring& ring, std::size_t length);

}  // namespace jacket
