// Instantiates every kernel for every element type. Compiled once for each instruction set.
#include "kernels/diagonal.hpp"
#include "kernels/factors.hpp"
#include "kernels/fourier.hpp"
#include "kernels/permutation.hpp"
#include "kernels/storage.hpp"
#include "kernels/twisted.hpp"
#include "kernels/walsh.hpp"
#include "simd/numbers.hpp"
#include "simd/residues.hpp"

namespace jacket::JACKET_ISA {
namespace {

/// Items of one size move alike, whatever they mean.
template <int Size, int Bytes = vector_bytes>
using MoverOf =
    Mover<Pack<std::conditional_t<Size == 4, float, double>, Bytes>, Size == 16 ? 2 : 1>;

template <int Size, class Move = MoverOf<Size>>
constexpr Moves moves_of{Move::lanes, Move::transpose_matrix, Move::gather, Move::reverse,
                         Move::reverse_bits};

const Moves* moves(std::size_t item_size) {
  switch (item_size) {
    case 4: return &moves_of<4>;
    case 8: return &moves_of<8>;
    case 16: return &moves_of<16>;
    default: return nullptr;
  }
}

template <class Arithmetic>
Kernels common_kernels() {
  constexpr int size = sizeof(typename Arithmetic::Vector) / Arithmetic::lanes;
  using Move = MoverOf<size, size * Arithmetic::lanes>;
  Kernels table;
  table.lanes = Arithmetic::lanes;
  table.vector_size = sizeof(typename Arithmetic::Vector);
  table.element_size = size;
  table.constant_size = sizeof(typename Arithmetic::Constant);
  table.held_vectors = held_vectors;

  table.walsh[1] = fixed_step<Arithmetic, WalshButterfly, 1>;
  table.walsh[2] = fixed_step<Arithmetic, WalshButterfly, 2>;
  table.walsh[4] = fixed_step<Arithmetic, WalshButterfly, 4>;
  table.walsh[8] = fixed_step<Arithmetic, WalshButterfly, 8>;
  if constexpr (held_vectors >= 16) table.walsh[16] = fixed_step<Arithmetic, WalshButterfly, 16>;
  if constexpr (Arithmetic::lanes > 1) table.register_levels = register_levels<Arithmetic>;
  table.walsh_columns[2] = walsh_columns<Arithmetic, 2>;
  table.walsh_columns[4] = walsh_columns<Arithmetic, 4>;
  table.walsh_columns[8] = walsh_columns<Arithmetic, 8>;
  table.walsh_columns[16] = walsh_columns<Arithmetic, 16>;
  if constexpr (held_vectors >= 16) table.walsh_columns[32] = walsh_columns<Arithmetic, 32>;
  table.centre_weighted = fixed_step<Arithmetic, CentreWeightedButterfly, 4>;
  table.dense = general_step<Arithmetic, DenseButterfly>;
  table.signs = sign_step<Arithmetic>;
  table.multiply = multiply<Arithmetic>;

  table.lines_to_lanes = Move::template move_lines<true>;
  table.lanes_to_lines = Move::template move_lines<false>;
  table.store_edge = Move::store_edge;
  table.copy_rows = Move::copy_rows;
  return table;
}

template <class Word>
Kernels real_kernels() {
  Kernels table = common_kernels<Real<Word>>();
  table.paley[12] = fixed_step<Real<Word>, PaleyButterfly, 12>;
  table.paley[20] = fixed_step<Real<Word>, PaleyButterfly, 20>;
  table.paley[28] = fixed_step<Real<Word>, PaleyButterfly, 28>;
  return table;
}

template <class Arithmetic, int Radix>
void add_radix(Kernels& table) {
  // A step that spills is slower than two smaller ones; a whole transform is still worth it.
  if constexpr (Radix <= vector_registers) {
    table.fourier[Radix] = fixed_step<Arithmetic, SmallFourier<Arithmetic, Radix>, Radix>;
  }
  if constexpr (Arithmetic::lanes > 1 && Radix >= Arithmetic::lanes) {
    table.short_fourier[Radix] = short_fourier<Arithmetic, Radix>;
  }
}

template <class Arithmetic, int... Radix>
void add_radices(Kernels& table) {
  (add_radix<Arithmetic, Radix>(table), ...);
}

/// For arithmetic that has roots of unity.
template <class Arithmetic, class OddButterfly, int... Radix>
Kernels fourier_kernels() {
  Kernels table = common_kernels<Arithmetic>();
  table.fourier[2] = table.walsh[2];
  add_radices<Arithmetic, Radix...>(table);
  table.odd_fourier = general_step<Arithmetic, OddButterfly>;
  table.quadriphase = fixed_step<Arithmetic, QuadriphaseButterfly, 8>;
  table.twiddled_transpose = twiddled_transpose<Arithmetic>;
  table.twisted = TwistedButterflies<Arithmetic, false>::kernels();
  table.twisted_transposed = TwistedButterflies<Arithmetic, true>::kernels();
  return table;
}

template <class Arithmetic>
Kernels modular_kernels() {
  return fourier_kernels<Arithmetic, OddFourierButterfly, 3, 4, 5, 7, 8>();
}

template <class Word>
Kernels complex_kernels() {
  using Arithmetic = Complex<Word>;
  Kernels table =
      fourier_kernels<Arithmetic, OddFourierButterfly, 3, 4, 5, 6, 7, 8, 9, 10, 12, 16>();
  if constexpr (vector_registers * vector_bytes >= 512)
    add_radices<Arithmetic, 11, 13, 15, 20, 25, 32>(table);
  return table;
}

Kernels kernels(Element element) {
  switch (element) {
    case Element::float32: return real_kernels<float>();
    case Element::float64: return real_kernels<double>();
    case Element::int32: return common_kernels<Real<std::uint32_t>>();
    case Element::int64: return common_kernels<Real<std::uint64_t>>();
    case Element::complex64: return complex_kernels<float>();
    case Element::complex128: return complex_kernels<double>();
    case Element::modular32: return modular_kernels<WithRoots<Modular32>>();
#ifdef JACKET_BASELINE  // Scalar arithmetic gains nothing from a second compilation.
    case Element::modular64: return modular_kernels<WithRoots<Modular64>>();
    case Element::galois:
      return fourier_kernels<WithRoots<GaloisField>, PlainFourierButterfly, 4, 8>();
#endif
    default: return {};
  }
}

}  // namespace

extern const InstructionSet instruction_set;
constinit const InstructionSet instruction_set{JACKET_ISA_NAME, kernels, moves,
                                               reader,          writer,  magnitude_finder};

}  // namespace jacket::JACKET_ISA
