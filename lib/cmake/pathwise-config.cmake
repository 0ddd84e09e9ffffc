# What find_package(pathwise) reads. It defines pathwise::pathwise, pathwise_add_c_qp and
# pathwise_add_c_mpc.
include(CMakeFindDependencyMacro)

# With no version, since Eigen 5 refuses a request for 3.4.
if(NOT TARGET Eigen3::Eigen)
  find_dependency(Eigen3 NO_MODULE)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/pathwise-targets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/c_interface.cmake")
