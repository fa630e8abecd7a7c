#include "runtime/program.hpp"

#include <cstring>
#include <stdexcept>

#include "passes/build.hpp"
#include "runtime/dispatch.hpp"

namespace jacket {
namespace {

constexpr std::size_t most_elements = std::size_t{1} << 48;
constexpr std::size_t passes_kept = 4;

/// The program without stages.
class CopyPass final : public Pass {
 public:
  CopyPass() { shape_.description = "copy"; }

  void run(Slice slice, Team /*team*/) const override {
    if (slice.source != slice.target) std::memcpy(slice.target, slice.source, slice.size);
  }
};

/// Converts a block of stored values to elements, transforms it, and converts it back.
class ConvertingPass final : public Pass {
 public:
  ConvertingPass(const Kernels& kernels, Conversion conversion, std::size_t signal,
                 PassPointer pass)
      : element_(kernels.element_size), conversion_(conversion), pass_(std::move(pass)) {
    const std::size_t wanted = std::max(level1_block, pass_->shape().granule);
    block_ = signal * std::max<std::size_t>(1, wanted / (signal * element_));
    shape_.span = signal * conversion.stored_size;
    shape_.needs = blocked_needs(block_ * conversion.stored_size,
                                 pass_->shape().needs.holding(block_ * element_));
    shape_.description = "converted: " + pass_->shape().description;
  }

  void run(Slice slice, Team team) const override {
    const std::size_t stored = conversion_.stored_size;
    for_each_block(slice, block_ * stored, team, [&](const Slice& block, Team own) {
      const std::size_t count = block.size / stored;
      std::byte* elements = own.take(block_ * element_);
      const RingData& ring = own.context().ring;
      for_each_piece(count, own, [&](std::size_t first, std::size_t last, const Team&) {
        conversion_.read(block.source + first * stored, elements + first * element_, last - first,
                         ring);
      });
      pass_->run({elements, elements, count * element_, 0}, own);
      for_each_piece(count, own, [&](std::size_t first, std::size_t last, const Team&) {
        conversion_.write(elements + first * element_, block.target + first * stored, last - first,
                          ring);
      });
    });
  }

 private:
  std::size_t element_;
  Conversion conversion_;
  PassPointer pass_;
  std::size_t block_ = 0;  ///< in elements
};

}  // namespace

Program::Program(std::shared_ptr<const Ring> ring, Storage storage, std::size_t length,
                 std::vector<Stage> stages)
    : ring_(std::move(ring)), length_(length), stages_(std::move(stages)) {
  if (ring_ == nullptr) throw std::invalid_argument("a program needs a ring");
  if (length == 0 || length > most_elements) {
    throw std::invalid_argument("the length must be from 1 to 2^48");
  }
  conversion_ = chosen_target().conversion(storage, ring_->element());
  // Finite rings index tables by their elements, so what is stored is always reduced on reading.
  if (conversion_.read == nullptr && (storage != Storage::element || ring_->is_finite())) {
    throw std::invalid_argument("these elements cannot be read from that storage");
  }
  for (const Stage& stage : stages_) validate(stage, *ring_, length);
}

std::size_t Program::stored_size() const {
  return conversion_.read != nullptr ? conversion_.stored_size : ring_->kernels().element_size;
}

bool Program::copies_batch(std::size_t inner) const {
  return conversion_.read != nullptr && length_ * inner * stored_size() > largest_private_block;
}

std::shared_ptr<const Pass> Program::pass_for(std::size_t inner) {
  for (const auto& [known, pass] : recent_) {
    if (known == inner) return pass;
  }
  if (inner == 0 || inner > most_elements / length_) {
    throw std::invalid_argument("an array must have from 1 to 2^48 elements");
  }
  PassPointer pass =
      stages_.empty() ? std::make_unique<CopyPass>() : schedule(*ring_, restride(stages_, inner));
  if (conversion_.read != nullptr) {
    pass = std::make_unique<ConvertingPass>(ring_->kernels(), conversion_, length_ * inner,
                                            std::move(pass));
  }
  if (recent_.size() == passes_kept) recent_.erase(recent_.begin());
  return recent_.emplace_back(inner, std::move(pass)).second;
}

}  // namespace jacket
