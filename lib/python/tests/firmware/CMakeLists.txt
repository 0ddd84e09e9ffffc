# An image around the header that test_firmware.py writes to the build folder.
cmake_minimum_required(VERSION 3.21)
project(flight CXX)
add_subdirectory(../../../.. pathwise)
add_executable(flight flight.cpp)
target_include_directories(flight PRIVATE "${PROJECT_BINARY_DIR}")
target_link_libraries(flight PRIVATE pathwise::pathwise pathwise::board)
