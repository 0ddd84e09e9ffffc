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
target_link_options(pathwise_test_support PUBLIC
  "LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc,--wrap=posix_memalign")
pathwise_own_code(pathwise_test_support)

# One program of doctest cases. Its files compile as one unit, so that each solver type is
# instantiated once; names in unnamed namespaces must differ between them.
function(pathwise_add_test name)
  add_executable(test_${name} ${ARGN})
  target_link_libraries(test_${name} PRIVATE pathwise_test_support)
  set_target_properties(test_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  pathwise_own_code(test_${name})
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

pathwise_add_folders(bench fuzz)
if(PATHWISE_BUILD_FUZZER)
  add_subdirectory(fuzz)
endif()
