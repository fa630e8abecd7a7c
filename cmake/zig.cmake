# A toolchain file for the Clang in the Python package ziglang, which brings the C and C++ libraries
# of every platform with it. Windows is built with this, and so is any platform from any other.
#
# JACKET_TARGET is one of Zig's targets, such as aarch64-linux-gnu.2.28 or x86_64-windows-gnu.

list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES JACKET_TARGET JACKET_ZIG)
if(NOT JACKET_ZIG)
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c "import ziglang; print(ziglang.__path__[0])"
    OUTPUT_VARIABLE zig_folder OUTPUT_STRIP_TRAILING_WHITESPACE ENCODING UTF-8)
  find_program(JACKET_ZIG zig PATHS "${zig_folder}" NO_DEFAULT_PATH NO_CACHE)
  if(NOT JACKET_ZIG)
    message(FATAL_ERROR "jacket is compiled here by the Clang in the package ziglang, which is "
                        "missing. Install it with: pip install ziglang==0.15.2")
  endif()
endif()

string(REGEX MATCH "^[^-]+" CMAKE_SYSTEM_PROCESSOR ${JACKET_TARGET})
if(JACKET_TARGET MATCHES windows)
  set(system Windows)
elseif(JACKET_TARGET MATCHES macos)
  set(system Darwin)
else()
  set(system Linux)
endif()
if(NOT system STREQUAL CMAKE_HOST_SYSTEM_NAME OR system STREQUAL Linux)
  set(CMAKE_SYSTEM_NAME ${system})
endif()

set(CMAKE_CXX_COMPILER "${JACKET_ZIG}" c++ -target ${JACKET_TARGET})
# Zig writes debugging information unless it is told not to, and its linker lacks this option.
set(CMAKE_CXX_FLAGS_INIT -g0)
set(CMAKE_MODULE_LINKER_FLAGS_INIT -s)
set(CMAKE_LINK_DEPENDS_USE_LINKER OFF)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  # Zig turns off every feature that is not named, and AVX-512 needs this one for whole vectors.
  string(APPEND CMAKE_CXX_FLAGS_INIT " -mevex512")
endif()
