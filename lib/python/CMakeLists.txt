# The extension module pathwise._core. pip runs this through pyproject.toml.
cmake_minimum_required(VERSION 3.21)
project(pathwise_python LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module NumPy)
find_package(nanobind 2.4 CONFIG REQUIRED)
find_path(PATHWISE_UTFCPP_DIR utf8.h PATH_SUFFIXES utf8cpp)
find_package(Eigen3 NO_MODULE)
if(NOT Eigen3_FOUND OR NOT PATHWISE_UTFCPP_DIR)
  message(FATAL_ERROR "pathwise needs the headers of Eigen and utfcpp. Install libeigen3-dev and "
          "libutfcpp-dev with apt, or eigen and utfcpp from conda-forge.")
endif()

# src/long_solve.cpp has the clock.
set(PATHWISE_PORT none CACHE STRING "")
set(PATHWISE_READY_SOLVERS OFF CACHE BOOL "")
get_filename_component(root ../.. ABSOLUTE)
add_subdirectory("${root}" library EXCLUDE_FROM_ALL)

add_subdirectory(src/solvers)

# Of lib/host only the parser of text, which needs no other library.
file(GLOB parser CONFIGURE_DEPENDS "${root}/lib/host/*.cpp")
list(FILTER parser INCLUDE REGEX "/(file_name|line_reader|mps|numbers|text)[^/]*$")
add_library(parser OBJECT ${parser})
set_target_properties(parser PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(parser PUBLIC "${root}/lib" PRIVATE "${PATHWISE_UTFCPP_DIR}")
target_link_libraries(parser PUBLIC pathwise::pathwise)

file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(_core PRIVATE solvers_double solvers_float parser Python::NumPy)
pathwise_own_code(_core)
install(TARGETS _core LIBRARY DESTINATION pathwise)
