# The workloads and peers, which the benchmarks qp-sizes and mpc use too.
add_library(bench_qp_parts STATIC humanoid.cpp loops.cpp peers.cpp reference.cpp whole_body.cpp
            workload.cpp workloads.cpp)
target_include_directories(bench_qp_parts PUBLIC "${PROJECT_SOURCE_DIR}/examples")
target_link_libraries(bench_qp_parts PUBLIC pathwise_bench)
pathwise_own_code(bench_qp_parts)
# Nothing in these is timed.
set_source_files_properties(humanoid.cpp loops.cpp reference.cpp whole_body.cpp workloads.cpp
                            PROPERTIES COMPILE_OPTIONS -O1)

pathwise_add_peer(qp_parts qpoases HEADER qpOASES.hpp LIBRARIES qpOASES SOURCES qpoases.cpp)
pathwise_add_peer(qp_parts osqp HEADER osqp.h SUFFIXES osqp LIBRARIES osqp SOURCES osqp.cpp)
pathwise_add_peer(qp_parts proxqp HEADER proxsuite/config.hpp SOURCES proxqp.cpp)
set_source_files_properties(proxqp.cpp PROPERTIES COMPILE_DEFINITIONS PROXSUITE_VECTORIZE)

# The module also refers to the Python interpreter, though not from the functions that we call.
# Those symbols are defined as null, so that it loads.
file(GLOB daqp_module "${PROJECT_SOURCE_DIR}/build/peers/daqp/lib/python*/site-packages/daqp*.so")
if(daqp_module)
  list(GET daqp_module 0 daqp_module)
  pathwise_add_peer(qp_parts daqp SOURCES daqp.cpp)
  cmake_path(GET daqp_module PARENT_PATH daqp_folder)
  cmake_path(GET daqp_module FILENAME daqp_file)
  target_link_directories(bench_qp_parts INTERFACE "${daqp_folder}")
  target_link_libraries(bench_qp_parts INTERFACE "-l:${daqp_file}")
  execute_process(COMMAND "${CMAKE_NM}" --dynamic --undefined-only "${daqp_module}"
                  OUTPUT_VARIABLE undefined)
  string(REGEX MATCHALL "_?Py[A-Za-z0-9_]+" python_symbols "${undefined}")
  list(TRANSFORM python_symbols REPLACE ".+" "LINKER:--defsym=\\0=0")
  target_link_options(bench_qp_parts INTERFACE ${python_symbols})
endif()

pathwise_add_bench(qp main.cpp central_path.cpp)
target_link_libraries(bench_qp PRIVATE bench_qp_parts)
include(solver_units.cmake)
pathwise_add_qp_units(qp "\\0")
