// The engine as the Python module jacket._core. Every argument is checked here or in Program,
// so that no call can make the engine read or write outside an array.
#include <pybind11/native_enum.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>

#include "runtime/dispatch.hpp"
#include "runtime/executor.hpp"
#include "runtime/program.hpp"

namespace py = pybind11;

namespace jacket {
namespace {

/// Below this size a transform takes less time than handing the GIL over.
constexpr std::size_t smallest_released = 32 * kibibyte;

template <class Value>
using Table = py::array_t<Value, py::array::c_style>;

template <class Value>
std::vector<Value> to_vector(const Table<Value>& table) {
  std::vector<Value> values(table.size());
  if (!values.empty())
    std::memcpy(values.data(), static_cast<const py::array&>(table).data(), table.nbytes());
  return values;
}

bool is_small_int(py::handle value, Py_ssize_t& result) {
  if (!PyLong_CheckExact(value.ptr())) return false;
  result = PyLong_AsSsize_t(value.ptr());
  if (result != -1 || PyErr_Occurred() == nullptr) return true;
  PyErr_Clear();
  return false;
}

/// A Program on NumPy arrays of one dtype.
class ArrayProgram {
 public:
  /// `parts` is 2 where complex arrays are run as pairs of real numbers.
  ArrayProgram(Program program, py::dtype dtype, std::size_t parts)
      : program_(std::move(program)), dtype_(std::move(dtype)), parts_(parts) {
    if (parts == 0 || parts > 2 || dtype_.attr("hasobject").cast<bool>() ||
        static_cast<std::size_t>(dtype_.itemsize()) != parts * program_.stored_size()) {
      throw std::invalid_argument("the dtype does not hold the program's elements");
    }
  }

  /// Runs along an axis of plain C-contiguous arrays and returns the result. Anything else
  /// returns None untouched, for Python to rearrange or to refuse.
  py::object run(py::handle input, py::handle axis, py::handle output, py::handle workers) {
    Py_ssize_t dimension = 0;
    Py_ssize_t requested = 0;
    if (!is_plain(input) || !is_small_int(axis, dimension)) return py::none();
    if (!workers.is_none() && (!is_small_int(workers, requested) || requested < 1))
      return py::none();
    const auto source = py::reinterpret_borrow<py::array>(input);
    if (dimension < 0) dimension += source.ndim();
    if (dimension < 0 || dimension >= source.ndim() ||
        static_cast<std::size_t>(source.shape()[dimension]) != program_.length() ||
        (!output.is_none() && !can_hold(output, source))) {
      return py::none();
    }
    auto target = output.is_none()
                      ? py::array(dtype_, py::array::ShapeContainer(source.shape(),
                                                                    source.shape() + source.ndim()))
                      : py::reinterpret_borrow<py::array>(output);
    const Slice slice{static_cast<const std::byte*>(source.data()),
                      static_cast<std::byte*>(target.mutable_data()),
                      static_cast<std::size_t>(source.nbytes()), 0};
    if (slice.size == 0) return py::object(std::move(target));

    std::size_t inner = parts_;
    while (++dimension < source.ndim()) inner *= source.shape()[dimension];
    if (program_.copies_batch(inner) && inner > parts_) return py::none();
    const auto pass = program_.pass_for(inner);
    const std::size_t team = workers_for(slice.size, requested);
    {
      std::optional<py::gil_scoped_release> released;
      if (slice.size >= smallest_released) released.emplace();
      execute(program_.ring(), *pass, slice, team);
    }
    return py::object(std::move(target));
  }

  std::string describe() { return program_.pass_for(parts_)->shape().description; }

 private:
  bool is_plain(py::handle object) const {
    const auto& numpy = py::detail::npy_api::get();
    if (Py_TYPE(object.ptr()) != numpy.PyArray_Type_) return false;
    const auto* array = py::detail::array_proxy(object.ptr());
    return (array->flags & py::array::c_style) != 0 &&
           (array->descr == dtype_.ptr() || numpy.PyArray_EquivTypes_(array->descr, dtype_.ptr()));
  }

  bool can_hold(py::handle output, const py::array& source) const {
    if (!is_plain(output)) return false;
    const auto target = py::reinterpret_borrow<py::array>(output);
    const auto from = reinterpret_cast<std::uintptr_t>(source.data());
    const auto to = reinterpret_cast<std::uintptr_t>(target.data());
    const auto size = static_cast<std::uintptr_t>(source.nbytes());
    return target.writeable() && (from == to || from + size <= to || to + size <= from) &&
           std::equal(source.shape(), source.shape() + source.ndim(), target.shape(),
                      target.shape() + target.ndim());
  }

  Program program_;
  py::dtype dtype_;
  std::size_t parts_;
};

/// `run(x, axis, out, workers)`, without pybind11's dispatch, which outlasts a short transform.
PyObject* run(PyObject* owner, PyObject* const* arguments, Py_ssize_t count) {
  try {
    if (count != 4) throw py::type_error("run takes x, axis, out and workers");
    auto* program = static_cast<ArrayProgram*>(PyCapsule_GetPointer(owner, nullptr));
    return program->run(arguments[0], arguments[1], arguments[2], arguments[3]).release().ptr();
#ifdef __GLIBCXX__
  } catch (abi::__forced_unwind&) {
    throw;  // Python ends a daemon thread this way.
#endif
  } catch (...) {
    py::detail::try_translate_exceptions();
    return nullptr;
  }
}

void bind_enums(py::module_& module) {
  py::native_enum<Element>(module, "Element", "enum.Enum")
      .value("float32", Element::float32)
      .value("float64", Element::float64)
      .value("complex64", Element::complex64)
      .value("complex128", Element::complex128)
      .value("int32", Element::int32)
      .value("int64", Element::int64)
      .value("modular32", Element::modular32)
      .value("modular64", Element::modular64)
      .finalize();
  py::native_enum<Storage>(module, "Storage", "enum.Enum")
      .value("element", Storage::element)
      .value("float16", Storage::float16)
      .value("bfloat16", Storage::bfloat16)
      .value("int64", Storage::int64)
      .value("uint64", Storage::uint64)
      .finalize();
  py::native_enum<Kind>(module, "Kind", "enum.Enum")
      .value("walsh", Kind::walsh)
      .value("centre_weighted", Kind::centre_weighted)
      .value("quadriphase", Kind::quadriphase)
      .value("dense", Kind::dense)
      .value("signs", Kind::signs)
      .value("fourier", Kind::fourier)
      .value("twisted", Kind::twisted)
      .value("diagonal", Kind::diagonal)
      .value("sign_diagonal", Kind::sign_diagonal)
      .value("permutation", Kind::permutation)
      .value("dyadic", Kind::dyadic)
      .value("sequency", Kind::sequency)
      .finalize();
}

using StageFields =
    std::tuple<Kind, std::size_t, std::size_t, Table<std::complex<double>>, Table<std::uint64_t>>;

/// From (element, modulus), or the two tables of a Galois field.
std::shared_ptr<const Ring> make_ring(const py::tuple& description) {
  if (description.size() == 2 && py::isinstance<py::array>(description[0])) {
    return std::make_shared<Ring>(to_vector(description[0].cast<Table<std::uint64_t>>()),
                                  to_vector(description[1].cast<Table<std::uint64_t>>()));
  }
  const auto [element, modulus] = description.cast<std::pair<Element, std::uint64_t>>();
  return std::make_shared<Ring>(element, modulus);
}

/// Returns the functions `run` and `describe`: closures, unlike classes, cannot be half-made.
py::tuple compile(const py::tuple& ring, Storage storage, const py::dtype& dtype, std::size_t parts,
                  std::size_t length, const std::vector<StageFields>& fields) {
  std::vector<Stage> stages;
  stages.reserve(fields.size());
  for (const auto& [kind, order, stride, numbers, integers] : fields) {
    stages.push_back(
        {kind, order, stride,
         std::make_shared<const StageData>(StageData{to_vector(numbers), to_vector(integers)})});
  }
  auto program = std::make_unique<ArrayProgram>(
      Program(make_ring(ring), storage, length, std::move(stages)), dtype, parts);
  const py::capsule owner(program.get(),
                          [](void* owned) { delete static_cast<ArrayProgram*>(owned); });
  const auto describe = [owner, raw = program.release()] { return raw->describe(); };
  static PyMethodDef definition{"run",
                                reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(run)),
                                METH_FASTCALL, nullptr};
  const auto runner = py::reinterpret_steal<py::object>(PyCFunction_New(&definition, owner.ptr()));
  if (!runner) throw py::error_already_set();
  return py::make_tuple(runner, py::cpp_function(describe));
}

}  // namespace
}  // namespace jacket

PYBIND11_MODULE(_core, module) {
  jacket::bind_enums(module);
  module.def("compile", jacket::compile);
  module.def("default_workers", jacket::default_workers);
  module.attr("instruction_set") = jacket::chosen_target().name;
  py::list supported;
  for (const auto* target : jacket::supported_targets()) supported.append(target->name);
  module.attr("supported_instruction_sets") = py::tuple(supported);
#ifdef __clang__
  module.attr("compiler") = "Clang " __clang_version__;
#else
  module.attr("compiler") = "GCC " __VERSION__;
#endif
}
