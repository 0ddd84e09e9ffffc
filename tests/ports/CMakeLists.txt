# Which port each kind of toolchain gets. Nothing is compiled, so the host's compiler stands in.
if(CMAKE_CROSSCOMPILING OR CMAKE_CXX_FLAGS_RELEASE MATCHES -fsanitize)
  return()
endif()

function(add_port_test name expected)
  add_test(NAME ports.${name}
           COMMAND "${CMAKE_COMMAND}" -S "${CMAKE_CURRENT_SOURCE_DIR}/vendor" -B ${name}
                   -G "${CMAKE_GENERATOR}" -U PATHWISE_PORT "-DEigen3_DIR=${Eigen3_DIR}"
                   "-DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER}"
                   -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY ${ARGN})
  set_tests_properties(ports.${name} PROPERTIES PASS_REGULAR_EXPRESSION "-- Got ${expected}\n"
                       FAIL_REGULAR_EXPRESSION "CMake Error")
endfunction()

add_port_test(linux "desktop, position-independent" -DCMAKE_SYSTEM_NAME=Linux
              -DCMAKE_SYSTEM_PROCESSOR=riscv64)
add_port_test(pico cortex-m -DCMAKE_SYSTEM_NAME=PICO -DCMAKE_SYSTEM_PROCESSOR=cortex-m0plus
              -DIS_LIKE_UNIX=ON)
add_port_test(pico_riscv riscv -DCMAKE_SYSTEM_NAME=PICO -DCMAKE_SYSTEM_PROCESSOR=hazard3
              -DOPTIONS=-march=rv32imac)
add_port_test(options cortex-m -DCMAKE_SYSTEM_NAME=Generic -DCMAKE_SYSTEM_PROCESSOR=arm
              -DOPTIONS=-march=armv7e-m)
add_port_test(unknown none -DCMAKE_SYSTEM_NAME=Vendor -DCMAKE_SYSTEM_PROCESSOR=xtensa)
