# Images that replay two public control sequences. The desktop's build turns their files into
# headers, which the boards' builds then read.
set(headers "${PROJECT_BINARY_DIR}/../firmware-desktop/sequences")
if(NOT EXISTS "${PATHWISE_DATA_DIR}/control/reference.csv")
  pathwise_skip_test(firmware.recorded
                     "the lipmwalk and arm_ur5 images need ${PATHWISE_DATA_DIR}/control")
  return()
endif()

if(NOT PATHWISE_BOARD)
  add_executable(sequence_to_header sequence_to_header.cpp)
  target_link_libraries(sequence_to_header PRIVATE pathwise_host)
  pathwise_own_code(sequence_to_header)
  file(MAKE_DIRECTORY "${headers}")
endif()

# Makes an image with the traits of a small target, and one with the defaults.
function(add_replay name sequence form)
  set(header "${headers}/${name}.hpp")
  if(NOT PATHWISE_BOARD)
    add_custom_command(OUTPUT "${header}" DEPENDS sequence_to_header COMMAND
                       sequence_to_header "${PATHWISE_DATA_DIR}/control" ${sequence} ${form} "${header}")
    add_custom_target(${name}_header DEPENDS "${header}")
    add_dependencies(firmware_headers ${name}_header)
  elseif(NOT EXISTS "${header}")
    message(STATUS "Skipping ${name} until the preset firmware-desktop has been built")
    return()
  endif()
  pathwise_add_image(${name} SCALAR float ON cortex-m4f SOURCES ${name}.cpp "${header}"
                     DEFINITIONS TRAITS=SmallTraits)
  if(name STREQUAL lipmwalk)
    pathwise_add_image(lipmwalk_small SCALAR float ON cortex-m4f SOURCES ${name}.cpp "${header}"
                       DEFINITIONS TRAITS=SmallCacheTraits)
  endif()
  pathwise_add_image(${name}_default SCALAR float ON cortex-m4f SOURCES ${name}.cpp "${header}"
                     DEFINITIONS TRAITS=pathwise::qp::DefaultTraits)
endfunction()

include_directories("${headers}")
add_replay(lipmwalk LIPMWALK two-sided)
add_replay(arm_ur5 arm_ur5 as-is)
