# Python ends a daemon thread by unwinding it with the system's libgcc_s. That crashes in a module
# which has Zig's own unwinder. So the module is linked to a stand-in that has libgcc_s's name and
# symbols, and finds the real library when it is loaded.

set(stand_in "")
foreach(name DeleteException GetDataRelBase GetGR GetIP GetIPInfo GetLanguageSpecificData
             GetRegionStart GetTextRelBase RaiseException Resume Resume_or_Rethrow SetGR SetIP)
  string(APPEND stand_in "extern \"C\" void _Unwind_${name}() {}\n")
endforeach()
file(CONFIGURE OUTPUT unwinder.cpp CONTENT "${stand_in}")
add_library(unwinder SHARED "${CMAKE_CURRENT_BINARY_DIR}/unwinder.cpp")
set_target_properties(unwinder PROPERTIES CXX_VISIBILITY_PRESET default NO_SONAME ON)
target_link_options(unwinder PRIVATE -Wl,-soname,libgcc_s.so.1)
add_dependencies(_core unwinder)
target_link_libraries(_core PRIVATE $<TARGET_FILE:unwinder>)
