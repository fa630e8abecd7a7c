#include "kernels/factors.hpp"

#include "kernels/circulant.hpp"
#include "kernels/dense_product.hpp"
#include "kernels/diagonal.hpp"
#include "kernels/families.hpp"
#include "kernels/limbs.hpp"
#include "kernels/signs.hpp"
#include "kernels/taps.hpp"

namespace jacket::JACKET_ISA {

void add_factor_kernels(Element element, Kernels& table) {
  with_arithmetic(element, [&]<class Arithmetic>(std::type_identity<Arithmetic>) {
    table.centre_weighted = fixed_step<Arithmetic, CentreWeightedButterfly<Arithmetic>, 4>;
    table.dense = general_step<Arithmetic, DenseButterfly>;
    table.signs = sign_step<Arithmetic>;
    table.paired_signs = SignStep<PairedRows, Arithmetic>::run_signs;
    table.sum_taps = sum_taps<Arithmetic>;
    table.sum_products = sum_products<Arithmetic>;
    table.multiply = multiply<Arithmetic>;
    if constexpr (is_floating<Arithmetic>) {
      using Word = WordOf<typename Arithmetic::Vector>;
      using Value = std::conditional_t<Arithmetic::words == 1, Word, Pack<Word, 2 * sizeof(Word)>>;
      table.dense_product = DenseProductKernel<Arithmetic>::run;
      table.pack = DenseProductKernel<Arithmetic>::pack;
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
