# What keeps the build of the tests and examples short. Nearly all of it goes to instantiating and
# optimizing solvers, and to parsing Eigen.

# For a program that checks answers and is not timed. In an optimized build it compiles in about half
# the time. Without -fexpensive-optimizations, GCC would not fuse a multiply and an add as at -O2.
# With BARELY, GCC takes less than half of that time again.
function(pathwise_optimize_lightly target)
  set(level -O1)
  if(ARGN STREQUAL BARELY)
    set(level -Og)
  endif()
  string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
  if(NOT PATHWISE_OPTIMIZE_TESTS AND CMAKE_CXX_FLAGS_${type} MATCHES "-O[23]")
    target_compile_options(${target} PRIVATE ${level} "$<$<CXX_COMPILER_ID:GNU>:-fexpensive-optimizations>")
    target_compile_definitions(${target} PRIVATE PATHWISE_NO_FORCED_INLINING)
  endif()
endfunction()

# Lets the target use a precompiled Eigen. None of its files may have options of its own.
function(pathwise_share_eigen target)
  set_property(GLOBAL APPEND PROPERTY pathwise_eigen_users ${target})
endfunction()

# Call this last. A precompiled header suits only the flags that it was made with, so targets are
# grouped by theirs, and a group gets one if it has enough members to repay that.
function(pathwise_precompile_eigen)
  get_property(targets GLOBAL PROPERTY pathwise_eigen_users)
  set(groups "")
  foreach(target IN LISTS targets)
    get_property(sources TARGET ${target} PROPERTY SOURCES)
    get_property(options TARGET ${target} PROPERTY COMPILE_OPTIONS)
    get_property(definitions TARGET ${target} PROPERTY COMPILE_DEFINITIONS)
    if(NOT sources MATCHES "\\.c(;|$)" AND NOT definitions MATCHES "EIGEN_|NDEBUG")
      string(MD5 group "${options}")
      list(APPEND groups ${group})
      list(APPEND members_${group} ${target})
      set(options_${group} "${options}")
    endif()
  endforeach()

  list(REMOVE_DUPLICATES groups)
  set(empty "${PROJECT_BINARY_DIR}/empty.cpp")
  foreach(group IN LISTS groups)
    list(LENGTH members_${group} count)
    if(count LESS 3 OR CMAKE_DISABLE_PRECOMPILE_HEADERS)
      continue()
    endif()
    list(GET members_${group} 0 first)
    set(holder pathwise_eigen_for_${first})
    file(CONFIGURE OUTPUT "${empty}" CONTENT "")
    add_library(${holder} OBJECT EXCLUDE_FROM_ALL "${empty}")
    target_link_libraries(${holder} PRIVATE pathwise::pathwise)
    target_compile_options(${holder} PRIVATE ${options_${group}})
    target_precompile_headers(${holder} PRIVATE <Eigen/Core> <chrono> <map> <memory> <optional> <vector>)
    foreach(target IN LISTS members_${group})
      target_precompile_headers(${target} REUSE_FROM ${holder})
    endforeach()
  endforeach()
endfunction()
