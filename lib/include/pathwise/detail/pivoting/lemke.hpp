// The path of solutions of w = M x + d t + q as t goes to zero. C. E. Lemke, "Bimatrix equilibrium
// points and mathematical programming", 1965. Where the path ends on a ray, the simplex method on
// the same dictionary finds the least t that any x >= 0 allows, and so decides feasibility.
#pragma once

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/pivoting/dictionary.hpp"

namespace pathwise::PATHWISE_TARGET::detail::pivoting {

// A run is given up after this many pivots.
constexpr int most_pivots(int order) noexcept { return 1000 + 50 * order; }

template <typename Problem, typename Square>
class Lemke {
 public:
  using Scalar = typename Problem::Scalar;
  using Vector = typename Problem::Vector;

  void reset(int size, int free) {
    dictionary_.reset(size + free);
    row_.reset(size);
  }

  // Some entry of q must be negative. Attempt 0 has d = e, and later ones have other paths.
  void restart(const Problem& problem, int attempt) noexcept {
    dictionary_.load(problem, [attempt](int i) {
      return attempt == 0 ? 1 : Scalar(1 + attempt * (i + attempt) * 7 % 19) / 19;
    });
    entering_ = dictionary_.t();
    pivots_left_ = most_pivots(dictionary_.order());
  }

  // Finishes at a solution. The observer sees t.
  template <typename Observer>
  [[nodiscard]] Outcome follow_path(const Problem& problem, Square square, Budget& budget,
                                    Observer&& observer) {
    while (!is_feasible()) {
      if (const Outcome outcome = step(problem, square, budget, observer);
          outcome != Outcome::finished)
        return outcome;
    }
    return Outcome::finished;
  }

  // Finishes at a certificate that no x is feasible, and is lost if one is.
  template <typename Observer>
  [[nodiscard]] Outcome seek_certificate(const Problem& problem, Square square, Budget& budget,
                                         Observer&& observer) {
    while (!is_feasible()) {
      if (dictionary_.is_basic(dictionary_.t())) entering_ = steepest_descent(problem, square);
      if (entering_ == none) return Outcome::finished;
      if (const Outcome outcome = step(problem, square, budget, observer);
          outcome != Outcome::finished)
        return outcome;
    }
    return Outcome::lost;
  }

  void read_point(const Problem& problem, Vector& x) const noexcept {
    join(problem, x, [&](int i) { return dictionary_.value(dictionary_.x(i)); });
  }

  // The row of t reads t = p'w - (M'p)'x - q'p. Rounding leaves some of M'p where a basic x should
  // have none, and substituting that variable's own row takes it out.
  void read_certificate(const Problem& problem, Square square, Vector& p) noexcept {
    read_row(problem, square, dictionary_.t(), p);
    for (int j = 0; j < dictionary_.order(); ++j) {
      if (!dictionary_.is_basic(dictionary_.x(j))) continue;
      read_row(problem, square, dictionary_.x(j), row_);
      dense::add_scaled(p, -column_times(problem, j, p), row_);
    }
  }

 private:
  static constexpr int none = Dictionary<Problem, Square>::none;

  [[nodiscard]] bool is_feasible() const noexcept {
    return entering_ != dictionary_.t() && dictionary_.value(dictionary_.t()) <= noise<Scalar>;
  }

  template <typename Observer>
  Outcome step(const Problem& problem, Square square, Budget& budget, Observer& observer) {
    const int row = pivots_left_ > 0 ? dictionary_.blocking_row(problem, square, entering_) : none;
    if (row == none) return Outcome::lost;
    if (!budget.spend()) return Outcome::interrupted;
    --pivots_left_;
    entering_ = dictionary_.complement(dictionary_.pivot(square, row, entering_));
    observer(dictionary_.value(dictionary_.t()));
    return Outcome::finished;
  }

  [[nodiscard]] int steepest_descent(const Problem& problem, Square square) noexcept {
    int best = none;
    Scalar best_rate = -noise<Scalar>;
    const auto offer = [&](int variable, Scalar rate) {
      if (dictionary_.is_basic(variable) || !(rate < best_rate)) return;
      best = variable;
      best_rate = rate;
    };
    read_row(problem, square, dictionary_.t(), row_);
    for (int j = 0; j < dictionary_.order(); ++j) {
      offer(dictionary_.w(j), dictionary_.rate(square, dictionary_.t(), j));
      offer(dictionary_.x(j), -column_times(problem, j, row_));
    }
    return best;
  }

  void read_row(const Problem& problem, Square square, int basic, Vector& out) const noexcept {
    join(problem, out, [&](int i) { return dictionary_.rate(square, basic, i); });
  }

  [[nodiscard]] static Scalar column_times(const Problem& problem, int j,
                                           const Vector& p) noexcept {
    return j < problem.size() ? dense::dot(problem.matrix.col(j), p)
                              : -dense::dot(problem.matrix.col(j - problem.free()), p);
  }

  // Puts the two halves of each free variable together again.
  template <typename Entry>
  static void join(const Problem& problem, Vector& out, Entry entry) noexcept {
    dense::set_zero(out);
    for (int i = 0; i < problem.size(); ++i)
      out[i] = i < problem.pairs ? entry(i) : entry(i) - entry(i + problem.free());
  }

  Dictionary<Problem, Square> dictionary_;
  Vector row_;
  int entering_ = 0;
  int pivots_left_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::pivoting
