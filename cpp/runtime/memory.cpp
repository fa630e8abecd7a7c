#include "runtime/memory.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <new>

#include "kernels/table.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace jacket {

std::size_t& MemoryMeter::balance() {
  thread_local std::size_t bytes = 0;
  return bytes;
}

Buffer Buffer::uninitialised(std::size_t size) {
  constexpr std::size_t huge_page = 2 * mebibyte;
  const std::size_t alignment = size >= huge_page ? huge_page : cache_line;
  void* data = nullptr;
  if (posix_memalign(&data, alignment, std::max<std::size_t>(size, 1)) != 0) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (size >= huge_page) madvise(data, size, MADV_HUGEPAGE);
#endif
  MemoryMeter::balance() += size;
  Buffer buffer;
  buffer.data_ = {static_cast<std::byte*>(data), Free{size}};
  return buffer;
}

Buffer Buffer::zeroed(std::size_t size) {
  Buffer buffer = uninitialised(size);
  std::memset(buffer.data(), 0, size);
  return buffer;
}

void Buffer::Free::operator()(std::byte* data) const {
  MemoryMeter::balance() -= size;
  std::free(data);
}

void return_freed_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace jacket
