#include "base/memory.hpp"

#include <cstring>

#include "base/system.hpp"

namespace jacket {

std::size_t& MemoryMeter::balance() {
  thread_local std::size_t bytes = 0;
  return bytes;
}

Buffer Buffer::uninitialised(std::size_t size) {
  Buffer buffer;
  buffer.data_ = {allocate_aligned(size), Free{size}};
  MemoryMeter::balance() += size;
  return buffer;
}

Buffer Buffer::zeroed(std::size_t size) {
  Buffer buffer = uninitialised(size);
  std::memset(buffer.data(), 0, size);
  return buffer;
}

void Buffer::Free::operator()(std::byte* data) const {
  MemoryMeter::balance() -= size;
  free_aligned(data);
}

}  // namespace jacket
