if(NOT TARGET pathwise_cli)
  pathwise_skip_test(cli "the command is not built")
  return()
endif()
find_package(nlohmann_json REQUIRED)

# These tests only start the command, so optimizing them would be time lost.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
pathwise_add_test(cli ${sources})
target_compile_options(test_cli PRIVATE -O0)
target_compile_definitions(test_cli PRIVATE PATHWISE_COMMAND="$<TARGET_FILE:pathwise_cli>")
target_link_libraries(test_cli PRIVATE nlohmann_json::nlohmann_json)
add_dependencies(test_cli pathwise_cli)
