# Names the options, targets and functions that other projects' CMake may use. It is only configured.
cmake_minimum_required(VERSION 3.21)
project(names LANGUAGES CXX)

# These bring in the names of a board and of its port. The firmware uses the other clocks and log.
set(PATHWISE_BOARD mps2-an386)
set(PATHWISE_PORT cortex-m)
set(PATHWISE_CORTEX_M_CLOCK cycles)
set(PATHWISE_CORTEX_M_LOG sink)
add_subdirectory(../../.. pathwise)

foreach(option BUILD_CLI BUILD_TESTS BUILD_EXAMPLES BUILD_BENCHMARKS BUILD_FIRMWARE INSTALL
        WARNINGS_AS_ERRORS OPTIMIZE_TESTS DATA_DIR BOARD PORT CORTEX_M_CLOCK CORTEX_M_LOG)
  if(NOT DEFINED CACHE{PATHWISE_${option}})
    message(SEND_ERROR "There is no option PATHWISE_${option}")
  endif()
endforeach()

foreach(target pathwise::pathwise pathwise::board)
  if(NOT TARGET ${target})
    message(SEND_ERROR "There is no target ${target}")
  endif()
endforeach()

pathwise_add_c_qp(arm SCALAR float VARIABLES 6 ROWS 12)
pathwise_add_c_qp(leg SCALAR double VARIABLES UP_TO 12 ROWS UP_TO 20
                  TRAITS row_storage=Storage::borrowed has_soft_rows=false)
get_target_property(source leg SOURCES)
cmake_path(REPLACE_FILENAME source leg.h OUTPUT_VARIABLE header)
file(READ "${header}" text)
if(NOT text MATCHES "LEG_MAX_VARIABLES = 12, LEG_MAX_ROWS = 20")
  message(SEND_ERROR "leg.h does not give the solver's largest sizes")
endif()
