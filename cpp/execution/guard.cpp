#include "execution/guard.hpp"

#include <atomic>

#include "kernels/dispatch.hpp"
#include "passes/executor.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

template <class Integer>
void divide_in_place(const Slice& slice, std::size_t divisor) {
  for (std::byte* at = slice.target; at < slice.target + slice.size; at += sizeof(Integer)) {
    Integer value = 0;
    std::memcpy(&value, at, sizeof value);
    value >>= std::countr_zero(divisor);
    std::memcpy(at, &value, sizeof value);
  }
}

}  // namespace

bool run_within_limit(const Ring& ring, const Pass& pass, const Slice& all, std::uint64_t limit,
                      std::size_t square, std::size_t workers) {
  const bool narrow = ring.element() == Element::int32;
  const MagnitudeFinder largest =
      chosen_instruction_set().magnitude_finder(narrow ? Storage::int32 : Storage::int64);
  const std::size_t unit = round_up(pass.granule(), pass.span());
  const std::size_t size = unit * std::max<std::size_t>(1, level1_block / unit);
  const bool in_place = all.source == all.target;

  std::vector<char> done(divide_up(all.size, size));
  std::atomic<bool> within = true;
  const auto transform = [&](const Slice& block, const Team& own) {
    if (!within) return;
    if (largest(block.source, divide_down(block.size, ring.kernels().element_size)) > limit) {
      within = false;
      return;
    }
    pass.run(block, own);
    done[divide_down(block.position, size)] = 1;
  };
  const auto restore = [&](const Slice& block, const Team& own) {
    if (done[block.position / size] == 0) return;
    pass.run(block, own);
    (narrow ? divide_in_place<std::int32_t> : divide_in_place<std::int64_t>)(block, square);
  };
  Executor(ring.data(), scratch_for_blocks(size, pass.scratch()), workers,
           (in_place ? 1 : 2) * all.size)
      .run([&](const Team& team) {
        for_each_block(all, size, team, transform);
        if (!within && in_place) for_each_block(all, size, team, restore);
      });
  return within;
}

}  // namespace jacket
