pathwise_add_example(landing landing.cpp)
