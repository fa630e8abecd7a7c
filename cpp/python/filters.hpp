// The engine's convolutions, on NumPy's arrays of two axes. _core.pyi describes them.
// They take handles, as no reference may be held while the GIL is released; see without_gil_if.
#pragma once

#include "execution/filter.hpp"
#include "execution/remainders.hpp"
#include "python/calls.hpp"
#include "python/stages.hpp"

namespace jacket::python {

inline void require_suitable(bool condition) {
  if (!condition) throw py::value_error("the arrays and the frames do not suit one another");
}

template <class Byte>
Lines<Byte> lines_of(py::handle array, std::size_t item_size) {
  const Array found = array_of(array, "an operand");
  require_suitable(found.shape.size() == 2 && found.count() != 0 && found.item_size == item_size &&
                   !found.format.swapped &&
                   (found.shape[1] == 1 || std::cmp_equal(found.strides[1], item_size)));
  if constexpr (!std::is_const_v<Byte>) check_out(array, found.shape);
  return {found.data, static_cast<std::size_t>(found.shape[0]), found.shape[1] * item_size,
          found.strides[0]};
}

/// For arrays that are read as C++ values.
template <class Value>
std::span<const Value> packed(py::handle array, std::size_t word) {
  const auto lines = lines_of<const std::byte>(array, word);
  require_suitable((lines.count == 1 || std::cmp_equal(lines.pitch, lines.size)) &&
                   reinterpret_cast<std::uintptr_t>(lines.data) % alignof(Value) == 0);
  return {reinterpret_cast<const Value*>(lines.data), lines.count * lines.size / sizeof(Value)};
}

/// A length, a step, the first start, and whether the signals are cyclic. In values.
using FrameFields = std::tuple<std::uint32_t, std::uint32_t, std::int64_t, bool>;

inline Filtering filtering_of(py::handle x, std::size_t filters, py::handle operands,
                              const FrameFields& frames, py::handle y, py::handle workers,
                              std::size_t item) {
  const auto [length, step, first, is_cyclic] = frames;
  const auto signals = lines_of<const std::byte>(x, item);
  const auto results = lines_of<std::byte>(y, item);
  const auto pairs = packed<Filtering::Operands>(operands, sizeof(std::uint64_t));
  const auto values = static_cast<std::int64_t>(signals.size / item);
  require_suitable(pairs.size() == results.count && step != 0 && step <= length &&
                   first >= (is_cyclic ? -values : -std::int64_t{length}) && first <= values);
  for (const auto [signal, filter] : pairs)
    require_suitable(signal < signals.count && filter < filters);
  return {signals,
          results,
          pairs,
          {length * item, step * item, offset(item, first), is_cyclic},
          team_size(workers, results.count * results.size)};
}

/// Tells Python if the program, with any that is kept with it, has built a pass.
template <class Work>
void without_gil(py::handle program, const Filtering& job, const Work& work) {
  const Held<Program>& compiled = Held<Program>::in(program);
  const std::size_t bytes = compiled.engine->pass_bytes();
  const bool worthwhile = job.results.count * job.results.size >= smallest_released;
  if (const auto failure = without_gil_if(worthwhile, work)) std::rethrow_exception(failure);
  if (compiled.engine->pass_bytes() != bytes) compiled.on_growth();
}

/// A field's elements are logarithms, which index tables, so they cannot be taken as they lie.
inline const Ring& plain_ring(py::handle program) {
  const Ring& ring = Held<Program>::in(program).engine->target_ring();
  require_suitable(ring.element() != Element::galois);
  return ring;
}

inline void filter_directly(py::handle program, py::handle x, py::handle taps, py::handle operands,
                            const FrameFields& frames, py::handle y, py::handle workers) {
  const Ring& ring = plain_ring(program);
  const Values values = values_from(taps, ring);
  const std::size_t count = std::size_t{std::get<0>(frames)} - std::get<1>(frames) + 1;
  require_suitable(count != 0);
  const Filtering job = filtering_of(x, values.size() / count, operands, frames, y, workers,
                                     ring.kernels().element_size);
  without_gil(program, job, [&] { jacket::filter_directly(job, ring, values, count); });
}

inline void filter_by_frames(py::handle forward, py::handle inverse, py::handle pair_weights,
                             std::uint32_t skipped, py::handle x, py::handle taps,
                             py::handle operands, const FrameFields& frames, py::handle y,
                             py::handle workers) {
  const Ring& ring = plain_ring(forward);
  const std::size_t element = ring.kernels().element_size;
  const std::size_t item = pair_weights.is_none() ? element : element / 2;
  const auto filters = lines_of<const std::byte>(taps, item);
  const Filtering job = filtering_of(x, filters.count, operands, frames, y, workers, item);
  Spectral spectral{*Held<Program>::in(forward).engine, *Held<Program>::in(inverse).engine, nullptr,
                    skipped * item};
  for (const Program* program : {&spectral.forward, &spectral.inverse}) {
    require_suitable(program->target_ring().element() == ring.element() && !program->resizes() &&
                     program->results().size() == 1 &&
                     program->results()[0].length * element == job.frames.size);
  }
  require_suitable(filters.size <= job.frames.size &&
                   spectral.skipped + job.frames.step <= job.frames.size);
  if (!pair_weights.is_none()) {
    const auto weights = lines_of<const std::byte>(pair_weights, element);
    const std::size_t pairs = job.frames.size / element;
    require_suitable(ring.is_complex() && weights.size >= (pairs / 2 + 2) * element);
    spectral.pair_weights = weights.data;
  }
  without_gil(forward, job, [&] { jacket::filter_by_frames(job, spectral, filters); });
}

inline py::array_t<std::uint64_t> join_residues(py::handle residues,
                                                const std::vector<std::uint32_t>& primes,
                                                std::uint64_t modulus) {
  const auto is_usable = [](std::uint32_t prime) { return prime > 2 && prime >> 31 == 0; };
  require_suitable(!primes.empty() && primes.size() < 64 && std::ranges::all_of(primes, is_usable));
  const auto all = packed<std::uint32_t>(residues, sizeof(std::uint32_t));
  const std::size_t count = all.size() / primes.size();
  py::array_t<std::uint64_t> integers(static_cast<py::ssize_t>(count));
  jacket::join_residues(all.data(), primes, modulus, {integers.mutable_data(), count});
  return integers;
}

}  // namespace jacket::python
