// A contiguous dense matrix of floats, cut into bands of inputs and blocks of outputs that stay in
// cache while a block of signals passes.
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class ProductPass final : public Pass {
 public:
  ProductPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        order_(recipe.stages[0].order),
        padded_(round_up(order_, kernels_.lanes)),
        band_(divide_up(order_, divide_up(order_, product_band / kernels_.vector_size))),
        block_size_(product_block / product_band * kernels_.vector_size) {
    const Values& entries = recipe.stages[0].as<Dense>().entries;
    const Scalar scale = final_scale(recipe.stages);
    const std::size_t lanes = kernels_.lanes;
    for (std::size_t first = 0; first < order_; first += band_) {
      const std::size_t terms = std::min(band_, order_ - first);
      bands_.push_back(ring.factors(padded_ * terms, [&](std::size_t i) {
        const std::size_t row = i / (terms * lanes) * lanes + i % lanes;
        if (row >= order_) return Scalar{};
        return ring.multiply(scale, entries[row * order_ + first + i / lanes % terms]);
      }));
    }
    scratch_ = scratch_for_blocks(granule_, ScratchSize{}.holding(granule_));
  }

  void run(Slice slice, Team team) const override {
    for_each_block(slice, granule_, team, [this](Slice signals, Team all) {
      if (signals.source == signals.target) {
        std::byte* const copy = all.take(granule_);
        std::memcpy(copy, signals.source, signals.size);
        signals.source = copy;
      }
      all.share(divide_up(span_, block_size_), [&](std::size_t first, std::size_t last, Team) {
        for (std::size_t block = first; block < last; ++block) run_block(signals, block);
      });
    });
  }

 private:
  void run_block(const Slice& signals, std::size_t block) const {
    const std::size_t start = block * block_size_;
    Product product{.source = signals.source,
                    .target = signals.target + start,
                    .pitch = span_,
                    .signals = divide_down(signals.size, span_),
                    .size = std::min(block_size_, span_ - start)};
    for (std::size_t band = 0; band < bands_.size(); ++band) {
      product.terms = std::min(band_, order_ - band * band_);
      product.entries = bands_[band].data() + start * product.terms;
      product.adds = band != 0;
      kernels_.product(product);
      product.source += product.terms * kernels_.element_size;
    }
  }

  std::size_t order_;
  std::size_t padded_;
  std::size_t band_;        ///< in inputs
  std::size_t block_size_;  ///< in bytes of one signal's outputs
  std::vector<Buffer> bands_;
};

}  // namespace

PassPointer build_product(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<ProductPass>(ring, recipe);
}

}  // namespace jacket
