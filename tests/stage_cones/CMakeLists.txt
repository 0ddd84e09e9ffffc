pathwise_add_test(stage_cones answers.cpp campaign_finds.cpp contracts.cpp ticks.cpp)
# Optimizing its four solvers would take far longer than its cases do.
if(NOT PATHWISE_OPTIMIZE_TESTS)
  target_compile_options(test_stage_cones PRIVATE -O0)
endif()
# The generators take blocks of empty matrices, for which Eigen adds an offset to a null pointer.
target_compile_options(test_stage_cones PRIVATE -fno-sanitize=pointer-overflow)
