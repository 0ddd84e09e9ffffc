pathwise_add_test(prepared factor.cpp tables.cpp ticks.cpp writer.cpp)
target_compile_definitions(test_prepared PRIVATE
                           PREPARED_SAMPLE="${CMAKE_CURRENT_SOURCE_DIR}/cart_data.hpp")

# This only parses, so a cross build or a sanitizer would repeat it.
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" AND NOT CMAKE_CROSSCOMPILING AND
   NOT CMAKE_CXX_FLAGS_RELEASE MATCHES -fsanitize)
  add_test(NAME prepared.mistakes
           COMMAND "${PROJECT_SOURCE_DIR}/tests/interface/expect_errors"
                   "${CMAKE_CURRENT_SOURCE_DIR}/mistakes.cpp" "${CMAKE_CXX_COMPILER}" -std=c++17
                   -fsyntax-only
                   "-I$<JOIN:$<TARGET_PROPERTY:pathwise,INCLUDE_DIRECTORIES>,$<SEMICOLON>-I>"
           COMMAND_EXPAND_LISTS)
endif()
