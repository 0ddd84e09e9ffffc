# Gives each unit that is named for a vector width the flags of that width, whatever -march the rest
# of the build has.

# Whether the build's flags make a condition of the preprocessor true.
function(pathwise_target_has result condition)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  set(CMAKE_TRY_COMPILE_CONFIGURATION "${CMAKE_BUILD_TYPE}")
  set(probe "${CMAKE_CURRENT_BINARY_DIR}/probe.cpp")
  file(WRITE "${probe}" "#if !(${condition})\n#error\n#endif\nint probe;\n")
  try_compile(holds "${CMAKE_CURRENT_BINARY_DIR}/probe" "${probe}")
  set(${result} ${holds} PARENT_SCOPE)
endfunction()

pathwise_target_has(has_widths "__x86_64__ && __SSE2__ && __GNUC__ && !_WIN32")
if(NOT has_widths)
  return()
endif()

# src/kernels/table.hpp says why these are optimized in any build. With sanitizers that would take
# ten times as long.
string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
set(optimized -O2 -finline)
if("${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${type}}" MATCHES -fsanitize)
  set(optimized "")
endif()

set(baseline_flags -mno-sse3)
set(avx2_flags -mavx2 -mfma -mno-avx512f)
set(avx512_flags -mfma -mavx512f -mavx512vl -mavx512dq -mavx512bw)
foreach(width baseline avx2 avx512)
  set_source_files_properties(src/kernels_${width}.cpp PROPERTIES COMPILE_OPTIONS
                              "-march=x86-64;${${width}_flags};${optimized}")
endforeach()

# The ready QP is compiled whole for each width, unless the build has chosen a wide one itself, or
# does not care for speed.
pathwise_target_has(wants_widths "!__AVX__ && __OPTIMIZE__ && !__OPTIMIZE_SIZE__ && !__NO_INLINE__")
if(wants_widths)
  target_compile_definitions(pathwise PRIVATE PATHWISE_READY_FOR_EACH_WIDTH)
  foreach(width avx2 avx512)
    set_source_files_properties(src/ready_qp_${width}.cpp PROPERTIES COMPILE_OPTIONS
                                "-O2;${${width}_flags}")
  endforeach()
endif()
