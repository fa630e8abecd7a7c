#include "base/system.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <new>
#include <thread>

#include "base/elements.hpp"

#ifdef _WIN32
#define NOMINMAX
#define WIN32_LEAN_AND_MEAN
#include <malloc.h>
#include <windows.h>
#else
#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>
#include <unistd.h>
#endif
#ifdef __GLIBC__
#include <malloc.h>
#endif
#ifdef __APPLE__
#include <sys/sysctl.h>
#endif
#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace jacket {

#ifdef _WIN32

std::byte* allocate_aligned(std::size_t size) {
  void* const data = _aligned_malloc(std::max<std::size_t>(size, 1), cache_line);
  if (data == nullptr) throw std::bad_alloc();
  return static_cast<std::byte*>(data);
}

void free_aligned(std::byte* data) { _aligned_free(data); }

std::size_t physical_memory() {
  MEMORYSTATUSEX status{};
  status.dwLength = sizeof status;
  return GlobalMemoryStatusEx(&status) != 0 ? status.ullTotalPhys : SIZE_MAX;
}

void on_fork(ForkHandler /*before*/, ForkHandler /*in_parent*/, ForkHandler /*in_child*/) noexcept {
}

#else

std::byte* allocate_aligned(std::size_t size) {
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  const std::size_t alignment = size >= huge_page ? huge_page : cache_line;
  void* data = nullptr;
  if (posix_memalign(&data, alignment, std::max<std::size_t>(size, 1)) != 0) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (size >= huge_page) madvise(data, size, MADV_HUGEPAGE);
#endif
  return static_cast<std::byte*>(data);
}

void free_aligned(std::byte* data) { std::free(data); }

std::size_t physical_memory() {
  const auto pages = sysconf(_SC_PHYS_PAGES);
  return pages > 0 ? static_cast<std::size_t>(pages * sysconf(_SC_PAGESIZE)) : SIZE_MAX;
}

void on_fork(ForkHandler before, ForkHandler in_parent, ForkHandler in_child) noexcept {
  pthread_atfork(before, in_parent, in_child);
}

#endif

void return_freed_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

std::size_t allowed_cores() {
#if defined(__linux__)
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
#elif defined(_WIN32)
  DWORD_PTR own = 0;
  DWORD_PTR all = 0;
  // The masks cover one group of 64 cores, so they tell something only if they differ.
  if (GetProcessAffinityMask(GetCurrentProcess(), &own, &all) != 0 && own != all && own != 0) {
    return std::popcount(own);
  }
#endif
  return std::max(1U, std::thread::hardware_concurrency());
}

#ifdef __x86_64__
namespace {

// The compiler's own __builtin_cpu_supports needs a library that not every toolchain links.

struct Leaf {
  unsigned eax = 0;
  unsigned ebx = 0;
  unsigned ecx = 0;
  unsigned edx = 0;
};

/// A leaf that the processor lacks is all zeros.
Leaf cpuid(unsigned number) {
  Leaf leaf;
  __get_cpuid_count(number, 0, &leaf.eax, &leaf.ebx, &leaf.ecx, &leaf.edx);
  return leaf;
}

bool has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

/// Whether the system saves these groups of registers when it switches between threads.
bool system_keeps(unsigned groups) {
  if (!has_all(cpuid(1).ecx, bit_OSXSAVE)) return false;
  unsigned low = 0;
  unsigned high = 0;
  asm volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return has_all(low, groups);
}

bool system_keeps_avx512_registers() {
#ifdef __APPLE__
  // macOS starts to save them only when a thread first uses one.
  int enabled = 0;
  std::size_t size = sizeof enabled;
  return sysctlbyname("hw.optional.avx512f", &enabled, &size, nullptr, 0) == 0 && enabled != 0;
#else
  constexpr unsigned masks_and_zmm = 0b1110'0000;
  return system_keeps(masks_and_zmm);
#endif
}

}  // namespace

bool runs_avx2() {
  constexpr unsigned xmm_and_ymm = 0b110;
  return has_all(cpuid(1).ecx, bit_AVX | bit_FMA | bit_F16C) && has_all(cpuid(7).ebx, bit_AVX2) &&
         system_keeps(xmm_and_ymm);
}

bool runs_avx512() {
  constexpr unsigned wanted = bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL;
  return runs_avx2() && has_all(cpuid(7).ebx, wanted) && system_keeps_avx512_registers();
}
#endif

}  // namespace jacket
