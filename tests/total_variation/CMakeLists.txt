pathwise_add_test(total_variation total_variation.cpp ../conformance/image.cpp)
