// The functions that every call goes through. They avoid pybind11's dispatch, which outlasts a
// short transform.
#pragma once

#include <exception>

#include "execution/program.hpp"
#include "python/call_key.hpp"

namespace jacket::python {

/// Below this size a transform takes less time than handing the GIL over.
constexpr std::size_t smallest_released = 32 * kibibyte;

/// Python holds it in a capsule, which unlike an instance of a class cannot be half-made.
struct Compiled {
  static constexpr const char* name = "jacket";

  std::unique_ptr<Program> program;
  std::size_t stage_bytes = 0;
  py::object on_growth;

  static Compiled& in(py::handle capsule) {
    void* pointer = PyCapsule_GetPointer(capsule.ptr(), name);
    if (pointer == nullptr) throw py::error_already_set();
    return *static_cast<Compiled*>(pointer);
  }
};

/// At exit, Python ends a daemon thread by unwinding it from where it asks for the GIL. So the GIL
/// is not retaken in a destructor, and no caller may then have a reference to release.
template <class Work>
std::exception_ptr without_gil_if(bool worthwhile, const Work& work) {
  std::exception_ptr failure;
  PyThreadState* const state = worthwhile ? PyEval_SaveThread() : nullptr;
  try {
    work();
  } catch (...) {
    failure = std::current_exception();
  }
  if (worthwhile) PyEval_RestoreThread(state);
  return failure;
}

inline py::object new_result(const Layout& source, const Geometry& geometry, py::handle dtype) {
  auto size = static_cast<double>(item_size(dtype));
  for (const std::ptrdiff_t length : geometry.shape) size *= static_cast<double>(length);
  if (size > static_cast<double>(limits.memory)) {
    throw py::value_error(py::str("the result would take {:.3g} GiB and this process may use {:.3g}"
                                  " GiB; transform a part at a time, or pass a smaller n")
                              .format(size / 0x1p30, static_cast<double>(limits.memory) / 0x1p30));
  }
  return empty_like(source, geometry.shape, dtype);
}

template <auto Function, Py_ssize_t Count>
PyObject* translating_errors(PyObject* self, PyObject* const* arguments, Py_ssize_t count) {
  try {
    if (count != Count) throw py::type_error("wrong number of arguments");
    return Function(self, arguments);
  } catch (const std::exception&) {  // and not the unwinding of a daemon thread
    py::detail::try_translate_exceptions();
    return nullptr;
  }
}

template <auto Function, Py_ssize_t Count>
PyCFunction entry_point() {
  return reinterpret_cast<PyCFunction>(
      reinterpret_cast<void (*)()>(translating_errors<Function, Count>));
}

/// Python's function for `Function(self, arguments)`.
template <auto Function, Py_ssize_t Count>
py::object fast_function(const char* name, py::handle self) {
  static PyMethodDef definition{name, entry_point<Function, Count>(), METH_FASTCALL, nullptr};
  PyObject* const function = PyCFunction_New(&definition, self.ptr());
  if (function == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(function);
}

/// `bound` is a program, the dtype of its new results, and the largest magnitude that it takes or
/// None. Beyond that, the result is None.
inline PyObject* run_program(PyObject* bound, py::handle x, Geometry& geometry, py::handle out,
                             py::handle workers) {
  const Compiled& compiled = Compiled::in(PyTuple_GET_ITEM(bound, 0));
  SmallList<std::size_t> axes;
  for (const SignalAxis& one : geometry.axes) axes.push_back(one.axis);
  const Program& program = *compiled.program;
  for (std::size_t k = 0;
       program.reshapes() && k < std::min(axes.size(), program.transforms().size()); ++k) {
    geometry.shape[axes[k]] = static_cast<std::ptrdiff_t>(program.result_length(k));
  }
  const Array source = array_of(x, "the input");
  if (!out.is_none()) check_out(out, geometry.shape);
  py::object owned = out.is_none() ? new_result(source, geometry, PyTuple_GET_ITEM(bound, 1))
                                   : py::reinterpret_borrow<py::object>(out);
  const Array target = array_of(owned, "out");
  const std::size_t size = target.count() * target.item_size * program.effort();
  const std::size_t threads = team_size(workers, size);

  PyObject* const limit = PyTuple_GET_ITEM(bound, 2);
  const Guard guard{limit == Py_None ? Guard::none : PyLong_AsUnsignedLongLong(limit),
                    out.is_none()};

  PyObject* result = owned.release().ptr();
  bool within = true;
  const std::size_t bytes = compiled.program->pass_bytes();
  const std::exception_ptr failure = without_gil_if(size >= smallest_released, [&] {
    within = compiled.program->run(source, target, axes, threads, guard);
  });
  if (failure) {
    Py_DECREF(result);
    std::rethrow_exception(failure);
  }
  if (!within) Py_SETREF(result, Py_NewRef(Py_None));
  if (compiled.program->pass_bytes() == bytes) return result;
  PyObject* const answer = PyObject_CallNoArgs(compiled.on_growth.ptr());
  Py_DECREF(answer != nullptr ? answer : result);
  return answer != nullptr ? result : nullptr;
}

/// `run(x, axis, n, block, out, workers)`.
constexpr Py_ssize_t run_arguments = 6;
inline PyObject* run(PyObject* bound, PyObject* const* arguments) {
  Geometry geometry(layout_of(arguments[0], "the input").shape, arguments[1], arguments[2],
                    arguments[3], Compiled::in(PyTuple_GET_ITEM(bound, 0)).program->half());
  return run_program(bound, arguments[0], geometry, arguments[4], arguments[5]);
}

inline Half half_of(PyObject* hooks, PyObject* source) {
  if (!PyTuple_Check(source) || PyTuple_GET_SIZE(source) == 0) return Half::neither;
  const PyObject* const family = PyTuple_GET_ITEM(source, 0);
  if (family == PyTuple_GET_ITEM(hooks, 2)) return Half::source;
  return family == PyTuple_GET_ITEM(hooks, 3) ? Half::target : Half::neither;
}

/// `route(known, source, inverse, norm, x, axis, n, block, out, workers)` looks a call up and runs
/// it. `hooks` is Python's `resolve(slots, key, *arguments)`, for a call that is not known; its
/// `convert(*arguments)`, for an `out` that is not a plain array; and the two families whose
/// source or target is half spectra.
constexpr Py_ssize_t route_arguments = 4 + run_arguments;
inline PyObject* route(PyObject* hooks, PyObject* const* arguments) {
  PyObject* const* const call = arguments + route_arguments - run_arguments;
  if (call[4] != Py_None && Py_TYPE(call[4]) != array_type) {
    return PyObject_Vectorcall(PyTuple_GET_ITEM(hooks, 1), arguments, route_arguments, nullptr);
  }
  Geometry geometry(layout_of(call[0], "the input").shape, call[1], call[2], call[3],
                    half_of(hooks, arguments[1]));
  const CallKey key(arguments[1], arguments[2], arguments[3], call[0], call[4], geometry);
  PyObject* found = key.find_in(arguments[0], key.slot_by_identity());
  if (found == nullptr) found = key.find_in(arguments[0], key.slot_by_value());
  if (found == nullptr) {
    PyObject* more[2 + route_arguments] = {
        py::make_tuple(key.slot_by_identity(), key.slot_by_value()).release().ptr(),
        key.to_tuple().release().ptr()};
    std::copy_n(arguments, route_arguments, more + 2);
    PyObject* const result =
        PyObject_Vectorcall(PyTuple_GET_ITEM(hooks, 0), more, std::size(more), nullptr);
    Py_DECREF(more[0]);
    Py_DECREF(more[1]);
    return result;
  }
  PyObject* result = nullptr;
  try {
    // The engine's own `run` need not work the geometry out again.
    const bool own = PyCFunction_CheckExact(found) &&
                     PyCFunction_GET_FUNCTION(found) == entry_point<run, run_arguments>();
    result = own ? run_program(PyCFunction_GET_SELF(found), call[0], geometry, call[4], call[5])
                 : PyObject_Vectorcall(found, call, run_arguments, nullptr);
  } catch (const std::exception&) {
    py::detail::try_translate_exceptions();
  }
  Py_DECREF(found);
  return result;
}

inline PyObject* magnitude(PyObject* /*module*/, PyObject* const* arguments) {
  const Array array = array_of(arguments[0], "the input");
  std::uint64_t largest = 0;
  const std::exception_ptr failure =
      without_gil_if(array.count() * array.item_size >= smallest_released,
                     [&] { largest = largest_magnitude(array); });
  if (failure) std::rethrow_exception(failure);
  return PyLong_FromUnsignedLongLong(largest);
}

}  // namespace jacket::python
