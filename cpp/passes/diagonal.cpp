// Diagonals and permutations that are too long to ride along in a panel.
#include <bit>
#include <cstring>

#include "passes/build.hpp"

namespace jacket {
namespace {

class DiagonalPass final : public Pass {
 public:
  DiagonalPass(const Ring& ring, Stages stages) : kernels_(ring.kernels()) {
    const Stage& stage = stages[0];
    const Scalar scale = stages.size() > 1 ? final_scale(ring, stages) : Scalar{};
    const std::size_t count = round_up(1024, stage.span());  // Short diagonals are repeated.
    factors_ = ring.factors(count, [&](std::size_t i) {
      return ring.multiply(scale, stage.value(ring, i / stage.stride % stage.order));
    });
    period_ = count * kernels_.element_size;
    shape_.span = kernels_.element_size;
    shape_.granule = kernels_.vector_size;
    shape_.description = "diagonal";
  }

  void run(Slice slice, Team team) const override {
    for (std::size_t done = 0; done < slice.size;) {
      const std::size_t phase = (slice.position + done) % period_;
      const Slice part = part_of(slice, done, period_ - phase);
      kernels_.multiply(part, factors_.data() + phase, team.context());
      done += part.size;
    }
  }

 private:
  const Kernels& kernels_;
  Buffer factors_;
  std::size_t period_ = 0;
};

Cost diagonal_cost(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  const bool narrow = stage.stride < std::max<std::size_t>(ring.kernels().lanes, 4);
  return stage.is_diagonal() && is_single(stages, stage.kind) && narrow ? Cost(2.5) : Cost();
}

void build_diagonal(const Ring& ring, Stages stages, Passes& passes) {
  passes.push_back(std::make_unique<DiagonalPass>(ring, stages));
}

/// Moves the elements of each signal, from a copy of it when in place.
class MovingPass : public Pass {
 public:
  MovingPass(const Kernels& kernels, std::size_t order, const char* description)
      : kernels_(kernels) {
    shape_.span = order * kernels.element_size;
    shape_.needs = blocked_needs(shape_.span, Needs{}.holding(shape_.span));
    shape_.description = description;
  }

  void run(Slice slice, Team team) const final {
    for_each_block(slice, shape_.span, team, [this](Slice signal, Team own) {
      if (signal.source == signal.target) {
        std::byte* copy = own.take(signal.size);
        for_each_piece(signal.size, own, [&](std::size_t first, std::size_t last, const Team&) {
          std::memcpy(copy + first, signal.target + first, last - first);
        });
        signal.source = copy;
      }
      move(signal.source, signal.target, own);
    });
  }

 protected:
  virtual void move(const std::byte* source, std::byte* target, const Team& team) const = 0;

  const Kernels& kernels_;
};

class GatherPass final : public MovingPass {
 public:
  GatherPass(const Kernels& kernels, const Stage& stage)
      : MovingPass(kernels, stage.order, "gather"), sources_(stage.sources()) {}

 private:
  void move(const std::byte* source, std::byte* target, const Team& team) const override {
    for_each_piece(sources_.size(), team, [&](std::size_t first, std::size_t last, const Team&) {
      kernels_.gather(source, sources_.data() + first, last - first,
                      target + first * kernels_.element_size);
    });
  }

  std::vector<std::uint32_t> sources_;
};

/// Consecutive outputs that are consecutive inputs, forwards or backwards.
struct Run {
  std::size_t target = 0;
  std::size_t source = 0;  ///< the lowest
  std::size_t count = 0;
  bool backwards = false;
};

/// Nothing if the runs are too short to pay.
std::vector<Run> long_runs(const Stage& stage, std::size_t lanes) {
  constexpr std::size_t longest_run = 16384;  // so that threads can share them
  if (stage.kind != Kind::permutation) return {};
  const auto& sources = stage.data->integers;
  std::vector<Run> runs;
  for (std::size_t start = 0; start < sources.size(); start += runs.back().count) {
    if (runs.size() > sources.size() / 16) return {};
    const auto extent = [&](std::uint64_t step) {
      std::size_t count = 1;
      while (count < longest_run && start + count < sources.size() &&
             sources[start + count] == sources[start] + count * step) {
        ++count;
      }
      return count;
    };
    const std::size_t falling = extent(~std::uint64_t{0});
    runs.push_back(falling >= std::max<std::size_t>(lanes, 2)
                       ? Run{start, sources[start + falling - 1], falling, true}
                       : Run{start, sources[start], extent(1), false});
  }
  return runs;
}

class RunPass final : public MovingPass {
 public:
  RunPass(const Kernels& kernels, std::size_t order, std::vector<Run> runs)
      : MovingPass(kernels, order, "copy in runs"), runs_(std::move(runs)) {}

 private:
  void move(const std::byte* source, std::byte* target, const Team& team) const override {
    const std::size_t element = kernels_.element_size;
    team.share(runs_.size(), [&](std::size_t first, std::size_t last, const Team&) {
      for (const Run& run : std::span(runs_).subspan(first, last - first)) {
        const std::byte* from = source + run.source * element;
        std::byte* to = target + run.target * element;
        if (run.backwards) {
          kernels_.reverse(from, run.count, to);
        } else {
          std::memcpy(to, from, run.count * element);
        }
      }
    });
  }

  std::vector<Run> runs_;
};

class BitReversalPass final : public MovingPass {
 public:
  BitReversalPass(const Kernels& kernels, const Stage& stage)
      : MovingPass(kernels, stage.order, "bit reversal"),
        bits_(std::countr_zero(stage.order)),
        gray_(stage.kind == Kind::sequency),
        groups_(divide_up(stage.order, squares_together * kernels.lanes * kernels.lanes)) {}

  static bool applies(const Kernels& kernels, const Stage& stage) {
    return stage.kind != Kind::permutation && stage.order >= 2 * kernels.lanes * kernels.lanes;
  }

 private:
  void move(const std::byte* source, std::byte* target, const Team& team) const override {
    team.share(groups_, [&](std::size_t first, std::size_t last, const Team&) {
      kernels_.reverse_bits(source, target, bits_, gray_, first, last);
    });
  }

  int bits_;
  bool gray_;
  std::size_t groups_;
};

Cost permutation_cost(const Ring& ring, Stages stages) {
  const Stage& stage = stages[0];
  const Kernels& kernels = ring.kernels();
  if (stages.size() != 1 || !stage.only_moves() || stage.stride != 1) return {};
  const double calls = 40.0 * static_cast<double>(kernels.lanes) / static_cast<double>(stage.order);
  if (BitReversalPass::applies(kernels, stage)) return calls + 6;
  if (!long_runs(stage, kernels.lanes).empty()) return 2 * calls + 3;
  return calls + 2 + 1.2 * static_cast<double>(kernels.lanes);
}

void build_permutation(const Ring& ring, Stages stages, Passes& passes) {
  const Stage& stage = stages[0];
  const Kernels& kernels = ring.kernels();
  if (BitReversalPass::applies(kernels, stage)) {
    passes.push_back(std::make_unique<BitReversalPass>(kernels, stage));
  } else if (auto runs = long_runs(stage, kernels.lanes); !runs.empty()) {
    passes.push_back(std::make_unique<RunPass>(kernels, stage.order, std::move(runs)));
  } else {
    passes.push_back(std::make_unique<GatherPass>(kernels, stage));
  }
}

}  // namespace

constinit const Way diagonal_way{diagonal_cost, build_diagonal};
constinit const Way permutation_way{permutation_cost, build_permutation};

}  // namespace jacket
