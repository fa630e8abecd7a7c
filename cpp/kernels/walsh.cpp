#include "kernels/walsh.hpp"

#include "kernels/families.hpp"

namespace jacket::JACKET_ISA {
namespace {

/// Branches between levels cost the compiler registers, so the usual cases are compiled without.
template <class Arithmetic>
RegisterKernel register_kernel(std::size_t distances, bool has_diagonal,
                               std::size_t centre_distance) {
  constexpr int held = held_vectors * Arithmetic::lanes;
  RegisterKernel found = distances < held ? register_levels<Arithmetic, 0> : nullptr;
  const auto offer = [&]<int First, int Span, bool Diagonal = false, int Centre = 0> {
    if (distances == Span - First && has_diagonal == Diagonal && centre_distance == Centre) {
      found = register_levels<Arithmetic, Span - First, Diagonal, Centre>;
    }
  };
  constexpr bool real = !has_roots<Arithmetic>;
  for_each_power_of_two<real ? 2 : held, real ? 2 * held : held>([&]<int Span>(Fixed<Span>) {
    offer.template operator()<1, Span>();
    if constexpr (real && is_floating<Arithmetic> && Span > 2) offer.template operator()<2, Span>();
  });
  if constexpr (real && is_floating<Arithmetic>) {
    for_each_power_of_two<held / 4, 2 * held>(
        [&]<int Span>(Fixed<Span>) { offer.template operator()<1, Span, true>(); });
    if constexpr (Arithmetic::lanes >= 4) offer.template operator()<4, held, false, 1>();
  }
  return found;
}

/// Half precision is nearly always a plain or randomised WHT, so only those have kernels.
template <class Source, class Target>
RegisterKernel converting_register_kernel(std::size_t distances, bool has_diagonal,
                                          std::size_t centre_distance) {
  using Floats = Real<float>;
  constexpr int held = held_vectors * Floats::lanes;
  constexpr int shortest = std::is_same_v<Source, Target> ? held / 4 : held;
  RegisterKernel found = nullptr;
  for_each_power_of_two<shortest, 2 * held>([&]<int Span>(Fixed<Span>) {
    if (distances != Span - 1 || centre_distance != 0) return;
    found = has_diagonal ? register_levels<Floats, Span - 1, true, 0, Source, Target>
                         : register_levels<Floats, Span - 1, false, 0, Source, Target>;
  });
  return found;
}

template <class Format>
void add_half_precision(HalfPrecisionKernels& table) {
  table.widening_registers = converting_register_kernel<Format, Unconverted<Pack<float>>>;
  table.converting_registers = converting_register_kernel<Format, Format>;
  for_each_power_of_two<2, 2 * held_vectors>([&]<int Radix>(Fixed<Radix>) {
    table.narrowing_columns[Radix] = walsh_columns<Real<float>, Radix, false, Format>;
  });
}

}  // namespace

void add_walsh_kernels(Element element, Kernels& table) {
  with_arithmetic(element, [&]<class Arithmetic>(std::type_identity<Arithmetic>) {
    if constexpr (Arithmetic::lanes > 1 && !is_wide<Arithmetic>)
      table.register_kernel = register_kernel<Arithmetic>;
    for_each_power_of_two<1, held_by<Arithmetic>>([&]<int Radix>(Fixed<Radix>) {
      table.walsh[Radix] = fixed_step<Arithmetic, WalshButterfly, Radix>;
      constexpr int doubled = 2 * Radix;
      table.walsh_columns[0][doubled] = walsh_columns<Arithmetic, doubled, false>;
      if constexpr (doubled <= largest_gray_radix && !is_wide<Arithmetic>) {
        table.walsh_columns[1][doubled] = walsh_columns<Arithmetic, doubled, true>;
      }
    });
    table.row_end_unit = RowEnds<typename Arithmetic::Vector>::unit;
    if constexpr (std::is_same_v<Arithmetic, Real<float>> && converts_half_precision) {
      add_half_precision<HalfFloats>(table.float16);
      add_half_precision<BrainFloats>(table.bfloat16);
    }
  });
}

}  // namespace jacket::JACKET_ISA
