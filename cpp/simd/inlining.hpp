// How kernels are inlined and unrolled, in the words of each compiler.
//
// A kernel keeps arrays of vectors in registers. That works only if every function and lambda that
// it uses is inlined into it, and every loop over such an array is unrolled. `make check-inlining`
// reads the compiled kernels, and fails if a call is left in one.
#pragma once

/// Marks a kernel. GCC inlines everything that it calls, at any depth. Clang would inline only the
/// first level, so there the headers of kernels mark all their functions with the next two macros.
#define JACKET_KERNEL [[gnu::flatten]]

/// Marks a kernel that other kernels call, and of which they should not each have a copy.
#define JACKET_SHARED_KERNEL [[gnu::flatten, gnu::noinline]]

#ifdef __clang__
#define JACKET_BEGIN_INLINE \
  _Pragma("clang attribute push(__attribute__((always_inline)), apply_to = function)")
#define JACKET_END_INLINE _Pragma("clang attribute pop")
#else
#define JACKET_BEGIN_INLINE
#define JACKET_END_INLINE
#endif

/// Unrolls the next loop, whose number of turns is a constant.
#ifdef __clang__
#define JACKET_UNROLL _Pragma("clang loop unroll(full)")
#else
#define JACKET_UNROLL _Pragma("GCC unroll 32")
#endif

/// Marks a scalar loop that the compiler is to vectorise. Clang takes several vectors a turn
/// unasked, and would unroll the loop in place of vectorising it if it were told to.
#ifdef __clang__
#define JACKET_TWO_VECTORS_A_TURN
#else
#define JACKET_TWO_VECTORS_A_TURN _Pragma("GCC unroll 2")
#endif

/// Promises that no turn of the next loop reads what an earlier one writes.
#ifdef __clang__
#define JACKET_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define JACKET_INDEPENDENT _Pragma("GCC ivdep")
#endif
