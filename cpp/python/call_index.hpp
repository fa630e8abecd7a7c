// The index of Python's cache: a hash table from calls to the functions that run them.
//
// Its storage is a dict that Python owns, and only ever empties. A call is hashed and compared
// where its arguments lie, because making a tuple of them would take longer than a short transform.
#pragma once

#include "python/arguments.hpp"

namespace jacket::python {

/// The arguments of a function that `bind` makes.
struct RunArguments {
  PyObject* x;
  PyObject* axis;
  PyObject* n;
  PyObject* block;
  PyObject* out;
  PyObject* workers;
};

/// The arguments of the function that `router` makes. `Call` in planning/route.py describes them.
struct RouteArguments {
  PyObject* index;
  PyObject* family;
  PyObject* ring;
  PyObject* dtype;
  PyObject* parameter;
  PyObject* inverse;
  PyObject* norm;
  RunArguments run;
};

/// All that decides which function runs a call.
class CallKey {
 public:
  CallKey(const RouteArguments& call, const Geometry& geometry)
      : index_(call.index),
        objects_{call.family,
                 call.ring,
                 call.dtype,
                 call.parameter,
                 call.inverse,
                 call.norm,
                 dtype_of(call.run.x, "the input").ptr(),
                 call.run.out == Py_None ? Py_None : dtype_of(call.run.out, "out").ptr()},
        axes_(geometry.axes) {}

  /// A new reference to this key's function, or null. A key is stored in two slots: most calls pass
  /// the very same objects again, which finds the first slot without running any `__hash__`.
  PyObject* find() const {
    PyObject* const found = find_in(slot_by_identity());
    return found != nullptr ? found : find_in(slot_by_value());
  }

  /// What `remember` needs, to store a function under this key later.
  py::tuple vacancy() const {
    py::tuple key(objects_.size() + axes_.size());
    std::size_t place = 0;
    for (PyObject* object : objects_) key[place++] = py::handle(object);
    for (const SignalAxis& axis : axes_) key[place++] = axis.order;
    return py::make_tuple(py::handle(index_), py::make_tuple(slot_by_identity(), slot_by_value()),
                          key);
  }

  py::tuple orders() const {
    py::tuple all(axes_.size());
    for (std::size_t k = 0; k < axes_.size(); ++k) all[k] = axes_[k].order;
    return all;
  }

  /// Each slot is a tuple of keys and their functions in turn, with the latest first.
  static void remember(const std::tuple<py::dict, py::tuple, py::tuple>& vacancy,
                       const py::function& run) {
    const auto& [index, slots, key] = vacancy;
    for (const py::handle slot : slots) {
      py::object pairs = py::make_tuple(key, run);
      if (const py::handle earlier = PyDict_GetItem(index.ptr(), slot.ptr())) {
        pairs = pairs + earlier[py::slice(0, 2 * (keys_in_a_slot - 1), 1)];
      }
      index[slot] = pairs;
    }
  }

 private:
  static constexpr std::ptrdiff_t keys_in_a_slot = 8;

  std::size_t slot_by_identity() const {
    return slot([](PyObject* object) { return reinterpret_cast<std::size_t>(object); });
  }

  /// What cannot be hashed is bad input, which finds no function and is named when it is resolved.
  std::size_t slot_by_value() const {
    return slot([](PyObject* object) {
      const Py_hash_t hash = PyObject_Hash(object);
      if (hash == -1) PyErr_Clear();
      return static_cast<std::size_t>(hash);
    });
  }

  /// Slots are numbered below 256, because Python keeps those integers ready.
  template <class Hash>
  std::size_t slot(Hash hash) const {
    std::size_t mixed = 0;
    const auto mix = [&](std::size_t part) { mixed = (mixed ^ part) * 0x9E3779B97F4A7C15; };
    for (PyObject* object : objects_) mix(hash(object));
    for (const SignalAxis& axis : axes_) mix(axis.order);
    return mixed >> 56;
  }

  PyObject* find_in(std::size_t slot) const {
    const auto pairs =
        py::reinterpret_borrow<py::object>(PyDict_GetItem(index_, py::int_(slot).ptr()));
    if (!pairs || !PyTuple_Check(pairs.ptr())) return nullptr;
    for (Py_ssize_t k = 0; k + 1 < PyTuple_GET_SIZE(pairs.ptr()); k += 2) {
      if (matches(PyTuple_GET_ITEM(pairs.ptr(), k))) {
        return Py_NewRef(PyTuple_GET_ITEM(pairs.ptr(), k + 1));
      }
    }
    return nullptr;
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

  PyObject* index_;
  std::array<PyObject*, 8> objects_;
  std::span<const SignalAxis> axes_;
};

}  // namespace jacket::python
