# Nearly all of the build's time. These know nothing of Python, so a build folder that is used for
# another version of it keeps them.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(scalar double float)
  add_library(solvers_${scalar} OBJECT ${sources})
  target_include_directories(solvers_${scalar} PRIVATE ..)
  target_link_libraries(solvers_${scalar} PRIVATE pathwise::pathwise)
  target_compile_options(solvers_${scalar} PRIVATE -DPATHWISE_PYTHON_SCALAR=${scalar})
  target_precompile_headers(solvers_${scalar} PRIVATE <Eigen/Core> <chrono> <memory> <vector>)
  pathwise_own_code(solvers_${scalar})
endforeach()
