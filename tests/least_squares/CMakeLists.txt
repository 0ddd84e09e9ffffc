file(GLOB sources CONFIGURE_DEPENDS *.cpp)
pathwise_add_test(least_squares ${sources})
