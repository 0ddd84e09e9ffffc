// The members of the stored form of format.hpp, from a solver that has been prepared.
#pragma once

#include "pathwise/detail/mpc/driver.hpp"
#include "pathwise/detail/mpc/prepared/header_text.hpp"
#include "pathwise/detail/mpc/prepared/sensitivity.hpp"
#include "pathwise/detail/mpc/prepared/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

struct MpcInspector {
  template <typename Solver>
  [[nodiscard]] static auto& data_of(Solver& solver) noexcept {
    return solver.data_;
  }
  template <typename Solver>
  [[nodiscard]] static int terminal_source_of(const Solver& solver) noexcept {
    return static_cast<int>(solver.driver_.terminal_source());
  }
};

namespace prepared {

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

  // Returns whether any of the limits or penalties is finite.
  template <typename Given>
  bool add_pair(std::string_view first_name, std::string_view second_name,
                stagewise::Destination<Given> pair) {
    constexpr auto most = static_cast<double>(infinite_limit<Scalar>);
    bool any_is_finite = false;
    for (const auto& [name, entries] :
         {std::pair(first_name, pair.first), {second_name, pair.second}}) {
      Eigen::MatrixXd copies(pair.size, pair.stages);
      for (Eigen::Index i = 0; i < copies.size(); ++i) {
        copies(i) = std::clamp(static_cast<double>(entries[i]), -most, most);
        any_is_finite |= std::abs(copies(i)) < most;
      }
      add(name, name, copies);
    }
    return any_is_finite;
  }

  [[nodiscard]] static bool is_zero(const Eigen::MatrixXd& copies) {
    return (copies.array() == 0).all();
  }

  InputError error;

 private:
  Contents& contents_;
};

// Adds the models and the weights, and gives them to the problem as they are then stored.
template <typename Scalar, typename Data>
void add_matrices(const Data& data, Collector<Scalar>& tables, Problem& problem,
                  Contents& contents) {
  const int horizon = data.horizon();
  const auto take = [](auto& matrix, const Eigen::MatrixXd& copies, int k) {
    matrix.eigen() = Eigen::Map<const Eigen::MatrixXd>(copies.data() + k * copies.rows(),
                                                       matrix.rows(), matrix.cols());
  };
  const auto add = [&](std::string_view field, std::string_view name, auto& stages, auto part,
                       auto given_at) {
    const Eigen::MatrixXd copies = tables.add(field, name, copies_of(horizon, given_at));
    for (int k = 0; k < horizon; ++k) take(stages.claim(k).*part, copies, k);
    return !tables.is_zero(copies);
  };
  add("model", "state_matrix", problem.models, &Problem::Model::a,
      [&](int k) { return data.models[k].a.view(); });
  add("model", "input_matrix", problem.models, &Problem::Model::b,
      [&](int k) { return data.models[k].b.view(); });
  add("output_matrix", "output_matrix", problem.row_blocks, &Problem::Rows::state,
      [&](int k) { return data.rows_of(k).state.view(); });
  problem.has_feedthrough =
      add("output_matrix", "feedthrough", problem.row_blocks, &Problem::Rows::input,
          [&](int k) { return data.rows_of(k).input.view(); });

  const auto add_weights = [&](std::string_view name, auto& weights, const auto& given) {
    const auto at = [&](int k) { return given[k].matrix.view(); };
    const Eigen::MatrixXd copies = tables.add_weight(name, at(0).rows(), copies_of(horizon, at));
    for (int k = 0; k < horizon; ++k) take(weights.claim(k).matrix, copies, k);
    return !tables.is_zero(copies);
  };
  bool has_state_weight = false;
  if constexpr (Data::has_state_weight) {
    has_state_weight =
        add_weights("state_weight", problem.state_cost.weights, data.state_cost.weights);
    const Eigen::MatrixXd terminal =
        tables.add_weight("terminal_weight", data.states(),
                          copies_of(1, [&](int /*k*/) { return data.terminal.matrix.view(); }));
    take(problem.terminal.matrix, terminal, 0);
    has_state_weight |= !tables.is_zero(terminal);
  } else {
    for (const char* name : {"state_weight", "terminal_weight"})
      tables.add(name, name, Eigen::MatrixXd(0, 1));
  }
  add_weights("input_weight", problem.input_cost.weights, data.input_cost.weights);
  problem.output_cost.is_weighted =
      add_weights("output_weight", problem.output_cost.weights, data.output_cost.weights);
  problem.has_rate_weight = add_weights("rate_weight", problem.rate_weights, data.rate_weights);
  contents.flags = {{"has_feedthrough", problem.has_feedthrough},
                    {"has_state_weight", has_state_weight},
                    {"has_output_weight", problem.output_cost.is_weighted},
                    {"has_rate_weight", problem.has_rate_weight}};
}

// Adds what the firmware starts with and may change. Returns whether there are rate limits.
template <typename Scalar, typename Data>
bool add_first_values(Data& data, Collector<Scalar>& tables, Contents& contents) {
  const auto add = [&](std::string_view name, const auto& columns) {
    tables.add(name, name, columns.eigen().template cast<double>());
  };
  if constexpr (Data::has_state_weight) {
    add("state_reference", data.state_cost.reference);
  } else {
    tables.add("state_reference", "state_reference", Eigen::MatrixXd(0, 1));
  }
  add("input_reference", data.input_cost.reference);
  add("output_reference", data.output_cost.reference);
  add("disturbance", data.drift);
  add("output_disturbance", data.row_offsets);
  tables.add_pair("input_lower", "input_upper", data.input_limits());
  bool has_rate_limits = false;
  if constexpr (Data::has_rate_limits)
    has_rate_limits = tables.add_pair("rate_lower", "rate_upper", data.rate_limits());
  if (!has_rate_limits) {
    if (Data::has_rate_limits) contents.tables.resize(contents.tables.size() - 2);
    for (const char* name : {"rate_lower", "rate_upper"})
      tables.add(name, name, Eigen::MatrixXd(0, 1));
  }
  tables.add_pair("output_lower", "output_upper", data.output_limits());
  tables.add_pair("linear_penalties", "quadratic_penalties", data.output_penalties());
  contents.flags.emplace_back("has_rate_limits", has_rate_limits);
  contents.flags.emplace_back("has_quadratic_penalties",
                              !tables.is_zero(contents.tables.back().copies));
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
  auto& data = MpcInspector::data_of(solver);
  contents.numbers = {
      {"states", data.states()},   {"inputs", data.inputs()},
      {"horizon", data.horizon()}, {"outputs", data.rows()},
      {"moves", data.moves()},     {"terminal_source", MpcInspector::terminal_source_of(solver)}};
  for (int move = 0; move < data.moves(); ++move) {
    const int end = move + 1 < data.moves() ? data.stage_of(move + 1) : data.horizon();
    contents.move_blocks.push_back(end - data.stage_of(move));
  }
  Problem problem;
  problem.reset(data.states(), data.inputs(), data.horizon(), data.rows());
  problem.set_moves(data.moves(), [&](int move) { return contents.move_blocks[move]; });
  Collector<Scalar> tables(contents);
  add_matrices(data, tables, problem, contents);
  const bool has_rate_limits = add_first_values(data, tables, contents);
  return tables.error ? tables.error : add_factors(problem, has_rate_limits, tables);
}

}  // namespace prepared
}  // namespace pathwise::PATHWISE_TARGET::detail
