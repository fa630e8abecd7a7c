#include "kernels/ordered.hpp"

#include "kernels/families.hpp"

namespace jacket::JACKET_ISA {
namespace {

template <class Arithmetic, bool Gray>
OrderedKernels ordered_kernels() {
  constexpr int lanes = Arithmetic::lanes;
  // Exact arithmetic needs more registers for its constants, and would gain little from more rows.
  constexpr int most = is_floating<Arithmetic> || lanes > 8 ? largest_gray_radix : 8;
  OrderedKernels kernels;
  for_each_power_of_two<2, most * lanes>([&]<int Size>(Fixed<Size>) {
    kernels.whole[__builtin_ctz(Size)] = OrderedRegisters<Arithmetic, Size, Gray, true>::run;
  });
  for_each_power_of_two<2, most>([&]<int Radix>(Fixed<Radix>) {
    kernels.first_levels[Radix] = OrderedRegisters<Arithmetic, Radix * lanes, Gray, false>::run;
    if constexpr (Radix >= (lanes > 8 ? lanes : 8)) {
      kernels.last_levels[Radix] = reversing_levels<Arithmetic, Radix, Gray>;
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
