// Says what each point of the self-dual path proves, and keeps the best answer so far in the
// result.
#pragma once

#include "pathwise/detail/sdp/checks.hpp"
#include "pathwise/detail/sdp/embedding.hpp"
#include "pathwise/detail/verdict.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

// What the result's x and Y hold.
enum class Kept : std::uint8_t {
  nothing,
  estimate,  // They are nearly right, and a faint ray can be weighed against that Y.
  answer,    // They pass the check of `optimal`. In a search for a feasible point, x is one.
};

// One call of `solve`.
template <typename Shape>
struct Call {
  const SdpProblem<Shape>& problem;
  Embedding<Shape>& embedding;
  typename Shape::Scalar tolerance;
  typename Shape::Scalar *x, *y, *ray;  // The result's.
};

template <typename Shape>
class Judge {
 public:
  using Scalar = typename Shape::Scalar;
  using Problem = SdpProblem<Shape>;

  // Forgets the last path.
  void reset(const Problem& problem) {
    checks_.reset(problem);
    x_.reset(problem.variables());
    y_.reset(problem.layout().squares_size());
    kept_ = Kept::nothing;
    kept_gap_ = infinity<Scalar>;
    is_at_start_ = true;
    suspects_ray_ = suspects_conflict_ = false;
  }

  [[nodiscard]] Kept kept() const noexcept { return kept_; }
  [[nodiscard]] bool suspects_conflict() const noexcept { return suspects_conflict_; }
  [[nodiscard]] Checks<Shape>& checks() noexcept { return checks_; }

  // Here `unbounded` means only that there is a ray. What widening takes from the gap is known only
  // to the check, so then that is tried early.
  Verdict judge_with_cost(const Call<Shape>& call, bool is_widened) noexcept {
    const Problem& problem = call.problem;
    auto& embedding = call.embedding;
    if (embedding.doubts_solution(problem)) {
      if (proves_infeasible(call)) return Status::infeasible;
      if (x_is_ray(call)) return Status::unbounded;
    }
    if (std::exchange(is_at_start_, false) && has_idle_ray(call)) return Status::unbounded;

    const Scalar objective = embedding.objective(problem), gap = embedding.gap(problem);
    const Scalar allowed = checks_.allowed_gap(objective, embedding.scales(), call.tolerance);
    // A ray too faint to show sooner opens the gap again, and draws both objectives down.
    if (kept_ == Kept::answer && gap > allowed &&
        std::max(objective, embedding.bound(problem)) < kept_objective_ - allowed)
      suspects_ray_ = true;
    if (!(gap * std::sqrt(call.tolerance) <= allowed)) return go_on;
    if (kept_ == Kept::answer && gap > kept_gap_) return go_on;

    embedding.write_x(x_.data(), 1 / embedding.tau(problem));
    if ((gap <= allowed || is_widened) && has_passing_multiplier(call)) return take_answer(call);
    if (kept_ != Kept::answer && gap <= kept_gap_) {
      embedding.write_multiplier(problem, y_.data());
      keep(call, Kept::estimate);
    }
    return go_on;
  }

  // After a ray has been found. A point that needs the tolerance is kept, while the path goes on in
  // search of one that hardly does.
  Verdict judge_without_cost(const Call<Shape>& call) noexcept {
    auto& embedding = call.embedding;
    if (embedding.doubts_solution(call.problem))
      return proves_infeasible(call) ? Status::infeasible : go_on;
    // No cost holds x back here, and far enough out the rounding of the data undoes any conflict.
    const auto is_feasible = [&](Scalar tolerance) {
      return checks_.is_feasible(call.problem, embedding.scales(), x_.data(), tolerance,
                                 rounding<Scalar>);
    };
    embedding.write_x(x_.data(), 1 / embedding.tau(call.problem));
    if (dense::max_abs(x_) >= infinite_limit<Scalar> || !is_feasible(call.tolerance)) return go_on;
    dense::set_zero(y_);
    keep(call, Kept::answer);
    return is_feasible(call.tolerance * call.tolerance) ? Status::unbounded : go_on;
  }

  // Whether the kept answer stands, when the path can go no further.
  [[nodiscard]] bool upholds_answer(const Call<Shape>& call) noexcept {
    return kept_ == Kept::answer && !x_is_ray(call) && !suspects_ray_ &&
           checks_.is_optimal(call.problem, call.embedding.scales(), call.x, call.y,
                              call.tolerance);
  }

 private:
  bool proves_infeasible(const Call<Shape>& call) noexcept {
    const Problem& problem = call.problem;
    auto& embedding = call.embedding;
    if (!(embedding.bound(problem) > 0)) return false;
    suspects_conflict_ = true;
    embedding.write_certificate(problem, y_.data());
    if (!checks_.proves_infeasible(problem, embedding.scales(), y_.data())) {
      if (!embedding.factorize(problem)) return false;
      embedding.write_projected_certificate(problem, y_.data());
      if (!checks_.proves_infeasible(problem, embedding.scales(), y_.data())) return false;
    }
    std::copy_n(y_.data(), y_.size(), call.y);
    kept_ = Kept::nothing;
    return true;
  }

  // Leaves it in y_.
  bool has_passing_multiplier(const Call<Shape>& call) noexcept {
    auto& embedding = call.embedding;
    const auto passes = [&] {
      return checks_.is_optimal(call.problem, embedding.scales(), x_.data(), y_.data(),
                                call.tolerance);
    };
    if (embedding.factorize(call.problem)) {
      embedding.write_projected_multiplier(call.problem, y_.data());
      if (passes()) return true;
    }
    embedding.write_multiplier(call.problem, y_.data());
    return passes();
  }

  // A multiplier that meets the dual equations to rounding shows that there is no ray. With any
  // other, the path goes on in search of either.
  Verdict take_answer(const Call<Shape>& call) noexcept {
    keep(call, Kept::answer);
    call.embedding.keep_slack(call.problem, call.x);
    if (checks_.is_dual_feasible(call.problem, call.embedding.scales(), call.y))
      return Status::optimal;
    return has_idle_ray(call) ? Status::unbounded : go_on;
  }

  void keep(const Call<Shape>& call, Kept kind) noexcept {
    std::copy_n(x_.data(), x_.size(), call.x);
    std::copy_n(y_.data(), y_.size(), call.y);
    kept_ = kind;
    kept_gap_ = call.embedding.gap(call.problem);
    kept_objective_ = call.embedding.objective(call.problem);
  }

  bool x_is_ray(const Call<Shape>& call) noexcept {
    call.embedding.write_x(call.ray, 1);
    return is_ray(call);
  }

  bool has_idle_ray(const Call<Shape>& call) noexcept {
    return call.embedding.factorize(call.problem) &&
           call.embedding.write_idle_direction(call.problem, call.ray) && is_ray(call);
  }

  bool is_ray(const Call<Shape>& call) noexcept {
    const Ray ray = checks_.judge_ray(call.problem, call.embedding.scales(), call.ray,
                                      kept_ == Kept::nothing ? nullptr : call.y);
    if (ray == Ray::held) suspects_ray_ = true;
    return ray == Ray::proved;
  }

  Checks<Shape> checks_;
  typename Shape::ByVariable x_;  // A candidate,
  typename Shape::Squares y_;     // in the caller's units.
  Scalar kept_gap_ = 0;
  Scalar kept_objective_ = 0;
  Kept kept_ = Kept::nothing;
  bool is_at_start_ = true;
  bool suspects_ray_ = false;  // The path has shown signs of these, and no proof.
  bool suspects_conflict_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
