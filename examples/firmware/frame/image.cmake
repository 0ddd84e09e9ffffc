# Defines pathwise_add_image, which the top of ../CMakeLists.txt describes.

add_library(firmware_frame STATIC "${CMAKE_CURRENT_LIST_DIR}/frame.cpp")
target_include_directories(firmware_frame PUBLIC "${CMAKE_CURRENT_LIST_DIR}")
target_link_libraries(firmware_frame PUBLIC pathwise::pathwise)
pathwise_own_code(firmware_frame)

# The run-time library's double arithmetic. As with the heap, a reference to one fails the link.
if(preset STREQUAL rv32)
  set(double_routines adddf3 subdf3 muldf3 divdf3 negdf2 eqdf2 nedf2 ltdf2 ledf2 gedf2 gtdf2 unorddf2
      truncdfsf2 fixdfsi fixunsdfsi fixdfdi fixunsdfdi extendsfdf2 floatsidf floatunsidf floatdidf
      floatundidf)
else()
  set(double_routines dadd dsub drsub dmul ddiv dneg dcmpeq dcmplt dcmple dcmpge dcmpgt dcmpun
      cdcmpeq cdcmple cdrcmple d2f d2iz d2uiz d2lz d2ulz f2d i2d ui2d l2d ul2d)
  list(TRANSFORM double_routines PREPEND aeabi_)
endif()
list(TRANSFORM double_routines PREPEND "LINKER:--wrap=__" OUTPUT_VARIABLE refuse_double)

set(image_dir "${PROJECT_BINARY_DIR}/firmware")
set(image_list "${image_dir}/images.txt")
file(WRITE "${image_list}" "")
find_package(Eigen3 REQUIRED NO_MODULE)
file(WRITE "${image_dir}/eigen-version.txt" "${Eigen3_VERSION}")

# The headers that are generated for the images, which clang-tidy needs too.
add_custom_target(firmware_headers)

# A program for this build's board, or for the desktop.
function(pathwise_add_program name scalar)
  add_executable(firmware_${name} ${ARGN})
  set_target_properties(firmware_${name} PROPERTIES OUTPUT_NAME ${name}
                        RUNTIME_OUTPUT_DIRECTORY "${image_dir}")
  target_link_libraries(firmware_${name} PRIVATE firmware_frame)
  pathwise_own_code(firmware_${name})
  if(PATHWISE_BOARD)
    target_link_libraries(firmware_${name} PRIVATE pathwise::board)
    target_link_options(firmware_${name} PRIVATE "LINKER:-Map=${image_dir}/${name}.map")
    if(scalar STREQUAL float)
      target_link_options(firmware_${name} PRIVATE ${refuse_double})
    endif()
  endif()
endfunction()

# A test that passes if the program's log matches `expected`.
function(pathwise_add_board_check name expected)
  pathwise_add_program(${name} float ${ARGN})
  add_test(NAME ${name} COMMAND "${PROJECT_SOURCE_DIR}/toolchains/emulate" ${PATHWISE_BOARD}
           $<TARGET_FILE:firmware_${name}>)
  set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "${expected}" TIMEOUT 60)
endfunction()

function(pathwise_add_image name)
  cmake_parse_arguments(PARSE_ARGV 1 image "" "SCALAR;TOLERANCE" "ON;SOURCES;DEFINITIONS")
  if(NOT image_SCALAR MATCHES "^(float|double)$" OR NOT image_ON OR image_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "usage: pathwise_add_image(NAME SCALAR float|double ON PRESET... "
                        "SOURCES FILE... [DEFINITIONS NAME=VALUE...] [TOLERANCE DIFFERENCE])")
  endif()
  if(PATHWISE_BOARD AND NOT preset IN_LIST image_ON)
    return()
  endif()
  pathwise_add_program(${name} ${image_SCALAR} ${image_SOURCES})
  target_compile_definitions(firmware_${name} PRIVATE ${image_DEFINITIONS})
  pathwise_share_eigen(firmware_${name})
  add_dependencies(firmware_${name} firmware_headers)

  # clang-tidy needs only one of the images that share their sources.
  if(image_SOURCES STREQUAL last_sources)
    set_target_properties(firmware_${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  endif()
  set(last_sources "${image_SOURCES}" PARENT_SCOPE)

  set(tolerance_for_float 1e-3)
  set(tolerance_for_double 1e-9)
  if(NOT image_TOLERANCE)
    set(image_TOLERANCE ${tolerance_for_${image_SCALAR}})
  endif()
  file(APPEND "${image_list}" "${name} ${image_SCALAR} ${image_TOLERANCE}\n")
endfunction()
