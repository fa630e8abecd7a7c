// Rings and stages from Python's descriptions of them.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <string_view>

#include "planner/radices.hpp"

namespace py = pybind11;

namespace jacket::python {

template <class Value>
SharedTable<Value> table_from(py::handle values) {
  const auto array = values.cast<py::array_t<Value, py::array::c_style | py::array::forcecast>>();
  auto table = std::make_shared<Table<Value>>(array.size());
  // The array may not be aligned, so it is not read as values.
  if (!table->empty()) std::memcpy(table->data(), array.py::array::data(), array.nbytes());
  return table;
}

/// From `element` and `modulus`, or from the `powers` and `successors` of a Galois field.
inline std::shared_ptr<const Ring> ring_from(const py::dict& fields) {
  if (fields.contains("powers")) {
    return std::make_shared<Ring>(*table_from<std::uint64_t>(fields["powers"]),
                                  *table_from<std::uint64_t>(fields["successors"]));
  }
  constexpr std::string_view names[] = {"float32", "float64", "complex64", "complex128",
                                        "int32",   "int64",   "modular32", "modular64"};
  const auto* const found = std::ranges::find(names, fields["element"].cast<std::string_view>());
  if (found == std::end(names)) throw py::value_error("no such element");
  const auto element = static_cast<Element>(found - names);
  if (element < Element::modular32) return {std::shared_ptr<void>(), &Ring::of(element)};
  return std::make_shared<Ring>(element, fields["modulus"].cast<std::uint64_t>());
}

inline Values values_from(py::handle values, const Ring& ring) {
  return ring.is_floating() ? Values{table_from<std::complex<double>>(values), {}}
                            : Values{{}, table_from<std::uint64_t>(values)};
}

/// A diagonal may be long and used only once, so real numbers are read where they lie. The engine
/// lets go of them only with their program, and so only while it holds the GIL.
inline Values diagonal_from(py::handle values, const Ring& ring) {
  using Reals = py::array_t<double, py::array::c_style>;
  if (!ring.is_floating() || !Reals::check_(values) ||
      !py::detail::check_flags(values.ptr(), py::detail::npy_api::NPY_ARRAY_ALIGNED_)) {
    return values_from(values, ring);
  }
  const auto owner = std::make_shared<Reals>(py::reinterpret_borrow<Reals>(values));
  return {{}, {}, {owner, owner->data()}, static_cast<std::size_t>(owner->size())};
}

inline Bits bits_from(py::handle values) {
  const auto flags = values.cast<py::array_t<bool, py::array::c_style | py::array::forcecast>>();
  const auto count = static_cast<std::size_t>(flags.size());
  auto words = std::make_shared<Table<std::uint64_t>>(divide_up(count, 64));
  for (std::size_t k = 0; k < count; k += 8) {
    std::uint64_t bytes = 0;
    k + 8 <= count ? std::memcpy(&bytes, flags.data() + k, 8)
                   : std::memcpy(&bytes, flags.data() + k, count - k);
    // The product gathers the lowest bit of each byte in the top byte.
    (*words)[k / 64] |= (bytes * 0x0102040810204080 >> 56) << k % 64;
  }
  return {words};
}

inline std::vector<Transform> transforms_from(py::handle axes, const Ring& ring);

/// From a `Stage` of planning/stages.py.
inline Factor factor_from(py::handle stage, const Ring& ring) {
  const py::object values = stage.attr("values");
  const auto scalar = [&] {
    const Values all = values_from(values, ring);
    if (all.size() != 1) throw py::value_error("invalid stage: it needs one value");
    return all[0];
  };
  const auto root = [&] { return stage.attr("root").attr("value").cast<RootName>(); };
  const auto takes = [&] { return stage.attr("takes").cast<std::size_t>(); };
  const auto kind = stage.attr("kind").cast<std::string>();
  if (kind == "walsh") return Walsh{};
  if (kind == "centre_weighted") return CentreWeighted{scalar()};
  if (kind == "quadriphase") return Quadriphase{root()};
  if (kind == "dense") return Dense(ring, values_from(values, ring), takes());
  if (kind == "direct_sum") {
    const auto blocks =
        std::make_shared<std::vector<Transform>>(transforms_from(stage.attr("blocks"), ring));
    return DirectSum{blocks, takes(), std::ranges::any_of(*blocks, &Transform::resizes)};
  }
  if (kind == "signs") return Signs{bits_from(values)};
  if (kind == "paley") {
    return Paley{bits_from(values), py::len(values), largest_prime_factor(py::len(values))};
  }
  if (kind == "back_circulant") return BackCirculant{values_from(values, ring)};
  if (kind == "fourier") return Fourier{root()};
  if (kind == "to_half_spectrum") return RealFourier{root(), RealFourier::Direction::to_half};
  if (kind == "from_half_spectrum") return RealFourier{root(), RealFourier::Direction::from_half};
  if (kind == "twisted") {
    const auto root_order = stage.attr("root").attr("order").cast<std::size_t>();
    return Generalised{root(), static_cast<std::size_t>(std::countr_zero(root_order / 2)),
                       stage.attr("transposed").cast<bool>()};
  }
  if (kind == "diagonal" && stage.attr("order").cast<std::size_t>() == 1) return Scale{scalar()};
  if (kind == "diagonal") {
    const bool is_twist = stage.attr("is_twist").cast<bool>();
    return Diagonal{is_twist ? values_from(values, ring) : diagonal_from(values, ring), is_twist};
  }
  if (kind == "sign_diagonal") return SignDiagonal{bits_from(values)};
  if (kind == "permutation") return Permutation{table_from<std::uint32_t>(values)};
  if (kind == "selection") {
    return Selection{table_from<std::uint32_t>(values), stage.attr("taken").cast<std::size_t>()};
  }
  if (kind == "dyadic" || kind == "sequency") return BitReversal{kind == "sequency"};
  throw py::value_error("invalid stage: unknown kind");
}

/// From an order and a sequence of stages for each axis, or for each block.
inline std::vector<Transform> transforms_from(py::handle axes, const Ring& ring) {
  std::vector<Transform> transforms;
  for (const py::handle axis : axes) {
    const auto [order, stages] = axis.cast<std::pair<std::size_t, py::sequence>>();
    Transform& transform = transforms.emplace_back(Transform{order, {}});
    for (const py::handle stage : stages) {
      transform.stages.push_back({factor_from(stage, ring), stage.attr("order").cast<std::size_t>(),
                                  stage.attr("stride").cast<std::size_t>()});
    }
  }
  return transforms;
}

}  // namespace jacket::python
