pathwise_add_test(nmpc derivatives.cpp estimation.cpp plans.cpp ticks.cpp)
