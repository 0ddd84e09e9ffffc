cmake_minimum_required(VERSION 3.21)
project(widths LANGUAGES CXX)
enable_testing()

find_package(pathwise REQUIRED)
add_executable(widths main.cpp)
target_link_libraries(widths PRIVATE pathwise::pathwise)
add_test(NAME widths COMMAND widths)
