#include "kernels/ordered.hpp"

#include "kernels/families.hpp"

namespace jacket::JACKET_ISA {
namespace {

template <class Arithmetic, bool Gray>
OrderedKernels ordered_kernels() {
  constexpr int lanes = Arithmetic::lanes;
  OrderedKernels kernels;
  kernels.last_levels = reversing_levels<Arithmetic, Gray>;
  for_each_power_of_two<2, held_vectors * lanes>([&]<int Size>(Fixed<Size>) {
    constexpr int levels = __builtin_ctz(Size);
    kernels.whole[levels] = OrderedRegisters<Arithmetic, Size, Gray, true>::run;
    // A longer signal has more than `held_vectors` elements in each of its rows.
    if constexpr (Size >= (lanes == 1 ? held_vectors : 2 * held_vectors)) {
      kernels.first_levels[levels] = OrderedRegisters<Arithmetic, Size, Gray, false>::run;
    }
  });
  return kernels;
}

}  // namespace

void add_ordered_kernels(Element element, Kernels& table) {
  with_arithmetic(element, [&]<class Arithmetic>(std::type_identity<Arithmetic>) {
    if constexpr (!is_wide<Arithmetic>) {
      table.ordered[0][0] = ordered_kernels<Arithmetic, false>();
      table.ordered[0][1] = ordered_kernels<Arithmetic, true>();
    }
    if constexpr (is_floating<Arithmetic> && !has_roots<Arithmetic>) {
      table.ordered[1][0] = ordered_kernels<Pairs<Arithmetic>, false>();
      table.ordered[1][1] = ordered_kernels<Pairs<Arithmetic>, true>();
    }
  });
}

}  // namespace jacket::JACKET_ISA
