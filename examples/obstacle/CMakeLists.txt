pathwise_add_example(obstacle obstacle.cpp)
