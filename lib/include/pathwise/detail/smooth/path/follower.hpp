// Follows one leg of the path by predictor, corrector and event location.
//
// Zhou and Lange integrate the tangent with an ODE solver. Here one factorization gives both the
// tangent and Newton's correction, and each Newton step also moves t to where the nearest event
// is predicted. So the point converges onto the path and onto the event together.
#pragma once

#include "pathwise/detail/smooth/path/convexity.hpp"
#include "pathwise/detail/smooth/path/events.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

enum class Progress : std::uint8_t {
  moved,      // To a point on the path.
  retreated,  // To where the step began. The next will be shorter.
  lost,
};

template <typename Data>
class Follower {
  using Scalar = typename Data::Scalar;

 public:
  void fit_to(const Model<Data>& model) {
    anchor_x_.reset(model.variables());
    anchor_y_.reset(model.size());
  }

  void begin_leg(bool watches_inside, int favourite) noexcept {
    watches_inside_ = watches_inside;
    favourite_ = favourite;
    trust_ = infinity<Scalar>;
    span_ = 0;
  }

  void trust_again() noexcept { trust_ = infinity<Scalar>; }
  [[nodiscard]] bool watches_inside() const noexcept { return watches_inside_; }

  [[nodiscard]] Event<Scalar> due_event(Curve<Data>& curve) noexcept {
    return events(curve).due(favourite_);
  }

  [[nodiscard]] Scalar distance_to_event(Curve<Data>& curve) noexcept {
    return events(curve).nearest().distance();
  }

  // Changes the constraint's state, after which the curve must be linearized again. A hit is
  // refused where its gradient depends on those of the working set.
  [[nodiscard]] bool cross(Curve<Data>& curve, const Event<Scalar>& event) noexcept {
    const int j = event.constraint;
    if (event.kind == PathEvent::hit && !curve.system.append(curve.model.normal(j))) {
      curve.labels[j].ignored = true;
      return false;
    }
    for (int i = 0; i < curve.model.size(); ++i) curve.labels[i].ignored = false;
    if (event.kind == PathEvent::capped) {
      curve.labels[j].rising = false;
    } else {
      curve.set_state(j, event.next);
    }
    if (curve.labels[j].is_outside()) curve.y[j] = curve.side(j) * curve.cap(j);
    trust_ = infinity<Scalar>;
    return true;
  }

  // Moves to the nearest event, or towards it, but not beyond t = end.
  [[nodiscard]] Progress advance(Curve<Data>& curve, Scalar end, Scalar tolerance) noexcept {
    save(curve);
    curve.undefined_function = -1;
    if (predict_and_correct(curve, std::min(end, curve.t + trust_), tolerance) &&
        !events(curve).any_missed()) {
      trust_ = std::max(trust_, 2 * (curve.t - anchor_t_));
      return Progress::moved;
    }
    trust_ = (furthest_ - anchor_t_) / 4;
    const bool has_room = trust_ > evaluation_error<Scalar> * std::abs(anchor_t_);
    return restore(curve) && has_room ? Progress::retreated : Progress::lost;
  }

  void save(const Curve<Data>& curve) noexcept {
    dense::copy(anchor_x_, curve.model.x());
    dense::copy(anchor_y_, curve.y);
    anchor_t_ = curve.t;
  }

  [[nodiscard]] bool restore(Curve<Data>& curve) noexcept {
    dense::copy(curve.model.x(), anchor_x_);
    dense::copy(curve.y, anchor_y_);
    curve.t = anchor_t_;
    return curve.evaluate() && curve.linearize();
  }

 private:
  static constexpr int most_forward_steps = 12;
  static constexpr int most_steps = 24;
  static constexpr Scalar contraction = Scalar(0.7);  // Of each correction, against the last step.

  [[nodiscard]] Events<Data> events(Curve<Data>& curve) const noexcept {
    return {curve, watches_inside_, std::max(span_, std::abs(curve.t))};
  }

  [[nodiscard]] bool predict_and_correct(Curve<Data>& curve, Scalar end,
                                         Scalar tolerance) noexcept {
    span_ = std::abs(curve.t);
    furthest_ = curve.t;
    Scalar goal = std::clamp(curve.t + distance_to_event(curve), curve.t, end);
    for (int steps = 1;; ++steps) {
      const bool only_corrects = goal == curve.t;
      const Scalar step_length = curve.step(goal);
      furthest_ = std::max(furthest_, goal);
      if (!curve.evaluate()) return false;
      if (!curve.linearize()) {
        inspect_hessians(curve);
        return false;
      }
      Events<Data> ahead = events(curve);
      const Event<Scalar> nearest = ahead.nearest();
      const bool at_event = nearest.exists() && ahead.is_here(nearest);
      goal = at_event ? curve.t : std::min(end, curve.t + nearest.distance());
      // An event cannot lie behind the start, so the prediction has overreached.
      if (goal < anchor_t_) goal = (anchor_t_ + curve.t) / 2;

      const Scalar correction = dense::length(curve.correction.whitened);
      const bool contracts = correction <= contraction * step_length;
      if (!contracts || steps >= most_forward_steps) goal = std::min(goal, curve.t);
      if (goal == curve.t && curve.is_on_path(on_path<Scalar>)) return true;
      // A poor prediction is no failure until the corrector has had a step of its own.
      if (steps < most_steps && (contracts || (!only_corrects && goal == curve.t))) continue;
      // Newton's method has stopped gaining. That is no failure where only noise is left.
      return curve.is_on_path(claimed(tolerance)) && !has_clearly_passed(curve, nearest);
    }
  }

  // Under a weak proximal term, the rounding of the gradient blurs an event over much of the leg.
  [[nodiscard]] bool has_clearly_passed(Curve<Data>& curve,
                                        const Event<Scalar>& event) const noexcept {
    const Scalar overshoot = -event.distance();
    if (overshoot <= event_blur<Scalar> * std::max(span_, std::abs(curve.t))) return false;
    if (event.kind == PathEvent::exit &&
        curve.balance.hides(event.gap, curve.model.normal(event.constraint)))
      return false;
    return !curve.hides(overshoot);
  }

  typename Data::Vector anchor_x_;
  typename Data::Stacked anchor_y_;
  Scalar anchor_t_ = 0;
  Scalar furthest_ = 0;
  Scalar trust_ = 0;
  Scalar span_ = 0;
  int favourite_ = -1;
  bool watches_inside_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
