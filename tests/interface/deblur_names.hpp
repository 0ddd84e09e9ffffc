// The names of deblurring.
#pragma once

#include "names.hpp"
#include "pathwise/deblur.hpp"

namespace pathwise::test::deblurring {

extern Eigen::MatrixXf m;

inline void names(deblur::Solver<float, 2, 4, 3, deblur::DefaultTraits>& s) {
  using Options = deblur::Options<float>;
  using Result = deblur::Result<float, 2, 4>;
  SAME(deblur::Loss, total_variation::Loss);
  IS(void, s.resize(2, 4, 3));
  CALL(int, s.height());
  CALL(int, s.width());
  CALL(void, s.set_image(m), s.set_kernel(m));
  CALL(void, s.set_loss(deblur::Loss::poisson), s.set_rho(1));
  CALL(const Result&, s.solve(), s.solve(Options()), s.result());

  FIRST(Options, int, iteration_limit);
  FOLLOWS(Options, iteration_limit, Deadline, deadline);
  FOLLOWS(Options, deadline, float, tolerance);
  FOLLOWS(Options, tolerance, Start, start);
  IS(float, Result::objective);
  IS(float, Result::objective_bound);
  SAME(Eigen::Matrix<float, 2, 4>, decltype(Result::x));
  IS(float, deblur::Iteration<float>::gap);
}

}  // namespace pathwise::test::deblurring
