// Copies values between two strided layouts, converting them on the way.
#pragma once

#include "execution/array.hpp"
#include "passes/team.hpp"

namespace jacket {

/// One of the nested loops of a copy.
struct Loop {
  std::size_t count;
  std::ptrdiff_t source_stride;
  std::ptrdiff_t target_stride;
};

/// From the outermost in. Loops of one turn are left out, and neighbours are merged.
class Loops : public SmallList<Loop> {
 public:
  void add(Loop inner);
};

class Copier {
 public:
  /// Without a converter, the two formats have one size, and may differ in byte order.
  Copier(Format from, Format to, Converter converter)
      : from_(from), to_(to), converter_(converter) {}

  /// The source is the target, or does not overlap it.
  void copy(const std::byte* source, std::byte* target, Loops loops, const Team& team) const;

  Converter converter() const { return converter_; }

 private:
  bool only_moves() const { return converter_ == nullptr && from_.swapped == to_.swapped; }
  bool arrange(Loops& loops) const;
  void copy_nested(const std::byte* source, std::byte* target, std::span<const Loop> loops,
                   bool transposes, const RingData& ring) const;
  void copy_row(const std::byte* source, std::byte* target, Loop row, const RingData& ring) const;

  Format from_;
  Format to_;
  Converter converter_;
};

/// Whether kernels can take values of this format as they lie.
bool holds_elements(Element element, Format format);

/// These throw std::invalid_argument if values of the format cannot be converted.
Copier reader_of(Element element, Format format);
Copier writer_of(Element element, Format format);

/// The largest magnitude in an array of integers, or the bits of that in an array of float64.
/// Throws std::invalid_argument for any other array.
std::uint64_t largest_magnitude(const Array& array);

}  // namespace jacket
