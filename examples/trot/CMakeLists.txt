pathwise_add_example(trot trot.cpp)
pathwise_add_example(trot_cones trot_cones.cpp)
