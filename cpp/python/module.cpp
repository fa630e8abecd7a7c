// The engine as the Python module jacket._core, which _core.pyi describes. Every argument is
// checked here or in Program, so that no call can make the engine read or write outside an array.
#include "base/system.hpp"
#include "kernels/dispatch.hpp"
#include "passes/executor.hpp"
#include "planner/costs.hpp"
#include "python/calls.hpp"
#include "python/convolutions.hpp"
#include "python/stages.hpp"

namespace jacket::python {
namespace {

py::capsule compile(const py::dict& ring_fields, const py::list& axes, py::object on_growth) {
  const MemoryMeter meter;
  auto ring = ring_from(ring_fields);
  auto transforms = transforms_from(axes, *ring);
  auto program = std::make_unique<Program>(std::move(ring), std::move(transforms));
  return Held<Program>::capsule({std::move(program), meter.bytes(), std::move(on_growth)});
}

py::object with_numbers(const py::capsule& like, const py::list& stages, py::object on_growth) {
  const MemoryMeter meter;
  const Program& earlier = *Held<Program>::in(like).engine;
  std::vector<Factor> factors;
  for (const py::handle stage : stages) factors.push_back(factor_from(stage, earlier.ring()));
  auto program = earlier.with_numbers(factors);
  if (program == nullptr) return py::none();
  return Held<Program>::capsule({std::move(program), meter.bytes(), std::move(on_growth)});
}

py::tuple geometry(const std::vector<std::ptrdiff_t>& shape, py::handle axis, py::handle n,
                   py::handle block, py::handle half_spectrum) {
  if (shape.size() > most_dimensions) throw py::value_error("the input has over 64 dimensions");
  const Geometry found(shape, axis, n, block, half_spectrum_from(half_spectrum));
  py::list axes;
  for (const SignalAxis& one : found.axes) axes.append(py::make_tuple(one.axis, one.order));
  return py::make_tuple(py::tuple(axes), tuple(found.shape));
}

/// The top bit of each output of SplitMix64, which that generator's last step leaves unchanged.
py::array_t<bool> random_signs(std::uint64_t state, py::ssize_t count) {
  py::array_t<bool> negative(count);
  for (bool& sign : std::span(negative.mutable_data(), count)) {
    state += 0x9E3779B97F4A7C15;
    const std::uint64_t mixed = (state ^ state >> 30) * 0xBF58476D1CE4E5B9;
    sign = (mixed ^ mixed >> 27) * 0x94D049BB133111EB >> 63 != 0;
  }
  return negative;
}

void define_programs(py::module_& module) {
  module.def("compile", compile);
  module.def("with_numbers", with_numbers);
  module.def("bind", [](const py::capsule& program, const py::dtype& result,
                        std::optional<std::uint64_t> limit) {
    return fast_function<RunArguments, run>("run", py::make_tuple(program, result, limit));
  });
  module.def("router", [](const py::function& resolve, const py::function& convert) {
    const auto name = py::reinterpret_steal<py::str>(PyUnicode_InternFromString("half_spectrum"));
    return fast_function<RouteArguments, route>("route", py::make_tuple(resolve, convert, name));
  });
  module.def("remember", CallKey::remember);
  module.def("recipe", [](const py::capsule& program, const std::vector<std::size_t>& strides) {
    return describe(Held<Program>::in(program).engine->recipe(strides));
  });
  module.def("operations", [](const py::capsule& program) {
    const Operations counts = Held<Program>::in(program).engine->operations();
    return py::make_tuple(counts.additions, counts.multiplications);
  });
  module.def("table_bytes",
             [](const py::capsule& program) { return Held<Program>::in(program).bytes(); });
  module.def("kept_scratch", kept_scratch);
  module.def("free_scratch", free_kept_scratch);
  module.def("return_freed_memory", return_freed_memory);
}

void define_convolutions(py::module_& module) {
  module.def("convolver", [](const py::dict& fields, py::object on_growth) {
    const MemoryMeter meter;
    const auto modulus = fields.attr("get")("modulus", 1).cast<std::uint64_t>();
    const bool is_even = modulus != 0 && modulus % 2 == 0;
    auto convolver = std::make_unique<Convolver>(
        ConvolutionRing(is_even ? nullptr : ring_from(fields), modulus));
    return Held<Convolver>::capsule({std::move(convolver), meter.bytes(), std::move(on_growth)});
  });
  module.def("bind_convolver", [](const py::capsule& convolver, const py::dtype& result) {
    return fast_function<ConvolveArguments, convolve>("convolve",
                                                      py::make_tuple(convolver, result));
  });
  module.def("convolver_bytes",
             [](const py::capsule& convolver) { return Held<Convolver>::in(convolver).bytes(); });
  module.attr("convolution_geometry") =
      fast_function<ConvolveArguments, convolution_geometry>("convolution_geometry", module);
}

void define_costs(py::module_& module) {
  module.def("gains_as_convolution", [](std::size_t order, bool of_signs) {
    return order >= (of_signs ? shortest_convolved_signs : shortest_convolved_table);
  });
  // These are for the benchmark of recipes, which must not plan on another thread meanwhile.
  module.def("costs", [] {
    py::dict figures;
    for (const CostFigure& one : cost_figures()) figures[one.name] = costs_in_use().*one.field;
    return figures;
  });
  module.def("set_costs", [](const py::dict& figures) {
    Costs costs{};
    for (const CostFigure& one : cost_figures()) {
      costs.*one.field = figures[one.name].cast<double>();
    }
    costs_in_use() = costs;
  });
}

void define_arguments(py::module_& module) {
  module.attr("largest_magnitude") =
      fast_function<OneArray, magnitude>("largest_magnitude", module);
  module.attr("view_of_tensor") =
      fast_function<ViewArguments, view_of_tensor>("view_of_tensor", module);
  module.def("as_native_method", [](const py::function& function) {
    return py::reinterpret_steal<py::object>(PyInstanceMethod_New(function.ptr()));
  });
  module.def("geometry", geometry);
  module.def("random_signs", random_signs);
  module.def("checked_axes",
             [](py::handle axis, std::ptrdiff_t rank) { return tuple(checked_axes(axis, rank)); });
  module.def("check_out", [](py::handle out, const std::vector<std::ptrdiff_t>& shape) {
    check_out(out, shape);
  });
  module.def("team_size", team_size);
  module.def("default_workers", default_workers);
  module.def("physical_memory", physical_memory);
  module.def("set_limits", [](std::size_t cores, std::size_t memory) {
    limits = {std::clamp<std::size_t>(cores, 1, most_workers), memory};
  });
}

}  // namespace
}  // namespace jacket::python

PYBIND11_MODULE(_core, module) {
  jacket::python::array_type = py::detail::npy_api::get().PyArray_Type_;
  jacket::python::define_programs(module);
  jacket::python::define_costs(module);
  jacket::python::define_arguments(module);
  jacket::python::define_convolutions(module);
  module.attr("instruction_set") = jacket::chosen_instruction_set().name;
  py::list supported;
  for (const auto* one : jacket::supported_instruction_sets()) supported.append(one->name);
  module.attr("supported_instruction_sets") = py::tuple(supported);
#ifdef __clang__
  module.attr("compiler") = "Clang " __clang_version__;
#else
  module.attr("compiler") = "GCC " __VERSION__;
#endif
}
