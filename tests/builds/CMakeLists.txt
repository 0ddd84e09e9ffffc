if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  pathwise_skip_test(builds "its flags are those of GCC and Clang")
  return()
endif()

pathwise_add_test(builds flags.cpp)
target_compile_options(test_builds PRIVATE -O2 -ffast-math -fno-finite-math-only)
target_compile_definitions(test_builds PRIVATE EIGEN_DEFAULT_TO_ROW_MAJOR)

pathwise_add_test(ready ready.cpp)
target_compile_options(test_ready PRIVATE -O0)
target_compile_definitions(test_ready PRIVATE EIGEN_DEFAULT_TO_ROW_MAJOR)

if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64")
  pathwise_skip_test(builds.symbols "it compares instruction sets of x86-64")
elseif(NOT CMAKE_CXX_FLAGS_RELEASE MATCHES -fsanitize)
  add_test(NAME builds.symbols COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/symbols" "${CMAKE_CXX_COMPILER}"
           "-I$<JOIN:$<TARGET_PROPERTY:pathwise,INCLUDE_DIRECTORIES>,$<SEMICOLON>-I>"
           COMMAND_EXPAND_LISTS)
endif()
