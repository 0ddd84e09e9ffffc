file(GLOB sources CONFIGURE_DEPENDS *.cpp)
pathwise_add_test(priority ${sources})
target_include_directories(test_priority PRIVATE "${PROJECT_SOURCE_DIR}/examples")
