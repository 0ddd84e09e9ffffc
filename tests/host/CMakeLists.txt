if(NOT loads_files)
  pathwise_skip_test(host "this build has no zlib, and so loads no file")
  return()
endif()
find_package(ZLIB REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
pathwise_add_test(host ${sources} ../conformance/mps.cpp ../fuzz/entry.cpp ../fuzz/replay.cpp
                  ../fuzz/targets.cpp)
target_link_libraries(test_host PRIVATE ZLIB::ZLIB)
target_compile_definitions(test_host PRIVATE PATHWISE_FUZZ_SEEDS="${PROJECT_SOURCE_DIR}/tests/fuzz/seeds")
