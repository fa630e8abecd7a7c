# Stops at once, and says what to do, if the compiler cannot build a jacket that works.

set(compiler "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
set(oldest_GNU 11)
set(oldest_Clang 14)
set(oldest_AppleClang 14)
set(oldest ${oldest_${CMAKE_CXX_COMPILER_ID}})

if(NOT CMAKE_SIZEOF_VOID_P EQUAL 8)
  message(FATAL_ERROR "jacket needs a 64-bit Python and a 64-bit compiler.")
elseif(WIN32 AND NOT (MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL Clang))
  # GCC there misaligns AVX vectors on the stack, and Visual Studio's libraries cannot divide
  # integers of 128 bits.
  message(FATAL_ERROR "jacket cannot be built on Windows by ${compiler}. Unset CXX, and pip will "
                      "fetch a compiler that works. Or set CXX to the clang++ of MSYS2 or llvm-mingw.")
elseif(oldest AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS oldest)
  message(FATAL_ERROR "jacket cannot be built by ${compiler}. Install GCC ${oldest_GNU}, Clang "
                      "${oldest_Clang}, Xcode ${oldest_AppleClang} or a later one, and set CXX to it.")
endif()
