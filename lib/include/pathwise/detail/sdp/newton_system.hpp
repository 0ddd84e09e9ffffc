// Newton's equations in scaled coordinates. Column k of G is R'F_k R, and for given v and r
//
//   w = v - G dx,   G'w = r.
//
// A large sparse program solves them by the Schur complement G'G while that is accurate enough. It
// has the square of G's condition, so otherwise G itself is factorized.
#pragma once

#include <variant>

#include "pathwise/detail/dense/gram_schmidt.hpp"
#include "pathwise/detail/sdp/scaled_problem.hpp"
#include "pathwise/detail/sdp/schur.hpp"
#include "pathwise/detail/sdp/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

template <typename Shape>
class NewtonSystem {
 public:
  using Scalar = typename Shape::Scalar;
  using Problem = SdpProblem<Shape>;
  using ByVariable = typename Shape::ByVariable;
  using InCone = typename Shape::InCone;

  // What the equations are made from.
  struct Terms {
    const Problem& problem;
    const ScaledProblem<Shape>& scales;
    NtScaling<Shape>& scaling;
  };

  void reset(const Problem& problem) {
    const int variables = problem.variables(), packed = problem.layout().packed_size();
    orthogonal_.reset(packed + 1, variables);
    if constexpr (can_use_schur) {
      schur_.reset(variables);
      complement_.reset(problem.layout().largest_order());
    }
    congruence_.reset(problem.layout().largest_order());
    columns_.reset(static_cast<std::size_t>(variables));
    squares_.reset(variables);
    right_side_.reset(variables);
    packed_.reset(packed);
    image_.reset(packed + 1);
  }

  // The first factorization of a run, which also finds the variables that others can stand in for.
  [[nodiscard]] bool start(const Terms& terms, bool allows_schur) noexcept {
    const int variables = terms.problem.variables();
    for (int k = 0; k < variables; ++k) columns_[k] = k;
    rank_ = variables;
    uses_schur_ = allows_schur && prefers_schur(terms.problem);
    if (factorize(terms) && least_pivot_ > doubtful_pivot<Scalar>) return true;
    uses_schur_ = false;
    choose_columns(terms);
    return factorize(terms);
  }

  [[nodiscard]] static bool prefers_schur(const Problem& problem) noexcept {
    return can_use_schur && problem.variables() > most_without_schur && problem.is_sparse();
  }

  [[nodiscard]] bool has_full_rank() const noexcept { return rank_ == squares_.size(); }
  [[nodiscard]] bool is_dependent(int variable) const noexcept { return columns_[variable] < 0; }

  void give_up_schur() noexcept { uses_schur_ = false; }

  [[nodiscard]] bool factorize(const Terms& terms) noexcept {
    if constexpr (can_use_schur) {
      uses_schur_ = uses_schur_ && factorize_schur(terms);
      if (uses_schur_) return true;
    }
    form_columns(terms);
    if (!orthogonal_.factorize()) return false;
    least_pivot_ = 1;
    for (int j = 0; j < rank_; ++j) least_pivot_ = std::min(least_pivot_, share_left(j));
    return true;
  }

  // Takes v in `w` and r in `dx`, in the caller's units. A dependent variable does not move, and
  // its equation is left out.
  void solve(const Terms& terms, InCone& w, ByVariable& dx) noexcept {
    const auto& [problem, scales, scaling] = terms;
    if (dense::max_abs(w) != 0) {
      scaling.unscale_multiplier(problem.layout(), packed_.data(), w.data());
      problem.subtract_traces(dx, packed_);
    }
    dense::set_zero(right_side_);
    for (int k = 0; k < dx.size(); ++k) {
      if (!is_dependent(k)) right_side_[columns_[k]] = dx[k] * scales.variable_scale(k);
    }
    if (uses_schur_) {
      if constexpr (can_use_schur) schur_.solve(right_side_);
    } else {
      orthogonal_.solve_lower(right_side_);
      orthogonal_.least_norm_solution(image_, right_side_);
      orthogonal_.solve_upper(right_side_);
    }
    for (int k = 0; k < dx.size(); ++k)
      dx[k] = is_dependent(k) ? 0 : -right_side_[columns_[k]] * scales.variable_scale(k);
    if (uses_schur_) {
      problem.combine(packed_, dx.data());
      scaling.scale_slack(problem.layout(), image_.data(), packed_.data());
    }
    dense::add_scaled(w, uses_schur_ ? Scalar(-1) : Scalar(1), image_);
  }

 private:
  static constexpr bool can_use_schur = capacity(Shape::variables) > most_without_schur;

  bool factorize_schur(const Terms& terms) noexcept {
    auto& matrix = schur_.matrix();
    dense::clear_matrix(matrix);
    for (int b = 0; b < terms.problem.layout().count(); ++b)
      complement_.add_block(matrix, terms.problem, b, terms.scaling, congruence_);
    for (int k = 0; k < rank_; ++k) right_side_[k] = terms.scales.variable_scale(k);
    for (int k = 0; k < rank_; ++k) {
      const auto scaled = [factor = right_side_[k]](auto a, auto row) { return a * row * factor; };
      dense::transform(matrix.col(k), scaled, matrix.col(k), right_side_);
      squares_[k] = matrix(k, k);
    }
    least_pivot_ = 1;
    return schur_.factorize([&](int j, Scalar pivot) {
      least_pivot_ = std::min(least_pivot_, pivot / squares_[j]);
      return pivot > 0 ? pivot : Scalar(0);
    });
  }

  void form_columns(const Terms& terms) noexcept {
    const Problem& problem = terms.problem;
    orthogonal_.reset(image_.size(), rank_);
    auto& g = orthogonal_.matrix();
    for (int b = 0; b < problem.layout().count(); ++b) {
      const Block& block = problem.layout()[b];
      auto* const work = block.order > 1 ? &terms.scaling.load(block, true) : nullptr;
      for (const Term& term : problem.pattern().terms(b)) {
        if (term.matrix == problem.variables() || is_dependent(term.matrix)) continue;
        Scalar* const column = &g(0, columns_[term.matrix]);
        if (const int at = block.first_packed; work == nullptr) {
          const Scalar r = terms.scaling.single(block);
          column[at] = r * problem.packed(term.matrix)[at] * r;
        } else {
          congruence_.form(problem, block, term, *work);
          pack(column, block, work->middle, root_two<Scalar>);
        }
      }
    }
    for (int k = 0; k < problem.variables(); ++k) {
      if (is_dependent(k)) continue;
      const auto column = g.col(columns_[k]);
      dense::multiply_by(column, terms.scales.variable_scale(k));
      squares_[columns_[k]] = dense::dot(column, column);
    }
  }

  // Of a column's square, once others have been projected out of it.
  Scalar share_left(int j) noexcept {
    const auto column = orthogonal_.matrix().col(j);
    return dense::dot(column, column) / squares_[j];
  }

  // Gram-Schmidt with pivoting, until only rounding is left of the other columns.
  void choose_columns(const Terms& terms) noexcept {
    form_columns(terms);
    auto& g = orthogonal_.matrix();
    const int variables = g.cols();
    std::fill_n(columns_.data(), variables, -1);
    for (rank_ = 0; rank_ < std::min(variables, g.rows() - 1);) {
      int best = -1;
      Scalar most = rounding<Scalar> * rounding<Scalar>;
      for (int k = 0; k < variables; ++k) {
        if (const Scalar share = share_left(k); is_dependent(k) && share > most) {
          most = share;
          best = k;
        }
      }
      if (best < 0) break;
      columns_[best] = rank_++;
      const Scalar square = dense::dot(g.col(best), g.col(best));
      for (int k = 0; k < variables; ++k) {
        if (is_dependent(k))
          dense::add_scaled(g.col(k), -dense::dot(g.col(k), g.col(best)) / square, g.col(best));
      }
    }
  }

  dense::GramSchmidt<Scalar, Shape::in_cone, at_most(Shape::variables)> orthogonal_;
  dense::Ldlt<Scalar, can_use_schur ? Shape::variables : 0> schur_;
  std::conditional_t<can_use_schur, SchurComplement<Shape>, std::monostate> complement_;
  Congruence<Shape> congruence_;
  dense::Array<int, Shape::variables> columns_;  // Each variable's in G, or -1.
  ByVariable squares_;                           // The diagonal of G'G.
  ByVariable right_side_;
  typename Shape::Packed packed_;
  InCone image_;
  Scalar least_pivot_ = 1;  // As a share of its entry of that diagonal.
  int rank_ = 0;
  bool uses_schur_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
