#include "passes/executor.hpp"

#include <array>

#include "base/lock.hpp"
#include "planner/cost_model.hpp"

namespace jacket {
namespace {

#ifdef __SANITIZE_ADDRESS__
constexpr bool keeps_scratch = false;  // Spare room would hide an overrun.
#else
constexpr bool keeps_scratch = true;
#endif

/// A stack, so that a thread usually gets back the buffer that it has in cache.
struct Shelf {
  std::array<Buffer, most_workers> buffers;
  std::size_t count = 0;
  std::size_t bytes = 0;
};

Shelf& shelf() {
  static auto* const made = new Shelf;  // Never destroyed, as daemon threads outlive main.
  return *made;
}

Buffer take_from_shelf() {
  const auto lock = lock_shared_state();
  Shelf& kept = shelf();
  if (kept.count == 0) return {};
  kept.bytes -= kept.buffers[--kept.count].size();
  return std::move(kept.buffers[kept.count]);
}

/// Scratch outlives the tables that may be being measured, so it is left out of the balance.
Buffer resized(Buffer buffer, std::size_t size) {
  const std::size_t balance = MemoryMeter::balance();
  buffer = {};
  if (size != 0) buffer = Buffer::uninitialised(size);
  MemoryMeter::balance() = balance;
  return buffer;
}

}  // namespace

Executor::Executor(const RingData& ring, ScratchSize scratch, std::size_t workers,
                   std::size_t footprint)
    : context_{ring, footprint > workers * smallest_prefetched, {}} {
  const std::size_t size = scratch.leader + (workers - 1) * scratch.helper;
  if (size > (keeps_scratch ? sizeof small_ : 0)) {
    large_ = take_from_shelf();
    if (large_.size() < size) large_ = resized(std::move(large_), size);
    scratch_ = large_.data();
  }
  helpers_ = {workers - 1, scratch_ + scratch.leader, scratch.helper};
}

Executor::~Executor() {
  if (large_.size() == 0) return;
  if (keeps_scratch) {
    const auto lock = lock_shared_state();
    Shelf& kept = shelf();
    if (kept.count < kept.buffers.size() && kept.bytes + large_.size() <= most_kept_scratch) {
      kept.bytes += large_.size();
      kept.buffers[kept.count++] = std::move(large_);
      return;
    }
  }
  resized(std::move(large_), 0);
}

void transform_table(const Pass& pass, std::span<std::complex<double>> table) {
  const std::span bytes = std::as_writable_bytes(table);
  const Slice all{bytes.data(), bytes.data(), bytes.size(), 0};
  Executor({}, pass.scratch(), 1, all.size).run([&](const Team& team) { pass.run(all, team); });
}

std::size_t kept_scratch() {
  const auto lock = lock_shared_state();
  return shelf().bytes;
}

void free_kept_scratch() {
  while (take_from_shelf().size() != 0) {
  }
}

}  // namespace jacket
