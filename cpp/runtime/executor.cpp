#include "runtime/executor.hpp"

namespace jacket {
namespace {

/// A thread keeps this much scratch between calls, as fresh pages cost more than a transform.
#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t most_kept_scratch = 0;  // Spare room would hide an overrun.
#else
constexpr std::size_t most_kept_scratch = 72 * mebibyte;
#endif

/// The least data for which another thread pays, and the least that can be shared at all.
constexpr std::size_t gainful_share = 256 * kibibyte;
constexpr std::size_t smallest_share = level1_block;

}  // namespace

std::size_t workers_for(std::size_t size, std::size_t requested) {
  const std::size_t shares = size / (requested == 0 ? gainful_share : smallest_share);
  if (shares < 2) return 1;
  return std::min({requested == 0 ? default_workers() : requested, shares, most_workers});
}

void execute(const Ring& ring, const Pass& pass, const Slice& slice, std::size_t workers) {
  thread_local Buffer kept;
  const Needs needs = pass.shape().needs;
  const std::size_t size = needs.leader + (workers - 1) * needs.helper;
  Buffer temporary;
  Buffer& scratch = size <= most_kept_scratch ? kept : temporary;
  if (scratch.size() < size) scratch = Buffer::uninitialised(size);
  const Helpers helpers{workers - 1, scratch.data() + needs.leader, needs.helper};
  // Data that may still be in the second cache would only lose by prefetching.
  const std::size_t footprint = slice.source == slice.target ? slice.size : 2 * slice.size;
  Context context{ring.data(), footprint / workers > 2 * level2_block, {}};
  pass.run(slice, Team(context, scratch.data(), &helpers));
}

}  // namespace jacket
