// NumPy's arrays as the engine's, with no reference counted and nothing allocated.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include "execution/array.hpp"

namespace py = pybind11;

namespace jacket::python {

inline py::tuple tuple(std::span<const std::ptrdiff_t> numbers) {
  py::tuple items(numbers.size());
  for (std::size_t k = 0; k < numbers.size(); ++k) items[k] = numbers[k];
  return items;
}

inline PyTypeObject* array_type = nullptr;  ///< set on import

[[noreturn, gnu::noinline]] inline void refuse_as_array(py::handle value, const std::string& name) {
  throw py::type_error(name + " must be a NumPy array, not " + Py_TYPE(value.ptr())->tp_name);
}

inline py::handle dtype_of(py::handle array, const char* name) {
  if (PyObject_TypeCheck(array.ptr(), array_type) == 0) refuse_as_array(array, name);
  return py::detail::array_proxy(array.ptr())->descr;
}

inline std::size_t item_size(py::handle dtype) {
  return static_cast<std::size_t>(py::detail::array_descriptor2_proxy(dtype.ptr())->elsize);
}

inline bool is_writeable(py::handle array) {
  return py::detail::check_flags(array.ptr(), py::detail::npy_api::NPY_ARRAY_WRITEABLE_);
}

inline Layout layout_of(py::handle array, const char* name) {
  const std::size_t size = item_size(dtype_of(array, name));
  const auto* fields = py::detail::array_proxy(array.ptr());
  const auto rank = static_cast<std::size_t>(fields->nd);
  return {reinterpret_cast<std::byte*>(fields->data),
          size,
          {fields->dimensions, rank},
          {fields->strides, rank}};
}

/// NumPy has no bfloat16, so Python lets no other unknown type of two bytes get this far.
inline Format format_of(py::handle dtype) {
  using enum Storage;
  constexpr std::pair<char, Storage> kinds[] = {
      {'f', float32}, {'f', float64}, {'c', complex64}, {'c', complex128}, {'i', int64},
      {'i', int32},   {'f', float16}, {'V', bfloat16},  {'i', int16},      {'i', int8},
      {'u', uint64},  {'u', uint32},  {'u', uint16},    {'u', uint8},      {'b', boolean}};
  const auto* fields = py::detail::array_descriptor2_proxy(dtype.ptr());
  for (const auto& [kind, storage] : kinds) {
    if (fields->kind == kind && item_size(dtype) == size_of(storage)) {
      return {storage, fields->byteorder == '>'};
    }
  }
  throw py::type_error("the engine cannot read or write " + std::string(py::str(dtype)));
}

inline Array array_of(py::handle array, const char* name) {
  return {layout_of(array, name), format_of(dtype_of(array, name))};
}

inline py::object new_array(std::span<const std::ptrdiff_t> shape, const std::ptrdiff_t* strides,
                            py::handle dtype, void* data = nullptr) {
  const auto& numpy = py::detail::npy_api::get();
  const int flags = data == nullptr ? 0 : py::detail::npy_api::NPY_ARRAY_WRITEABLE_;
  PyObject* made = numpy.PyArray_NewFromDescr_(numpy.PyArray_Type_, dtype.inc_ref().ptr(),
                                               static_cast<int>(shape.size()), shape.data(),
                                               strides, data, flags, nullptr);
  if (made == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(made);
}

/// The strides of a new array whose axes lie in memory in the order of `like`'s.
inline void fill_strides_like(const Layout& like, std::span<const std::ptrdiff_t> shape,
                              std::size_t item, std::ptrdiff_t* strides) {
  // An axis that is broadcast, or has one value, shows no order and keeps its place.
  const auto distance = [&](std::size_t axis) {
    return like.shape[axis] > 1 ? std::abs(like.strides[axis]) : 0;
  };
  SmallList<std::size_t> nearest_first;
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    if (distance(axis) == 0) continue;
    nearest_first.insert_sorted(
        axis, [&](std::size_t a, std::size_t b) { return distance(a) <= distance(b); });
  }
  auto size = static_cast<std::ptrdiff_t>(item);
  for (std::size_t place = shape.size(), taken = 0; place-- > 0;) {
    const std::size_t axis = distance(place) == 0 ? place : nearest_first[taken++];
    strides[axis] = std::exchange(size, size * std::max<std::ptrdiff_t>(shape[axis], 1));
  }
}

}  // namespace jacket::python
