pathwise_add_test(ocp answers.cpp campaign_finds.cpp contracts.cpp memory.cpp)
# The generators take blocks of empty matrices, for which Eigen adds an offset to a null pointer.
target_compile_options(test_ocp PRIVATE -fno-sanitize=pointer-overflow)
