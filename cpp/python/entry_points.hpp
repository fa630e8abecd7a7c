// What the functions that Python calls most often have in common. They avoid pybind11's dispatch,
// which would take longer than a short transform.
#pragma once

#include <array>
#include <bit>
#include <exception>

#include "python/arguments.hpp"

namespace jacket::python {

/// Below this size, work takes less time than handing the GIL over.
constexpr std::size_t smallest_released = 32 * kibibyte;

/// A Program or a Convolver. Python holds it in a capsule, which unlike an instance of a class
/// cannot be half-made.
template <class Engine>
struct Held {
  std::unique_ptr<Engine> engine;
  std::size_t fixed_bytes = 0;  ///< of the tables that were made with it
  py::object on_growth;         ///< Python's cache is told when it has built more.

  static py::capsule capsule(Held held) {
    return {new Held(std::move(held)), Engine::name,
            [](void* owned) { delete static_cast<Held*>(owned); }};
  }

  static const Held& in(py::handle capsule) {
    void* pointer = PyCapsule_GetPointer(capsule.ptr(), Engine::name);
    if (pointer == nullptr) throw py::error_already_set();
    return *static_cast<Held*>(pointer);
  }

  std::size_t bytes() const { return fixed_bytes + engine->pass_bytes(); }

  /// Calls `work()`, which says whether it has filled the result. Returns that result, or None.
  template <class Work>
  PyObject* fill(py::object& owned, std::size_t size, const Work& work) const;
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

template <class Engine>
template <class Work>
PyObject* Held<Engine>::fill(py::object& owned, std::size_t size, const Work& work) const {
  PyObject* result = owned.release().ptr();
  bool filled = true;
  const std::size_t before = engine->pass_bytes();
  if (const auto failure = without_gil_if(size >= smallest_released, [&] { filled = work(); })) {
    Py_DECREF(result);
    std::rethrow_exception(failure);
  }
  if (!filled) Py_SETREF(result, Py_NewRef(Py_None));
  if (engine->pass_bytes() == before) return result;
  PyObject* const answer = PyObject_CallNoArgs(on_growth.ptr());
  Py_DECREF(answer != nullptr ? answer : result);
  return answer != nullptr ? result : nullptr;
}

/// Refuses a result that could never fit in memory, before NumPy tries to allocate it.
inline void require_room(std::span<const std::ptrdiff_t> shape, py::handle dtype,
                         const char* remedy) {
  auto size = static_cast<double>(item_size(dtype));
  for (const std::ptrdiff_t length : shape) size *= static_cast<double>(length);
  if (size <= static_cast<double>(limits.memory)) return;
  throw py::value_error(
      py::str("the result would take {:.3g} GiB and this process may use {:.3g} GiB; {}")
          .format(size / 0x1p30, static_cast<double>(limits.memory) / 0x1p30, remedy));
}

/// `Arguments` is a structure with a `PyObject*` for each of Python's arguments.
template <class Arguments>
constexpr std::size_t count_of = sizeof(Arguments) / sizeof(std::uintptr_t);

template <class Arguments>
PyObject* call_with(PyObject* function, const Arguments& arguments) {
  const auto list = std::bit_cast<std::array<PyObject*, count_of<Arguments>>>(arguments);
  return PyObject_Vectorcall(function, list.data(), list.size(), nullptr);
}

template <class Arguments, auto Function>
PyObject* translating_errors(PyObject* self, PyObject* const* list, Py_ssize_t count) {
  try {
    if (count != count_of<Arguments>) throw py::type_error("wrong number of arguments");
    std::array<PyObject*, count_of<Arguments>> arguments;
    std::copy_n(list, arguments.size(), arguments.begin());
    return Function(self, std::bit_cast<Arguments>(arguments));
  } catch (const std::exception&) {  // The unwinding of a daemon thread must pass through.
    py::detail::try_translate_exceptions();
    return nullptr;
  }
}

template <class Arguments, auto Function>
PyCFunction entry_point() {
  return reinterpret_cast<PyCFunction>(
      reinterpret_cast<void (*)()>(translating_errors<Arguments, Function>));
}

/// Python's function for `Function(self, arguments)`.
template <class Arguments, auto Function>
py::object fast_function(const char* name, py::handle self) {
  static PyMethodDef definition{name, entry_point<Arguments, Function>(), METH_FASTCALL, nullptr};
  PyObject* const function = PyCFunction_New(&definition, self.ptr());
  if (function == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(function);
}

}  // namespace jacket::python
