// What the engine needs of the operating system and the processor. No other file knows either.
#pragma once

#include <cstddef>

namespace jacket {

/// Memory that starts on a cache line, and lies on huge pages if there is enough of it. It throws
/// `std::bad_alloc` if there is none.
std::byte* allocate_aligned(std::size_t size);
void free_aligned(std::byte* data);

/// Hands freed memory back to the system, which the allocator alone does only at times.
void return_freed_memory();

/// The bytes of memory that the machine has.
std::size_t physical_memory();

/// How many cores the system lets this process run on.
std::size_t allowed_cores();

using ForkHandler = void (*)();

/// Has these called around every fork, on a system that can fork. Any of them may be null.
void on_fork(ForkHandler before, ForkHandler in_parent, ForkHandler in_child) noexcept;

#ifdef __x86_64__
/// Whether the processor has the instructions of that set of kernels, and the system keeps the
/// registers that they use.
bool runs_avx2();
bool runs_avx512();
#endif

}  // namespace jacket
