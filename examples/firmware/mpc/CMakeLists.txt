pathwise_add_image(quadrotor SCALAR double ON cortex-m7 SOURCES quadrotor.cpp
                   DEFINITIONS IMAGE_SCALAR=double OUTPUTS=0 FLIGHT=hover)
pathwise_add_image(tour_double SCALAR double ON cortex-m7 SOURCES quadrotor.cpp
                   DEFINITIONS IMAGE_SCALAR=double OUTPUTS=0 FLIGHT=tour)
pathwise_add_image(quadrotor_soft SCALAR float ON cortex-m4f SOURCES quadrotor.cpp
                   DEFINITIONS IMAGE_SCALAR=float OUTPUTS=5 FLIGHT=hover TOLERANCE 1e-2)

# The desktop's build writes the prepared controller, which the board's build then reads.
cmake_path(SET folder NORMALIZE "${PROJECT_BINARY_DIR}/../firmware-desktop/prepared")
set(header "${folder}/quadrotor_data.hpp")
if(NOT PATHWISE_BOARD)
  add_executable(write_quadrotor write_quadrotor.cpp)
  target_link_libraries(write_quadrotor PRIVATE pathwise_host)
  pathwise_own_code(write_quadrotor)
  pathwise_optimize_lightly(write_quadrotor)
  file(MAKE_DIRECTORY "${folder}")
  add_custom_command(OUTPUT "${header}" COMMAND write_quadrotor "${header}" DEPENDS write_quadrotor)
  add_custom_target(quadrotor_header DEPENDS "${header}")
  add_dependencies(firmware_headers quadrotor_header)
elseif(NOT EXISTS "${header}")
  message(STATUS "Skipping quadrotor_tour until the preset firmware-desktop has been built")
  return()
endif()
include_directories("${folder}")
pathwise_add_image(quadrotor_tour SCALAR float ON cortex-m4f SOURCES prepared.cpp "${header}")
