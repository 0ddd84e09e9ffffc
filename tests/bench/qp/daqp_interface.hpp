// The part of DAQP 0.8.3's binary interface that we call. Its package has no headers.
#pragma once

namespace daqp {

struct Problem {
  int variables, constraints, bounds;
  const double *hessian, *gradient, *rows, *upper, *lower;
  int* states = nullptr;
  int* level_ends = nullptr;
  int levels = 0;
  int kind = 0;
};

struct Workspace {
  Problem* problem;
  int sizes[3];
  double* transformed_problem[5];
  int* states;
  double* scales[2];
  double* x;
  double* other_iterates[4];
  double objective;
  double* factors[4];
  int reusable_rows;
  int* working_set;
  int working_set_size;
  int iterations;
  int singular_row;
  void* rest[32];  // More than enough for the members that we do not touch.
};

// Bits that say what an update covers: the Hessian, rows, gradient and limits.
inline constexpr int everything = 1 + 2 + 4 + 8;
// The states are taken from the problem, or cleared if it has none.
inline constexpr int new_states = 16;
// Bits of a state. An update marks each equality as fixed.
inline constexpr int at_lower = 2, fixed = 4;
// As `singular_row` after an update: x is the unconstrained minimizer, and is feasible.
inline constexpr int solved_by_update = -2;
inline constexpr int optimal = 1;

extern "C" {
int setup_daqp(Problem*, Workspace*, double* seconds);
void free_daqp_workspace(Workspace*);
void free_daqp_ldp(Workspace*);
void reset_daqp_workspace(Workspace*);
int daqp_update_ldp(int parts, Workspace*, Problem*);
void daqp_update_v(const double* gradient, Workspace*, int parts);
int daqp_update_d(Workspace*, const double* upper, const double* lower);
int daqp_activate_constraints(Workspace*);
int daqp_ldp(Workspace*);
int daqp_prox(Workspace*);
void ldp2qp_solution(Workspace*);
}

}  // namespace daqp
