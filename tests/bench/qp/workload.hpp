// A sequence of QPs in merged form, as plain arrays that every solver can read:
//   minimize 1/2 x'Hx + g'x   subject to   lower <= [x; Ax] <= upper
#pragma once

#include <string>
#include <vector>

namespace pathwise::bench {

inline constexpr double no_limit = 1e30;

struct Tick {
  std::vector<double> hessian;  // Empty where it is that of the tick before.
  std::vector<double> matrix;   // The same for A, row by row.
  std::vector<double> gradient;
  std::vector<double> lower, upper;  // The bounds, if the workload has any, then the rows' limits.
  std::vector<double> solution;      // The reference.
};

struct Workload {
  std::string name;
  int variables = 0;
  int bounds = 0;  // 0 or `variables`.
  int rows = 0;
  std::vector<double> matrix;  // A of the first tick, row by row.
  bool is_singular = false;    // H
  // What one stage of an MPC has of each; 0 variables where there are no stages.
  int stage_variables = 0;
  int stage_rows = 0;
  std::vector<Tick> ticks;

  [[nodiscard]] int tick_count() const { return static_cast<int>(ticks.size()); }
  [[nodiscard]] bool hessian_varies() const { return !ticks.back().hessian.empty(); }
  [[nodiscard]] bool matrix_varies() const { return !ticks.back().matrix.empty(); }
  // Whether any of the limits in [first, first + count) ever changes.
  [[nodiscard]] bool limits_vary(int first, int count) const;
  // The largest error in x, relative to max(1, the largest entry of the reference).
  [[nodiscard]] double error(int tick, const double* x) const;
  // The bound or row whose state this one takes over after a shift, or itself in the last stage.
  [[nodiscard]] int one_stage_later(int constraint) const;
  // Moves a point and its multipliers one stage earlier.
  void shift(const double* x, const double* y, double* new_x, double* new_y) const;
};

enum class StartKind { warm, cold, shifted };

// Warm and cold, and shifted if the workload has stages.
std::vector<StartKind> starts_for(const Workload& workload);
// Such as "daqp-cold".
std::string row_name(const std::string& solver, StartKind start);

}  // namespace pathwise::bench
