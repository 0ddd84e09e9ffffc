# An example checks its own outcome, so each is also a test. It writes its plots where it runs.
function(pathwise_add_example name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE pathwise::pathwise pathwise_host)
  pathwise_own_code(${name})
  pathwise_share_eigen(${name})
  if(NOT name STREQUAL demo)  # It times its ticks.
    pathwise_optimize_lightly(${name} BARELY)
  endif()
  add_test(NAME example.${name} COMMAND ${name})
endfunction()

pathwise_add_folders(cli firmware standalone)
