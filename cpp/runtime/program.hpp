// The engine's front door: validated stages, ready to run on arrays of any batch shape.
#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "passes/pass.hpp"
#include "planner/stage.hpp"

namespace jacket {

class Program {
 public:
  /// Throws std::invalid_argument unless the stages are safe to run.
  Program(std::shared_ptr<const Ring> ring, Storage storage, std::size_t length,
          std::vector<Stage> stages);

  const Ring& ring() const { return *ring_; }
  std::size_t length() const { return length_; }
  /// The size of one value in the caller's array.
  std::size_t stored_size() const;
  /// Whether the pass for `inner` would convert a large batch all at once.
  bool copies_batch(std::size_t inner) const;

  /// The pass for contiguous arrays of shape (any, length, inner). The last few are kept, so calls
  /// must not overlap; the passes may be run by any number of threads while the program lives.
  std::shared_ptr<const Pass> pass_for(std::size_t inner);

 private:
  std::shared_ptr<const Ring> ring_;
  Conversion conversion_;
  std::size_t length_;
  std::vector<Stage> stages_;
  std::vector<std::pair<std::size_t, std::shared_ptr<const Pass>>> recent_;
};

}  // namespace jacket
