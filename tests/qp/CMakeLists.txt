file(GLOB sources CONFIGURE_DEPENDS *.cpp)
pathwise_add_test(qp ${sources} ../conformance/qp.cpp)
add_subdirectory(central)
