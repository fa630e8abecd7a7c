// The first pass of a WHT or RJT: every level that fits in one block of registers.
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

/// The layout that `apply_signs` reads, for words of either size on a little-endian machine.
Buffer pack_signs(const Ring& ring, const Stage& stage, std::size_t blocks) {
  const Kernels& kernels = ring.kernels();
  const std::size_t word = kernels.element_size / (ring.is_complex() ? 2 : 1);
  const Bits& negative = stage.as<SignDiagonal>().negative;
  Buffer packed = Buffer::zeroed(blocks * kernels.vector_size);
  std::size_t index = 0;
  for (std::size_t block = 0; block < blocks; ++block) {
    for (std::size_t k = 0; k < kernels.held_vectors; ++k) {
      std::byte* tops = packed.data() + block * kernels.vector_size + word - 1 - k / 8;
      for (std::size_t lane = 0; lane < kernels.lanes; ++lane, ++index) {
        const auto sign = static_cast<std::byte>(negative[index / stage.stride % stage.order]);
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
  RegisterPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe), scale_(scale_constant(ring, recipe.stages)) {
    for (const Stage& stage : recipe.stages) {
      if (stage.is<Diagonal, SignDiagonal>()) add_diagonal(ring, stage);
      if (stage.is<CentreWeighted>()) add_centre_weights(ring, stage);
      if (stage.is<Walsh>()) levels_.distances |= stage.stride;
    }
    levels_.scale = scale_.data();
    kernel_ = find(kernels_.register_kernel);
    scratch_ = ScratchSize::each(granule_);
  }

  void run(const Slice& slice, Team team) const override {
    in_whole_units(slice, granule_, team, [this](const Slice& blocks, const Team& own) {
      kernel_(levels_, blocks, own.context());
    });
  }

  void run_converting(const HalfPrecision& arrays, Slice slice, Team team) const override {
    const bool narrows = arrays.target != nullptr;
    const RegisterKernel kernel =
        find(narrows ? arrays.kernels->converting_registers : arrays.kernels->widening_registers);
    if (arrays.source == nullptr || kernel == nullptr || remainder_of(slice.size, granule_) != 0) {
      Pass::run_converting(arrays, slice, team);
      return;
    }
    slice.source = arrays.source + slice.position / 2;
    if (narrows) slice.target = arrays.target + slice.position / 2;
    kernel(levels_, slice, team.context());
  }

 private:
  RegisterKernel find(RegisterKernelFinder finder) const {
    if (finder == nullptr) return nullptr;
    return finder(levels_.distances, diagonal_.size() != 0, levels_.centre_distance);
  }

  void add_diagonal(const Ring& ring, const Stage& stage) {
    const std::size_t held = kernels_.held_vectors * kernels_.lanes;
    const std::size_t period = round_up(held, stage.span());
    levels_.period = period * kernels_.element_size;
    // Multiplying reals takes one instruction, and bits take two.
    const bool multiplies =
        ring.is_floating() && !ring.is_complex() && levels_.period <= largest_sign_table;
    if (stage.is<SignDiagonal>() && period % held == 0 && !multiplies) {
      diagonal_ = pack_signs(ring, stage, period / held);
      levels_.signs = diagonal_.data();
    } else {
      diagonal_ =
          ring.factors(period + held, [&](std::size_t i) { return stage.multiplier(ring, i); });
      levels_.factors = diagonal_.data();
    }
  }

  void add_centre_weights(const Ring& ring, const Stage& stage) {
    const Scalar centre = ring.negate(stage.as<CentreWeighted>().weight);
    centre_factors_ = ring.factors(kernels_.lanes, [&](std::size_t lane) {
      return lane / stage.stride % 4 == 2 ? centre : Scalar{};
    });
    levels_.centre_distance = stage.stride;
    levels_.centre_factors = centre_factors_.data();
  }

  RegisterKernel kernel_;
  RegisterLevels levels_;
  Buffer diagonal_;
  Buffer centre_factors_;
  Buffer scale_;
};

}  // namespace

PassPointer build_registers(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<RegisterPass>(ring, recipe);
}

}  // namespace jacket
