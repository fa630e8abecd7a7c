// All that decides which runner a call needs. It is hashed and compared where it lies, because
// making it a tuple would take longer than a short transform.
#pragma once

#include "python/arguments.hpp"

namespace jacket::python {

class CallKey {
 public:
  /// The source's items, `inverse` and `norm`; the dtypes of x and of out, or None; the orders.
  CallKey(py::handle source, py::handle inverse, py::handle norm, py::handle x, py::handle out,
          const Geometry& geometry)
      : axes_(geometry.axes) {
    if (!PyTuple_Check(source.ptr()) || PyTuple_GET_SIZE(source.ptr()) > longest_source) {
      throw py::type_error("a source must be a short tuple");
    }
    for (Py_ssize_t k = 0; k < PyTuple_GET_SIZE(source.ptr()); ++k) {
      objects_.push_back(PyTuple_GET_ITEM(source.ptr(), k));
    }
    objects_.push_back(inverse.ptr());
    objects_.push_back(norm.ptr());
    objects_.push_back(dtype_of(x, "the input").ptr());
    objects_.push_back(out.is_none() ? Py_None : dtype_of(out, "out").ptr());
  }

  /// A key is stored in two slots. Most calls pass the very same objects again, which finds the
  /// first without running any `__hash__`.
  std::size_t slot_by_identity() const {
    return slot([](PyObject* object) { return reinterpret_cast<std::size_t>(object); });
  }

  /// What cannot be hashed is bad input, which finds no run and is named when it is resolved.
  std::size_t slot_by_value() const {
    return slot([](PyObject* object) {
      const Py_hash_t hash = PyObject_Hash(object);
      if (hash == -1) PyErr_Clear();
      return static_cast<std::size_t>(hash);
    });
  }

  /// A new reference to this key's run in `known[slot] = key, run, key, run, …`, or null.
  PyObject* find_in(py::handle known, std::size_t slot) const {
    const auto pairs =
        py::reinterpret_borrow<py::object>(PyDict_GetItem(known.ptr(), py::int_(slot).ptr()));
    if (!pairs || !PyTuple_Check(pairs.ptr())) return nullptr;
    for (Py_ssize_t k = 0; k + 1 < PyTuple_GET_SIZE(pairs.ptr()); k += 2) {
      if (matches(PyTuple_GET_ITEM(pairs.ptr(), k))) {
        return Py_NewRef(PyTuple_GET_ITEM(pairs.ptr(), k + 1));
      }
    }
    return nullptr;
  }

  py::tuple to_tuple() const {
    py::list items;
    for (PyObject* object : objects_) items.append(py::handle(object));
    for (const SignalAxis& axis : axes_) items.append(axis.order);
    return {items};
  }

 private:
  static constexpr Py_ssize_t longest_source = 12;

  /// Below 256, as Python keeps those integers ready.
  template <class Hash>
  std::size_t slot(Hash hash) const {
    std::size_t mixed = 0;
    const auto mix = [&](std::size_t part) { mixed = (mixed ^ part) * 0x9E3779B97F4A7C15; };
    for (PyObject* object : objects_) mix(hash(object));
    for (const SignalAxis& axis : axes_) mix(axis.order);
    return mixed >> 56;
  }

  /// Values are equal only if their types are, so 2 is not taken for 2.0.
  bool matches(PyObject* stored) const {
    if (!PyTuple_Check(stored) ||
        static_cast<std::size_t>(PyTuple_GET_SIZE(stored)) != objects_.size() + axes_.size()) {
      return false;
    }
    Py_ssize_t place = 0;
    for (PyObject* object : objects_) {
      PyObject* other = PyTuple_GET_ITEM(stored, place++);
      if (object == other) continue;
      if (Py_TYPE(object) != Py_TYPE(other) ||
          PyObject_RichCompareBool(object, other, Py_EQ) != 1) {
        PyErr_Clear();
        return false;
      }
    }
    return std::ranges::all_of(axes_, [&](const SignalAxis& axis) {
      return PyLong_AsSize_t(PyTuple_GET_ITEM(stored, place++)) == axis.order;
    });
  }

  SmallList<PyObject*, longest_source + 4> objects_;
  std::span<const SignalAxis> axes_;
};

}  // namespace jacket::python
