// Views of PyTorch's tensors, made through their public methods. PyTorch's own `numpy()` and
// `from_numpy` would leave a tensor unable to resize.
#pragma once

#include "python/arrays.hpp"

namespace jacket::python {

/// The base of a view is a tuple of this mark, the tensor, and the table of dtypes.
inline PyObject* view_mark() { return reinterpret_cast<PyObject*>(array_type); }

inline PyObject* base_of_view(py::handle array) {
  PyObject* const base = py::detail::array_proxy(array.ptr())->base;
  const bool is_ours = base != nullptr && PyTuple_CheckExact(base) && PyTuple_GET_SIZE(base) == 3 &&
                       PyTuple_GET_ITEM(base, 0) == view_mark();
  return is_ours ? base : nullptr;
}

inline py::object owned(PyObject* result) {
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

inline py::object call_method(py::handle object, PyObject* name) {
  return owned(PyObject_CallMethodNoArgs(object.ptr(), name));
}

inline py::object view_at(py::handle tensor, std::span<const std::ptrdiff_t> shape,
                          const std::ptrdiff_t* strides, py::handle dtype, py::handle dtypes) {
  static PyObject* const data_ptr = PyUnicode_InternFromString("data_ptr");
  void* const data = PyLong_AsVoidPtr(call_method(tensor, data_ptr).ptr());
  if (data == nullptr && PyErr_Occurred() != nullptr) throw py::error_already_set();
  if (data == nullptr && std::ranges::find(shape, 0) == shape.end()) {
    throw py::value_error("the tensor has no memory, as its storage was freed");
  }
  py::object array = new_array(shape, strides, dtype, data);
  if (data == nullptr) return array;
  py::tuple base = py::make_tuple(py::handle(view_mark()), tensor, dtypes);
  py::detail::npy_api::get().PyArray_SetBaseObject_(array.ptr(), base.release().ptr());
  return array;
}

struct ViewArguments {
  PyObject* tensor;
  PyObject* dtypes;  ///< maps the dtypes of either library to those of the other
};

inline PyObject* view_of_tensor(PyObject* /*module*/, const ViewArguments& call) {
  static PyObject* const shape_name = PyUnicode_InternFromString("shape");
  static PyObject* const stride = PyUnicode_InternFromString("stride");
  static PyObject* const dtype_name = PyUnicode_InternFromString("dtype");
  const py::dtype dtype(
      owned(PyObject_GetItem(call.dtypes, py::getattr(call.tensor, dtype_name).ptr())));
  const py::tuple lengths = py::getattr(call.tensor, shape_name);
  const py::tuple steps = call_method(call.tensor, stride);
  const std::size_t rank = lengths.size();
  if (rank > most_dimensions) throw py::value_error("the input has over 64 dimensions");
  std::ptrdiff_t shape[most_dimensions];
  std::ptrdiff_t strides[most_dimensions];
  for (std::size_t k = 0; k < rank; ++k) {
    shape[k] = lengths[k].cast<std::ptrdiff_t>();
    strides[k] = steps[k].cast<std::ptrdiff_t>() * static_cast<std::ptrdiff_t>(item_size(dtype));
  }
  return view_at(call.tensor, {shape, rank}, strides, dtype, call.dtypes).release().ptr();
}

/// A new array for a result that is laid out like `source`. If that is a view, so is the result.
inline py::object result_like(py::handle source, std::span<const std::ptrdiff_t> shape,
                              py::handle dtype) {
  const Layout like = layout_of(source, "the input");
  std::ptrdiff_t strides[most_dimensions];
  fill_strides_like(like, shape, item_size(dtype), strides);
  PyObject* const base = base_of_view(source);
  if (base == nullptr) return new_array(shape, strides, dtype);
  std::ptrdiff_t steps[most_dimensions];
  fill_strides_like(like, shape, 1, steps);
  static PyObject* const allocate = PyUnicode_InternFromString("new_empty_strided");
  static PyObject* const keywords = Py_BuildValue("(N)", PyUnicode_InternFromString("dtype"));
  PyObject* const dtypes = PyTuple_GET_ITEM(base, 2);
  const py::object sizes = tuple(shape);
  const py::object distances = tuple({steps, shape.size()});
  const py::object type = owned(PyObject_GetItem(dtypes, dtype.ptr()));
  PyObject* const arguments[] = {PyTuple_GET_ITEM(base, 1), sizes.ptr(), distances.ptr(),
                                 type.ptr()};
  const py::object tensor = owned(PyObject_VectorcallMethod(allocate, arguments, 3, keywords));
  return view_at(tensor, shape, strides, dtype, dtypes);
}

}  // namespace jacket::python
