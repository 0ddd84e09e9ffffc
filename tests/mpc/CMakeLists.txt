pathwise_add_test(mpc bad_input.cpp lqr.cpp limits.cpp long_horizons.cpp promise.cpp safety.cpp whole.cpp)
target_include_directories(test_mpc PRIVATE "${PROJECT_SOURCE_DIR}/examples")
