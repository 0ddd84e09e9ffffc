// From the errors of a face's minimum to the error of x as the answer to the whole problem.
#pragma once

#include "pathwise/detail/least_squares/minimum.hpp"

namespace pathwise::PATHWISE_TARGET::detail::least_squares {

// What a solve has learnt of a row on the present face.
enum class Mark : std::uint8_t {
  none = 0,
  dependent = 1,  // It is loose, and cannot be held.
  excused = 2,    // It is held, and its release gains nothing beyond rounding.
};

template <typename Problem>
class XError {
  using Scalar = typename Problem::Scalar;
  using Face = least_squares::Face<Problem>;
  using Minimum = least_squares::Minimum<Problem>;

 public:
  void reset(const Problem& problem) {
    is_pinned_.reset(static_cast<std::size_t>(problem.variables()));
  }

  // The distance to a solution, relative to the size of x, in the caller's units.
  [[nodiscard]] Scalar distance() const noexcept { return distance_; }
  [[nodiscard]] Scalar scaled_distance() const noexcept { return scaled_distance_; }
  [[nodiscard]] bool is_unique() const noexcept { return is_unique_; }

  // A point with rows in the wrong state is the solution for slightly other data. The solution
  // follows a change of the data no further than the curvature of the directions that it may take
  // allows, and those are the face's and the ones that weak rows hold.
  void estimate(const Problem& problem, Face& face, const Minimum& minimum,
                const Mark* marks) noexcept {
    const Errors<Scalar>& errors = minimum.errors();
    const Scalar primal_violation = primal_violation_of(problem, face, minimum);
    const Scalar terms = minimum.fit_terms() + minimum.force_terms();
    const Scalar least_room =
        dense::max(errors.y + primal_violation / face.independence(), rounding<Scalar> * terms);
    const auto is_weak = [&](int i) { return !(minimum.room(problem, i) > least_room); };
    bool has_weak_rows = false;
    Scalar dual_violation = 0;
    for (int i = 0; i < problem.row_count(); ++i) {
      if (!face.is_held(i) || !is_weak(i)) continue;
      has_weak_rows = true;
      if (marks[i] != Mark::excused)
        dual_violation += overlap(minimum, minimum.room(problem, i), errors.y);
    }
    const Scalar on_face = errors.x + primal_violation / face.curvature();
    const Scalar curvature =
        has_weak_rows ? face.curvature_without(problem, is_weak) : face.curvature();
    is_unique_ = curvature > 0 && !face.has_lost_directions();
    const Scalar force = dual_violation + errors.force, fit = primal_violation + errors.fit;
    const Scalar anywhere = has_weak_rows && force + fit > 0
                                ? (fit + (force > 0 ? force / curvature : 0)) / curvature
                                : 0;
    scaled_distance_ = on_face + anywhere;
    distance_ = relative(problem, face, minimum, on_face, anywhere);
  }

 private:
  // How far on the wrong side of zero a room may be.
  static Scalar overlap(const Minimum& minimum, Scalar room, Scalar error) noexcept {
    if (minimum.evidence() == Evidence::checked) error = 0;
    return room >= (minimum.is_exhausted() ? -error : error) ? 0 : error - room;
  }

  // The change of Ax if the loose rows in doubt were put right: by moving them to zero, or, for one
  // that the face hardly moves, by turning its multiplier around.
  static Scalar primal_violation_of(const Problem& problem, Face& face,
                                    const Minimum& minimum) noexcept {
    Scalar primal_violation = 0;
    for (int i = 0; i < problem.row_count(); ++i) {
      if (face.is_held(i) || problem.caps[i] == 0) continue;
      const Scalar room = room_of(face.state(i), minimum.values()[i]);
      if (room >= (minimum.evidence() == Evidence::refined ? minimum.errors().x : 0)) continue;
      const Scalar sensitivity = face.row_sensitivity(problem, i);
      const Scalar error = minimum.error_of_entry(face, sensitivity);
      const Scalar wrong = overlap(minimum, room, error);
      if (wrong == 0) continue;
      const bool may_turn = room >= -error || !face.basis().is_independent(problem, i);
      const Scalar by_turn =
          2 * problem.caps[i] * (sensitivity + epsilon<Scalar> / face.curvature());
      primal_violation += may_turn ? dense::min(by_turn, wrong / sensitivity) : wrong / sensitivity;
    }
    return primal_violation;
  }

  // An error in scaled units is largest in the variable with the largest unit.
  Scalar relative(const Problem& problem, Face& face, const Minimum& minimum, Scalar on_face,
                  Scalar anywhere) noexcept {
    for (int j = 0; j < problem.variables(); ++j)
      is_pinned_[j] = minimum.is_exhausted() && minimum.x()[j] == 0;
    for (int i = 0; i < problem.row_count(); ++i) {
      if (const int j = problem.rows.lone_column(i); j >= 0 && face.is_held(i)) is_pinned_[j] = 1;
    }
    if (!(on_face + anywhere < infinity<Scalar>)) return infinity<Scalar>;
    Scalar largest = 0, error = 0;
    for (int j = 0; j < problem.variables(); ++j) {
      const int exponent = problem.loss.variable_exponent(j);
      largest = dense::max(std::abs(scaled(minimum.x()[j], exponent)), largest);
      Scalar own = is_pinned_[j] != 0 ? 0 : on_face;
      // With no digits left to gain, it pays to know which entries the weakest direction moves.
      if (own > 0 && minimum.is_exhausted())
        own *= minimum.share_of_error(face, face.variable_sensitivity(j));
      error = dense::max(scaled(own + anywhere, exponent), error);
    }
    if (!(largest < infinity<Scalar>)) return infinity<Scalar>;
    const Scalar step = minimum.is_exhausted() ? face.unconstrained_step(problem) : 0;
    return error / size_of_point(largest, Scalar(0), step);
  }

  dense::Array<std::uint8_t, Problem::Loss::variable_kind> is_pinned_;
  Scalar distance_ = infinity<Scalar>, scaled_distance_ = infinity<Scalar>;
  bool is_unique_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::least_squares
