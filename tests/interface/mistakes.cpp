// Must not compile. A comment starts the one error that its line gives; a solver with a QP inside
// may give it twice. A mistake is reported once for its types, so no two lines have the same.
#include "pathwise/gp.hpp"
#include "pathwise/lasso.hpp"
#include "pathwise/lcp.hpp"
#include "pathwise/lp.hpp"
#include "pathwise/mpc.hpp"
#include "pathwise/nnls.hpp"
#include "pathwise/priority.hpp"
#include "pathwise/projection.hpp"
#include "pathwise/qcqp.hpp"
#include "pathwise/sdp.hpp"
#include "pathwise/total_variation.hpp"

using namespace pathwise;

template <Method Chosen, typename Base = qp::DefaultTraits>
struct By : Base {
  static constexpr Method method = Chosen;
};
template <typename Base>
struct Borrowing : Base {
  static constexpr Storage hessian_storage = Storage::borrowed, row_storage = Storage::borrowed,
                           matrix_storage = Storage::borrowed;
};
template <typename Base>
struct Bare : Base {
  static constexpr bool has_bounds = false, has_soft_rows = false, has_fallback = false,
                        has_stage_models = false;
};

template <int Rows, int Cols = 1>
Eigen::Matrix<float, Rows, Cols> floats;
template <int Rows, int Cols = 1>
Eigen::Matrix<double, Rows, Cols> doubles;
template <int Tag>
struct Wrong {
  void operator()(int) const;
};
struct Function {
  float value(const convex::Point<float>& x, convex::Gradient<float> gradient) const;
  void hessian(const convex::Point<float>& x, convex::Hessian<float> hessian) const;
};

qp::Solver<int, 2, 2> int_qp;                        // error: the scalar type
lcp::Solver<long double, 2> long_lcp;                // error: the scalar type
nnls::Solver<int, 2, 2> int_nnls;                    // error: the scalar type
lp::Solver<float, 2, -3> negative_rows;              // error: a size cannot be negative
qp::Solver<float, up_to(-1), 2> negative_room;       // error: a size cannot be negative
sdp::Solver<float, 2, -2> negative_order;            // error: a size cannot be negative
qcqp::Solver<float, 2, -4> negative_count;           // error: a size cannot be negative
qp::Solver<float, 0, 2> no_variables;                // error: only a count
mpc::Solver<float, 2, 1, 0> no_horizon;              // error: only a count
lcp::MixedSolver<float, 0, 0> no_pairs;              // error: only a count
total_variation::Solver<float, 0> no_pixels;         // error: only a count
lp::Solver<float, 2, 2, qp::DefaultTraits> foreign;  // error: traits must derive

// clang-format off
qp::Solver<float, 2, 2, By<Method::lemke>> lemke_qp;                            // error: a QP takes
lp::Solver<float, 2, 2, By<Method::penalty, lp::DefaultTraits>> penalty_lp;     // error: an LP takes
lcp::Solver<float, 2, By<Method::self_dual, lcp::DefaultTraits>> dual_lcp;      // error: an LCP takes
sdp::Solver<float, 2, 2, By<Method::safe_fast, sdp::DefaultTraits>> fast_sdp;   // error: this solver takes only
qcqp::Solver<float, 2, 1, 0, By<Method::lemke, qcqp::DefaultTraits>> lemke_qcqp;  // error: this solver takes only
nnls::Solver<float, 2, 2, By<Method::safe_fast, nnls::DefaultTraits>> fast_nnls;  // error: this solver takes only
mpc::Solver<float, 2, 1, 2, 0, Borrowing<mpc::DefaultTraits>> borrowing_mpc;      // error: this solver cannot borrow
// clang-format on

void misuse(qp::Solver<float, 2, 3>& solver, Eigen::Vector2f& dx) {
  solver.set_hessian(doubles<2, 2>);               // error: the argument's scalar type
  solver.set_hessian(doubles<2>.asDiagonal());     // error: the argument's scalar type
  solver.set_gradient(doubles<2>);                 // error: the argument's scalar type
  solver.set_hessian(floats<3, 3>);                // error: the argument's fixed size
  solver.set_rows(floats<2, 3>);                   // error: the argument's fixed size
  solver.set_row(0, floats<1, 3>);                 // error: the argument's fixed size
  solver.set_row_limits(floats<3>, floats<4>);     // error: the argument's fixed size
  solver.set_row_weights(floats<5>);               // error: the argument's fixed size
  solver.gradient_sensitivity(floats<6>, dx);      // error: the argument's fixed size
  solver.borrow_rows(floats<3, 2>);                // error: borrow_... needs
  solver.solve({}, Wrong<0>{});                    // error: the observer must
  solver.trace_path([](qp::Iteration<float>) {});  // error: a path's observer
}

void misuse(qp::Solver<float, 2, 3, Borrowing<qp::DefaultTraits>>& solver) {
  const auto twice = 2 * floats<2, 2>;
  solver.set_rows(floats<3, 2>);                           // error: the traits say
  solver.borrow_hessian(Eigen::Matrix2f{});                // error: a temporary
  solver.borrow_rows(Eigen::MatrixXf::Zero(3, 2).eval());  // error: a temporary
  solver.borrow_hessian(twice);                            // error: only a stored matrix
  solver.borrow_hessian(Eigen::Map<Eigen::Matrix2f>(floats<2, 2>.data()));
}

void misuse(qp::Solver<float, 2, 3, Bare<qp::DefaultTraits>>& solver) {
  solver.set_bounds(floats<2>, floats<2>);  // error: these traits have has_bounds
  solver.set_bounds(0, 0, 1);               // error: these traits have has_bounds
  solver.set_row_weights(floats<3>);        // error: these traits have has_soft_rows
  solver.set_row_weight(0, 1);              // error: these traits have has_soft_rows
  solver.set_row_weight(0, 1, 1);           // error: a quadratic weight needs quadratic_rows
  solver.trace_path(NoObserver{});          // error: trace_path needs has_fallback
}

void misuse(qp::Solver<float, 2, 3, By<Method::safe_fast>>& solver, Eigen::Vector2f& dx) {
  solver.trace_path(NoObserver{});          // error: trace_path needs the penalty
  solver.bound_sensitivity(floats<2>, dx);  // error: sensitivities need
}

void misuse(lp::Solver<float, 4, 3>& solver,
            lp::Solver<float, 4, 3, By<Method::safe_fast, lp::DefaultTraits>>& other) {
  solver.set_gradient(doubles<4>);               // error: the argument's scalar type
  solver.solve({}, Wrong<1>{});                  // error: the observer must
  solver.solve_with_kernel(10);                  // error: a kernel needs
  other.solve_with_kernel(lp::Kernel<float>{});  // error: kernels need
}

void misuse(lcp::Solver<float, 5>& solver,
            lcp::HorizontalSolver<float, 3, Borrowing<lcp::DefaultTraits>>& borrower) {
  solver.set_matrix(doubles<5, 5>);             // error: the argument's scalar type
  solver.set_offset(floats<2>);                 // error: the argument's fixed size
  solver.borrow_matrix(floats<5, 5>);           // error: borrow_... needs
  borrower.borrow_x_matrix(Eigen::Matrix3f{});  // error: a temporary
}

void misuse(mpc::Solver<float, 6, 2, 4, 1, Bare<mpc::DefaultTraits>>& solver) {
  solver.set_model(floats<6, 6>, floats<2, 6>);      // error: the argument's fixed size
  solver.set_model(0, floats<6, 6>, floats<6, 2>);   // error: these traits have has_stage_models
  solver.set_state_weight(doubles<6>.asDiagonal());  // error: the argument's scalar type
  solver.set_input_weight(floats<6, 6>);             // error: the argument's fixed size
  solver.set_terminal_weight(floats<6>);             // error: a square matrix is needed
  solver.set_input_limits(-1, Eigen::Array2f());     // error: the argument is no Eigen matrix
  solver.set_state_reference(floats<6, 5>);          // error: the argument's fixed size
  solver.set_rate_limits(-1, 1);                     // error: set_rate_limits needs
  solver.set_output_penalties(1);                    // error: these traits have has_soft_rows
  solver.solve(std::array<float, 6>());              // error: the argument is no Eigen matrix
  solver.solve(floats<7>);                           // error: the argument's fixed size
  solver.resume({}, Wrong<2>{});                     // error: the observer must
}

void misuse(convex::Solver<float, 7, 1>& solver, qcqp::Solver<float, 7, 1>& quadratic,
            projection::Solver<float, 7, 1>& nearest, gp::Solver<float, 7, 1, 2>& geometric) {
  const Wrong<3> no_function;
  solver.borrow_objective(Function{});                // error: a temporary
  solver.borrow_constraint(0, no_function);           // error: a function needs
  solver.set_start(doubles<7>);                       // error: the argument's scalar type
  solver.trace_path(Wrong<4>{});                      // error: a path's observer
  quadratic.set_constraint_hessian(0, floats<2, 2>);  // error: the argument's fixed size
  nearest.set_ball(0, floats<3>, 1);                  // error: the argument's fixed size
  geometric.set_objective(floats<2>, floats<7, 2>);   // error: the argument's fixed size
  geometric.trace_path(Wrong<5>{});                   // error: a path's observer
}

void misuse(nnls::Solver<float, 8, 3>& fit, lasso::Solver<float, 8, 3>& sparse) {
  fit.set_matrix(floats<8, 3>);   // error: the argument's fixed size
  fit.set_target(doubles<3>);     // error: the argument's scalar type
  fit.solve({}, Wrong<6>{});      // error: the observer must
  sparse.set_rows(floats<7, 8>);  // error: the argument's fixed size
  sparse.trace_path(Wrong<7>{});  // error: a path's observer
}

void misuse(sdp::Solver<float, 1, 2>& solver, total_variation::Solver<float, 9>& denoiser) {
  solver.set_constant(0, floats<3, 3>);  // error: the argument's fixed size
  solver.solve({}, Wrong<8>{});          // error: the observer must
  denoiser.set_image(doubles<9>);        // error: the argument's scalar type
  denoiser.solve({}, Wrong<9>{});        // error: the observer must
}
