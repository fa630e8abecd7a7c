// The rules for `axis`, `n`, `block`, `out` and `workers`. They are here, and Python calls them,
// because checking them in Python would take many times as long as a short transform.
#pragma once

#include <cstdlib>
#include <string>

#include "base/pool.hpp"
#include "base/system.hpp"
#include "execution/program.hpp"
#include "planner/cost_model.hpp"
#include "python/arrays.hpp"

namespace jacket::python {

inline std::string text(std::ptrdiff_t number) { return std::to_string(number); }

/// Values beyond 64 bits are clipped, which leaves them too large for anything.
inline std::ptrdiff_t as_integer(py::handle value, const char* name) {
  if (!PyBool_Check(value.ptr())) {
    const std::ptrdiff_t integer = PyNumber_AsSsize_t(value.ptr(), nullptr);
    if (integer != -1 || PyErr_Occurred() == nullptr) return integer;
    if (PyErr_ExceptionMatches(PyExc_TypeError) == 0) throw py::error_already_set();
    PyErr_Clear();
  }
  throw py::type_error(name + (" must be an integer, not " + std::string(py::repr(value))));
}

/// An argument that is one integer, or any sequence of them.
struct Integers : SmallList<std::ptrdiff_t> {
  bool is_sequence = false;

  /// The numbers from 0 up to `count`.
  explicit Integers(std::ptrdiff_t count) : is_sequence(true) {
    for (std::ptrdiff_t k = 0; k < count; ++k) push_back(k);
  }

  Integers(py::handle value, const char* name) {
    PyObject* const object = value.ptr();
    if (!PyLong_Check(object) && PySequence_Check(object) != 0 && !PyUnicode_Check(object) &&
        !PyBytes_Check(object)) {
      is_sequence = PySequence_Size(object) >= 0;  // An array of no dimensions has no size.
      PyErr_Clear();
    }
    if (!is_sequence) {
      push_back(as_integer(value, name));
      return;
    }
    for (const py::handle item : value) {
      if (size() == most_dimensions) throw py::value_error(name + std::string(" is too long"));
      push_back(as_integer(item, name));
    }
  }

  /// One value serves every axis.
  std::ptrdiff_t for_axis(std::size_t k, std::size_t axes, const char* name) const {
    if (is_sequence && size() != axes) {
      throw py::value_error(name + (" has " + std::to_string(size())) + " lengths for " +
                            std::to_string(axes) + " axes");
    }
    return (*this)[is_sequence ? k : 0];
  }
};

/// The axes are counted from 0, and stay in the order in which they were given. None is all of
/// them.
inline Integers checked_axes(py::handle axis, std::ptrdiff_t rank) {
  if (std::cmp_greater(rank, most_dimensions))
    throw py::value_error("the input has over 64 dimensions");
  Integers axes = axis.is_none() ? Integers(rank) : Integers(axis, "axis");
  if (rank == 0 && (axis.is_none() || !axes.empty())) {
    throw py::value_error("the input is a single value; it needs at least one axis");
  }
  for (std::ptrdiff_t& one : axes) {
    if (one < -rank || one >= rank) {
      const py::object error = py::module_::import("numpy.exceptions").attr("AxisError");
      py::set_error(error, error(one, rank));
      throw py::error_already_set();
    }
    if (one < 0) one += rank;
    if (std::find(axes.begin(), &one, one) != &one) {
      throw py::value_error("axis must name no axis twice, as " + std::string(py::repr(axis)) +
                            " does");
    }
  }
  return axes;
}

/// Which side of a call, if either, is half spectra along one axis. The other side is then real.
enum class HalfSpectrum : std::uint8_t { neither, input, result };

/// From None, "input" or "result".
inline HalfSpectrum half_spectrum_from(py::handle name) {
  if (name.is_none()) return HalfSpectrum::neither;
  const bool is_input =
      PyUnicode_Check(name.ptr()) && PyUnicode_CompareWithASCIIString(name.ptr(), "input") == 0;
  return is_input ? HalfSpectrum::input : HalfSpectrum::result;
}

/// Where the signals of a call lie, and the shape of its result.
struct Geometry {
  /// The last first, which is the order in which they are transformed in every layout. An axis of
  /// half spectra, which is the last that was given, comes before them all.
  SmallList<SignalAxis> axes;
  SmallList<std::ptrdiff_t> shape;

  Geometry(std::span<const std::ptrdiff_t> input, py::handle axis, py::handle n, py::handle block,
           HalfSpectrum half) {
    for (const std::ptrdiff_t length : input) shape.push_back(length);
    const Integers given = checked_axes(axis, std::ssize(input));
    const std::size_t halved =
        half == HalfSpectrum::neither || given.empty() ? most_dimensions : given[given.size() - 1];
    if (half != HalfSpectrum::neither && !block.is_none())
      throw py::value_error("a real DFT takes no block");
    if (!n.is_none()) {
      resize(given, Integers(n, "n"));
    } else if (half == HalfSpectrum::input && !given.empty()) {
      shape[halved] = even_length(halved);
    }
    for (std::size_t k = 0; k < given.size(); ++k) {
      const std::ptrdiff_t length = shape[given[k]];
      if (length == 0 && block.is_none()) {
        throw py::value_error("the length of axis " + text(given[k]) +
                              " must be at least 1, not 0");
      }
      const std::ptrdiff_t order =
          block.is_none() ? length : Integers(block, "block").for_axis(k, given.size(), "block");
      if (!block.is_none()) require_blocks(given[k], length, order);
      axes.insert_sorted(
          {static_cast<std::size_t>(given[k]), static_cast<std::size_t>(order)},
          [&](SignalAxis a, SignalAxis b) { return a.axis == halved || a.axis > b.axis; });
    }
    if (half == HalfSpectrum::result && !given.empty()) shape[halved] = shape[halved] / 2 + 1;
  }

 private:
  /// Of a real signal whose half spectrum lies along this axis.
  std::ptrdiff_t even_length(std::size_t axis) const {
    if (shape[axis] > 1) return 2 * (shape[axis] - 1);
    throw py::value_error("a half spectrum of length " + text(shape[axis]) + " along axis " +
                          std::to_string(axis) + " is of no signal of even length; pass n");
  }

  void resize(const Integers& given, const Integers& lengths) {
    if (given.empty()) lengths.for_axis(0, 0, "n");
    for (std::size_t k = 0; k < given.size(); ++k) {
      const std::ptrdiff_t length = lengths.for_axis(k, given.size(), "n");
      if (length == -1 && lengths.is_sequence) continue;
      if (length < 1) throw py::value_error("n must be at least 1, not " + text(length));
      if (length == PY_SSIZE_T_MAX) throw py::value_error("n must be below 2^63");
      shape[given[k]] = length;
    }
  }

  static void require_blocks(std::ptrdiff_t axis, std::ptrdiff_t length, std::ptrdiff_t block) {
    if (block < 1) throw py::value_error("block must be at least 1, not " + text(block));
    if (remainder_of(length, block) == 0) return;
    throw py::value_error("axis " + text(axis) + " has length " + text(length) +
                          ", which is no multiple of block=" + text(block) +
                          "; pad with n=" + std::to_string(round_up(length, block)));
  }
};

inline void check_out(py::handle out, std::span<const std::ptrdiff_t> shape) {
  const Layout layout = layout_of(out, "out");
  if (!std::ranges::equal(layout.shape, shape)) {
    throw py::value_error("out must have the result's shape " + std::string(py::str(tuple(shape))) +
                          ", not " + std::string(py::str(tuple(layout.shape))));
  }
  if (!is_writeable(out)) {
    throw py::value_error("out is read-only; pass a writeable array, or leave out unset");
  }
  if (may_overlap_itself(layout)) {
    throw py::value_error("out's strides make its elements overlap; pass an ordinary array");
  }
}

/// What a container allows, which Python finds out and sets on import.
struct Limits {
  std::size_t cores = most_workers;
  std::size_t memory = SIZE_MAX;
};
inline Limits limits;

inline std::size_t usable_cores() { return std::min(allowed_cores(), limits.cores); }

inline std::size_t default_workers() {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): Python holds the GIL here and when it sets variables.
  const char* variable = std::getenv("OMP_NUM_THREADS");
  const long asked = variable != nullptr ? std::strtol(variable, nullptr, 10) : 0;
  return asked > 0 ? std::min(static_cast<std::size_t>(asked), usable_cores()) : usable_cores();
}

/// How many threads to use on `size` bytes.
inline std::size_t team_size(py::handle workers, std::size_t size) {
  if (workers.is_none()) {
    return size < 2 * gainful_share ? 1 : std::min(default_workers(), size / gainful_share);
  }
  const std::ptrdiff_t given = as_integer(workers, "workers");
  const std::ptrdiff_t count =
      given < 0 ? static_cast<std::ptrdiff_t>(usable_cores()) + 1 + given : given;
  if (count < 1) {
    throw py::value_error("workers must be at least 1, or count back from the " +
                          std::to_string(usable_cores()) + " cores with -1 for all, not " +
                          text(given));
  }
  return std::clamp<std::size_t>(size / smallest_share, 1,
                                 std::min<std::size_t>(count, most_workers));
}

}  // namespace jacket::python
