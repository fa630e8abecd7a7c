// A pass carries out some stages in one sweep over contiguous data. Passes nest: a sequence runs
// several on one block while it is in cache, and some run others on a rearranged copy.
#pragma once

#include <cstring>
#include <memory>
#include <string>
#include <vector>

#include "runtime/team.hpp"

namespace jacket {

struct PassShape {
  std::size_t span = 1;     ///< slices must start at multiples of this size
  std::size_t granule = 1;  ///< slices are handled best in multiples of this size
  Needs needs;
  std::string description;
};

class Pass {
 public:
  Pass() = default;
  Pass(const Pass&) = delete;
  Pass& operator=(const Pass&) = delete;
  virtual ~Pass() = default;

  const PassShape& shape() const { return shape_; }

  /// Each element takes the same path whatever the team, so results do not depend on it.
  virtual void run(Slice slice, Team team) const = 0;

 protected:
  PassShape shape_;
};

using PassPointer = std::unique_ptr<const Pass>;
using Passes = std::vector<PassPointer>;

/// The passes in order, with runs of them blocked for each level of cache.
PassPointer nest(Passes passes);

inline Slice part_of(const Slice& slice, std::size_t start, std::size_t size) {
  return {slice.source + start, slice.target + start, std::min(size, slice.size - start),
          slice.position + start};
}

/// Larger blocks are done one at a time by the whole team, which needs only one block's scratch.
constexpr std::size_t largest_private_block = 4 * mebibyte;

/// What `for_each_block` needs, given what one block does.
inline Needs blocked_needs(std::size_t block, Needs needs) {
  return block <= largest_private_block ? Needs::each(needs.leader) : needs;
}

/// Calls `visit(block, team)` on each block, and has the kernels prefetch the next meanwhile.
template <class Visit>
void for_each_block(const Slice& slice, std::size_t block, const Team& team, const Visit& visit) {
  const auto visit_range = [&](std::size_t first, std::size_t last, const Team& own) {
    Lookahead& lookahead = own.context().lookahead;
    const Lookahead outer = lookahead;
    for (std::size_t i = first; i < last; ++i) {
      lookahead = outer;
      if (own.context().prefetches && i + 1 < last && block <= level2_block) {
        const Slice next = part_of(slice, (i + 1) * block, std::min(block, level2_block / 2));
        const auto source = reinterpret_cast<std::uintptr_t>(next.source);
        lookahead = {source, source + next.size,
                     reinterpret_cast<std::uintptr_t>(next.target) - source};
      }
      visit(part_of(slice, i * block, block), own);
    }
  };
  const std::size_t blocks = divide_up(slice.size, block);
  const bool plenty = blocks >= 4 * team.size() || blocks % team.size() == 0;
  if (block <= level2_block || (block <= largest_private_block && plenty)) {
    team.share(blocks, visit_range);
  } else {
    visit_range(0, blocks, team);
  }
}

/// Calls `visit(slice, team)` on whole units: the slice's own, then a padded copy of the rest.
template <class Visit>
void in_whole_units(const Slice& slice, std::size_t unit, Team team, const Visit& visit) {
  const std::size_t whole = slice.size / unit * unit;
  if (whole != 0) visit(part_of(slice, 0, whole), team);
  if (whole == slice.size) return;
  const Slice rest = part_of(slice, whole, unit);
  std::byte* padded = team.take(unit);
  std::memcpy(padded, rest.source, rest.size);
  std::memset(padded + rest.size, 0, unit - rest.size);
  visit(Slice{padded, padded, unit, rest.position}, team);
  std::memcpy(rest.target, padded, rest.size);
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
