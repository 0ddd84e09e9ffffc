// Tables that a test fills at run time with what the writer would print, so that one compiled
// solver meets many models. Each has room for its largest form.
#pragma once

#include <map>
#include <stdexcept>

#include "mpc/exact.hpp"
#include "mpc/hard_cases.hpp"
#include "pathwise/mpc_header.hpp"
#include "pathwise/mpc_prepared.hpp"

namespace pathwise::test {

// With `IsWhole` there are rate limits, a D, all weights and quadratic penalties.
template <typename ScalarType, int N, int M, int Horizon, int P, int Moves, bool IsWhole>
struct Loaded {
  using Scalar = ScalarType;
  using Solver = mpc::PreparedSolver<Loaded, Scalar, N, M, Horizon, P>;
  static constexpr int format_version = 1, states = N, inputs = M, horizon = Horizon, outputs = P,
                       moves = Moves, terminal_source = 0;
  static constexpr bool has_state_weight = true, has_feedthrough = IsWhole,
                        has_output_weight = IsWhole, has_rate_weight = IsWhole,
                        has_rate_limits = IsWhole, has_quadratic_penalties = IsWhole;
  static constexpr int sets = IsWhole ? 2 : 1, limits = sets * M * Moves + P * Horizon;
  template <int Copies, int Entries>
  using Table = Scalar[Copies][std::max(Entries, 1)];

  inline static int move_blocks[Moves];
  inline static Table<Horizon, N * N> state_matrix, state_weight;
  inline static Table<Horizon, N * M> input_matrix;
  inline static Table<Horizon, N * P> output_matrix;
  inline static Table<Horizon, M * P> feedthrough;
  inline static Table<Horizon, M * M> input_weight, rate_weight;
  inline static Table<Horizon, P * P> output_weight;
  inline static Table<1, N * N> terminal_weight;
  inline static Table<Moves, N * M> gain;
  inline static Table<Moves, M * M> previous_gain, root, inverse_root;
  inline static Table<1, limits * limits> gram;
  inline static Table<1, limits> lengths;
  inline static Table<1, 1> reach;
  inline static Table<1, N + M> plan_sensitivity, gradient_sensitivity;
  inline static Table<1, P> output_sensitivity;
  inline static Table<sets * M + P, N + M> value_sensitivity;

  // The setters give these their values.
  static constexpr Table<1, N + M + P> state_reference{}, input_reference{}, output_reference{},
      disturbance{}, output_disturbance{}, input_lower{}, input_upper{}, rate_lower{}, rate_upper{},
      output_lower{}, output_upper{}, linear_penalties{}, quadratic_penalties{};

  // Gives the problem the terminal weight that was found for it.
  static InputError load(MpcProblem& problem) {
    DynamicMpc desktop;
    problem.load(desktop);
    detail::prepared::Contents contents;
    InputError error = desktop.prepare();
    if (!error) error = detail::prepared::find_tables<Scalar>(desktop, contents);
    if (error) return error;
    problem.p = desktop.terminal_weight();
    std::copy_n(contents.move_blocks.begin(), Moves, move_blocks);
    std::map<std::string_view, MatrixXd> given;
    for (const auto& [name, copies] : contents.tables) given[name] = copies;
#define TAKE(table) take(given.at(#table), (table)[0], std::size(table), std::size((table)[0]))
    TAKE(state_matrix), TAKE(input_matrix), TAKE(output_matrix), TAKE(feedthrough);
    TAKE(state_weight), TAKE(terminal_weight), TAKE(input_weight), TAKE(output_weight);
    TAKE(rate_weight), TAKE(gain), TAKE(previous_gain), TAKE(root), TAKE(inverse_root);
    TAKE(gram), TAKE(lengths), TAKE(reach), TAKE(plan_sensitivity), TAKE(gradient_sensitivity);
    TAKE(output_sensitivity), TAKE(value_sensitivity);
#undef TAKE
    return {};
  }

 private:
  static void take(const MatrixXd& given, Scalar* table, std::size_t count, std::size_t size) {
    const auto rows = static_cast<std::size_t>(given.rows());
    if (rows != size && rows * rows != size) throw std::logic_error("a table has another size");
    std::fill_n(table, count * size, Scalar(0));
    for (std::size_t k = 0; k < count; ++k) {
      for (std::size_t i = 0; i < rows; ++i) {
        table[k * size + i * (rows == size ? 1 : rows + 1)] =
            static_cast<Scalar>(given(Eigen::Index(i), given.cols() == 1 ? 0 : Eigen::Index(k)));
      }
    }
  }
};

// Sets all that a tick can change.
template <typename Tables, typename Solver>
void give_vectors(const MpcProblem& p, Solver& solver) {
  const auto as = [](const MatrixXd& matrix) -> Eigen::MatrixX<typename Tables::Scalar> {
    return matrix.cast<typename Tables::Scalar>();
  };
  solver.set_state_reference(as(p.state_reference));
  solver.set_input_reference(as(p.input_reference));
  solver.set_disturbance(as(p.disturbance));
  solver.set_input_limits(as(p.input_limits.lower), as(p.input_limits.upper));
  if constexpr (Tables::has_rate_limits)
    solver.set_rate_limits(as(p.rate_limits.lower), as(p.rate_limits.upper));
  if constexpr (Tables::outputs > 0) {
    solver.set_output_reference(as(p.output_reference));
    solver.set_output_disturbance(as(p.output_disturbance));
    solver.set_output_limits(as(p.output_limits.lower), as(p.output_limits.upper));
    solver.set_output_penalties(as(p.penalties), as(p.quadratic_penalties));
  }
}

// One tick from the problem's state and previous input.
template <typename Solver>
const auto& tick(const MpcProblem& p, Solver& solver, typename Solver::Options options = {}) {
  using Scalar = decltype(options.tolerance);
  solver.set_previous_input(p.previous_input.cast<Scalar>());
  return solver.solve(p.state.cast<Scalar>(), options);
}

// The first promise that a result breaks, if any.
template <typename Result>
std::string flaw_of(const MpcProblem& p, const Result& result) {
  using Scalar = decltype(result.objective);
  return ExactMpc(stored_as<Scalar>(p), Promise::of<Scalar>()).flaw_of(MpcTick(result));
}

// A random problem of the tables' form.
template <typename Tables>
MpcProblem draw_for(Random& random) {
  MpcProblem p =
      random_plant(random, Tables::states, Tables::inputs, Tables::horizon, Tables::outputs);
  p.p = random.semidefinite(p.states, p.states, 100);
  p.state = random.vector(p.states);
  if (!Tables::has_rate_limits) {
    p.rate_limits.set_either_way(endless);
    return p;
  }
  make_whole(p, random);
  p.rate_limits.upper(0, 0) = std::min(p.rate_limits.upper(0, 0), 100.0);
  p.blocks.assign(Tables::moves, 1);
  p.blocks[random.integer(0, Tables::moves - 1)] += p.horizon - Tables::moves;
  for (MatrixXd* limits : {&p.input_limits.lower, &p.input_limits.upper})
    limits->colwise() = VectorXd(limits->col(0));
  return p;
}

}  // namespace pathwise::test
