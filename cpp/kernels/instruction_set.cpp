// Gathers all that is compiled for one instruction set, with the kernels that do no arithmetic.
#include "kernels/families.hpp"
#include "kernels/permutation.hpp"
#include "kernels/storage.hpp"

namespace jacket::JACKET_ISA {
namespace {

/// Items of one size move alike, whatever they mean.
template <int Size, int Bytes = vector_bytes>
using MoverOf = Mover<Pack<std::conditional_t<Size == 4, float, double>, Bytes>, (Size + 7) / 8>;

template <int Size, class Move = MoverOf<Size>>
constexpr Moves moves_of{Move::lanes, Move::transpose_matrix, Move::gather, Move::reverse};

const Moves* moves(std::size_t item_size) {
  switch (item_size) {
    case 4: return &moves_of<4>;
    case 8: return &moves_of<8>;
    case 16: return &moves_of<16>;
    default: return nullptr;
  }
}

/// For items of this size, and each double of it that is less than a vector.
template <int Size, int Bytes>
void add_line_moves(LineMoves* lines) {
  using Move = MoverOf<Size, Bytes>;
  *lines = {Move::template move_lines<true>, Move::template move_lines<false>};
  if constexpr (2 * Size < Bytes) add_line_moves<2 * Size, Bytes>(lines + 1);
}

template <class Arithmetic>
void add_sizes_and_moves(Kernels& table) {
  constexpr int size = sizeof(typename Arithmetic::Vector) / Arithmetic::lanes;
  using Move = MoverOf<size, size * Arithmetic::lanes>;
  table.lanes = Arithmetic::lanes;
  table.vector_size = sizeof(typename Arithmetic::Vector);
  table.element_size = size;
  table.constant_size = sizeof(typename Arithmetic::Constant);
  table.held_vectors = held_by<Arithmetic>;
  add_line_moves<size, size * Arithmetic::lanes>(table.lines);
  table.store_edge = Move::store_edge;
  table.copy_pieces = copy_pieces;
  table.copy_rows = Move::copy_rows;
}

Kernels kernels(Element element, Reduction reduction) {
  Kernels table;
  with_arithmetic(element, [&]<class Arithmetic>(std::type_identity<Arithmetic>) {
    add_sizes_and_moves<Arithmetic>(table);
  });
  add_walsh_kernels(element, table);
  add_ordered_kernels(element, table);
  add_factor_kernels(element, table);
  add_fourier_kernels(element, reduction, table);
  return table;
}

}  // namespace

extern const InstructionSet instruction_set;
constinit const InstructionSet instruction_set{JACKET_ISA_NAME, kernels, moves,
                                               reader,          writer,  magnitude_finder};

}  // namespace jacket::JACKET_ISA
