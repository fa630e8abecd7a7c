#include "kernels/factors.hpp"

#include "kernels/circulant.hpp"
#include "kernels/dense_product.hpp"
#include "kernels/diagonal.hpp"
#include "kernels/families.hpp"
#include "kernels/limbs.hpp"
#include "kernels/signs.hpp"
#include "kernels/sparse.hpp"
#include "kernels/taps.hpp"

namespace jacket::JACKET_ISA {

namespace {

template <class Arithmetic, int... Radix>
void add_level_kernels(Kernels& table) {
  ((table.adding_levels[Radix] =
        fixed_step<Arithmetic, LevelsButterfly<Arithmetic, Radix, 1>, Radix>),
   ...);
  ((table.subtracting_levels[Radix] =
        fixed_step<Arithmetic, LevelsButterfly<Arithmetic, Radix, -1>, Radix>),
   ...);
  table.dense_levels[2] = fixed_step<Arithmetic, LevelsButterfly<Arithmetic, 2, 0>, 2>;
  // Other products take so long that the loads and stores between levels hardly count.
  if constexpr (is_floating<Arithmetic>) {
    ((table.dense_levels[Radix] =
          fixed_step<Arithmetic, LevelsButterfly<Arithmetic, Radix, 0>, Radix>),
     ...);
  }
}

template <class Arithmetic, int... Order>
void add_small_dense_kernels(Kernels& table) {
  ((table.small_dense[Order] =
        fixed_step<Arithmetic, SmallDenseButterfly<Arithmetic, Order>, Order>),
   ...);
}

}  // namespace

void add_factor_kernels(Element element, Kernels& table) {
  with_arithmetic(element, [&]<class Arithmetic>(std::type_identity<Arithmetic>) {
    table.centre_weighted = fixed_step<Arithmetic, CentreWeightedButterfly<Arithmetic>, 4>;
    table.dense = general_step<Arithmetic, DenseButterfly>;
    table.sparse = sparse_step<Arithmetic>;
    add_level_kernels<Arithmetic, 2, 4, 8>(table);
    add_small_dense_kernels<Arithmetic, 3, 4>(table);
    table.dense_product = DenseProductKernel<Arithmetic>::run;
    table.pack = DenseProductKernel<Arithmetic>::pack;
    table.signs = sign_step<Arithmetic>;
    table.paired_signs = SignStep<PairedRows, Arithmetic>::run_signs;
    table.sum_taps = sum_taps<Arithmetic>;
    table.sum_products = sum_products<Arithmetic>;
    table.multiply = multiply<Arithmetic>;
    if constexpr (is_floating<Arithmetic>) {
      using Word = WordOf<typename Arithmetic::Vector>;
      using Value = std::conditional_t<Arithmetic::words == 1, Word, Pack<Word, 2 * sizeof(Word)>>;
      add_small_dense_kernels<Arithmetic, 5, 6>(table);
      table.enter_circulant = CirculantEnds<Value, Word>::enter;
      table.leave_circulant = CirculantEnds<Value, Word>::leave;
    }
    if constexpr (has_roots<Arithmetic>) {
      table.quadriphase = fixed_step<Arithmetic, QuadriphaseButterfly<Arithmetic>, 8>;
    } else if constexpr (is_floating<Arithmetic>) {
      table.paley[12] = fixed_step<Arithmetic, PaleyButterfly, 12>;
      table.paley[20] = fixed_step<Arithmetic, PaleyButterfly, 20>;
      table.paley[28] = fixed_step<Arithmetic, PaleyButterfly, 28>;
    }
  });
  if (element == Element::float64) table.limbs = {take_limbs, add_limbs, reduce_sums};
}

}  // namespace jacket::JACKET_ISA
