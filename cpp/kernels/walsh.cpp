#include "kernels/walsh.hpp"

#include "kernels/families.hpp"

namespace jacket::JACKET_ISA {

void add_walsh_kernels(Element element, Kernels& table) {
  with_arithmetic(element, [&]<class Arithmetic>(std::type_identity<Arithmetic>) {
    if constexpr (Arithmetic::lanes > 1) table.register_levels = register_levels<Arithmetic>;
    for_each_power_of_two<1, held_vectors>([&]<int Radix>(Fixed<Radix>) {
      table.walsh[Radix] = fixed_step<Arithmetic, WalshButterfly, Radix>;
      table.walsh_columns[2 * Radix] = walsh_columns<Arithmetic, 2 * Radix>;
    });
  });
}

}  // namespace jacket::JACKET_ISA
