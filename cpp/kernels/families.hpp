// Each family of kernels fills its part of the table, in a file of its own, for every arithmetic.
#pragma once

#include <type_traits>

#include "kernels/table.hpp"
#include "simd/numbers.hpp"
#include "simd/residues.hpp"
#ifndef JACKET_BASELINE
#include "simd/wide.hpp"
#endif

namespace jacket::JACKET_ISA {

/// Calls `visit(std::type_identity<Arithmetic>{})`, unless this instruction set has none.
template <class Visit>
void with_arithmetic(Element element, Visit visit) {
  using std::type_identity;
  switch (element) {
    case Element::float32: visit(type_identity<Real<float>>{}); break;
    case Element::float64: visit(type_identity<Real<double>>{}); break;
    case Element::int32: visit(type_identity<Real<std::uint32_t>>{}); break;
    case Element::int64: visit(type_identity<Real<std::uint64_t>>{}); break;
    case Element::complex64: visit(type_identity<Complex<float>>{}); break;
    case Element::complex128: visit(type_identity<Complex<double>>{}); break;
    case Element::modular32: visit(type_identity<WithRoots<Modular32>>{}); break;
#ifdef JACKET_BASELINE  // Scalar arithmetic gains nothing from a second compilation.
    case Element::modular64: visit(type_identity<WithRoots<Modular64>>{}); break;
    case Element::galois: visit(type_identity<WithRoots<GaloisField>>{}); break;
#else
    case Element::modular64: visit(type_identity<WithRoots<Wide>>{}); break;
#endif
    default: break;
  }
}

template <class Arithmetic>
constexpr bool has_roots =
    requires(Arithmetic math, typename Arithmetic::Vector x, typename Arithmetic::Constant root) {
      math.times_odd(x, root);
    };

void add_walsh_kernels(Element element, Kernels& table);
void add_ordered_kernels(Element element, Kernels& table);
void add_factor_kernels(Element element, Kernels& table);
void add_fourier_kernels(Element element, Reduction reduction, Kernels& table);

}  // namespace jacket::JACKET_ISA
