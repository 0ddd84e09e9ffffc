# pathwise::board turns a program into an image for the QEMU board named by PATHWISE_BOARD.
if(PATHWISE_BOARD MATCHES "^mps2-an(385|386|500)$")
  set(script "${CMAKE_CURRENT_SOURCE_DIR}/mps2.ld")
  set(hertz 25000000)
elseif(PATHWISE_BOARD STREQUAL microbit)
  set(script "${CMAKE_CURRENT_SOURCE_DIR}/microbit.ld")
  set(hertz 16000000)
elseif(PATHWISE_BOARD STREQUAL riscv32-virt)
  set(script "${CMAKE_CURRENT_SOURCE_DIR}/riscv32-virt.ld")
  set(hertz 1000000000)
  set(board_options LINKER:--no-warn-rwx-segments)  # Its flash is RAM.
else()
  message(FATAL_ERROR
          "PATHWISE_BOARD must be mps2-an385, mps2-an386, mps2-an500, microbit or riscv32-virt")
endif()

add_library(pathwise_board OBJECT startup.cpp)
add_library(pathwise::board ALIAS pathwise_board)
target_compile_features(pathwise_board PRIVATE cxx_std_17)
target_compile_definitions(pathwise_board PRIVATE BOARD_HERTZ=${hertz})
target_link_options(pathwise_board INTERFACE -nostartfiles ${board_options}
                    "-L${CMAKE_CURRENT_SOURCE_DIR}" "-T${script}")
set_property(TARGET pathwise_board PROPERTY INTERFACE_LINK_DEPENDS "${script}"
             "${CMAKE_CURRENT_SOURCE_DIR}/sections.ld")
pathwise_own_code(pathwise_board)

# These get no wrapper, so the link fails on any reference to one, and says where it is.
foreach(name malloc calloc realloc memalign free sbrk)
  target_link_options(pathwise_board INTERFACE "LINKER:--wrap=${name},--wrap=_${name}_r")
endforeach()
