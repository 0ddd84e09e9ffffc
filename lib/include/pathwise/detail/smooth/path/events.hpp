// The events ahead of a point on a curve. Each has a gap, which is 0 at the event, and a rate.
#pragma once

#include "pathwise/detail/smooth/path/curve.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

template <typename Scalar>
struct Event {
  PathEvent kind = PathEvent::step;  // hit, exit or capped; `step` where there is no event.
  int constraint = -1;
  ConstraintState next = ConstraintState::inside;
  Scalar gap = infinity<Scalar>;  // After the pending correction.
  Scalar rate = -1;
  int place = -1;  // Of an exit's constraint in the working set.

  [[nodiscard]] bool exists() const noexcept { return constraint >= 0; }
  [[nodiscard]] Scalar distance() const noexcept { return gap / -rate; }
};

template <typename Data>
class Events {
  using Scalar = typename Data::Scalar;
  using Candidate = Event<Scalar>;

 public:
  // `span` is the size of t on this stretch. Unless `watches_inside`, an inside constraint may
  // cross its limit unseen.
  Events(Curve<Data>& curve, bool watches_inside, Scalar span) noexcept
      : curve_(curve), watches_inside_(watches_inside), span_(span) {
    for (int k = 0; k < curve.active_count; ++k) {
      largest_force_ = std::max(largest_force_, std::abs(curve.y[curve.active[k]]) * length(k));
      largest_rate_ = std::max(largest_rate_, std::abs(curve.tangent.y[k]) * length(k));
    }
  }

  // Its distance is negative if it has been passed.
  [[nodiscard]] Candidate nearest() noexcept {
    Candidate best;
    for_each([&](const Candidate& event) {
      if (event.rate < 0 && event.distance() < best.distance() && is_falling(event)) best = event;
    });
    return best;
  }

  // An event at this very point. A tie goes to the `favourite` and then to the least index,
  // which rules out cycling. A gap within its tolerance is no tie if a clear one closes before it:
  // under a weak proximal term, a multiplier that is as good as 0 still holds x a long way.
  [[nodiscard]] Candidate due(int favourite) noexcept {
    Scalar reach = infinity<Scalar>;
    for_each([&](const Candidate& event) {
      if (event.rate < 0 && event.distance() < reach && event.gap > tolerance(event) &&
          is_falling(event))
        reach = event.distance();
    });
    Candidate best;
    const auto rank = [favourite](const Candidate& event) {
      return event.constraint == favourite ? -1 : event.constraint;
    };
    for_each([&](const Candidate& event) {
      if (!(event.rate < 0) || (best.exists() && rank(event) >= rank(best))) return;
      if (event.distance() <= reach && event.gap <= tolerance(event) && is_falling(event))
        best = event;
    });
    return best;
  }

  [[nodiscard]] bool is_here(const Candidate& event) noexcept {
    return std::abs(event.gap) <= tolerance(event);
  }

  // Whether a gap has closed, and has begun to open again, unseen within one step.
  [[nodiscard]] bool any_missed() noexcept {
    bool missed = false;
    for_each([&](const Candidate& event) {
      missed = missed || (event.gap < 0 && event.rate > 0 &&
                          -event.gap > clearly_missed<Scalar> * tolerance(event));
    });
    return missed;
  }

 private:
  [[nodiscard]] Scalar length(int place) const noexcept { return curve_.system.length(place); }

  template <typename Visit>
  void for_each(Visit visit) noexcept {
    const Model<Data>& model = curve_.model;
    for (int j = 0; j < model.size(); j = model.next(j)) {
      const Label label = curve_.labels[j];
      if (label.rising && !model.is_hard(j)) {
        visit(Candidate{PathEvent::capped, j, label.state, model.weight(j) - curve_.t, -1});
      }
      if (label.ignored || label.is_active() || (label.is_inside() && !watches_inside_)) continue;
      const Scalar rate = curve_.value_rates[j];
      const Scalar towards = label.is_outside() ? -curve_.side(j) : Scalar(rate < 0 ? -1 : 1);
      const Scalar side = label.is_outside() ? -towards : towards;
      const Scalar gap =
          towards * (model.limit(j, side) - model.value(j) - curve_.value_corrections[j]);
      if (gap < infinity<Scalar>) {
        visit(Candidate{PathEvent::hit, j, active_on(side), gap, -towards * rate});
      }
    }
    for (int k = 0; k < curve_.active_count; ++k) {
      const int j = curve_.active[k];
      const Scalar cap_rate = curve_.labels[j].rising ? 1 : 0;
      for (const Scalar side : {Scalar(1), Scalar(-1)}) {
        const Scalar y = side * (curve_.y[j] + curve_.correction.y[k]);
        const Scalar rate = side * curve_.tangent.y[k];
        if (!model.is_equality(j) && side != curve_.side(j)) {
          visit(Candidate{PathEvent::exit, j, ConstraintState::inside, -y, -rate, k});
        } else if (curve_.cap(j) < infinity<Scalar>) {
          visit(Candidate{PathEvent::exit, j, outside_on(side), curve_.cap(j) - y, cap_rate - rate,
                          k});
        }
      }
    }
  }

  // Whether the rate is more than rounding noise.
  [[nodiscard]] bool is_falling(const Candidate& event) noexcept {
    Model<Data>& model = curve_.model;
    if (event.kind == PathEvent::exit) {
      return -event.rate * length(event.place) > negligible<Scalar> * largest_rate_;
    }
    if (event.kind == PathEvent::capped) return true;
    // One that only grazes its limit, as a constraint does that touches an active one, would leave
    // the working set all but dependent.
    if (curve_.releases && curve_.labels[event.constraint].is_inside() &&
        event.rate * curve_.t - event.gap <= model.allowance(event.constraint, aimed(Scalar(1))))
      return false;
    const Scalar steepness = model.steepness(model.normal(event.constraint));
    return -event.rate > evaluation_error<Scalar> * steepness * model.length(curve_.tangent.x);
  }

  [[nodiscard]] Scalar tolerance(const Candidate& event) noexcept {
    constexpr Accuracy<Scalar> accuracy = at_event<Scalar>;
    const Scalar in_t = accuracy.tolerance * span_ * std::abs(event.rate);
    if (event.kind == PathEvent::hit) {
      return std::max(in_t, curve_.model.allowance(event.constraint, accuracy));
    }
    if (event.kind == PathEvent::capped) return in_t;
    return std::max(in_t, accuracy.of_x * largest_force_ / length(event.place));
  }

  Curve<Data>& curve_;
  bool watches_inside_;
  Scalar span_;
  Scalar largest_force_ = 0;
  Scalar largest_rate_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
