#include "execution/copier.hpp"

#include <cstring>
#include <stdexcept>

#include "kernels/dispatch.hpp"
#include "planner/cost_model.hpp"

namespace jacket {
namespace {

/// Values that are not contiguous, or not in native byte order, are converted so many at a time.
constexpr std::size_t staged_values = 256;
constexpr std::size_t largest_value = size_of(Storage::complex128);

constexpr std::ptrdiff_t dense_stride(Format format) {
  return static_cast<std::ptrdiff_t>(size_of(format.storage));
}

template <std::size_t Size>
void move_values(const std::byte* source, std::byte* target, Loop row) {
#pragma GCC unroll 4
  for (std::size_t i = 0; i < row.count; ++i) {
    std::memcpy(target + offset(i, row.target_stride), source + offset(i, row.source_stride), Size);
  }
}

[[gnu::always_inline]] inline void move_values(Format format, const std::byte* source,
                                               std::byte* target, Loop row) {
  if (row.source_stride == dense_stride(format) && row.target_stride == dense_stride(format)) {
    std::memcpy(target, source, row.count * format.size());
    return;
  }
  switch (format.size()) {
    case 1: move_values<1>(source, target, row); break;
    case 2: move_values<2>(source, target, row); break;
    case 4: move_values<4>(source, target, row); break;
    case 8: move_values<8>(source, target, row); break;
    default: move_values<largest_value>(source, target, row);
  }
}

void swap_bytes(Format format, std::byte* values, std::size_t count) {
  const std::size_t word = format.size() / (format.is_complex() ? 2 : 1);
  for (std::size_t at = 0; at < count * format.size(); at += word) {
    std::reverse(values + at, values + at + word);
  }
}

/// The values as contiguous native ones: where they lie, or else in `buffer`.
const std::byte* staged(Format format, const std::byte* source, std::size_t count,
                        std::ptrdiff_t stride, std::byte* buffer) {
  if (stride == dense_stride(format) && !format.swapped) return source;
  move_values(format, source, buffer, {count, stride, dense_stride(format)});
  if (format.swapped) swap_bytes(format, buffer, count);
  return buffer;
}

/// How many values of a row can be converted in one call.
std::size_t most_at_once(Format format, std::size_t count, std::ptrdiff_t stride) {
  return stride == dense_stride(format) && !format.swapped ? count : staged_values;
}

std::uint64_t largest_within(const Array& array, MagnitudeFinder find, const std::byte* values,
                             std::span<const Loop> loops) {
  const Loop loop = loops[0];
  std::uint64_t largest = 0;
  if (loops.size() > 1) {
    for (std::size_t i = 0; i < loop.count; ++i) {
      const std::byte* inner = values + offset(i, loop.source_stride);
      largest = std::max(largest, largest_within(array, find, inner, loops.subspan(1)));
    }
    return largest;
  }
  alignas(cache_line) std::byte buffer[staged_values * largest_value];
  const std::size_t most = most_at_once(array.format, loop.count, loop.source_stride);
  for (std::size_t done = 0; done < loop.count; done += most) {
    const std::size_t count = std::min(most, loop.count - done);
    const std::byte* first = values + offset(done, loop.source_stride);
    largest = std::max(largest,
                       find(staged(array.format, first, count, loop.source_stride, buffer), count));
  }
  return largest;
}

/// A storage with the bits of an element, or at least its size.
Storage storage_like(Element element) {
  switch (element) {
    case Element::float32: return Storage::float32;
    case Element::float64: return Storage::float64;
    case Element::complex64: return Storage::complex64;
    case Element::complex128: return Storage::complex128;
    case Element::int32: return Storage::int32;
    case Element::int64: return Storage::int64;
    case Element::modular64: return Storage::uint64;
    default: return Storage::uint32;
  }
}

/// Finite rings index tables by their elements, so what is stored is always reduced on reading.
bool needs_converting(Element element, Storage storage) {
  if (storage == Storage::uint32) storage = Storage::int32;  // Integers wrap alike.
  if (storage == Storage::uint64) storage = Storage::int64;
  return element >= Element::modular32 || storage != storage_like(element);
}

Converter required(Converter converter) {
  if (converter == nullptr) throw std::invalid_argument("an array's type does not suit the ring");
  return converter;
}

}  // namespace

bool holds_elements(Element element, Format format) {
  return !format.swapped && !needs_converting(element, format.storage);
}

Copier reader_of(Element element, Format format) {
  return {format,
          {storage_like(element)},
          needs_converting(element, format.storage)
              ? required(chosen_instruction_set().reader(format.storage, element))
              : nullptr};
}

Copier writer_of(Element element, Format format) {
  return {{storage_like(element)},
          format,
          needs_converting(element, format.storage)
              ? required(chosen_instruction_set().writer(element, format.storage))
              : nullptr};
}

void Loops::add(Loop inner) {
  if (inner.count == 1) return;
  if (!empty() && back().source_stride == offset(inner.count, inner.source_stride) &&
      back().target_stride == offset(inner.count, inner.target_stride)) {
    back() = {back().count * inner.count, inner.source_stride, inner.target_stride};
  } else {
    push_back(inner);
  }
}

void Copier::copy(const std::byte* source, std::byte* target, Loops loops, const Team& team) const {
  if (source == target) return;
  if (loops.empty()) loops.push_back({1, dense_stride(from_), dense_stride(to_)});
  const bool transposes = arrange(loops);
  if (team.size() == 1) {
    copy_nested(source, target, loops, transposes, team.context().ring);
    return;
  }
  const auto longest =
      static_cast<std::size_t>(std::ranges::max_element(loops, {}, &Loop::count) - loops.begin());
  const Loop shared = loops[longest];
  const auto copy_part = [&](std::size_t first, std::size_t last, const Team& own) {
    const std::size_t start = first * staged_values;
    Loops part = loops;
    part[longest].count = std::min(last * staged_values, shared.count) - start;
    copy_nested(source + offset(start, shared.source_stride),
                target + offset(start, shared.target_stride), part, transposes, own.context().ring);
  };
  team.share(divide_up(shared.count, staged_values), copy_part);
}

/// Puts the best loops innermost, and says whether the last two are a transpose.
bool Copier::arrange(Loops& loops) const {
  if (loops.size() == 1) return false;
  const auto dense_in = [&](Format format, std::ptrdiff_t Loop::* stride) {
    return std::ranges::find(loops, dense_stride(format), stride);
  };
  Loop* const across = dense_in(from_, &Loop::source_stride);
  Loop* const along = dense_in(to_, &Loop::target_stride);
  if (only_moves() && across != along && std::max(across, along) != loops.end() &&
      along->source_stride > 0 && across->target_stride > 0 && moves_for(from_.size()) != nullptr) {
    std::swap(*along, loops.back());
    std::swap(across == &loops.back() ? *along : *across, loops[loops.size() - 2]);
    return true;
  }
  if (loops.back().count < shortest_copied_row) {
    std::swap(*std::ranges::max_element(loops, {}, &Loop::count), loops.back());
  }
  return false;
}

void Copier::copy_nested(const std::byte* source, std::byte* target, std::span<const Loop> loops,
                         bool transposes, const RingData& ring) const {
  const Loop outer = loops[0];
  if (loops.size() == 1) {
    copy_row(source, target, outer, ring);
  } else if (loops.size() == 2 && transposes) {
    moves_for(from_.size())
        ->transpose(source, loops[1].source_stride, loops[1].count, outer.count, target,
                    outer.target_stride);
  } else if (loops.size() == 2 && only_moves()) {
    for (std::size_t i = 0; i < outer.count; ++i) {
      move_values(from_, source + offset(i, outer.source_stride),
                  target + offset(i, outer.target_stride), loops[1]);
    }
  } else {
    for (std::size_t i = 0; i < outer.count; ++i) {
      copy_nested(source + offset(i, outer.source_stride), target + offset(i, outer.target_stride),
                  loops.subspan(1), transposes, ring);
    }
  }
}

void Copier::copy_row(const std::byte* source, std::byte* target, Loop row,
                      const RingData& ring) const {
  if (only_moves()) {
    move_values(from_, source, target, row);
    return;
  }
  alignas(cache_line) std::byte before[staged_values * largest_value];
  alignas(cache_line) std::byte after[staged_values * largest_value];
  const bool writes_directly = row.target_stride == dense_stride(to_) && !to_.swapped;
  const std::size_t most = std::min(most_at_once(from_, row.count, row.source_stride),
                                    most_at_once(to_, row.count, row.target_stride));
  for (std::size_t done = 0; done < row.count; done += most) {
    const std::size_t count = std::min(most, row.count - done);
    const std::byte* from =
        staged(from_, source + offset(done, row.source_stride), count, row.source_stride, before);
    std::byte* home = target + offset(done, row.target_stride);
    std::byte* to = writes_directly ? home : after;
    if (converter_ != nullptr) {
      converter_(from, to, count, ring);
    } else {
      std::memcpy(to, from, count * to_.size());
    }
    if (writes_directly) continue;
    if (to_.swapped) swap_bytes(to_, after, count);
    move_values(to_, after, home, {count, dense_stride(to_), row.target_stride});
  }
}

std::uint64_t largest_magnitude(const Array& array) {
  const MagnitudeFinder find = chosen_instruction_set().magnitude_finder(array.format.storage);
  if (find == nullptr) throw std::invalid_argument("the array must hold integers or float64");
  if (array.count() == 0) return 0;
  SmallList<Loop> sorted;
  for (std::size_t axis = 0; axis < array.shape.size(); ++axis) {
    if (array.strides[axis] == 0) continue;
    sorted.insert_sorted({static_cast<std::size_t>(array.shape[axis]), array.strides[axis], 0},
                         [](const Loop& a, const Loop& b) {
                           return std::abs(a.source_stride) > std::abs(b.source_stride);
                         });
  }
  Loops loops;
  for (const Loop& loop : sorted) loops.add(loop);
  if (loops.empty()) loops.push_back({1, 0, 0});
  return largest_within(array, find, array.data, loops);
}

}  // namespace jacket
