pathwise_add_example(whole_body whole_body.cpp)
