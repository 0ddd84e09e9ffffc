# The samples of README.md and docs/, taken from the Markdown itself. They hold every kind of solver,
# so they are compiled as one unit, unoptimized, and not for sanitizers or clang-tidy.
if(CMAKE_CROSSCOMPILING OR CMAKE_CXX_FLAGS_RELEASE MATCHES -fsanitize)
  return()
elseif(NOT TARGET pathwise_cli)
  pathwise_skip_test(manual "the command is not built")
  return()
endif()
enable_language(C)
set(CMAKE_EXPORT_COMPILE_COMMANDS OFF)

file(GLOB pages CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/README.md" "${PROJECT_SOURCE_DIR}/docs/*.md")
set(folder "${CMAKE_CURRENT_BINARY_DIR}/samples")
set(files nearest.h nearest.cpp main.c clock.cpp main.cpp CMakeLists.txt)
list(JOIN files " " names)
list(TRANSFORM files PREPEND "${folder}/")
file(MAKE_DIRECTORY "${folder}")
add_custom_command(OUTPUT "${folder}/samples.hpp" ${files}
                   COMMAND awk -v "folder=${folder}" -v "files=${names}" -f blocks.awk
                           -f extract.awk ${pages}
                   DEPENDS blocks.awk extract.awk ${pages}
                   WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}" VERBATIM)

# The clock reads a microcontroller's register, so it is compiled and never linked.
add_library(manual_clock OBJECT "${folder}/clock.cpp")
add_executable(manual main.cpp "${folder}/main.c" "${folder}/samples.hpp")
add_dependencies(manual manual_clock pathwise_cli)
set_source_files_properties("${folder}/main.c" PROPERTIES COMPILE_DEFINITIONS main=c_sample)
foreach(target manual manual_clock)
  target_include_directories(${target} PRIVATE "${folder}")
  target_compile_options(${target} PRIVATE -O0 -UNDEBUG -DEIGEN_NO_DEBUG)
  target_link_libraries(${target} PRIVATE pathwise::pathwise)
  pathwise_own_code(${target})
endforeach()

add_test(NAME manual COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/run" $<TARGET_FILE:manual>
         $<TARGET_FILE:pathwise_cli> "${CMAKE_COMMAND}" -G "${CMAKE_GENERATOR}"
         "-DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER}" "-DEigen3_DIR=${Eigen3_DIR}")
