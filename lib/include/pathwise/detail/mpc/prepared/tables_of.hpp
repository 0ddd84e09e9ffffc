// The members of the stored form of format.hpp, from a solver that has been prepared.
#pragma once

#include <functional>

#include "pathwise/detail/mpc/prepared/header_text.hpp"
#include "pathwise/detail/mpc/prepared/inspector.hpp"
#include "pathwise/detail/mpc/prepared/sensitivity.hpp"
#include "pathwise/detail/mpc/prepared/thresholds.hpp"
#include "pathwise/detail/ocp/call.hpp"

namespace pathwise::PATHWISE_TARGET::detail::prepared {

// Gives the entries of a part, as `MpcInspector::read` does.
using Reader = std::function<double(MpcPart part, int k, int i, int j)>;

// Collects tables, and the first field among them that a `Scalar` cannot hold.
template <typename Scalar>
class Collector {
 public:
  explicit Collector(Contents& contents) : contents_(contents) {}

  // Returns the copies as the firmware will have them.
  Eigen::MatrixXd add(std::string_view field, std::string_view name, Eigen::MatrixXd copies,
                      bool may_merge = true) {
    constexpr auto largest = static_cast<double>(std::numeric_limits<Scalar>::max());
    for (Eigen::Index i = 0; i < copies.size(); ++i) {
      const bool fits = std::abs(copies(i)) <= largest;
      if (!fits && !error) error = {field, Fault::out_of_range};
      copies(i) = fits ? static_cast<double>(static_cast<Scalar>(copies(i))) : 0;
    }
    bool are_equal = may_merge;
    for (Eigen::Index k = 1; k < copies.cols(); ++k) are_equal &= copies.col(k) == copies.col(0);
    contents_.tables.push_back({name, copies});
    Eigen::MatrixXd& kept = contents_.tables.back().copies;
    if (are_equal) kept = copies.col(0);
    if (kept.size() == 0) kept.setZero(1, 1);
    return copies;
  }

  // The same for a weight, of which only the diagonal is stored if there is no more.
  Eigen::MatrixXd add_weight(std::string_view name, int size, const Eigen::MatrixXd& copies) {
    Eigen::MatrixXd rounded = add(name, name, copies), rest = rounded, diagonal(size, rest.cols());
    for (int i = 0, own = 0; i < size; ++i, own += size + 1) {
      diagonal.row(i) = rest.row(own);
      rest.row(own).setZero();
    }
    if (is_zero(rest)) {
      contents_.tables.pop_back();
      add(name, name, diagonal);
    }
    return rounded;
  }

  [[nodiscard]] static bool is_zero(const Eigen::MatrixXd& copies) {
    return (copies.array() == 0).all();
  }

  InputError error;

 private:
  Contents& contents_;
};

// A column for each of so many stages, with the entries of a part that has this shape.
[[nodiscard]] inline Eigen::MatrixXd read_copies(const Reader& read, MpcPart part, int rows,
                                                 int cols, int stages) {
  Eigen::MatrixXd copies(rows * cols, stages);
  for (int k = 0; k < stages; ++k) {
    for (int i = 0; i < rows * cols; ++i) copies(i, k) = read(part, k, i % rows, i / rows);
  }
  return copies;
}

// Adds the models and the weights, and gives them to the problem as they are then stored.
template <typename Scalar>
void add_matrices(const Reader& read, Problem& problem, Collector<Scalar>& tables,
                  Contents& contents) {
  // The table of a weight has the name of its field. Returns whether there is more than zeros.
  const auto add = [&](MpcPart part, std::string_view field, std::string_view name, int stages,
                       auto matrix_at) {
    const int rows = matrix_at(0).rows(), cols = matrix_at(0).cols();
    Eigen::MatrixXd copies = read_copies(read, part, rows, cols, stages);
    copies =
        name.empty() ? tables.add_weight(field, rows, copies) : tables.add(field, name, copies);
    for (int k = 0; k < stages; ++k)
      matrix_at(k).eigen() = Eigen::Map<const Eigen::MatrixXd>(copies.col(k).data(), rows, cols);
    return !tables.is_zero(copies);
  };
  const auto add_stages = [&](MpcPart part, std::string_view field, std::string_view name,
                              auto& stages, auto member) {
    return add(part, field, name, problem.horizon(),
               [&](int k) { return (stages.claim(k).*member).view(); });
  };
  const auto add_weights = [&](MpcPart part, std::string_view field, auto& weights) {
    return add_stages(part, field, "", weights, &Problem::StateWeight::matrix);
  };
  add_stages(MpcPart::state_matrix, "model", "state_matrix", problem.models, &Problem::Model::a);
  add_stages(MpcPart::input_matrix, "model", "input_matrix", problem.models, &Problem::Model::b);
  add_stages(MpcPart::output_matrix, "output_matrix", "output_matrix", problem.row_blocks,
             &Problem::Rows::state);
  problem.has_feedthrough = add_stages(MpcPart::feedthrough, "output_matrix", "feedthrough",
                                       problem.row_blocks, &Problem::Rows::input);
  const bool has_q = add_weights(MpcPart::state_weight, "state_weight", problem.state_cost.weights);
  const bool has_p = add(MpcPart::terminal_weight, "terminal_weight", "", 1,
                         [&](int /*k*/) { return problem.terminal.matrix.view(); });
  add_weights(MpcPart::input_weight, "input_weight", problem.input_cost.weights);
  problem.output_cost.is_weighted =
      add_weights(MpcPart::output_weight, "output_weight", problem.output_cost.weights);
  problem.has_rate_weight = add_weights(MpcPart::rate_weight, "rate_weight", problem.rate_weights);
  contents.flags = {{"has_feedthrough", problem.has_feedthrough},
                    {"has_state_weight", has_q || has_p},
                    {"has_output_weight", problem.output_cost.is_weighted},
                    {"has_rate_weight", problem.has_rate_weight}};
}

// Adds what the firmware starts with and may change. Returns whether there are rate limits.
template <typename Scalar>
bool add_first_values(const Reader& read, const Problem& problem, Collector<Scalar>& tables,
                      Contents& contents) {
  constexpr auto endless = static_cast<double>(infinite_limit<Scalar>);
  const int n = problem.states(), m = problem.inputs(), p = problem.rows();
  const auto add = [&](MpcPart part, std::string_view name, int size) {
    tables.add(name, name, read_copies(read, part, size, 1, problem.horizon()));
  };
  const auto add_pair = [&](MpcPart part, std::string_view first, std::string_view second,
                            int size) {
    Eigen::MatrixXd both = read_copies(read, part, size, 2, problem.horizon());
    both = both.cwiseMax(-endless).cwiseMin(endless);
    tables.add(first, first, both.topRows(size));
    tables.add(second, second, both.bottomRows(size));
    return both;
  };
  add(MpcPart::state_reference, "state_reference", n);
  add(MpcPart::input_reference, "input_reference", m);
  add(MpcPart::output_reference, "output_reference", p);
  add(MpcPart::disturbance, "disturbance", n);
  add(MpcPart::output_disturbance, "output_disturbance", p);
  add_pair(MpcPart::input_limits, "input_lower", "input_upper", m);
  const Eigen::MatrixXd rates = add_pair(MpcPart::rate_limits, "rate_lower", "rate_upper", m);
  add_pair(MpcPart::output_limits, "output_lower", "output_upper", p);
  const Eigen::MatrixXd penalties =
      add_pair(MpcPart::output_penalties, "linear_penalties", "quadratic_penalties", p);
  const bool has_rate_limits = rates.cwiseAbs().minCoeff() < endless;
  contents.flags.emplace_back("has_rate_limits", has_rate_limits);
  contents.flags.emplace_back("has_quadratic_penalties", !tables.is_zero(penalties.bottomRows(p)));
  return has_rate_limits;
}

[[nodiscard]] inline GainTables gain_tables(const Problem& problem, const Responses& responses) {
  const auto& moves = responses.sweeps.gains.moves;
  const int m = problem.inputs();
  const auto inverse_root = [&](int move) {
    const auto& root = moves[move].root;
    Eigen::MatrixXd inverse = Eigen::MatrixXd::Identity(m, m);
    for (int j = m - 1; j >= 0; --j) {
      inverse.col(j) /= root(j, j);
      for (int i = 0; i < j; ++i) inverse.col(i) -= root(i, j) * inverse.col(j);
    }
    return inverse;
  };
  return {copies_of(problem.moves(), [&](int move) { return moves[move].state.view(); }),
          copies_of(problem.moves(), [&](int move) { return moves[move].previous.view(); }),
          copies_of(problem.moves(), [&](int move) { return moves[move].root.view(); }),
          copies_of(problem.moves(), inverse_root)};
}

// Adds all that the factorization gives. With the terminal weight of an endless horizon the moves'
// gains differ only by its rounding, and then one serves for all.
template <typename Scalar>
[[nodiscard]] InputError add_factors(Problem& problem, bool has_rate_limits,
                                     Collector<Scalar>& tables) {
  Responses responses;
  const stagewise::Factorization outcome = responses.find(problem, has_rate_limits);
  if (outcome != stagewise::Factorization::done) return stagewise::error_of(outcome);
  constexpr auto unit = static_cast<double>(epsilon<Scalar>);
  const GainTables each = gain_tables(problem, responses);
  const GainTables one{each.state.col(0), each.previous.col(0), each.root.col(0),
                       each.inverse_root.col(0)};
  const Sensitivity with_each = find_sensitivity(problem, responses, each, each, unit),
                    with_one = find_sensitivity(problem, responses, each, one, unit);
  const bool merges = with_one.condition <= most_merging_loss * with_each.condition;
  const GainTables& gains = merges ? one : each;
  const Sensitivity& sensitivity = merges ? with_one : with_each;
  if (!(unit * std::sqrt(sensitivity.condition * problem.horizon()) < most_rounding_of_v))
    return {"model", Fault::not_supported};

  const Eigen::VectorXd lengths = responses.gram.diagonal().cwiseSqrt();
  tables.add("model", "gain", gains.state);
  tables.add("model", "previous_gain", gains.previous);
  tables.add("model", "root", gains.root);
  tables.add("model", "inverse_root", gains.inverse_root);
  tables.add("model", "gram",
             Eigen::Map<const Eigen::VectorXd>(responses.gram.data(), responses.gram.size()));
  tables.add("model", "lengths", lengths);
  tables.add("model", "reach",
             Eigen::MatrixXd::Constant(1, 1, std::sqrt(responses.input_variance.maxCoeff())));
  tables.add("model", "plan_sensitivity", sensitivity.plan);
  tables.add("model", "gradient_sensitivity", sensitivity.gradient);
  tables.add("model", "output_sensitivity", sensitivity.outputs);
  tables.add("model", "value_sensitivity", sensitivity.values, /*may_merge=*/false);
  return tables.error;
}

template <typename Scalar, typename Solver>
[[nodiscard]] InputError find_tables(Solver& solver, Contents& contents) {
  const Reader read = [&solver](auto... place) { return MpcInspector::read(solver, place...); };
  std::vector<int>& blocks = contents.move_blocks;
  for (int k = 0; k < solver.horizon(); ++k) {
    if (read(MpcPart::is_move, k, 0, 0) != 0) blocks.push_back(0);
    ++blocks.back();
  }
  Problem problem;
  problem.reset(solver.states(), solver.inputs(), solver.horizon(), solver.outputs());
  problem.set_moves(static_cast<int>(blocks.size()), [&](int move) { return blocks[move]; });
  contents.numbers = {
      {"states", problem.states()},
      {"inputs", problem.inputs()},
      {"horizon", problem.horizon()},
      {"outputs", problem.rows()},
      {"moves", problem.moves()},
      {"terminal_source", static_cast<int>(read(MpcPart::terminal_source, 0, 0, 0))}};
  Collector<Scalar> tables(contents);
  add_matrices(read, problem, tables, contents);
  const bool has_rate_limits = add_first_values(read, problem, tables, contents);
  return tables.error ? tables.error : add_factors(problem, has_rate_limits, tables);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::prepared
