pathwise_add_example(denoising denoising.cpp)
pathwise_add_example(deblurring deblurring.cpp)
