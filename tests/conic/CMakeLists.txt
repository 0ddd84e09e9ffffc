file(GLOB sources CONFIGURE_DEPENDS *.cpp)
pathwise_add_test(conic ${sources})
