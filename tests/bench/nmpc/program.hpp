// A tick as the nonlinear program that both peers solve.
//
// A stage's variables are (u, s, x, previous u), where s is the output's slack, and the previous
// input is there only if rates count. The last stage has no u or s. A stage's functions are the
// next (x, previous u), and then rows: y + s - lower, upper - y + s, and the rates.
//
// The Hessians are exact and cost the peers nothing, which no generated code could better: the
// first run finds them by differences of the exact Jacobians, and later runs look them up.
#pragma once

#include <unordered_map>

#include "nmpc/loop.hpp"

namespace pathwise::bench {

class Program {
 public:
  using Vector = Eigen::VectorXd;
  using Matrix = Eigen::MatrixXd;
  using In = Eigen::Ref<const Vector>;

  explicit Program(const Loop& loop);

  // The guess is the last tick's answer, one stage on. The first tick starts from its own.
  void pose(int tick);
  [[nodiscard]] double error(const double* variables) const;

  [[nodiscard]] int controls_at(int k) const { return k < horizon ? controls : 0; }
  [[nodiscard]] int size_at(int k) const { return controls_at(k) + states; }

  // Also writes the gradient, unless that is null.
  double cost(int k, const double* v, double* gradient) const;
  const Vector& values(int k, const double* v);
  const Matrix& jacobian(int k, const double* v);
  // Of scale times the cost, plus the functions times their multipliers.
  const Matrix& hessian(int k, const double* v, double scale, const In& multipliers);

  int horizon, controls, states, rows;
  Vector control_lower, control_upper, row_lower, row_upper, first_state;
  Vector guess;  // Stage after stage.

 private:
  struct Evaluated {
    Vector at, values;
    Matrix jacobian;
    bool has_jacobian = false;
  };

  const Evaluated& evaluate(int k, const double* v, bool needs_jacobian);

  const Loop& loop_;
  const Tick* now_;
  int tick_ = 0, n_, m_, rates_, sides_;
  Vector model_values_;
  Matrix model_jacobian_;
  std::vector<Evaluated> last_;
  std::unordered_map<std::size_t, Matrix> hessians_;
};

}  // namespace pathwise::bench
