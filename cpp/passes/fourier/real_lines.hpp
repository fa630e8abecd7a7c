// Between real lines and their half spectra. A line of even length is its pairs as complex numbers,
// whose FFT is then untangled. An odd one is a RealMatrix if it can be, and is otherwise widened.
// No two lines share an FFT, so none spoils another.
#pragma once

#include <optional>

#include "passes/fourier/real_matrix.hpp"

namespace jacket {

class RealLines {
 public:
  /// The ring is complex, and the recipe is a real transform's.
  RealLines(const Ring& ring, const Recipe& recipe);

  std::size_t half_size() const { return half_size_; }
  std::size_t source_size() const { return from_half_ ? half_size_ : real_size_; }
  ScratchSize scratch() const { return scratch_; }

  /// The source and the target do not overlap.
  void run(const std::byte* source, std::byte* target, std::size_t count, const Team& team) const;

 private:
  std::size_t target_size() const { return from_half_ ? real_size_ : half_size_; }
  bool is_even() const { return order_ % 2 == 0; }

  void run_even(const std::byte* source, std::byte* target, std::size_t count, Team team) const;
  void untangle(const std::byte* source, std::byte* target, std::size_t count,
                const Team& team) const;
  void run_odd(const std::byte* source, std::byte* target, std::size_t count, Team team) const;

  const Kernels& kernels_;
  std::size_t order_;
  bool from_half_;
  std::size_t real_size_;
  std::size_t half_size_;
  std::size_t batch_ = 1;  ///< lines that are taken at a time
  std::optional<RealMatrix> matrix_;
  PassPointer fourier_;
  Buffer scale_;
  Buffer factors_;
  std::size_t buffer_size_ = 0;
  ScratchSize scratch_;
};

}  // namespace jacket
