// The arguments of `convolve`, and the function that runs it. _core.pyi describes them.
#pragma once

#include <bitset>

#include "execution/convolver.hpp"
#include "python/entry_points.hpp"

namespace jacket::python {

struct ConvolveArguments {
  PyObject* a;
  PyObject* b;
  PyObject* kind;
  PyObject* mode;
  PyObject* axis;
  PyObject* method;
  PyObject* workers;
};

/// The choice that a string names. The names are in the order of the enumeration.
template <class Choice>
Choice choice_from(py::handle value, const char* what, std::initializer_list<const char*> names) {
  for (const char* const& name : names) {
    if (PyUnicode_Check(value.ptr()) && PyUnicode_CompareWithASCIIString(value.ptr(), name) == 0) {
      return static_cast<Choice>(&name - names.begin());
    }
  }
  std::string message = what + std::string(" must be ");
  for (const char* const& name : names) {
    message += &name == names.begin() ? "" : &name + 1 == names.end() ? " or " : ", ";
    message += '"' + std::string(name) + '"';
  }
  throw py::value_error(message + ", not " + std::string(py::repr(value)));
}

/// What the arguments ask for: the operands with the result's rank, and the outputs that are
/// wanted.
class ConvolutionGeometry {
 public:
  explicit ConvolutionGeometry(const ConvolveArguments& call)
      : kind(choice_from<ConvolutionKind>(call.kind, "kind",
                                          {"linear", "cyclic", "negacyclic", "dyadic"})),
        method(choice_from<ConvolutionMethod>(call.method, "method", {"auto", "direct", "fft"})),
        mode_(choice_from<Mode>(call.mode, "mode", {"full", "same", "valid"})) {
    if (kind != ConvolutionKind::linear && mode_ != Mode::full) {
      throw py::value_error(py::str("mode=\"{}\" is for a linear convolution, not a {} one")
                                .format(py::handle(call.mode), py::handle(call.kind)));
    }
    const Layout given[] = {layout_of(call.a, "a"), layout_of(call.b, "b")};
    for (std::size_t k = 0; k < 2; ++k) {
      if (given[k].count() > most_elements)
        throw py::value_error("an operand may have up to 2^48 values");
      if (!given[k].shape.empty()) continue;
      throw py::value_error("ab"[k] +
                            std::string(" is a single value; it needs at least one axis"));
    }
    const std::ptrdiff_t rank = std::max(std::ssize(given[0].shape), std::ssize(given[1].shape));
    find_axes(call.axis, rank);
    for (std::size_t k = 0; k < 2; ++k) spread(given[k], rank, operands_[k]);
    find_shape(given[0], given[1]);
  }

  Layout operand(std::size_t k) const {
    return {operands_[k].data, operands_[k].item_size, operands_[k].shape, operands_[k].strides};
  }

  /// The convolved axes of the result lie innermost in its memory.
  py::object new_result(py::handle dtype) const {
    require_room(shape, dtype, "convolve a part at a time");
    std::ptrdiff_t strides[most_dimensions];
    auto size = static_cast<std::ptrdiff_t>(item_size(dtype));
    for (const bool convolved : {true, false}) {
      for (std::size_t axis = shape.size(); axis-- > 0;) {
        if (is_convolved_[axis] != convolved) continue;
        strides[axis] = std::exchange(size, size * std::max<std::ptrdiff_t>(shape[axis], 1));
      }
    }
    return new_array(shape, strides, dtype);
  }

  ConvolutionKind kind;
  ConvolutionMethod method;
  SmallList<Window> windows;
  SmallList<std::ptrdiff_t> shape;

 private:
  enum class Mode : std::uint8_t { full, same, valid };

  struct Operand {
    std::byte* data = nullptr;
    std::size_t item_size = 0;
    SmallList<std::ptrdiff_t> shape;
    SmallList<std::ptrdiff_t> strides;
  };

  void find_axes(py::handle axis, std::ptrdiff_t rank) {
    for (const std::ptrdiff_t one : checked_axes(axis, rank)) is_convolved_[one] = true;
    for (std::size_t k = 0; std::cmp_less(k, rank); ++k) {
      if (is_convolved_[k]) windows.push_back({k, 0});
    }
    if (windows.empty()) throw py::value_error("a convolution needs at least one axis");
  }

  /// An operand with only as many axes as are convolved lies along those. Any other broadcasts.
  void spread(const Layout& given, std::size_t rank, Operand& operand) const {
    operand.data = given.data;
    operand.item_size = given.item_size;
    const std::size_t own = given.shape.size();
    for (std::size_t axis = 0, k = 0; axis < rank; ++axis) {
      const bool has_axis = own == windows.size() ? is_convolved_[axis] : axis + own >= rank;
      operand.shape.push_back(has_axis ? given.shape[k] : 1);
      operand.strides.push_back(has_axis ? given.strides[k++] : 0);
    }
  }

  void find_shape(const Layout& a, const Layout& b) {
    for (std::size_t axis = 0; axis < operands_[0].shape.size(); ++axis) {
      const std::ptrdiff_t m = operands_[0].shape[axis];
      const std::ptrdiff_t n = operands_[1].shape[axis];
      if (!is_convolved_[axis] && m != n && m != 1 && n != 1) {
        throw py::value_error(py::str("the shapes {} and {} do not broadcast on their other axes")
                                  .format(tuple(a.shape), tuple(b.shape)));
      }
      shape.push_back(m == 1 ? n : m);
    }
    bool is_longer[2] = {};
    for (Window& window : windows) {
      const std::ptrdiff_t m = operands_[0].shape[window.axis];
      const std::ptrdiff_t n = operands_[1].shape[window.axis];
      if (m != n) is_longer[m < n ? 1 : 0] = true;
      const std::ptrdiff_t count = shape[window.axis] = count_outputs(m, n);
      if (kind == ConvolutionKind::linear) window.first = (m + n - 1 - count) / 2;
    }
    if (mode_ == Mode::valid && is_longer[0] && is_longer[1]) {
      throw py::value_error(
          "for mode=\"valid\", one operand must be at least as long on every axis");
    }
  }

  std::ptrdiff_t count_outputs(std::ptrdiff_t m, std::ptrdiff_t n) const {
    const std::ptrdiff_t longer = std::max(m, n);
    if (m == 0 || n == 0)
      throw py::value_error("an operand is empty along an axis that is convolved");
    if (kind == ConvolutionKind::dyadic && !std::has_single_bit(static_cast<std::size_t>(longer))) {
      throw py::value_error("a dyadic convolution needs a length that is a power of two, not " +
                            text(longer));
    }
    if (kind != ConvolutionKind::linear) return longer;
    return mode_ == Mode::full ? m + n - 1 : mode_ == Mode::same ? m : std::abs(m - n) + 1;
  }

  Mode mode_;
  std::bitset<most_dimensions> is_convolved_;
  Operand operands_[2];
};

/// `self` is a convolver and the dtype of its results.
inline PyObject* convolve(PyObject* self, const ConvolveArguments& call) {
  const auto& held = Held<Convolver>::in(PyTuple_GET_ITEM(self, 0));
  const ConvolutionGeometry geometry(call);
  const Array a{geometry.operand(0), format_of(dtype_of(call.a, "a"))};
  const Array b{geometry.operand(1), format_of(dtype_of(call.b, "b"))};
  py::object owned = geometry.new_result(PyTuple_GET_ITEM(self, 1));
  const Array result = array_of(owned, "the result");
  const std::size_t size = std::max({a.count(), b.count(), result.count()}) * result.item_size;
  const std::size_t threads = team_size(call.workers, size);
  return held.fill(owned, size, [&] {
    return result.count() == 0 || held.engine->run(a, b, result, geometry.windows, geometry.kind,
                                                   geometry.method, threads);
  });
}

inline PyObject* convolution_geometry(PyObject* /*module*/, const ConvolveArguments& call) {
  const ConvolutionGeometry geometry(call);
  team_size(call.workers, 0);
  py::dict windows;
  for (const auto [axis, first] : geometry.windows) {
    windows[py::int_(axis)] =
        py::slice(offset(first, 1), offset(first, 1) + geometry.shape[axis], 1);
  }
  return py::make_tuple(tuple(geometry.operand(0).shape), tuple(geometry.operand(1).shape), windows)
      .release()
      .ptr();
}

}  // namespace jacket::python
