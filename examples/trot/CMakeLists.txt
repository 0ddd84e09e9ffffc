pathwise_add_example(trot trot.cpp)
