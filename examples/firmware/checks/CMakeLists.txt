# Tests of the port, and of the guards that the images rely on.
if(NOT PATHWISE_BOARD)
  return()
endif()

function(add_link_check name expected)
  pathwise_add_program(${name} float EXCLUDE_FROM_ALL misbehave.cpp)
  target_compile_definitions(firmware_${name} PRIVATE MISDEED=${name})
  add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} --build "${PROJECT_BINARY_DIR}"
           --target firmware_${name})
  set_tests_properties(${name} PROPERTIES RESOURCE_LOCK build
                       PASS_REGULAR_EXPRESSION "undefined reference to .__wrap_${expected}")
endfunction()

pathwise_add_board_check(check_port "^stack 10[0-9][0-9]\nport works: -12 1.2500e-03 optimal\n$" port.cpp)

# The guards are the same on every board of an instruction set.
if(preset MATCHES "cortex-m4f|rv32")
  pathwise_add_board_check(fault "FAILED: processor fault" misbehave.cpp)
  target_compile_definitions(firmware_fault PRIVATE MISDEED=fault)
  add_link_check(use_double "__(aeabi_dmul|muldf3)")
endif()

if(preset STREQUAL cortex-m4f)
  pathwise_add_board_check(overflow_stack "FAILED: the stack fits" misbehave.cpp)
  target_compile_definitions(firmware_overflow_stack PRIVATE MISDEED=overflow_stack)
  add_link_check(use_heap malloc)

  pathwise_add_program(log_off float log_off.cpp)
  target_link_options(firmware_log_off PRIVATE "LINKER:--wrap=_ZN8pathwise4port9write_logEPKcj")
endif()
