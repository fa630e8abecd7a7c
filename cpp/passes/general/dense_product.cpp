// A dense matrix of any shape. Of the matrix and the signals, one is packed into vectors and the
// other is broadcast, so that a vector's lanes are neighbours in the target.
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class DenseProductPass : public Pass {
 protected:
  DenseProductPass(const Ring& ring, const Recipe& recipe)
      : Pass(ring, recipe),
        order_(recipe.stages[0].order),
        terms_(recipe.stages[0].as<Dense>().columns),
        source_span_(span_ / order_ * terms_),
        block_size_(product_vectors * kernels_.vector_size),
        band_(divide_up(terms_, divide_up(terms_, product_band / kernels_.vector_size))) {}

  static Scalar entry(const Ring& ring, const Recipe& recipe, std::size_t row, std::size_t column) {
    const Dense& matrix = recipe.stages[0].as<Dense>();
    return ring.multiply(final_scale(recipe.stages), matrix.entries[row * matrix.columns + column]);
  }

  /// From `size` bytes of a row for each term, one band of terms after another.
  void pack(const std::byte* rows, std::size_t pitch, std::size_t size, std::byte* packed) const {
    for (std::size_t first = 0; first < terms_; first += band_) {
      kernels_.pack(rows + first * pitch, pitch, std::min(band_, terms_ - first), size,
                    packed + first * round_up(size, kernels_.vector_size));
    }
  }

  void multiply(DenseProduct product, const Team& team) const {
    for (std::size_t first = 0; first < terms_; first += band_) {
      product.terms = std::min(band_, terms_ - first);
      product.adds = first != 0;
      kernels_.dense_product(product, team.context().ring);
      product.broadcast += product.terms * kernels_.element_size;
      product.packed += product.terms * round_up(product.size, kernels_.vector_size);
    }
  }

  std::size_t order_;
  std::size_t terms_;  ///< in the sum for each output
  std::size_t source_span_;
  std::size_t block_size_;  ///< of one row of the target

 private:
  std::size_t band_;
};

/// For contiguous signals the matrix is packed, once.
class RowDenseProductPass final : public DenseProductPass {
 public:
  RowDenseProductPass(const Ring& ring, const Recipe& recipe) : DenseProductPass(ring, recipe) {
    const std::size_t lanes = kernels_.lanes;
    const std::size_t outputs = product_vectors * lanes;
    for (std::size_t start = 0; start < order_; start += outputs) {
      const std::size_t count = std::min(outputs, order_ - start);
      const Buffer transposed = ring.factors(terms_ * count, [&](std::size_t i) {
        return entry(ring, recipe, start + i % count, i / count);
      });
      blocks_.push_back(
          Buffer::uninitialised(terms_ * round_up(count, lanes) * kernels_.element_size));
      const std::size_t size = count * kernels_.element_size;
      pack(transposed.data(), size, size, blocks_.back().data());
    }
    scratch_ = scratch_for_blocks(granule_, ScratchSize{}.holding(terms_ == order_ ? granule_ : 0));
  }

  void run(const Slice& slice, Team team) const override {
    const auto run_group = [this](Slice signals, std::size_t count, Team all) {
      if (signals.source == signals.target) {
        std::byte* const copy = all.take(granule_);
        std::memcpy(copy, signals.source, signals.size);
        signals.source = copy;
      }
      all.share(blocks_.size(), [&](std::size_t first, std::size_t last, const Team& own) {
        for (std::size_t block = first; block < last; ++block) {
          multiply({.broadcast = signals.source,
                    .broadcast_pitch = source_span_,
                    .packed = blocks_[block].data(),
                    .target = signals.target + block * block_size_,
                    .target_pitch = span_,
                    .rows = count,
                    .size = std::min(block_size_, span_ - block * block_size_)},
                   own);
        }
      });
    };
    for_each_group(slice, source_span_, span_, granule_ / span_, granule_, team, run_group);
  }

 private:
  std::vector<Buffer> blocks_;
};

/// For signals down columns those are packed, a block at a time.
class ColumnDenseProductPass final : public DenseProductPass {
 public:
  ColumnDenseProductPass(const Ring& ring, const Recipe& recipe)
      : DenseProductPass(ring, recipe),
        row_(span_ / order_),
        entries_(ring.factors(order_ * terms_, [&](std::size_t i) {
          return entry(ring, recipe, i / terms_, i % terms_);
        })) {
    scratch_ = ScratchSize::each(terms_ * block_size_);
  }

  void run(const Slice& slice, Team team) const override {
    const std::size_t blocks = divide_up(row_, block_size_);
    const auto run_blocks = [&](std::size_t first, std::size_t last, Team own) {
      std::byte* const packed = own.take(terms_ * block_size_);
      for (std::size_t task = first; task < last; ++task) {
        const std::size_t column = remainder_of(task, blocks) * block_size_;
        const std::size_t matrix = divide_down(task, blocks);
        const std::size_t size = std::min(block_size_, row_ - column);
        pack(slice.source + matrix * source_span_ + column, row_, size, packed);
        multiply({.broadcast = entries_.data(),
                  .broadcast_pitch = terms_ * kernels_.element_size,
                  .packed = packed,
                  .target = slice.target + matrix * span_ + column,
                  .target_pitch = row_,
                  .rows = order_,
                  .size = size},
                 own);
      }
    };
    team.share(divide_down(slice.size, span_) * blocks, run_blocks);
  }

 private:
  std::size_t row_;
  Buffer entries_;
};

}  // namespace

PassPointer build_dense_product(const Ring& ring, const Recipe& recipe) {
  if (recipe.stages[0].stride == 1) return std::make_unique<RowDenseProductPass>(ring, recipe);
  return std::make_unique<ColumnDenseProductPass>(ring, recipe);
}

}  // namespace jacket
