#include "base/pool.hpp"

#include <array>
#include <atomic>
#include <cfenv>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <new>
#include <thread>

#include "base/system.hpp"

namespace jacket {
namespace {

/// Each worker starts on its own parts, which it may still have in cache, then helps the others.
class Job {
 public:
  Job(std::size_t tasks, std::size_t workers, RangeTask task, const void* state)
      : tasks_(tasks), workers_(workers), task_(task), state_(state) {
    std::fegetenv(&environment_);
  }

  std::size_t workers() const { return workers_; }

  void work(std::size_t worker) {
    if (worker != 0) std::fesetenv(&environment_);  // The caller may have flush-to-zero on.
    const std::size_t parts = workers_ * parts_each;
    for (std::size_t later = 0; later < workers_; ++later) {
      const std::size_t owner = (worker + later) % workers_;
      for (std::size_t taken = taken_[owner]++; taken < parts_each; taken = taken_[owner]++) {
        const std::size_t part = owner * parts_each + taken;
        const std::size_t first = tasks_ * part / parts;
        const std::size_t last = tasks_ * (part + 1) / parts;
        if (first < last) task_(state_, worker, first, last);
      }
    }
  }

 private:
  static constexpr std::size_t parts_each = 16;

  std::size_t tasks_;
  std::size_t workers_;
  RangeTask task_;
  const void* state_;
  std::fenv_t environment_{};
  std::array<std::atomic<unsigned>, most_workers> taken_{};
};

/// Waking a thread takes longer than the gap between two passes, so waiting starts with a spin.
template <class Condition>
void spin_briefly(Condition met) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::microseconds(100);
  while (!met() && std::chrono::steady_clock::now() < deadline) std::this_thread::yield();
}

class Pool {
 public:
  void run(Job& job) {
    if (busy_.exchange(true)) {
      job.work(0);
      return;
    }
    hire(job.workers() - 1);
    post(&job);
    posted_.notify_all();
    job.work(0);
    post(nullptr);  // A helper that has not started by now is not waited for.
    const auto finished = [this] { return working_ == 0; };
    spin_briefly(finished);
    {
      std::unique_lock lock(mutex_);
      finished_.wait(lock, finished);
    }
    busy_ = false;
  }

 private:
  void post(Job* job) {
    const std::scoped_lock lock(mutex_);
    job_ = job;
    if (job != nullptr) ++jobs_posted_;
  }

  void hire(std::size_t helpers) {
    try {
      for (; helpers_ < helpers; ++helpers_) std::thread(&Pool::help, this, helpers_ + 1).detach();
    } catch (const std::exception&) {
      return;  // The threads that there are do the same work.
    }
  }

  [[noreturn]] void help(std::size_t worker) {
    for (std::size_t seen = 0;;) {
      const auto fresh = [&] { return jobs_posted_ != seen; };
      spin_briefly(fresh);
      std::unique_lock lock(mutex_);
      posted_.wait(lock, fresh);
      seen = jobs_posted_;
      Job* job = job_;
      if (job == nullptr || worker >= job->workers()) continue;
      ++working_;
      lock.unlock();
      job->work(worker);
      lock.lock();
      if (--working_ == 0) finished_.notify_one();
    }
  }

  std::atomic<bool> busy_ = false;
  std::size_t helpers_ = 0;
  std::mutex mutex_;
  std::condition_variable posted_;
  std::condition_variable finished_;
  Job* job_ = nullptr;
  std::atomic<std::size_t> jobs_posted_ = 0;
  std::atomic<std::size_t> working_ = 0;
};

// Never destroyed, as its threads outlive main. A forked child has none of those threads, and
// their locks may be held, so it builds a new pool over the old one.
alignas(Pool) std::byte pool_storage[sizeof(Pool)];
Pool* const pool = []() noexcept {
  on_fork(nullptr, nullptr, [] { new (pool_storage) Pool; });
  return new (pool_storage) Pool;
}();

}  // namespace

void share_range(std::size_t tasks, std::size_t workers, RangeTask task, const void* state) {
  Job job(tasks, workers, task, state);
  pool->run(job);
}

}  // namespace jacket
