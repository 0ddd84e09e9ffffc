pathwise_add_example(swing_up swing_up.cpp)
