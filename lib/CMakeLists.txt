if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 REQUIRED NO_MODULE)
endif()

# The archive shares no Eigen type and no kernel with a consumer, which may so have other flags.
file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
add_library(pathwise STATIC ${sources})
add_library(pathwise::pathwise ALIAS pathwise)
target_compile_features(pathwise PUBLIC cxx_std_17)
target_link_libraries(pathwise PUBLIC Eigen3::Eigen)
pathwise_own_code(pathwise)
# Its units name namespaces by macros, each in its own way.
set_target_properties(pathwise PROPERTIES UNITY_BUILD OFF)

option(PATHWISE_READY_SOLVERS "Compile the dynamic QP and MPC in double into the archive" ON)
if(NOT PATHWISE_READY_SOLVERS)
  target_compile_definitions(pathwise PUBLIC PATHWISE_NO_READY_SOLVERS)
endif()

# A parent project sees system headers, as it does after an install, so its warnings skip them.
set(header_kind SYSTEM)
if(PROJECT_IS_TOP_LEVEL)
  set(header_kind "")
endif()
target_include_directories(pathwise ${header_kind} PUBLIC
                           "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")

include(cmake/widths.cmake)
include(cmake/port.cmake)
include(cmake/c_interface.cmake)
