// The passes and recipes that a program or a convolver has made, which it keeps for later calls.
#pragma once

#include <atomic>

#include "base/lock.hpp"
#include "passes/pass.hpp"
#include "planner/cost_model.hpp"

namespace jacket {

/// Any number of threads may use this at once. When it is full, it forgets its oldest values.
template <class Value>
class Kept {
 public:
  /// The value with this key. If there is none, `make()` builds it.
  template <class Make>
  std::shared_ptr<const Value> find(std::span<const std::size_t> key, const Make& make) {
    {
      const auto lock = lock_shared_state();
      for (std::size_t k = kept_.size(); k-- > 0;) {
        if (std::ranges::equal(kept_[k].key, key, std::equal_to())) return kept_[k].value;
      }
    }
    const MemoryMeter meter;
    std::shared_ptr<const Value> value = make();
    Entry fresh{{key.begin(), key.end()}, value, meter.bytes()};
    const auto lock = lock_shared_state();
    while (kept_.size() >= most_kept_passes || bytes_ > most_kept_pass_bytes) {
      bytes_ -= kept_.front().bytes;
      kept_.erase(kept_.begin());
    }
    kept_.push_back(std::move(fresh));
    bytes_ += kept_.back().bytes;
    return value;
  }

  /// The size of all the values' tables.
  std::size_t bytes() const { return bytes_; }

 private:
  struct Entry {
    std::vector<std::size_t> key;
    std::shared_ptr<const Value> value;
    std::size_t bytes;
  };

  std::vector<Entry> kept_;  ///< the latest last
  std::atomic<std::size_t> bytes_ = 0;
};

}  // namespace jacket
