// The first pass of a WHT or RJT: every level that fits in one block of registers.
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

/// The layout that `apply_signs` reads: in each block, bit k from the top of a word negates that
/// word of vector k.
template <class Word>
Buffer pack_signs(const Ring& ring, const Stage& stage, std::size_t blocks) {
  const Kernels& kernels = ring.kernels();
  const std::size_t lanes = kernels.lanes;
  const std::size_t held = kernels.held_vectors * lanes;
  const std::size_t words = kernels.element_size / sizeof(Word);
  const Bits& negative = stage.as<SignDiagonal>().negative;
  const bool is_plain = stage.stride == 1 && stage.order == blocks * held;
  Buffer packed = Buffer::uninitialised(blocks * kernels.vector_size);
  auto* target = reinterpret_cast<Word*>(packed.data());
  const auto signs_of_vector = [&](std::size_t first) {
    if (is_plain) return (*negative.words)[first / 64] >> first % 64;
    std::uint64_t signs = 0;
    for (std::size_t i = first + lanes; i-- > first;) {
      signs = 2 * signs + negative[remainder_of(divide_down(i, stage.stride), stage.order)];
    }
    return signs;
  };
  // Four lanes are gathered at once, each in 16 bits. The product moves a sign to each of those.
  const std::size_t together = std::min<std::size_t>(lanes, 4);
  for (std::size_t start = 0; start < blocks * held; start += held) {
    for (std::size_t lane = 0; lane < lanes; lane += together) {
      std::uint64_t bits = 0;
      for (std::size_t first = start; first < start + held; first += lanes) {
        bits =
            2 * bits + ((signs_of_vector(first) >> lane & 15) * 0x200040008001 & 0x1000100010001);
      }
      for (std::size_t k = 0; k < together; ++k, bits >>= 16) {
        const auto own = static_cast<Word>(bits & 0xFFFF);
        target = std::fill_n(target, words, own << (8 * sizeof(Word) - kernels.held_vectors));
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
      const bool is_narrow = kernels_.element_size == (ring.is_complex() ? 8U : 4U);
      diagonal_ = (is_narrow ? pack_signs<std::uint32_t>
                             : pack_signs<std::uint64_t>)(ring, stage, period / held);
      levels_.signs = diagonal_.data();
    } else {
      diagonal_ = diagonal_factors(ring, stage, period + held);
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
