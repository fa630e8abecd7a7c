// Finds the scratch and the threads for some work, and runs it.
#pragma once

#include "passes/pass.hpp"

namespace jacket {

class Executor {
 public:
  /// Throws std::bad_alloc if there is no memory for scratch, and so before anything is written.
  /// The `footprint` is the bytes that the work will touch.
  Executor(const RingData& ring, ScratchSize scratch, std::size_t workers, std::size_t footprint);
  Executor(const Executor&) = delete;
  Executor& operator=(const Executor&) = delete;
  ~Executor();

  /// Calls `work(team)`.
  template <class Work>
  void run(const Work& work) const {
    Context context = context_;
    work(Team(context, scratch_, &helpers_));
  }

 private:
  /// Enough for the shortest transforms, which then take no lock.
  alignas(cache_line) std::byte small_[2 * kibibyte];
  Buffer large_;
  std::byte* scratch_ = small_;
  Helpers helpers_;
  Context context_;
};

/// Runs a pass of complex128 in place on a table that is being made.
void transform_table(const Pass& pass, std::span<std::complex<double>> table);

/// The bytes of scratch that finished calls have left for later ones.
std::size_t kept_scratch();
void free_kept_scratch();

}  // namespace jacket
