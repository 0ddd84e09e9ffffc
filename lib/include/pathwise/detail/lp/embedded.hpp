// A caller's LP on the self-dual embedding, whose iterates tend to a solution or a certificate.
#pragma once

#include "pathwise/detail/interior/thresholds.hpp"
#include "pathwise/detail/lp/embedding/newton.hpp"
#include "pathwise/detail/lp/embedding/standard_form.hpp"
#include "pathwise/detail/lp/finish.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lp {

template <typename Constraints>
class EmbeddedLp {
 public:
  using Scalar = typename Constraints::Scalar;
  using Newton = EmbeddingNewton<Scalar, Constraints::variable_kind, Constraints::row_kind>;
  using Point = typename Newton::Point;
  using Problem = lp::Problem<Constraints>;

  // What a path-following loop runs on; see `newton_system.hpp`.
  struct System {
    EmbeddedLp& lp;
    const Problem& problem;
    Verdict verdict = go_on;  // On the point last measured.

    [[nodiscard]] bool measure(const Point& at) noexcept {
      lp.newton_.measure_drift(lp.embedding_, at);
      verdict = lp.judge(problem, at);
      return verdict.has_value();
    }
    [[nodiscard]] bool factorize(const Point& at) noexcept {
      return lp.newton_.factorize(lp.embedding_, at);
    }
    void solve(const Point& at, const typename Point::Products& a, Scalar share,
               Point& direction) noexcept {
      lp.newton_.find_direction(lp.embedding_, at, a, share, direction);
    }
  };

  void reset(const Constraints& constraints) {
    const int variables = constraints.variables();
    embedding_.reset(variables, constraints.rows());
    newton_.reset(variables, constraints.rows());
    form_.reset(variables);
    answer_.x.reset(variables);
    answer_.ray.reset(variables);
    answer_.multipliers.reset(constraints.size());
  }

  void load_rows(const Constraints& constraints, Scaling scaling) noexcept {
    embedding_.matrix.load(constraints.matrix(), scaling, embedding_.sums);
  }

  void build(const Problem& problem, const NearLimits<Constraints>& near) noexcept {
    has_far_limits_ = near.has_left_out();
    has_objective_ = dense::max_abs(problem.gradient) > 0;
    form_.build(problem.constraints, near, problem.gradient, embedding_);
    newton_.set_order(order());
  }

  void start(Point& point) noexcept { embedding_.start(point.x, point.y); }

  // Writes x and the row multipliers into the answer. A point that is running off along a
  // certificate is held back, since rounding far out would hide what the finish looks for.
  void read_solution(const Problem& problem, const Point& at) noexcept {
    const Scalar k = std::max(at.x[embedding_.layout.k()], at.y[embedding_.layout.k()]);
    const auto y = problem.constraints.rows_of(answer_.multipliers);
    form_.read_solution(embedding_, at.x, k, answer_.x, y);
  }

  // For the finish, which takes the memory of the factors.
  [[nodiscard]] typename Finish<Constraints>::Space space() noexcept {
    return {embedding_.matrix, newton_.memory()};
  }
  [[nodiscard]] Scalar balance() const noexcept { return form_.balance(); }

  // Estimates at x / k, in the caller's units.
  struct Progress {
    Scalar objective;
    Scalar gap;
  };
  [[nodiscard]] Progress progress(const Point& at) const noexcept {
    const Scalar k = at.x[embedding_.layout.k()];
    return {form_.objective(form_.objectives(embedding_, at.x).primal / k),
            form_.gap(dense::dot(at.x, at.y) / k / k)};
  }

  [[nodiscard]] int order() const noexcept { return embedding_.layout.order(); }
  [[nodiscard]] const auto& lines() const noexcept { return embedding_.matrix; }
  [[nodiscard]] Answer<Constraints>& answer() noexcept { return answer_; }
  [[nodiscard]] const Answer<Constraints>& answer() const noexcept { return answer_; }

  [[nodiscard]] bool leans_to_solution(const Point& at) const noexcept {
    return at.x[embedding_.layout.k()] >= at.y[embedding_.layout.k()];
  }

 private:
  // `optimal` here stands for a point that is ready for the finish, and `unbounded` for a ray
  // alone.
  Verdict judge(const Problem& problem, const Point& at) noexcept {
    if (!leans_to_solution(at)) return judge_certificates(problem, at);
    const auto [objective, gap] = progress(at);
    const bool is_easy = lines().short_size() <= 64 && lines().scaling() != Scaling::none;
    const Scalar share = is_easy ? early_crossover_gap<Scalar> : interior::crossover_gap<Scalar>;
    return gap <= share * (std::abs(objective) + form_.gap(1)) ? Status::optimal : go_on;
  }

  Verdict judge_certificates(const Problem& problem, const Point& at) noexcept {
    const Constraints& constraints = problem.constraints;
    constexpr Scalar tolerance = certificate_tolerance<Scalar>;
    const auto [primal, dual] = form_.objectives(embedding_, at.x);
    const Scalar clearly = 10 * at.x[embedding_.layout.k()];
    if (dual < clearly && -primal < clearly) return go_on;
    // An entry that is to vanish is about mu, and one that is to stay is about 1.
    const Scalar noise = std::sqrt(at.mean_product());
    const auto y = constraints.rows_of(answer_.multipliers);
    // A run with no objective must leave the ray that led to it.
    form_.read_certificates(embedding_, at.x, noise, has_objective_ ? answer_.ray : answer_.x, y);
    if (dual >= clearly && proves_infeasible(constraints, answer_.multipliers, tolerance))
      return Status::infeasible;
    if (-primal >= clearly &&
        is_descending_ray(constraints, problem.gradient, answer_.ray, tolerance))
      return Status::unbounded;
    // The ray has settled, so a limit that was left out must be in its way.
    if (has_far_limits_ && -primal * tolerance >= clearly) return Status::numerical_failure;
    return go_on;
  }

  typename Newton::Problem embedding_;
  Newton newton_;
  StandardForm<Constraints> form_;
  Answer<Constraints> answer_;
  bool has_objective_ = false;
  bool has_far_limits_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lp
