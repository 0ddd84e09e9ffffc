# File readers, writers and plots, for the desktop only. Not installed.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(pathwise_host STATIC)
if(CMAKE_CROSSCOMPILING AND NOT PATHWISE_BUILD_CLI AND NOT PATHWISE_BUILD_EXAMPLES
   AND NOT PATHWISE_BUILD_BENCHMARKS)
  # Solver tests on another processor get only the parsers of text, and so need no library built
  # for it. They cannot load a file.
  list(FILTER sources INCLUDE REGEX "/(file_name|line_reader|mps|numbers|sdpa|text)[^/]*$")
else()
  find_package(ZLIB REQUIRED)
  find_package(PNG REQUIRED)
  target_link_libraries(pathwise_host PRIVATE ZLIB::ZLIB PNG::PNG)
  set_target_properties(pathwise_host PROPERTIES LOADS_FILES ON)
endif()

# Headers only. Its CMake target has a different name in each version.
find_path(PATHWISE_UTFCPP_DIR utf8.h REQUIRED CMAKE_FIND_ROOT_PATH_BOTH PATH_SUFFIXES utf8cpp
          PATHS /usr/include)
target_include_directories(pathwise_host SYSTEM PRIVATE "${PATHWISE_UTFCPP_DIR}")

# One unit, so that Eigen is parsed once; names in unnamed namespaces must differ between files.
target_sources(pathwise_host PRIVATE ${sources})
set_target_properties(pathwise_host PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(pathwise_host PUBLIC "${PROJECT_SOURCE_DIR}/lib")
target_link_libraries(pathwise_host PUBLIC pathwise::pathwise)
pathwise_own_code(pathwise_host)
pathwise_share_eigen(pathwise_host)
