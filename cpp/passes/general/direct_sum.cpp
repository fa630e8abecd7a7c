// A direct sum: each block's pass runs on that block's piece of every signal. Short pieces are
// first gathered from a group of signals, so that the pass has many to work on at once.
#include "passes/pass.hpp"
#include "passes/slices.hpp"

namespace jacket {
namespace {

class DirectSumPass final : public Pass {
 public:
  DirectSumPass(const Ring& ring, const Recipe& recipe) : Pass(ring, recipe) {
    const Stage& stage = recipe.stages[0];
    std::size_t to = 0;
    for (std::size_t k = 0; k < recipe.parts.size(); ++k) {
      const Transform& block = (*stage.as<DirectSum>().blocks)[k];
      Piece piece{block.stages.empty() ? nullptr : build(ring, recipe.parts[k]), source_span_,
                  block.takes(ring).size() * stage.stride, to,
                  block.gives(ring).size() * stage.stride};
      source_span_ += piece.taken;
      to += piece.given;
      if (piece.pass != nullptr) {
        piece.is_gathered =
            group_ > 1 && piece.given < std::max(piece.pass->granule(), smallest_direct_piece);
        piece.results = block.resizes() ? round_up(group_ * piece.taken, cache_line) : 0;
        const std::size_t gathered = piece.is_gathered ? piece.results + group_ * piece.given : 0;
        scratch_ = larger_of(scratch_, piece.pass->scratch().holding(gathered));
      }
      pieces_.push_back(std::move(piece));
    }
    scratch_ = scratch_for_blocks(block_size(), scratch_);
  }

  void run(const Slice& slice, Team team) const override {
    for_each_group(slice, source_span_, span_, group_, block_size(), team,
                   [this](const Slice& signals, std::size_t count, const Team& own) {
                     for (const Piece& piece : pieces_) run_piece(piece, signals, count, own);
                   });
  }

 private:
  /// Where a block's inputs and outputs lie in a signal, in bytes.
  struct Piece {
    PassPointer pass;  ///< null for an identity
    std::size_t from;
    std::size_t taken;
    std::size_t to;
    std::size_t given;
    bool is_gathered = false;
    std::size_t results = 0;  ///< how far gathered results lie from their inputs
  };

  std::size_t block_size() const { return group_ * std::max(source_span_, span_); }

  void run_piece(const Piece& piece, const Slice& signals, std::size_t count, Team team) const {
    const std::byte* const source = signals.source + piece.from;
    std::byte* const target = signals.target + piece.to;
    if (piece.pass == nullptr) {
      if (source != target)
        kernels_.copy_pieces(source, source_span_, target, span_, piece.given, count);
    } else if (piece.is_gathered && count > 1) {
      std::byte* const inputs = team.take(piece.results + group_ * piece.given);
      std::byte* const results = inputs + piece.results;
      kernels_.copy_pieces(source, source_span_, inputs, piece.taken, piece.taken, count);
      piece.pass->run({inputs, results, count * piece.given, 0}, team);
      kernels_.copy_pieces(results, piece.given, target, span_, piece.given, count);
    } else {
      for (std::size_t k = 0; k < count; ++k) {
        piece.pass->run({source + k * source_span_, target + k * span_, piece.given, 0}, team);
      }
    }
  }

  std::size_t group_ = granule_ / span_;
  std::size_t source_span_ = 0;
  std::vector<Piece> pieces_;
};

}  // namespace

PassPointer build_direct_sum(const Ring& ring, const Recipe& recipe) {
  return std::make_unique<DirectSumPass>(ring, recipe);
}

}  // namespace jacket
