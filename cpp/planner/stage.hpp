// What Python hands to the engine: a list of stages I ⊗ F ⊗ I_stride, in order of use.
#pragma once

#include <algorithm>
#include <complex>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "planner/roots.hpp"

namespace jacket {

template <class Value>
using SharedTable = std::shared_ptr<const Table<Value>>;

/// Elements of a ring: numbers for floating point, and otherwise integers.
struct Values {
  SharedTable<std::complex<double>> numbers;
  SharedTable<std::uint64_t> integers;
  /// Real numbers may instead stay in the caller's array, which this pointer keeps alive.
  std::shared_ptr<const double> reals = {};
  std::size_t real_count = 0;

  std::size_t size() const {
    return reals != nullptr ? real_count : numbers != nullptr ? numbers->size() : integers->size();
  }
  Scalar operator[](std::size_t index) const;
};

/// 64 to a word, from the lowest bit up.
struct Bits {
  SharedTable<std::uint64_t> words;

  bool operator[](std::size_t index) const { return ((*words)[index / 64] >> index % 64 & 1) != 0; }
};

/// Sylvester's matrix.
struct Walsh {
  /// Only within a recipe for sequency order: each level's differences are negated where the next
  /// bit of the index is set.
  bool gray = false;
};

/// K2(weight).
struct CentreWeighted {
  Scalar weight;
};

/// K4(i).
struct Quadriphase {
  RootName i = 0;
};

/// Any matrix. It has as many rows as its stage's order.
struct Dense {
  /// What an entry does to the input that it meets.
  enum class Term : std::uint8_t { added, subtracted, multiplied, absent };

  Dense(const Ring& ring, Values entries, std::size_t columns);
  Term term(const Ring& ring, std::size_t index) const;

  Values entries;  ///< row by row
  std::size_t columns;
  std::size_t terms = 0;     ///< how many entries are not 0
  std::size_t products = 0;  ///< how many of those are not ±1
  /// If it is [[1, 0], [s, 1]] or its transpose, for s = ±1, this is s. Otherwise it is 0.
  int shear = 0;
};

struct Transform;

/// Each block acts on its own run of the inputs, and gives the next run of the outputs.
struct DirectSum {
  std::shared_ptr<const std::vector<Transform>> blocks;
  std::size_t taken = 1;
  bool resizes = false;  ///< whether any block does, if only on the way
};

/// A matrix of ±1.
struct Signs {
  Bits negative;  ///< row by row
};

/// Paley's matrix for a field of q elements, each written as its digits: the first kind if the
/// order is q + 1, and the second if it is twice that. It is normalised.
struct Paley {
  Bits negative;  ///< of the core's entry, by row - column; 0 is negative
  std::size_t field = 0;
  std::size_t prime = 0;

  bool is_negative(std::size_t order, std::size_t row, std::size_t column) const;
};

/// Entry (j, k) is `sequence[(j + k) mod terms]`. If the order is one more, that is a core, after a
/// first row and column.
struct BackCirculant {
  Values sequence;
  bool border_is_one = true;  ///< It is 0 only within a recipe, for the higher limbs.
};

struct Fourier {
  RootName root = 0;
};

/// A DFT with real signals on one side. Its order is their length n, and a half spectrum is the
/// first n/2 + 1 values of the whole.
struct RealFourier {
  enum class Direction : std::uint8_t { to_half, to_whole, from_half };
  RootName root = 0;
  Direction direction = Direction::to_half;
};

/// Completes the spectrum of a real signal from its half. Only the engine makes this stage.
struct Mirror {
  std::vector<std::size_t> lengths;  ///< of the signal's axes; the first is the halved one
};

/// (GT)_r, of order 2^m. With r = m it is the second half of that of twice the order, which is the
/// negacyclic transform with its rows in bit-reversed order.
struct Generalised {
  RootName root = 0;  ///< of order 2^(r+1)
  std::size_t r = 0;
  bool transposed = false;
};

/// Of order 1.
struct Scale {
  Scalar factor;
};

struct Diagonal {
  Values entries;
  bool is_twist = false;  ///< entry k is the k-th power of one element, so an FFT can spread it out
};

struct SignDiagonal {
  Bits negative;
};

/// Output i is input `indices[i]`.
struct Permutation {
  SharedTable<std::uint32_t> indices;
};

/// From `taken` inputs: output i is input `indices[i]`, or 0 where that is `taken`.
struct Selection {
  SharedTable<std::uint32_t> indices;
  std::size_t taken = 1;
};

/// Input k is output bitrev(k), or bitrev(gray(k)).
struct BitReversal {
  bool gray = false;
};

using Factor = std::variant<Walsh, CentreWeighted, Quadriphase, Dense, Signs, Paley, BackCirculant,
                            Fourier, RealFourier, Mirror, Generalised, Scale, Diagonal,
                            SignDiagonal, Permutation, Selection, BitReversal, DirectSum>;

/// The elements that go into a stage or a transform along its axis, or those that come out.
struct Side {
  std::size_t length = 1;
  Element element = Element::float64;

  std::size_t size() const { return length * size_of(element); }
  bool operator==(const Side&) const = default;
};

/// Makes one visitor of a Factor from a function for each kind.
template <class... Case>
struct Cases : Case... {
  using Case::operator()...;
};
template <class... Case>
Cases(Case...) -> Cases<Case...>;

struct Stage {
  Factor factor;
  std::size_t order = 1;
  std::size_t stride = 1;
  /// If the stage's numbers are an argument of its program, this says which, and is otherwise -1.
  int argument = -1;

  template <class... Kind>
  bool is() const {
    return (std::holds_alternative<Kind>(factor) || ...);
  }
  template <class Kind>
  const Kind& as() const {
    return std::get<Kind>(factor);
  }

  /// The stage treats each run of this many elements alike.
  std::size_t span() const { return order * stride; }
  /// For most stages, both sides are `order` elements of the ring.
  Side takes(const Ring& ring) const;
  Side gives(const Ring& ring) const;
  /// Whether the two sides may differ, so that the stage cannot run in place.
  bool resizes() const {
    if (is<Dense>()) return as<Dense>().columns != order;
    return is<DirectSum>() ? as<DirectSum>().resizes : is<RealFourier, Mirror, Selection>();
  }
  /// Whether a recipe serves for any other numbers in this stage, if they are real when these are.
  bool has_free_numbers() const { return (is_diagonal() && !is_twist()) || is<CentreWeighted>(); }
  bool is_diagonal() const { return is<Scale, Diagonal, SignDiagonal>(); }
  bool is_twist() const { return is<Diagonal>() && as<Diagonal>().is_twist; }
  bool is_negacyclic() const { return is<Generalised>() && order >> as<Generalised>().r == 1; }
  bool only_moves() const { return is<Permutation, BitReversal>(); }
  /// Whether it treats the two parts of a complex number alike.
  bool is_real() const;

  /// For a diagonal: what multiplies element `index` of a signal.
  Scalar multiplier(const Ring& ring, std::size_t index) const;
  /// Whether it is Paley's second kind, which is a matrix of half its order on pairs of rows.
  bool is_paired() const { return is<Paley>() && order > 2 * as<Paley>().field; }
  /// For a matrix of ±1.
  bool is_negative(std::size_t row, std::size_t column) const;
  /// For a Paley or back-circulant matrix: the length of the sequence that it is made from.
  std::size_t terms() const {
    return is<Paley>() ? as<Paley>().field : as<BackCirculant>().sequence.size();
  }
  /// For a stage that only moves: the input that each output is.
  SharedTable<std::uint32_t> indices() const;
};

using Stages = std::span<const Stage>;

/// The stages along one axis.
struct Transform {
  std::size_t order = 1;  ///< the length of its input, or of its real signals if it has such
  std::vector<Stage> stages;

  Side takes(const Ring& ring) const;
  Side gives(const Ring& ring) const;
  bool resizes() const { return std::ranges::any_of(stages, &Stage::resizes); }
};

/// The stages of transforms on contiguous signals whose first axis is the innermost, in the order
/// in which they run.
std::vector<Stage> laid_out(const Ring& ring, std::span<const Transform> transforms);

/// The extent of some stages: together they are I ⊗ G ⊗ I_stride with G of order span/stride.
struct Extent {
  std::size_t stride = 1;
  std::size_t span = 1;

  explicit Extent(Stages stages);
  std::size_t order() const { return span / stride; }
};

/// The stages with each stride multiplied by `multiplier` / `divisor`.
std::vector<Stage> restride(Stages stages, std::size_t multiplier, std::size_t divisor = 1);

/// Forward DFTs of complex numbers along contiguous axes of these lengths.
std::vector<Stage> fourier_stages(std::span<const std::size_t> lengths);

/// How many stages at the front are Walsh levels that each lie just above the one before.
std::size_t adjacent_levels(Stages stages);

/// Whether the stages are one stage, or one and then a scale.
inline bool is_one_stage(Stages stages) {
  return stages.size() == 1 || (stages.size() == 2 && stages[1].is<Scale>());
}

/// A contiguous DFT, with the diagonals that can ride on it. A scale may follow them.
struct FourierGroup {
  const Stage* before;
  const Stage* fourier;
  const Stage* twist;  ///< after it

  /// Empty unless the stages are such.
  static std::optional<FourierGroup> of(Stages stages);
  /// For stages that are known to be.
  static FourierGroup in(Stages stages) {
    return of(stages).value();  // NOLINT(bugprone-unchecked-optional-access)
  }
};

/// What a diagonal, if there is one, multiplies element `index` of a signal by.
inline Scalar multiplier_of(const Stage* diagonal, const Ring& ring, std::size_t index) {
  return diagonal != nullptr ? diagonal->multiplier(ring, index) : Scalar{};
}

/// The scale with which the stages end, or 1.
Scalar final_scale(Stages stages);

/// The lowest `bits` bits of `index` in reverse order.
std::size_t reverse_bits(std::size_t index, int bits);

/// The jacket permutation, which reverses the second half.
constexpr std::size_t reflected(std::size_t index, std::size_t order) {
  return index < order / 2 ? index : order - 1 - index + order / 2;
}

/// The twiddles w_k of (GT)_r for k below `most` and below 2^r. From 2^r on they are 1.
std::vector<Scalar> generalised_twiddles(const Ring& ring, const Generalised& generalised,
                                         std::size_t most);

/// No signal or array may have more elements than this, so that their sizes never overflow.
constexpr std::size_t most_elements = std::size_t{1} << 48;

/// Throws std::invalid_argument unless the transforms are safe to run.
void validate(std::span<const Transform> transforms, const Ring& ring);

}  // namespace jacket
