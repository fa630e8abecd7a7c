// The functions that every transform goes through. _core.pyi describes them.
#pragma once

#include "execution/program.hpp"
#include "python/call_index.hpp"
#include "python/entry_points.hpp"
#include "python/tensors.hpp"

namespace jacket::python {

/// What `bind` was given, which it keeps as a tuple.
struct Binding {
  explicit Binding(PyObject* items)
      : program(Held<Program>::in(PyTuple_GET_ITEM(items, 0))),
        result_dtype(PyTuple_GET_ITEM(items, 1)),
        limit(PyTuple_GET_ITEM(items, 2)) {}

  const Held<Program>& program;
  PyObject* result_dtype;
  PyObject* limit;  ///< the largest magnitude that may be transformed, or None
};

inline PyObject* run_program(const Binding& bound, const RunArguments& call, Geometry& geometry) {
  Program& program = *bound.program.engine;
  SmallList<std::size_t> axes;
  for (const SignalAxis& one : geometry.axes) axes.push_back(one.axis);
  if (program.resizes() && axes.size() == program.results().size()) {
    for (std::size_t k = 0; k < axes.size(); ++k) {
      geometry.shape[axes[k]] = static_cast<std::ptrdiff_t>(program.results()[k].length);
    }
  }
  const Array source = array_of(call.x, "the input");
  const bool is_new = call.out == Py_None;
  if (is_new) {
    require_room(geometry.shape, bound.result_dtype,
                 "transform a part at a time, or pass a smaller n");
  } else {
    check_out(call.out, geometry.shape);
  }
  py::object result = is_new ? result_like(call.x, geometry.shape, bound.result_dtype)
                             : py::reinterpret_borrow<py::object>(call.out);
  const Array target = array_of(result, "out");
  const std::size_t size = target.count() * target.item_size * program.effort();
  const std::size_t threads = team_size(call.workers, size);
  const Guard guard{bound.limit == Py_None ? Guard::none : PyLong_AsUnsignedLongLong(bound.limit),
                    is_new};
  return bound.program.fill(result, size,
                            [&] { return program.run(source, target, axes, threads, guard); });
}

inline HalfSpectrum half_spectrum_of(const Program& program) {
  if (&program.source_ring() == &program.target_ring()) return HalfSpectrum::neither;
  return program.source_ring().is_complex() ? HalfSpectrum::input : HalfSpectrum::result;
}

inline PyObject* run(PyObject* self, const RunArguments& call) {
  const Binding bound(self);
  Geometry geometry(layout_of(call.x, "the input").shape, call.axis, call.n, call.block,
                    half_spectrum_of(*bound.program.engine));
  return run_program(bound, call, geometry);
}

/// What `router` was given, which it keeps as a tuple with the name of an attribute.
struct Router {
  explicit Router(PyObject* items)
      : resolve(PyTuple_GET_ITEM(items, 0)),
        convert(PyTuple_GET_ITEM(items, 1)),
        half_spectrum(PyTuple_GET_ITEM(items, 2)) {}

  PyObject* resolve;
  PyObject* convert;
  PyObject* half_spectrum;
};

inline PyObject* resolve(const Router& router, const RouteArguments& call, const CallKey& key) {
  struct {
    PyObject* vacancy;
    PyObject* orders;
    RouteArguments call;
  } const arguments{key.vacancy().release().ptr(), key.orders().release().ptr(), call};
  PyObject* const result = call_with(router.resolve, arguments);
  Py_DECREF(arguments.vacancy);
  Py_DECREF(arguments.orders);
  return result;
}

/// Looks a call up, and runs it.
inline PyObject* route(PyObject* self, const RouteArguments& call) {
  const Router router(self);
  const RunArguments& arrays = call.run;
  if (arrays.out != Py_None && Py_TYPE(arrays.out) != array_type) {
    return call_with(router.convert, call);
  }
  const HalfSpectrum half = half_spectrum_from(py::getattr(call.family, router.half_spectrum));
  Geometry geometry(layout_of(arrays.x, "the input").shape, arrays.axis, arrays.n, arrays.block,
                    half);
  const CallKey key(call, geometry);
  PyObject* const found = key.find();
  if (found == nullptr) return resolve(router, call, key);
  PyObject* result = nullptr;
  try {
    // The engine's own `run` need not work the geometry out again.
    const bool own = PyCFunction_CheckExact(found) &&
                     PyCFunction_GET_FUNCTION(found) == entry_point<RunArguments, run>();
    result = own ? run_program(Binding(PyCFunction_GET_SELF(found)), arrays, geometry)
                 : call_with(found, arrays);
  } catch (const std::exception&) {
    py::detail::try_translate_exceptions();
  }
  Py_DECREF(found);
  return result;
}

struct OneArray {
  PyObject* array;
};

inline PyObject* magnitude(PyObject* /*module*/, OneArray values) {
  const Array array = array_of(values.array, "the input");
  std::uint64_t largest = 0;
  const std::exception_ptr failure =
      without_gil_if(array.count() * array.item_size >= smallest_released,
                     [&] { largest = largest_magnitude(array); });
  if (failure) std::rethrow_exception(failure);
  return array.format.storage == Storage::float64
             ? PyFloat_FromDouble(std::bit_cast<double>(largest))
             : PyLong_FromUnsignedLongLong(largest);
}

}  // namespace jacket::python
