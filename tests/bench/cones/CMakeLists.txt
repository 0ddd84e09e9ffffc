pathwise_add_bench(cones main.cpp grasp.cpp horizons.cpp program.cpp)
target_include_directories(bench_cones PRIVATE "${PROJECT_SOURCE_DIR}/examples")
set_target_properties(bench_cones PROPERTIES UNITY_BUILD ON)
target_compile_definitions(bench_cones PRIVATE
  PATHWISE_PEER_PYTHON="${PROJECT_SOURCE_DIR}/build/peers/conic-peers/bin/python"
  PATHWISE_PEER_SCRIPT="${CMAKE_CURRENT_SOURCE_DIR}/peers.py")
