pathwise_add_bench(ocp main.cpp loops.cpp)
target_link_libraries(bench_ocp PRIVATE bench_qp_parts)
set_source_files_properties(loops.cpp PROPERTIES COMPILE_OPTIONS -O2)
pathwise_add_peer(ocp fatrop HEADER fatrop/ocp/OCPCInterface.h LIBRARIES fatrop blasfeo
                  SOURCES fatrop.cpp)

# The states, inputs, horizon and outputs of each solver type, and whether it has rate limits.
foreach(sizes 3,2,40,1,true 12,12,10,16,false 12,3,20,6,false 12,3,100,6,false 12,3,200,6,false)
  string(MAKE_C_IDENTIFIER "bench_ocp_${sizes}" unit)
  pathwise_add_bench_unit(ocp ${unit} ours.cpp "SIZES=${sizes}")
  target_include_directories(${unit} PRIVATE "${PROJECT_SOURCE_DIR}/examples")
endforeach()
