#include "kernels/fourier.hpp"

#include "kernels/families.hpp"
#include "kernels/generalised.hpp"
#include "kernels/real.hpp"
#include "kernels/short.hpp"
#include "kernels/transposing.hpp"

namespace jacket::JACKET_ISA {
namespace {

/// SSE2 is only a fallback, so it goes without the kernels that take longest to compile.
constexpr bool has_many_radices = vector_registers * vector_bytes >= 512;

template <class Arithmetic, int Radix>
void add_radix(Kernels& table) {
  // A step that spills is slower than two smaller ones; a whole transform is still worth it.
  if constexpr (Radix <= vector_registers) {
    table.fourier[Radix] = fixed_step<Arithmetic, SmallFourier<Arithmetic, Radix>, Radix>;
  }
  // A second kernel takes as long to compile as the first, so only the commonest radices have one.
  if constexpr (is_floating<Arithmetic> && has_many_radices &&
                (Radix == 4 || Radix == 5 || Radix == 8 || Radix == 16)) {
    table.spaced_fourier[Radix] =
        fixed_step<Arithmetic, SmallFourier<Arithmetic, Radix>, Radix, SpacedRows>;
  }
  if constexpr (Radix % Arithmetic::lanes == 0 && Radix <= held_vectors &&
                (Radix & (Radix - 1)) == 0) {
    table.transposing_fourier[Radix] = transposing_fourier<Arithmetic, Radix>;
  }
  if constexpr ((Arithmetic::lanes > 1 || (is_floating<Arithmetic> && has_many_radices)) &&
                Radix >= Arithmetic::lanes && !is_wide<Arithmetic>) {
    table.short_fourier[Radix] =
        short_transform<Arithmetic, SmallFourier<Arithmetic, Radix>, Radix>;
  }
}

template <class Arithmetic, int... Radix>
void add_radices(Kernels& table) {
  (add_radix<Arithmetic, Radix>(table), ...);
}

template <class Arithmetic, int Radix, int... Columns>
void add_register_fouriers(Kernels& table) {
  const auto add = [&]<int Last>(Fixed<Last>) {
    if constexpr (Radix / square_width<Arithmetic, Radix> * Last <= 32) {
      table.register_fourier[Radix / 8][Last] = register_fourier<Arithmetic, Radix, Last>;
    }
  };
  (add(Fixed<Columns>{}), ...);
}

template <class Arithmetic>
void add_butterflies(Kernels& table) {
  add_radices<Arithmetic, 4, 8>(table);
  if constexpr (Arithmetic::lanes == 16)
    table.transposing_fourier[16] = transposing_fourier<Arithmetic, 16>;
  if constexpr (std::is_base_of_v<GaloisField, Arithmetic>) {
    table.odd_fourier = general_step<Arithmetic, PlainFourierButterfly>;
  } else {
    table.odd_fourier = general_step<Arithmetic, OddFourierButterfly>;
    add_radices<Arithmetic, 3, 5>(table);
    if constexpr (!is_wide<Arithmetic>) add_radix<Arithmetic, 7>(table);
  }
  if constexpr (is_floating<Arithmetic>) {
    add_radices<Arithmetic, 6, 9, 10, 12, 16>(table);
    if constexpr (has_many_radices) {
      add_radices<Arithmetic, 11, 13, 15, 20, 25, 32>(table);
    }
    if constexpr (Arithmetic::lanes > 1 && has_many_radices) {
      add_register_fouriers<Arithmetic, 4, 10, 12, 15>(table);
      add_register_fouriers<Arithmetic, 8, 8, 10, 12, 15, 16>(table);
      add_register_fouriers<Arithmetic, 16, 16>(table);
    }
  }
}

template <class Arithmetic>
void add_all(Kernels& table) {
  table.fourier[2] = table.walsh[2];
  add_butterflies<Arithmetic>(table);
  table.twiddled_transpose = twiddled_transpose<Arithmetic>;
  table.generalised = GeneralisedButterflies<Arithmetic, false>::kernels();
  table.generalised_transposed = GeneralisedButterflies<Arithmetic, true>::kernels();
  if constexpr (is_floating<Arithmetic>) {
    using Spectra = HalfSpectra<WordOf<typename Arithmetic::Vector>>;
    table.untangle = Spectra::untangle;
    table.part_columns = Spectra::part_columns;
    table.join_columns = Spectra::join_columns;
    table.mirror = Spectra::mirror;
    table.from_real_parts = Spectra::from_real_parts;
    table.to_real_parts = Spectra::to_real_parts;
  }
}

/// Returns the reduction that it has added kernels for, which is the general one if it added none.
Reduction add_reduction([[maybe_unused]] Element element, Reduction reduction,
                        [[maybe_unused]] Kernels& table) {
  if (reduction == Reduction::general) return reduction;
#ifndef JACKET_BASELINE
  if (element == Element::modular32) {
    add_all<WithRoots<Lazy30>>(table);
  } else if (reduction == Reduction::goldilocks) {
    add_all<WithRoots<Goldilocks>>(table);
  } else if (reduction == Reduction::lazy_real) {
    add_all<WithRoots<Lazy50>>(table);
  } else {
    add_all<WithRoots<Lazy62>>(table);
  }
  return reduction;
#elif defined(__aarch64__)
  if (reduction == Reduction::goldilocks) return Reduction::general;
  element == Element::modular32 ? add_all<WithRoots<Lazy30>>(table)
                                : add_all<WithRoots<Lazy64>>(table);
  return Reduction::lazy;
#else
  return Reduction::general;
#endif
}

}  // namespace

void add_fourier_kernels(Element element, Reduction reduction, Kernels& table) {
  table.reduction = add_reduction(element, reduction, table);
  if (table.reduction != Reduction::general) return;
  with_arithmetic(element, [&]<class Arithmetic>(std::type_identity<Arithmetic>) {
    if constexpr (has_roots<Arithmetic>) add_all<Arithmetic>(table);
  });
}

}  // namespace jacket::JACKET_ISA
