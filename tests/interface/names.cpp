// Names the whole public interface of C++ and C, which is permanent. Lines are only ever added: a
// change that needs one edited breaks someone's program.
#define PATHWISE_NO_VECTORS

#include "c_names.hpp"
#include "common_names.hpp"
#include "conic_names.hpp"
#include "deblur_names.hpp"
#include "nonlinear_names.hpp"
#include "pathwise/convex.hpp"
#include "pathwise/derivatives.hpp"
#include "pathwise/gp.hpp"
#include "pathwise/lasso.hpp"
#include "pathwise/lcp.hpp"
#include "pathwise/least_eigenvalue.hpp"
#include "pathwise/lp.hpp"
#include "pathwise/mpc.hpp"
#include "pathwise/nnls.hpp"
#include "pathwise/ocp.hpp"
#include "pathwise/priority.hpp"
#include "pathwise/projection.hpp"
#include "pathwise/qcqp.hpp"
#include "pathwise/qp.hpp"
#include "pathwise/sdp.hpp"
#include "pathwise/total_variation.hpp"
#include "prepared_names.hpp"
#include "priority_names.hpp"
#include "qps_names.hpp"
#include "stage_cones_names.hpp"
#include "width_names.hpp"

namespace pathwise::test {

static_assert(detail::dense::vector_bytes == 0, "PATHWISE_NO_VECTORS has no effect");

template <int Rows, int Cols = 1>
using Floats = Eigen::Matrix<float, Rows, Cols>;
using Vector2 = Floats<2>;
using Vector3 = Floats<3>;
using Vector4 = Floats<4>;

extern Eigen::MatrixXf m;
extern Eigen::VectorXf v;
extern Eigen::VectorXi levels;
extern const Eigen::DiagonalMatrix<float, Eigen::Dynamic> diagonal;
extern LogObserver observer;

// What every solver has. `Sizes` are the arguments of its constructor.
template <typename Options, typename Result, typename Iteration, typename... Sizes, typename Solver>
void common(Solver& s) {
  SAME(typename Solver::Options, Options);
  SAME(typename Solver::Result, Result);
  SAME(typename Solver::Iteration, Iteration);
  static_assert(std::is_default_constructible_v<Solver> &&
                std::is_constructible_v<Solver, Sizes...>);
  IS(void, s.resize(std::declval<Sizes>()...));
  CALL(const Result&, std::as_const(s).result());

  FIRST(Options, int, iteration_limit);
  FOLLOWS(Options, iteration_limit, Deadline, deadline);
  FOLLOWS(Options, deadline, float, tolerance);
  FOLLOWS(Options, tolerance, Start, start);
  static_assert(Options{}.iteration_limit == automatic && Options{}.start == Start::warm);

  IS(Status, Result::status);
  IS(InputError, Result::error);
  IS(int, Result::iterations);
  CALL(bool, s.result().has_solution());
  IS(int, Iteration::number);
}

template <typename Solver, typename Result = typename Solver::Result>
void solves(Solver& s, const typename Solver::Options& options = {}) {
  CALL(const Result&, s.solve());
  CALL(const Result&, s.solve(options));
  CALL(const Result&, s.solve(options, observer));
}

template <typename Solver, typename Result = typename Solver::Result>
void traces(Solver& s, const typename Solver::Options& options = {}) {
  solves(s);
  CALL(const Result&, s.trace_path(observer));
  CALL(const Result&, s.trace_path(observer, options));
}

template <typename Solver>
void sets_bounds(Solver& s) {
  CALL(int, s.variables());
  CALL(void, s.set_bounds(v, v));
  CALL(void, s.set_bounds(0, 0.5F, 1.5F));
}

template <typename Solver>
void sets_constraints(Solver& s) {
  sets_bounds(s);
  CALL(int, s.rows());
  CALL(void, s.set_rows(m));
  CALL(void, s.set_row(0, v));
  CALL(void, s.set_row_limits(v, v));
  CALL(void, s.set_row_limits(0, 0.5F, 1.5F));
}

template <typename Solver>
void sets_soft_constraints(Solver& s) {
  sets_constraints(s);
  CALL(void, s.borrow_rows(m));
  CALL(void, s.set_row_weights(v));
  CALL(void, s.set_row_weight(0, 0.5F));
}

template <typename Solver>
void sets_objective(Solver& s) {
  CALL(void, s.set_hessian(m));
  CALL(void, s.set_hessian(diagonal));
  CALL(void, s.set_gradient(v));
}

// Of 2 variables and 3 rows.
template <typename Result>
void has_multipliers(const Result& result) {
  IS(float, result.objective);
  IS(float, result.primal_residual);
  IS(float, result.dual_residual);
  IS(Vector2, result.x);
  IS(Vector3, result.row_multipliers);
  IS(Vector2, result.bound_multipliers);
  IS(Vector2, result.ray);
  CALL(bool, result.row_conflicts(0));
  CALL(bool, result.bound_conflicts(0));
}

template <typename Traits, bool HasBounds = true>
void has_qp_traits() {
  static_assert(Traits::method == Method::automatic);
  static_assert(Traits::hessian_storage == Storage::copied &&
                Traits::row_storage == Storage::copied);
  static_assert(Traits::has_bounds == HasBounds && Traits::has_soft_rows && Traits::has_fallback);
  static_assert(Traits::max_active == automatic && Traits::cached_columns == automatic);
  static_assert(Traits::quadratic_rows == 0);
}

void names(qp::Solver<float, 2, 3, qp::DefaultTraits>& s) {
  using Options = qp::Options<float>;
  using Iteration = qp::Iteration<float>;
  SAME(decltype(s), qp::Solver<float, 2, 3>&);
  common<Options, qp::Result<float, 2, 3>, Iteration, int, int>(s);
  has_qp_traits<qp::DefaultTraits>();
  sets_objective(s);
  sets_soft_constraints(s);
  traces(s);
  has_multipliers(s.result());
  CALL(void, s.borrow_hessian(m));
  CALL(void, s.shift(1, 1));
  CALL(InputError, s.prepare());
  CALL(Status, s.gradient_sensitivity(m, m));
  CALL(Status, s.row_limit_sensitivity(m, m));
  CALL(Status, s.bound_sensitivity(m, m));
  FOLLOWS(Options, start, bool, find_least_violation);
  FOLLOWS(Options, find_least_violation, bool, corrector);
  FOLLOWS(Options, corrector, Kantorovich, kantorovich);
  IS(bool, s.result().has_least_violation);
  IS(float, s.result().objective_bound);
  IS(float, Iteration::primal_residual);
  IS(ConstraintKind, Iteration::kind);
  IS(int, Iteration::index);
  IS(ConstraintState, Iteration::state);
  IS(int, Iteration::active);
  IS(float, Iteration::mean_product);
  IS(float, Iteration::step_length);
  IS(bool, Iteration::is_fast);
  static_assert(qp::iteration_bound<float>(2, 3) == qp::iteration_bound(2, 3, Kantorovich{}));
}

void names(priority::Solver<float, 2, 3, priority::DefaultTraits>& s) {
  SAME(decltype(s), priority::Solver<float, 2, 3>&);
  SAME(priority::Iteration<float>, qp::Iteration<float>);
  common<priority::Options<float>, priority::Result<float, 2, 3>, qp::Iteration<float>, int, int>(
      s);
  has_qp_traits<priority::DefaultTraits>();
  sets_objective(s);
  sets_constraints(s);
  solves(s);
  CALL(void, s.set_row_levels(levels));
  CALL(void, s.set_row_level(0, 1));
  IS(int, s.result().unsettled_level);
  IS(float, s.result().x_error);
  IS(float, s.result().objective);
  IS(Vector2, s.result().x);
  IS(Vector3, s.result().violations);
  IS(Vector2, s.result().ray);
}

void names(mpc::Solver<float, 2, 3, 4, 5, mpc::DefaultTraits>& s,
           const mpc::Options<float>& options) {
  using Options = mpc::Options<float>;
  using Result = mpc::Result<float, 2, 3, 4, 5>;
  SAME(mpc::Solver<float, 2, 3, 4>, mpc::Solver<float, 2, 3, 4, 0, mpc::DefaultTraits>);
  SAME(mpc::Iteration<float>, qp::Iteration<float>);
  common<Options, Result, qp::Iteration<float>, int, int, int>(s);
  common<Options, Result, qp::Iteration<float>, int, int, int, int>(s);
  has_qp_traits<mpc::DefaultTraits>();
  static_assert(!mpc::DefaultTraits::has_rate_limits && mpc::DefaultTraits::has_stage_models);
  CALL(int, s.states());
  CALL(int, s.inputs());
  CALL(int, s.horizon());
  CALL(int, s.outputs());
  CALL(void, s.set_model(m, m));
  CALL(void, s.set_model(0, m, m));
  CALL(void, s.set_continuous_model(m, m, 0.5F));
  CALL(void, s.set_continuous_model(0, m, m, 0.5F));
  CALL(void, s.set_state_weight(m));
  CALL(void, s.set_input_weight(diagonal));
  CALL(void, s.set_terminal_weight(m));
  CALL(void, s.clear_terminal_weight());
  CALL(void, s.set_state_reference(m));
  CALL(void, s.set_input_reference(v));
  CALL(void, s.set_disturbance(v));
  CALL(void, s.set_output_matrix(m));
  CALL(void, s.set_input_limits(-1, 1));
  CALL(void, s.set_rate_limits(v, v));
  CALL(void, s.set_output_limits(m, m));
  CALL(void, s.set_output_penalties(1));
  CALL(void, s.set_output_penalties(1, v));
  CALL(void, s.set_output_matrix(m, m));
  CALL(void, s.set_output_matrix(0, m, m));
  CALL(void, s.set_output_disturbance(v));
  CALL(void, s.set_output_reference(m));
  CALL(void, s.set_output_weight(m));
  CALL(void, s.set_output_weight(0, diagonal));
  CALL(void, s.set_rate_weight(1));
  CALL(void, s.set_rate_weight(0, m));
  CALL(void, s.set_state_weight(0, m));
  CALL(void, s.set_input_weight(0, m));
  CALL(void, s.set_control_horizon(2));
  CALL(void, s.set_move_blocks({1, 2}));
  CALL(void, s.set_move_blocks(levels));
  CALL(void, s.set_previous_input(v));
  static_assert(mpc::DefaultTraits::max_moves == automatic && mpc::DefaultTraits::has_state_weight);
  CALL(InputError, s.prepare());
  static_assert(noexcept(s.terminal_weight()));
  IS(float, +s.terminal_weight()(0, 0));
  CALL(const Result&, s.solve(v));
  CALL(const Result&, s.solve(v, options, observer));
  CALL(const Result&, s.resume());
  CALL(const Result&, s.resume(options, observer));
  CALL(Status, s.feedback_gain(m));
  FOLLOWS(Options, start, bool, shift);
  using States = Floats<2, 5>;
  using Inputs = Floats<3, 4>;
  using Outputs = Floats<5, 4>;
  IS(float, Result::objective);
  IS(float, Result::objective_bound);
  IS(float, Result::primal_residual);
  IS(float, Result::x_error);
  IS(int, Result::plan_age);
  IS(bool, Result::has_least_violation);
  IS(mpc::TerminalWeight, Result::terminal_weight);
  static_assert(int(mpc::TerminalWeight::given) == 0 && int(mpc::TerminalWeight::riccati) == 1 &&
                int(mpc::TerminalWeight::finite_horizon) == 2 &&
                int(mpc::TerminalWeight::state_weight) == 3);
  IS(Vector3, Result::input);
  IS(Inputs, Result::inputs);
  IS(States, Result::states);
  IS(Outputs, Result::outputs);
  IS(Inputs, Result::input_multipliers);
  IS(Inputs, Result::rate_multipliers);
  IS(Outputs, Result::output_multipliers);
}

void names(ocp::Solver<float, 2, 3, 4, 5, ocp::DefaultTraits>& s,
           const ocp::Options<float>& options) {
  using Options = ocp::Options<float>;
  using Result = ocp::Result<float, 2, 3, 4, 5>;
  using Traits = ocp::DefaultTraits;
  SAME(ocp::Solver<float, 2, 3, 4>, ocp::Solver<float, 2, 3, 4, 0, Traits>);
  SAME(ocp::Iteration<float>, qp::Iteration<float>);
  common<Options, Result, qp::Iteration<float>, int, int, int>(s);
  common<Options, Result, qp::Iteration<float>, int, int, int, int>(s);
  static_assert(Traits::method == Method::automatic && Traits::has_stage_models &&
                Traits::has_state_limits && Traits::has_soft_rows && Traits::has_fallback &&
                Traits::max_active == automatic && Traits::cached_columns == automatic);
  solves(s);
  CALL(int, s.states());
  CALL(int, s.inputs());
  CALL(int, s.horizon());
  CALL(int, s.rows());
  CALL(void, s.set_model(m, m));
  CALL(void, s.set_model(0, m, m));
  CALL(void, s.set_state_weight(m));
  CALL(void, s.set_state_weight(0, m));
  CALL(void, s.set_input_weight(diagonal));
  CALL(void, s.set_input_weight(0, diagonal));
  CALL(void, s.set_cross_weight(m));
  CALL(void, s.set_cross_weight(0, m));
  CALL(void, s.set_rows(m, m));
  CALL(void, s.set_rows(0, m, m));
  CALL(void, s.set_disturbance(v));
  CALL(void, s.set_disturbance(0, v));
  CALL(void, s.set_state_gradient(v));
  CALL(void, s.set_state_gradient(0, v));
  CALL(void, s.set_input_gradient(v));
  CALL(void, s.set_input_gradient(0, v));
  CALL(void, s.set_input_limits(v, v));
  CALL(void, s.set_input_limits(0, v, v));
  CALL(void, s.set_state_limits(v, v));
  CALL(void, s.set_state_limits(0, v, v));
  CALL(void, s.set_row_limits(v, v));
  CALL(void, s.set_row_limits(0, v, v));
  CALL(void, s.set_input_penalties(v, v));
  CALL(void, s.set_input_penalties(0, v, v));
  CALL(void, s.set_state_penalties(v, v));
  CALL(void, s.set_state_penalties(0, v, v));
  CALL(void, s.set_row_penalties(v, v));
  CALL(void, s.set_row_penalties(0, v, v));
  CALL(void, s.set_terminal_weight(m));
  CALL(void, s.clear_terminal_weight());
  CALL(void, s.set_input_penalties(v), s.set_state_penalties(v), s.set_row_penalties(v));
  CALL(void, s.set_terminal_rows(m));
  CALL(void, s.set_first_state(v));
  CALL(void, s.set_arrival_cost(m, v));
  CALL(InputError, s.prepare());
  CALL(InputError, s.prepare(options));
  CALL(Status, s.feedback_gain(m));
  CALL(Status, s.first_state_sensitivity(v, m));
  FOLLOWS(Options, start, bool, shift);
  using Inputs = Floats<3, 4>;
  using States = Floats<2, 5>;
  using Costates = Floats<2, 4>;
  using Rows = Floats<5, 5>;
  IS(float, Result::objective);
  IS(float, Result::objective_bound);
  IS(float, Result::primal_residual);
  IS(float, Result::x_error);
  IS(Inputs, Result::inputs);
  IS(States, Result::states);
  IS(Costates, Result::costates);
  IS(Inputs, Result::input_multipliers);
  IS(States, Result::state_multipliers);
  IS(Rows, Result::row_multipliers);
}

void names(lp::Solver<float, 2, 3, lp::DefaultTraits>& s, const lp::Kernel<float>& kernel,
           const lp::KernelOptions<float>& options) {
  using Options = lp::Options<float>;
  using Result = lp::Result<float, 2, 3>;
  using Iteration = lp::Iteration<float>;
  using Kernel = lp::Kernel<float>;
  SAME(decltype(s), lp::Solver<float, 2, 3>&);
  SAME(lp::Solver<float, 2, 3>::KernelOptions, lp::KernelOptions<float>);
  IS(float, Result::x_error);
  common<Options, Result, Iteration, int, int>(s);
  static_assert(lp::DefaultTraits::method == Method::automatic &&
                lp::DefaultTraits::row_storage == Storage::copied);
  sets_constraints(s);
  solves(s);
  has_multipliers(s.result());
  CALL(void, s.set_gradient(v));
  CALL(void, s.borrow_rows(m));
  CALL(InputError, s.prepare());
  CALL(const Result&, s.solve_with_kernel(kernel));
  CALL(const Result&, s.solve_with_kernel(kernel, options, observer));
  FOLLOWS(Options, start, Kantorovich, kantorovich);
  IS(float, Iteration::objective);
  IS(float, Iteration::gap);
  IS(float, Iteration::mean_product);
  IS(float, Iteration::step_length);
  static_assert(lp::iteration_bound<float>(2, 3) == lp::iteration_bound(2, 3, Kantorovich{}));

  static_assert(std::is_base_of_v<Options, lp::KernelOptions<float>>);
  IS(float, options.tau);
  IS(float, options.theta);
  IS(float, options.epsilon);
  CALL(InputError, options.check());
  FIRST(Kernel, int, number);
  FOLLOWS(Kernel, number, float, p);
  FOLLOWS(Kernel, p, float, q);
  FOLLOWS(Kernel, q, float, sigma);
  CALL(InputError, kernel.check());
  CALL(float, kernel.value(1));
  CALL(float, kernel.slope(1));
}

template <typename... Sizes, typename Solver>
void is_lcp(Solver& s) {
  common<lcp::Options<float>, lcp::Result<float, 3>, lcp::Iteration<float>, Sizes...>(s);
  solves(s);
  CALL(int, s.size());
}

template <typename Solver>
void sets_lcp(Solver& s) {
  CALL(void, s.set_matrix(m));
  CALL(void, s.borrow_matrix(m));
  CALL(void, s.set_offset(v));
}

void names(lcp::Solver<float, 3, lcp::DefaultTraits>& s,
           lcp::MixedSolver<float, 2, 1, lcp::DefaultTraits>& mixed,
           lcp::HorizontalSolver<float, 3, lcp::DefaultTraits>& horizontal) {
  using Options = lcp::Options<float>;
  using Iteration = lcp::Iteration<float>;
  using Traits = lcp::DefaultTraits;
  SAME(decltype(s), lcp::Solver<float, 3>&);
  SAME(decltype(mixed), lcp::MixedSolver<float, 2, 1>&);
  SAME(decltype(horizontal), lcp::HorizontalSolver<float, 3>&);
  static_assert(Traits::method == Method::automatic && Traits::matrix_storage == Storage::copied &&
                Traits::has_fallback);
  is_lcp<int>(s);
  is_lcp<int, int>(mixed);
  is_lcp<int>(horizontal);
  sets_lcp(s);
  sets_lcp(mixed);
  CALL(int, mixed.pairs());
  CALL(int, mixed.free_variables());
  CALL(void, horizontal.set_x_matrix(m));
  CALL(void, horizontal.set_w_matrix(m));
  CALL(void, horizontal.borrow_x_matrix(m));
  CALL(void, horizontal.borrow_w_matrix(m));
  CALL(void, horizontal.set_right_side(v));
  FOLLOWS(Options, start, bool, corrector);
  FOLLOWS(Options, corrector, Kantorovich, kantorovich);
  IS(Vector3, s.result().x);
  IS(Vector3, s.result().w);
  IS(Vector3, s.result().certificate);
  IS(float, s.result().residual);
  IS(Method, Iteration::method);
  IS(float, Iteration::remaining);
  IS(float, Iteration::step_length);
  IS(bool, Iteration::is_fast);
  static_assert(lcp::iteration_bound<float>(3) == lcp::iteration_bound(3, Kantorovich{}));
}

template <typename Options, typename Result, typename Iteration, typename... Sizes, typename Solver>
void is_smooth(Solver& s) {
  common<Options, Result, Iteration, Sizes...>(s);
  common<Options, Result, Iteration, Sizes..., int>(s);
  traces(s);
  has_multipliers(s.result());
  CALL(void, s.set_start(v));
  FOLLOWS(Options, start, float, fading);
  FOLLOWS(Options, fading, float, fading_rate);
  FOLLOWS(Options, fading_rate, float, longest_step);
  IS(Vector4, Result::function_multipliers);
  IS(float, Result::fading);
  CALL(bool, s.result().function_conflicts(0));
  IS(float, Iteration::objective);
  IS(int, Iteration::active);
}

using Function = convex::MinusLeastEigenvalue<float, 2>;

void names(convex::Solver<float, 2, 4, 3>& s, const Function& f, const convex::Point<float>& x,
           convex::Gradient<float> gradient, convex::Hessian<float> hessian) {
  using namespace convex;
  using Check = DerivativeCheck<float>;
  SAME(Solver<float, 2, 4>, Solver<float, 2, 4, 0, DefaultTraits>);
  static_assert(DefaultTraits::method == Method::automatic &&
                DefaultTraits::row_storage == Storage::copied);
  is_smooth<Options<float>, Result<float, 2, 4, 3>, Iteration<float>, int, int>(s);
  sets_soft_constraints(s);
  CALL(int, s.constraints());
  CALL(void, s.borrow_objective(f));
  CALL(void, s.borrow_constraint(0, f));
  CALL(void, s.set_constraint_weight(0, 0.5F));

  static_assert(std::is_default_constructible_v<Function> &&
                std::is_constructible_v<Function, int>);
  CALL(int, f.variables());
  IS(float, f.value(x, gradient));
  IS(void, f.hessian(x, hessian));
  IS(Check, check_derivatives(f, v));
  IS(Check, check_derivatives(f, v, 0.5F));
  IS(float, Check::gradient_error);
  IS(int, Check::gradient_index);
  IS(float, Check::hessian_error);
  IS(int, Check::hessian_row);
  IS(int, Check::hessian_column);
  CALL(bool, Check{}.passes());
  CALL(bool, Check{}.passes(0.5F));
}

void names(qcqp::Solver<float, 2, 4, 3>& s) {
  using namespace qcqp;
  SAME(Solver<float, 2, 4>, Solver<float, 2, 4, 0, DefaultTraits>);
  is_smooth<Options<float>, Result<float, 2, 4, 3>, Iteration<float>, int, int>(s);
  sets_objective(s);
  sets_soft_constraints(s);
  CALL(int, s.constraints());
  CALL(void, s.set_constraint_hessian(0, m));
  CALL(void, s.set_constraint_hessian(0, diagonal));
  CALL(void, s.set_constraint_gradient(0, v));
  CALL(void, s.set_constraint_limit(0, 0.5F));
  CALL(void, s.set_constraint_weight(0, 0.5F));
}

void names(projection::Solver<float, 2, 4, 3>& s, const Function& f) {
  using namespace projection;
  SAME(Solver<float, 2, 4>, Solver<float, 2, 4, 0, DefaultTraits>);
  is_smooth<Options<float>, Result<float, 2, 4, 3>, Iteration<float>, int, int>(s);
  sets_soft_constraints(s);
  CALL(int, s.sets());
  CALL(void, s.set_point(v));
  CALL(void, s.set_ball(0, v, 0.5F));
  CALL(void, s.set_ellipsoid(0, v, m));
  CALL(void, s.borrow_set(0, f));
}

void names(gp::Solver<float, 2, 4, 5, 3>& s) {
  using namespace gp;
  SAME(Solver<float, 2, 4, 5>, Solver<float, 2, 4, 5, 0, DefaultTraits>);
  is_smooth<Options<float>, Result<float, 2, 4, 3>, Iteration<float>, int, int, int>(s);
  sets_bounds(s);
  CALL(int, s.constraints());
  CALL(int, s.terms());
  CALL(int, s.equalities());
  CALL(void, s.set_objective(v, m));
  CALL(void, s.set_constraint(0, v, m));
  CALL(void, s.set_equality(0, 0.5F, v));
}

void names(sdp::Solver<float, 2, 3>& s) {
  using namespace sdp;
  using Orders = std::initializer_list<int>;
  SAME(decltype(s), Solver<float, 2, 3, DefaultTraits>&);
  SAME(Result<float, 2, 3>, Result<float, 2, 3, DefaultTraits>);
  using View = Solver<float, 2, 3>::BlockView;
  SAME(View, Eigen::Map<const Eigen::MatrixXf>);
  static_assert(DefaultTraits::method == Method::automatic &&
                DefaultTraits::largest_block == automatic);
  common<Options<float>, Result<float, 2, 3>, Iteration<float>, int, Orders>(s);
  solves(s);
  IS(void, s.resize(2, {1, 2}));
  CALL(int, s.variables());
  CALL(int, s.blocks());
  CALL(int, s.order());
  CALL(void, s.set_gradient(v));
  CALL(void, s.set_coefficient(0, 0, m));
  CALL(void, s.set_coefficient(0, 0, 0, 0, 0.5F));
  CALL(void, s.set_constant(0, m));
  CALL(void, s.set_constant(0, 0, 0, 0.5F));
  IS(View, s.multiplier(0));
  IS(float, s.result().objective);
  IS(Vector2, s.result().x);
  IS(const float*, s.result().multipliers.data());
  IS(Vector2, s.result().ray);
  IS(float, s.result().primal_residual);
  IS(float, s.result().dual_residual);
  IS(float, s.result().gap);
  IS(float, Iteration<float>::objective);
  IS(float, Iteration<float>::rho);
  IS(float, Iteration<float>::mu);
  IS(float, Iteration<float>::decrement);
}

template <typename Solver>
void fits(Solver& s) {
  SAME(typename Solver::Iteration, qp::Iteration<float>);
  traces(s);
  CALL(int, s.variables());
  CALL(int, s.observations());
  CALL(void, s.set_matrix(m));
  CALL(void, s.set_target(v));
  IS(float, s.result().objective);
  IS(Vector2, s.result().x);
  IS(float, s.result().dual_residual);
  IS(float, s.result().x_error);
}

void names(nnls::Solver<float, 2, 4>& s) {
  using namespace nnls;
  SAME(decltype(s), Solver<float, 2, 4, DefaultTraits>&);
  common<Options<float>, Result<float, 2>, Iteration<float>, int, int>(s);
  has_qp_traits<DefaultTraits>();
  fits(s);
  IS(Vector2, s.result().bound_multipliers);
}

void names(lasso::Solver<float, 2, 4, 3>& s) {
  using namespace lasso;
  SAME(Solver<float, 2, 4>, Solver<float, 2, 4, 2, DefaultTraits>);
  common<Options<float>, Result<float, 2, 3>, Iteration<float>, int, int>(s);
  common<Options<float>, Result<float, 2, 3>, Iteration<float>, int, int, int>(s);
  has_qp_traits<DefaultTraits, false>();
  fits(s);
  CALL(int, s.rows());
  CALL(void, s.set_rows(m));
  CALL(void, s.set_rho(0.5F));
  FOLLOWS(Options<float>, start, Direction, direction);
  NUMBER(Direction::downward, 0);
  NUMBER(Direction::upward, 1);
  IS(float, s.result().rho);
  IS(Vector3, s.result().row_multipliers);
}

void names(total_variation::Solver<float, 2>& s) {
  using namespace total_variation;
  SAME(decltype(s), Solver<float, 2, 1, DefaultTraits>&);
  static_assert(DefaultTraits::method == Method::automatic);
  common<Options<float>, Result<float, 2, 1>, Iteration<float>, int>(s);
  common<Options<float>, Result<float, 2, 1>, Iteration<float>, int, int>(s);
  traces(s);
  CALL(int, s.height());
  CALL(int, s.width());
  CALL(void, s.set_image(m));
  CALL(void, s.set_loss(Loss::squared));
  CALL(void, s.set_rho(0.5F));
  NUMBER(Loss::squared, 0);
  NUMBER(Loss::poisson, 1);
  IS(float, s.result().objective);
  IS(float, s.result().rho);
  IS(Vector2, s.result().x);
  IS(Vector4, s.result().row_multipliers);
  IS(float, s.result().dual_residual);
  IS(float, Iteration<float>::rho);
}

}  // namespace pathwise::test
