# Debian's doctest target adds the host's C headers, which breaks cross builds. So the tests see
# a folder that holds nothing but a link to doctest's own.
find_path(PATHWISE_DOCTEST_DIR doctest/doctest.h REQUIRED CMAKE_FIND_ROOT_PATH_BOTH
          PATHS /usr/include)
set(doctest_only "${CMAKE_CURRENT_BINARY_DIR}/doctest_only")
file(MAKE_DIRECTORY "${doctest_only}")
file(CREATE_LINK "${PATHWISE_DOCTEST_DIR}/doctest" "${doctest_only}/doctest" SYMBOLIC)

# The exact answers are worth optimizing in any build.
add_library(pathwise_exact STATIC support/exact_qp.cpp support/exact_judge.cpp)
target_include_directories(pathwise_exact PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(pathwise_exact PUBLIC pathwise::pathwise)
set_target_properties(pathwise_exact PROPERTIES UNITY_BUILD ON)
pathwise_own_code(pathwise_exact)
target_compile_options(pathwise_exact PRIVATE -O1)

# Objects, so that the fake clock takes the place of the port's.
add_library(pathwise_test_support OBJECT support/main.cpp support/fake_clock.cpp
            support/heap_watch.cpp support/shared_data.cpp)
target_include_directories(pathwise_test_support SYSTEM PUBLIC "${doctest_only}")
target_include_directories(pathwise_test_support PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_definitions(pathwise_test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS
                           PRIVATE PATHWISE_DATA_DIR="${PATHWISE_DATA_DIR}")
target_link_libraries(pathwise_test_support PUBLIC pathwise::pathwise pathwise_host pathwise_exact)
target_link_options(pathwise_test_support PUBLIC "LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc")
if(NOT WIN32)
  target_link_options(pathwise_test_support PUBLIC "LINKER:--wrap=aligned_alloc,--wrap=posix_memalign")
endif()
pathwise_own_code(pathwise_test_support)
pathwise_optimize_lightly(pathwise_test_support)

get_target_property(loads_files pathwise_host LOADS_FILES)

# These get the build's full optimization, as do the command and the demo, which hold every solver.
# A cross build differs in its kernels, and spares the minute that the QP would take.
set(fully_optimized builds check check_fast_math dense dense_scalar)
if(NOT CMAKE_CROSSCOMPILING)
  list(APPEND fully_optimized qp)
endif()

# Runs a program's cases, or those that the further arguments select. Running none is a failure, and
# a run that lacked some public data shows as skipped.
function(pathwise_run_cases name program)
  add_test(NAME ${name} COMMAND ${program} ${ARGN})
  set_tests_properties(${name} PROPERTIES FAIL_REGULAR_EXPRESSION "test cases: +0 " SKIP_RETURN_CODE 77)
endfunction()

# One program of doctest cases. Its files compile as one unit, so that each solver type is
# instantiated once; names in unnamed namespaces must differ between them. The cases of a file in
# conformance/ are a test of their own, NAME.conformance.
function(pathwise_add_test name)
  set(sources ${ARGN})
  list(FILTER sources EXCLUDE REGEX "conformance/[^/]+$")
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE pathwise_test_support)
  set_target_properties(test_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  pathwise_own_code(test_${name})
  pathwise_share_eigen(test_${name})
  if(NOT name IN_LIST fully_optimized)
    pathwise_optimize_lightly(test_${name})
  endif()

  set(conformance ${ARGN})
  list(FILTER conformance INCLUDE REGEX "conformance/[^/]+$")
  set(its_files "*tests/conformance/*")
  pathwise_run_cases(${name} test_${name} "--source-file-exclude=${its_files}")
  if(conformance AND loads_files)
    target_sources(test_${name} PRIVATE ${conformance})
    pathwise_run_cases(${name}.conformance test_${name} "--source-file=${its_files}")
  elseif(conformance)
    pathwise_skip_test(${name}.conformance "this build has no zlib, and so loads no file")
  endif()
endfunction()

pathwise_add_folders(bench fuzz)
if(PATHWISE_BUILD_FUZZER)
  add_subdirectory(fuzz)
endif()
