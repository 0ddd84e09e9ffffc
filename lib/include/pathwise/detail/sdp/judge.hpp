// Says what each point of the self-dual path proves, and keeps the best answer so far in the
// result.
#pragma once

#include "pathwise/detail/sdp/checks.hpp"
#include "pathwise/detail/sdp/conflict.hpp"
#include "pathwise/detail/sdp/ray.hpp"
#include "pathwise/detail/verdict.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

// What the result's x and Y hold.
enum class Kept : std::uint8_t {
  nothing,
  estimate,  // They are nearly right, and a faint ray can be weighed against that Y.
  answer,    // They pass the check of `optimal`. In a search for a feasible point, x is one.
};

template <typename Shape>
class Judge {
 public:
  using Scalar = typename Shape::Scalar;
  using Problem = SdpProblem<Shape>;

  // Forgets the last path.
  void reset(const Problem& problem) {
    x_.reset(problem.variables());
    y_.reset(problem.layout().squares_size());
    kept_ = Kept::nothing;
    kept_gap_ = infinity<Scalar>;
    is_at_start_ = true;
    suspects_ray_ = suspects_conflict_ = false;
  }

  [[nodiscard]] Kept kept() const noexcept { return kept_; }
  [[nodiscard]] bool suspects_conflict() const noexcept { return suspects_conflict_; }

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
    const Scalar allowed = allowed_gap(call, objective);
    // A ray too faint to show sooner opens the gap again, and draws both objectives down.
    if (kept_ == Kept::answer && gap > allowed &&
        std::max(objective, embedding.bound(problem)) < kept_objective_ - allowed)
      suspects_ray_ = true;
    if (!(gap * std::sqrt(call.tolerance) <= allowed)) return go_on;
    if (kept_ == Kept::answer && gap > kept_gap_) return go_on;

    embedding.write_x(x_.data(), 1 / embedding.tau(problem));
    if (gap <= allowed || is_widened) {
      if (const Optimality found = find_multiplier(call); found.holds)
        return take_answer(call, found);
    }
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
    embedding.write_x(x_.data(), 1 / embedding.tau(call.problem));
    if (dense::max_abs(x_) >= infinite_limit<Scalar>) return go_on;
    // No cost holds x back here, and far enough out the rounding of the data undoes any conflict.
    if (!is_feasible(call, x_.data(), call.tolerance, rounding<Scalar>)) return go_on;
    dense::set_zero(y_);
    keep(call, Kept::answer);
    return is_feasible(call, x_.data(), call.tolerance * call.tolerance, rounding<Scalar>)
               ? Status::unbounded
               : go_on;
  }

  // Whether the point's multiplier stays definite as it meets the dual equations. Then the
  // solutions are bounded, and otherwise x may have to go far.
  [[nodiscard]] bool has_inner_multiplier(const Call<Shape>& call) noexcept {
    if (!call.embedding.measure(call.problem) || !call.embedding.factorize(call.problem))
      return false;
    call.embedding.write_multiplier(call.problem, y_.data());
    call.project(y_.data(), 1);
    return call.gauge.is_definite(call.problem, y_.data(), -rounding<Scalar>);
  }

  // Whether the kept answer stands, when the path can go no further.
  [[nodiscard]] bool upholds_answer(const Call<Shape>& call) noexcept {
    return kept_ == Kept::answer && !x_is_ray(call) && !suspects_ray_ &&
           check_optimality(call, call.x, call.y).holds;
  }

 private:
  bool proves_infeasible(const Call<Shape>& call) noexcept {
    auto& embedding = call.embedding;
    if (!(embedding.bound(call.problem) > 0)) return false;
    suspects_conflict_ = true;
    embedding.write_x(x_.data(), 1 / embedding.tau(call.problem));
    // A faint conflict does not overturn an answer.
    const Scalar* const near = kept_ == Kept::nothing    ? x_.data()
                               : kept_ == Kept::estimate ? call.x
                                                         : nullptr;
    if (!ConflictSearch(call, y_.data(), near).finds_proof()) return false;
    std::copy_n(y_.data(), y_.size(), call.y);
    kept_ = Kept::nothing;
    return true;
  }

  // For x_. Leaves it in y_, and the pull of its residual in the result's ray.
  Optimality find_multiplier(const Call<Shape>& call) noexcept {
    auto& embedding = call.embedding;
    if (embedding.factorize(call.problem)) {
      embedding.write_multiplier(call.problem, y_.data());
      call.project(y_.data(), 1);
      embedding.write_pull(call.ray);
      if (const Optimality found = check_optimality(call, x_.data(), y_.data()); found.holds)
        return found;
    }
    embedding.write_multiplier(call.problem, y_.data());
    Optimality found = check_optimality(call, x_.data(), y_.data());
    found.is_inside = false;  // The path's own is so however its equations pull.
    return found;
  }

  // A multiplier that stays inside the cone as it meets the dual equations shows that there is no
  // ray. With any other one is sought, and the path goes on until the equations are met.
  Verdict take_answer(const Call<Shape>& call, Optimality found) noexcept {
    keep(call, Kept::answer);
    call.embedding.keep_slack(call.problem, call.x);
    if (found.is_balanced && found.is_inside) return Status::optimal;
    std::copy_n(call.ray, x_.size(), x_.data());
    if (is_proved(ray_search(call).refine()) || has_idle_ray(call)) return Status::unbounded;
    return found.is_balanced && !suspects_ray_ ? Status::optimal : go_on;
  }

  void keep(const Call<Shape>& call, Kept kind) noexcept {
    std::copy_n(x_.data(), x_.size(), call.x);
    std::copy_n(y_.data(), y_.size(), call.y);
    kept_ = kind;
    kept_gap_ = call.embedding.gap(call.problem);
    kept_objective_ = call.embedding.objective(call.problem);
  }

  RaySearch<Shape> ray_search(const Call<Shape>& call) noexcept {
    return {call, x_.data(), kept_ == Kept::nothing ? nullptr : call.y};
  }

  bool x_is_ray(const Call<Shape>& call) noexcept {
    call.embedding.write_x(x_.data(), 1);
    return is_proved(ray_search(call).refine());
  }

  bool has_idle_ray(const Call<Shape>& call) noexcept {
    return is_proved(ray_search(call).follow_idle_direction(y_.data()));
  }

  bool is_proved(Ray ray) noexcept {
    if (ray == Ray::held) suspects_ray_ = true;
    return ray == Ray::proved;
  }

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
