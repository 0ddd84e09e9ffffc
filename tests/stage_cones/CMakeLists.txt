pathwise_add_test(stage_cones answers.cpp contracts.cpp ticks.cpp)
# Optimizing its four solvers would take far longer than its cases do.
if(NOT PATHWISE_OPTIMIZE_TESTS)
  target_compile_options(test_stage_cones PRIVATE -O0)
endif()
