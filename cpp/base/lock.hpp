// The one lock over what calls share: kept scratch, and each program's passes.
#pragma once

#include <mutex>

#include "base/system.hpp"

namespace jacket {

/// It is held only for moments, and across a fork, so that a child never inherits it locked.
inline std::scoped_lock<std::mutex> lock_shared_state() {
  static std::mutex* const mutex = [] {
    static auto* const made = new std::mutex;  // Never destroyed, as daemon threads outlive main.
    on_fork([] { made->lock(); }, [] { made->unlock(); }, [] { made->unlock(); });
    return made;
  }();
  return std::scoped_lock(*mutex);
}

}  // namespace jacket
