# These tests only parse and configure, so a cross build or a sanitizer would repeat them.
if(CMAKE_CROSSCOMPILING OR CMAKE_CXX_FLAGS_RELEASE MATCHES -fsanitize)
  return()
elseif(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  pathwise_skip_test(interface "its flags are those of GCC and Clang")
  return()
endif()

set(here "${CMAKE_CURRENT_SOURCE_DIR}")
set(parse "${CMAKE_CXX_COMPILER}" -std=c++17 -fsyntax-only
    "-I$<JOIN:$<TARGET_PROPERTY:pathwise,INCLUDE_DIRECTORIES>,$<SEMICOLON>-I>")
if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
  list(APPEND parse -ferror-limit=0)
endif()

add_test(NAME interface.mistakes COMMAND "${here}/expect_errors" "${here}/mistakes.cpp" ${parse}
         COMMAND_EXPAND_LISTS)
add_test(NAME interface.names COMMAND ${parse} "${here}/names.cpp" COMMAND_EXPAND_LISTS)

file(GLOB headers CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/lib/include/pathwise/*.h*")
list(TRANSFORM headers REPLACE ".+" "#include \"\\0\"\n")
string(JOIN "" includes ${headers})
file(CONFIGURE OUTPUT every_header.hpp CONTENT "${includes}")
add_test(NAME interface.macros COMMAND ${parse} "-I${CMAKE_CURRENT_BINARY_DIR}" "${here}/macros.cpp"
         COMMAND_EXPAND_LISTS)

# In a new folder each time, since a cache would remember an option that is gone.
set(folder "${CMAKE_CURRENT_BINARY_DIR}/project")
add_test(NAME interface.clean COMMAND "${CMAKE_COMMAND}" -E rm -rf "${folder}")
add_test(NAME interface.cmake COMMAND "${CMAKE_COMMAND}" -S "${here}/project" -B "${folder}"
         -G "${CMAKE_GENERATOR}" "-DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER}"
         "-DEigen3_DIR=${Eigen3_DIR}")
set_tests_properties(interface.clean PROPERTIES FIXTURES_SETUP no_cache)
set_tests_properties(interface.cmake PROPERTIES FIXTURES_REQUIRED no_cache)
