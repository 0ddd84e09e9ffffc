pathwise_add_test(check certificates.cpp exact_answers.cpp)

# Reassociation would turn every rounding error that these sums keep into 0.
pathwise_add_test(check_fast_math ../dense/accurate.cpp)
target_compile_options(test_check_fast_math PRIVATE -O2 -ffast-math -fno-finite-math-only)
