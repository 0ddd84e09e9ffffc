if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  return()
endif()

pathwise_add_test(builds flags.cpp)
target_compile_options(test_builds PRIVATE -O2 -ffast-math -fno-finite-math-only)
target_compile_definitions(test_builds PRIVATE EIGEN_DEFAULT_TO_ROW_MAJOR)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64" AND NOT CMAKE_CXX_FLAGS_RELEASE MATCHES -fsanitize)
  add_test(NAME builds.symbols COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/symbols" "${CMAKE_CXX_COMPILER}"
           "-I$<JOIN:$<TARGET_PROPERTY:pathwise,INCLUDE_DIRECTORIES>,$<SEMICOLON>-I>"
           COMMAND_EXPAND_LISTS)
endif()
