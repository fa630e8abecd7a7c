// The first pass of a WHT or RJT: every level that fits in one block of registers.
#include <bit>
#include <utility>

#include "passes/build.hpp"

namespace jacket {
namespace {

std::size_t block_elements(const Kernels& kernels) { return kernels.held_vectors * kernels.lanes; }

/// The stages in the order in which the kernel applies them. A scale may follow.
struct Parts {
  const Stage* signs = nullptr;
  const Stage* centre = nullptr;
  std::size_t distances = 0;
};

std::optional<Parts> recognise(const Kernels& kernels, Stages stages) {
  if (kernels.register_levels == nullptr) return {};
  const std::size_t block = block_elements(kernels);
  const auto take_if = [&](auto fits) -> const Stage* {
    if (stages.empty() || !fits(stages[0])) return nullptr;
    return std::exchange(stages, stages.subspan(1)).data();
  };
  Parts parts;
  parts.signs = take_if([&](const Stage& stage) {
    return stage.kind == Kind::sign_diagonal && stage.stride < kernels.lanes &&
           (stage.span() % block == 0 || block % stage.span() == 0);
  });
  parts.centre = take_if([&](const Stage& stage) {
    return stage.kind == Kind::centre_weighted && kernels.lanes % stage.span() == 0;
  });
  const auto next_level = [&](const Stage& stage) {
    return stage.kind == Kind::walsh && block % stage.span() == 0 && stage.stride > parts.distances;
  };
  while (const Stage* level = take_if(next_level)) parts.distances |= level->stride;
  take_if([](const Stage& stage) { return stage.is_scale(); });
  return stages.empty() ? std::optional(parts) : std::nullopt;
}

/// The layout that `apply_signs` reads, for words of either size on a little-endian machine.
Buffer pack_signs(const Ring& ring, const Stage& stage, std::size_t blocks) {
  const Kernels& kernels = ring.kernels();
  const std::size_t word = kernels.element_size / (ring.is_complex() ? 2 : 1);
  Buffer packed = Buffer::zeroed(blocks * kernels.vector_size);
  std::size_t index = 0;
  for (std::size_t block = 0; block < blocks; ++block) {
    for (std::size_t k = 0; k < kernels.held_vectors; ++k) {
      std::byte* tops = packed.data() + block * kernels.vector_size + word - 1 - k / 8;
      for (std::size_t lane = 0; lane < kernels.lanes; ++lane, ++index) {
        const auto sign = static_cast<std::byte>(stage.bit(index / stage.stride % stage.order));
        for (std::size_t at = 0; at < kernels.element_size; at += word) {
          tops[lane * kernels.element_size + at] |= sign << (7 - k % 8);
        }
      }
    }
  }
  return packed;
}

class RegisterPass final : public Pass {
 public:
  RegisterPass(const Ring& ring, Stages stages, const Parts& parts)
      : kernels_(ring.kernels()), block_(kernels_.held_vectors * kernels_.vector_size) {
    levels_.distances = parts.distances;
    if (const Stage* signs = parts.signs) {
      levels_.period = divide_up(signs->span(), block_elements(kernels_));
      // Multiplying takes one instruction and bits take two, but only a short table is in cache.
      if (ring.is_floating() && !ring.is_complex() && levels_.period * block_ <= level1_block / 2) {
        signs_ = ring.factors(levels_.period * block_elements(kernels_), [&](std::size_t i) {
          return signs->value(ring, i / signs->stride % signs->order);
        });
        levels_.factors = signs_.data();
      } else {
        signs_ = pack_signs(ring, *signs, levels_.period);
        levels_.signs = signs_.data();
      }
    }
    if (const Stage* centre = parts.centre) {
      centre_factors_ = ring.factors(kernels_.lanes, [&](std::size_t lane) {
        return lane / centre->stride % 4 == 2 ? ring.negate(centre->value(ring, 0)) : Scalar{};
      });
      levels_.centre_distance = centre->stride;
      levels_.centre_factors = centre_factors_.data();
    }
    scale_ = scale_constant(ring, stages);
    levels_.scale = scale_.data();
    shape_.span = std::min(Extent(stages).span * kernels_.element_size, block_);
    shape_.granule = block_;
    shape_.needs = Needs::each(block_);
    shape_.description = "registers of " + std::to_string(shape_.span / kernels_.element_size);
  }

  void run(Slice slice, Team team) const override {
    in_whole_units(slice, block_, team, [this](const Slice& blocks, const Team& own) {
      kernels_.register_levels(levels_, blocks, own.context());
    });
  }

 private:
  const Kernels& kernels_;
  std::size_t block_;
  RegisterLevels levels_;
  Buffer signs_;
  Buffer centre_factors_;
  Buffer scale_;
};

Cost cost(const Ring& ring, Stages stages) {
  const auto parts = recognise(ring.kernels(), stages);
  if (!parts) return {};
  return 1 + 0.25 * std::popcount(parts->distances) + (parts->centre != nullptr ? 2 : 0);
}

void build(const Ring& ring, Stages stages, Passes& passes) {
  const Parts parts = recognise(ring.kernels(), stages).value_or(Parts{});
  passes.push_back(std::make_unique<RegisterPass>(ring, stages, parts));
}

}  // namespace

constinit const Way register_way{cost, build};

}  // namespace jacket
