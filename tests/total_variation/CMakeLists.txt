pathwise_add_test(total_variation deblur.cpp total_variation.cpp ../conformance/image.cpp)
