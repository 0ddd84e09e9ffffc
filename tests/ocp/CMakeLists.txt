pathwise_add_test(ocp answers.cpp contracts.cpp)
