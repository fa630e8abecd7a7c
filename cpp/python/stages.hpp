// Rings and stages from Python's descriptions of them.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <map>

#include "execution/program.hpp"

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
inline std::unique_ptr<const Ring> ring_from(const py::dict& fields) {
  if (fields.contains("powers")) {
    return std::make_unique<Ring>(*table_from<std::uint64_t>(fields["powers"]),
                                  *table_from<std::uint64_t>(fields["successors"]));
  }
  const std::map<std::string, Element> elements{
      {"float32", Element::float32},     {"float64", Element::float64},
      {"complex64", Element::complex64}, {"complex128", Element::complex128},
      {"int32", Element::int32},         {"int64", Element::int64},
      {"modular32", Element::modular32}, {"modular64", Element::modular64}};
  const auto found = elements.find(fields["element"].cast<std::string>());
  if (found == elements.end()) throw py::value_error("no such element");
  const auto modulus = fields.contains("modulus") ? fields["modulus"].cast<std::uint64_t>() : 0;
  return std::make_unique<Ring>(found->second, modulus);
}

inline Values values_from(py::handle values, const Ring& ring) {
  return ring.is_floating() ? Values{table_from<std::complex<double>>(values), {}}
                            : Values{{}, table_from<std::uint64_t>(values)};
}

inline Factor factor_from(const py::dict& fields, const Ring& ring) {
  const auto values = [&](const char* name) { return values_from(fields[name], ring); };
  const auto scalar = [&](const char* name) {
    if (py::len(fields[name]) != 1) throw py::value_error("invalid stage: it needs one value");
    return values(name)[0];
  };
  const auto negative = [&] { return Bits{table_from<std::uint64_t>(fields["negative"])}; };
  const auto root = [&] { return fields["root"].cast<RootName>(); };

  const auto kind = fields["kind"].cast<std::string>();
  if (kind == "walsh") return Walsh{};
  if (kind == "centre_weighted") return CentreWeighted{scalar("values")};
  if (kind == "quadriphase") return Quadriphase{root()};
  if (kind == "dense") return Dense{values("values")};
  if (kind == "signs") return Signs{negative()};
  if (kind == "paley") {
    return Paley{negative(), fields["field"].cast<std::size_t>(),
                 fields["prime"].cast<std::size_t>()};
  }
  if (kind == "back_circulant") return BackCirculant{values("values")};
  if (kind == "fourier") return Fourier{root()};
  if (kind == "twisted") {
    return Generalised{root(), fields["r"].cast<std::size_t>(), fields["transposed"].cast<bool>()};
  }
  if (kind == "scale") return Scale{scalar("values")};
  if (kind == "diagonal") return Diagonal{values("values"), fields.contains("is_twist")};
  if (kind == "sign_diagonal") return SignDiagonal{negative()};
  if (kind == "permutation") return Permutation{table_from<std::uint32_t>(fields["indices"])};
  if (kind == "selection") {
    return Selection{table_from<std::uint32_t>(fields["indices"]),
                     fields["taken"].cast<std::size_t>()};
  }
  if (kind == "dyadic" || kind == "sequency") return BitReversal{kind == "sequency"};
  throw py::value_error("invalid stage: unknown kind");
}

using HalfName = std::optional<std::string>;

inline Half half_from(const HalfName& name) {
  if (!name) return Half::neither;
  if (name != "input" && name != "result") throw py::value_error("no such half");
  return name == "input" ? Half::source : Half::target;
}

/// From an order and a list of stages for each axis.
inline std::vector<Transform> transforms_from(const py::list& axes, const Ring& ring) {
  std::vector<Transform> transforms;
  for (const py::handle axis : axes) {
    const auto [order, stages] = axis.cast<std::pair<std::size_t, std::vector<py::dict>>>();
    Transform& transform = transforms.emplace_back(Transform{order, {}});
    for (const py::dict& fields : stages) {
      transform.stages.push_back({factor_from(fields, ring), fields["order"].cast<std::size_t>(),
                                  fields["stride"].cast<std::size_t>()});
    }
  }
  return transforms;
}

}  // namespace jacket::python
