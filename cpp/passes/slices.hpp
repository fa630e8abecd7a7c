// How passes cut a slice up, and share the parts among threads.
#pragma once

#include <cstring>

#include "passes/team.hpp"
#include "planner/cost_model.hpp"

namespace jacket {

inline Slice part_of(const Slice& slice, std::size_t start, std::size_t size) {
  return {slice.source + start, slice.target + start, std::min(size, slice.size - start),
          slice.position + start};
}

/// What `share_blocks` needs, given what one block does.
inline ScratchSize scratch_for_blocks(std::size_t block, ScratchSize one) {
  return block <= largest_private_block ? ScratchSize::each(one.leader) : one;
}

/// Calls `work(first, last, team)`: each thread takes its own blocks, or all work on each in turn.
template <class Work>
void share_blocks(std::size_t blocks, std::size_t block, const Team& team, const Work& work) {
  const auto plenty = [&] { return blocks >= 4 * team.size() || blocks % team.size() == 0; };
  if (block <= level2_block || (block <= largest_private_block && plenty())) {
    team.share(blocks, work);
  } else {
    work(0, blocks, team);
  }
}

/// What kernels should prefetch while they work on the block before `next`.
inline Lookahead lookahead_to(const Slice& next) {
  const auto source = reinterpret_cast<std::uintptr_t>(next.source);
  return {source, source + std::min(next.size, level2_block / 2),
          reinterpret_cast<std::uintptr_t>(next.target) - source};
}

/// Calls `visit(index, team)` for each of `count` blocks, and has the kernels prefetch the next
/// meanwhile, which is the slice `place(index + 1)`.
template <class Place, class Visit>
void for_each_index(std::size_t count, std::size_t block, const Team& team, const Place& place,
                    const Visit& visit) {
  const auto visit_range = [&](std::size_t first, std::size_t last, const Team& own) {
    Lookahead& lookahead = own.context().lookahead;
    const Lookahead outer = lookahead;
    const bool prefetches = own.context().prefetches && block <= level2_block;
    for (std::size_t i = first; i < last; ++i) {
      lookahead = prefetches && i + 1 < last ? lookahead_to(place(i + 1)) : outer;
      visit(i, own);
    }
  };
  share_blocks(count, block, team, visit_range);
}

/// The same with `visit(block, team)`, on the blocks of a slice.
template <class Visit>
void for_each_block(const Slice& slice, std::size_t block, const Team& team, const Visit& visit) {
  const auto place = [&](std::size_t i) { return part_of(slice, i * block, block); };
  for_each_index(divide_up(slice.size, block), block, team, place,
                 [&](std::size_t i, const Team& own) { visit(place(i), own); });
}

/// The same with `visit(signals, count, team)`, where each signal takes and gives so many bytes. A
/// group of them works on `block` bytes.
template <class Visit>
void for_each_group(const Slice& slice, std::size_t taken, std::size_t given, std::size_t group,
                    std::size_t block, const Team& team, const Visit& visit) {
  const std::size_t all = divide_down(slice.size, given);
  const auto count = [&](std::size_t k) { return std::min(group, all - k * group); };
  const auto place = [&](std::size_t k) {
    return Slice{slice.source + k * group * taken, slice.target + k * group * given,
                 count(k) * taken, 0};
  };
  for_each_index(divide_up(all, group), block, team, place,
                 [&](std::size_t k, const Team& own) { visit(place(k), count(k), own); });
}

/// Calls `visit(slice, team)` on the slice, or on a copy if it must be padded to `size`.
template <class Visit>
void padded_to(const Slice& slice, std::size_t size, Team team, const Visit& visit) {
  if (slice.size == size) {
    visit(slice, team);
    return;
  }
  std::byte* padded = team.take(size);
  std::memcpy(padded, slice.source, slice.size);
  std::memset(padded + slice.size, 0, size - slice.size);
  visit(Slice{padded, padded, size, slice.position}, team);
  std::memcpy(slice.target, padded, slice.size);
}

/// The same on whole units: the slice's own, then the rest as one.
template <class Visit>
void in_whole_units(const Slice& slice, std::size_t unit, const Team& team, const Visit& visit) {
  const std::size_t whole = slice.size < unit ? 0 : slice.size - remainder_of(slice.size, unit);
  if (whole != 0) visit(part_of(slice, 0, whole), team);
  if (whole != slice.size) padded_to(part_of(slice, whole, unit), unit, team, visit);
}

/// Calls `visit(first, last, team)` on pieces of [0, count), for work without structure.
template <class Visit>
void for_each_piece(std::size_t count, const Team& team, const Visit& visit) {
  constexpr std::size_t piece = 4096;
  team.share(divide_up(count, piece), [&](std::size_t first, std::size_t last, const Team& own) {
    visit(first * piece, std::min(count, last * piece), own);
  });
}

}  // namespace jacket
