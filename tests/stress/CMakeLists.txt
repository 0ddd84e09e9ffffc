# ./run sets PATHWISE_LONG_STRESS, for every method, scalar and kind of size.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(test_stress ${sources} ../support/fake_clock.cpp)
find_package(Threads REQUIRED)
target_include_directories(test_stress PRIVATE .. ../../lib)
target_link_libraries(test_stress PRIVATE pathwise_exact Threads::Threads)
pathwise_own_code(test_stress)
# The generators take blocks of empty matrices, for which Eigen adds an offset to a null pointer.
target_compile_options(test_stress PRIVATE -fno-sanitize=pointer-overflow)
if(PATHWISE_LONG_STRESS)
  target_compile_definitions(test_stress PRIVATE PATHWISE_LONG_STRESS)
else()
  # Optimizing every solver once more would take far longer than the quick campaign does.
  target_compile_options(test_stress PRIVATE -O0)
  set_target_properties(test_stress PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  add_test(NAME stress COMMAND test_stress campaign 400)
endif()
