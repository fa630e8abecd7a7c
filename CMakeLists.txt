cmake_minimum_required(VERSION 3.21)

# The kernels are written in the vector extensions of GCC and Clang, which Visual Studio lacks.
if(CMAKE_HOST_WIN32 AND NOT CMAKE_CXX_COMPILER AND NOT DEFINED ENV{CXX})
  set(JACKET_TARGET x86_64-windows-gnu CACHE STRING "")
endif()
if(JACKET_TARGET)
  set(CMAKE_TOOLCHAIN_FILE "${CMAKE_CURRENT_LIST_DIR}/cmake/zig.cmake")
endif()
project(jacket LANGUAGES CXX)
include(cmake/requirements.cmake)

option(JACKET_PYTHON "Build the Python extension" ON)
option(JACKET_WERROR "Treat warnings as errors" OFF)
option(JACKET_UNITY "Compile the engine as one unit" ON)
set(JACKET_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The kernels unroll their own loops, so -O3 would only cost build time.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

add_compile_options(-Wall -Wextra $<$<BOOL:${JACKET_WERROR}>:-Werror>)
include_directories(cpp)
if(JACKET_SANITIZE)
  add_compile_options(-O1 -g1 -fsanitize=${JACKET_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${JACKET_SANITIZE})
endif()

file(GLOB_RECURSE engine_sources CONFIGURE_DEPENDS
     cpp/base/*.cpp cpp/kernels/dispatch.cpp cpp/planner/*.cpp cpp/passes/*.cpp cpp/execution/*.cpp)
add_library(engine OBJECT ${engine_sources})
# Most of the time to compile these small files goes on the same standard headers.
set_target_properties(engine PROPERTIES UNITY_BUILD ${JACKET_UNITY} UNITY_BUILD_BATCH_SIZE 0)
# The headers of Windows define common words as macros, which must not reach the other files.
set_source_files_properties(cpp/base/system.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
find_package(Threads REQUIRED)
target_link_libraries(engine PUBLIC Threads::Threads)

file(GLOB kernel_sources CONFIGURE_DEPENDS cpp/kernels/*.cpp)
list(REMOVE_ITEM kernel_sources ${engine_sources})
add_custom_target(kernels)

# Adds an option to the list of that name, if the compiler knows it.
include(CheckCXXCompilerFlag)
function(add_known_option list option)
  string(MAKE_C_IDENTIFIER "JACKET_HAS${option}" known)
  check_cxx_compiler_flag("${option}" ${known})
  if(${known})
    set(${list} ${${list}} "SHELL:${option}" PARENT_SCOPE)
  endif()
endfunction()

set(kernel_options -ffp-contract=fast -ftree-vectorize)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC would regroup the sums of integer butterflies, into more additions that need more registers.
  list(APPEND kernel_options -fno-tree-reassoc)
else()
  # Without a frame pointer, Clang spills vectors to a stack that is not aligned for them.
  list(APPEND kernel_options -fno-omit-frame-pointer)
  # It would also put half of a butterfly off until after a branch, and spill the inputs meanwhile.
  add_known_option(kernel_options "-mllvm -disable-machine-sink")
endif()

# Compiles the kernels into the namespace jacket::<target>, with the flags that follow the name.
function(add_kernels target name)
  add_library(${target} OBJECT ${kernel_sources})
  target_compile_definitions(${target} PRIVATE JACKET_ISA=${target} JACKET_ISA_NAME="${name}")
  target_compile_options(${target} PRIVATE ${kernel_options} ${ARGN})
  target_sources(engine INTERFACE $<TARGET_OBJECTS:${target}>)
  add_dependencies(kernels ${target})
endfunction()

include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" JACKET_X86_64)
check_cxx_symbol_exists(__aarch64__ "" JACKET_AARCH64)
if(JACKET_X86_64)
  # Skylake and its successors cannot cache a decoded loop with a jump on a 32-byte boundary.
  set(aligned_jumps -mbranches-within-32B-boundaries)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    set(aligned_jumps -Wa,${aligned_jumps})
  endif()
  check_cxx_compiler_flag(${aligned_jumps} JACKET_ALIGNS_JUMPS)
  if(JACKET_ALIGNS_JUMPS)
    add_compile_options(${aligned_jumps})
    target_compile_options(engine PRIVATE ${aligned_jumps})
  endif()
  add_kernels(baseline sse2)
  add_kernels(avx2 avx2 -mavx2 -mfma -mf16c)
  add_kernels(avx512 avx512 -mavx512f -mavx512dq -mavx512bw -mavx512vl -mfma -mf16c)
elseif(JACKET_AARCH64)
  # Either compiler's early scheduling would start so many loads at once that the registers spill.
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    list(APPEND kernel_options -fno-schedule-insns)
  else()
    add_known_option(kernel_options "-mllvm -enable-misched=false")
  endif()
  add_kernels(baseline neon)
else()
  add_kernels(baseline generic)
endif()
target_compile_definitions(baseline PRIVATE JACKET_BASELINE)
message(STATUS "jacket compiles its kernels once for each instruction set. "
               "That takes two or three minutes on two cores.")

if(JACKET_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  pybind11_add_module(_core NO_EXTRAS cpp/python/module.cpp)
  target_link_libraries(_core PRIVATE engine)
  if(WIN32)
    # Older Pythons define this only for Visual Studio, and would take pointers to have 32 bits.
    target_compile_definitions(_core PRIVATE MS_WIN64=)
  endif()
  if(JACKET_TARGET MATCHES linux)
    include(cmake/unwinder.cmake)
  elseif(JACKET_TARGET MATCHES macos)
    # Zig's linker crashes on a bundle, and Python loads a shared library just as well.
    set(CMAKE_SHARED_MODULE_CREATE_CXX_FLAGS -shared)
  endif()
  if(JACKET_SANITIZE MATCHES undefined)
    # pybind11 catches the unwinding of a daemon thread by reference, and that has no object.
    target_compile_options(_core PRIVATE -fno-sanitize=null)
  endif()
  install(TARGETS _core DESTINATION jacket)
endif()
