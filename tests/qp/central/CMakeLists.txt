file(GLOB sources CONFIGURE_DEPENDS *.cpp)
pathwise_add_test(qp_central ${sources} ../../conformance/central_path.cpp)
