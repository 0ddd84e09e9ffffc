pathwise_add_bench(priority main.cpp)
target_link_libraries(bench_priority PRIVATE bench_qp_parts)  # For DAQP's module.
file(GLOB has_daqp "${PROJECT_SOURCE_DIR}/build/peers/daqp/lib/python*/site-packages/daqp*.so")
if(has_daqp)
  pathwise_add_peer(priority daqp SOURCES in_turn.cpp)
endif()
