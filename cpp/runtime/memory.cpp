#include "runtime/memory.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <new>

#include "kernels/table.hpp"

namespace jacket {

Buffer Buffer::uninitialised(std::size_t size) {
  constexpr std::size_t huge_page = 2 * mebibyte;
  const std::size_t alignment = size >= huge_page ? huge_page : cache_line;
  void* data = nullptr;
  if (posix_memalign(&data, alignment, std::max<std::size_t>(size, 1)) != 0) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (size >= huge_page) madvise(data, size, MADV_HUGEPAGE);
#endif
  Buffer buffer;
  buffer.data_.reset(static_cast<std::byte*>(data));
  buffer.size_ = size;
  return buffer;
}

Buffer Buffer::zeroed(std::size_t size) {
  Buffer buffer = uninitialised(size);
  std::memset(buffer.data(), 0, size);
  return buffer;
}

void Buffer::Free::operator()(std::byte* data) const { std::free(data); }

}  // namespace jacket
