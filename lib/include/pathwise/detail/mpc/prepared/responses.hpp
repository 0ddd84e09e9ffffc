// Factorizes a problem on the desktop, in double, and finds how its plans respond to the
// coordinates v of ocp/sweeps.hpp and to an error in a state.
#pragma once

#include <vector>

#include "pathwise/detail/mpc/data.hpp"
#include "pathwise/detail/ocp/riccati.hpp"
#include "pathwise/mpc_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail::prepared {

struct DesktopTraits : mpc::DefaultTraits {
  static constexpr bool has_rate_limits = true;
};
// It has models, weights and moves, and no vectors or limits.
using Problem = MpcData<double, dynamic, dynamic, dynamic, dynamic, DesktopTraits>;

// A column of entries for each of `count` matrices.
template <typename MatrixAt>
[[nodiscard]] Eigen::MatrixXd copies_of(int count, MatrixAt matrix_at) {
  Eigen::MatrixXd copies(matrix_at(0).rows() * matrix_at(0).cols(), count);
  for (int k = 0; k < count; ++k) {
    const auto& matrix = matrix_at(k);
    for (Eigen::Index i = 0; i < copies.rows(); ++i)
      copies(i, k) = matrix(int(i % matrix.rows()), int(i / matrix.rows()));
  }
  return copies;
}

class Responses {
 public:
  [[nodiscard]] stagewise::Factorization find(Problem& problem, bool has_rate_limits) {
    riccati.reset(problem);
    sweeps.reset(problem);
    values_.reset(problem.limit_count());
    const stagewise::Factorization outcome = riccati.factorize(problem, sweeps.gains, nullptr);
    if (outcome != stagewise::Factorization::done) return outcome;
    list_limits(problem, has_rate_limits);
    respond_to_coordinates(problem);
    respond_to_states(problem);
    return outcome;
  }

  stagewise::Riccati<Problem> riccati;
  stagewise::Sweeps<Problem> sweeps;
  Eigen::MatrixXd gram;  // C H^-1 C', for the limits that the firmware has.
  // The largest over the stages, for v of unit variance.
  Eigen::VectorXd state_variance, input_variance;
  // For each signal (an input, a rate or an output) and each state: the most that errors in that
  // state add to the signal's square at any stage, for each unit of the sum of their own squares.
  Eigen::MatrixXd state_influence;

 private:
  struct Limit {
    int number;  // In the problem.
    int signal;
  };

  void list_limits(const Problem& problem, bool has_rate_limits) {
    const auto add = [&](int first, int stages, int size) {
      for (int j = 0; j < stages * size; ++j) limits_.push_back({first + j, signals_ + j % size});
      signals_ += size;
    };
    add(problem.input_limit(0), problem.moves(), problem.inputs());
    if (has_rate_limits) add(problem.rate_limit(0), problem.moves(), problem.inputs());
    add(problem.row_limit(0), problem.horizon(), problem.rows());
  }

  [[nodiscard]] int count() const noexcept { return static_cast<int>(limits_.size()); }

  // The limits' values in a run from zero.
  [[nodiscard]] Eigen::VectorXd run(const Problem& problem) {
    sweeps.start_from_zero();
    sweeps.run(problem, sweeps.response, true, values_.data(), problem.pairs());
    Eigen::VectorXd values(count());
    for (int j = 0; j < count(); ++j) values[j] = values_[limits_[j].number];
    return values;
  }

  void respond_to_coordinates(const Problem& problem) {
    gram.setZero(count(), count());
    Eigen::MatrixXd states = Eigen::MatrixXd::Zero(problem.states(), problem.horizon() + 1);
    for (int move = 0; move < problem.moves(); ++move) {
      for (int i = 0; i < problem.inputs(); ++i) {
        sweeps.response.clear();
        dense::copy(sweeps.response.inputs.col(move), sweeps.gains.moves[move].root.col(i));
        const Eigen::VectorXd values = run(problem);
        for (int j = 0; j < count(); ++j) gram.col(j) += values[j] * values;
        states += sweeps.plan.states.eigen().cwiseAbs2();
      }
    }
    state_variance = states.rowwise().maxCoeff();
    input_variance.setZero(problem.inputs());
    for (int j = 0; j < problem.input_limit(problem.moves()); ++j) {
      double& variance = input_variance[limits_[j].signal];
      variance = std::max(variance, gram(j, j));
    }
  }

  // Stages that are alike round alike, and such errors add up as they are, not as squares.
  void respond_to_states(Problem& problem) {
    state_influence.setZero(signals_, problem.states());
    sweeps.response.clear();
    problem.has_drift = true;
    for (int i = 0; i < problem.states(); ++i) {
      Eigen::VectorXd sum = Eigen::VectorXd::Zero(count()), largest = sum;
      for (int k = 0; k < problem.horizon(); ++k) {
        problem.drift(i, k) = 1;
        const Eigen::VectorXd sizes = run(problem).cwiseAbs();
        problem.drift(i, k) = 0;
        sum += sizes;
        largest = largest.cwiseMax(sizes);
      }
      for (int j = 0; j < count(); ++j) {
        double& influence = state_influence(limits_[j].signal, i);
        influence =
            std::max({influence, largest[j] * largest[j], sum[j] * sum[j] / problem.horizon()});
      }
    }
  }

  std::vector<Limit> limits_;
  Problem::Signals values_;
  int signals_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::prepared
