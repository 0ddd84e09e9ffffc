// The solution as rho moves. On a face it is a straight line, so one more point of that line, at
// rho = 0 or at infinity, shows the next event. There the active-set method confirms the point, and
// changes any row that rounding hid. Of events that tie, the row of least index goes first.
#pragma once

#include "pathwise/detail/least_squares/active_set.hpp"

namespace pathwise::PATHWISE_TARGET::detail::least_squares {

template <typename Problem>
class Path {
  using Scalar = typename Problem::Scalar;
  using ByRow = typename Problem::ByRow;
  using Set = ActiveSet<Problem>;

 public:
  struct Event {
    int row = -1;
    Scalar rho = 0;
    RowState state = RowState::held;  // The row's next one.
  };

  void reset(const Problem& problem) {
    for (ByRow* vector : {&values_, &y_, &y_low_}) vector->reset(problem.row_count());
    is_passed_.reset(static_cast<std::size_t>(problem.row_count()));
  }

  void start(const Problem& problem, bool is_downward) noexcept {
    is_downward_ = is_downward;
    was_mended_ = false;
    force_share_ = 1;
    least_advance_ = rounding<Scalar>;
    forget_passed(problem);
  }

  [[nodiscard]] bool is_downward() const noexcept { return is_downward_; }

  // Takes the solution at the present rho. If the active-set method has mended rows of its own
  // accord it may have undone the event, so the next one must be further on.
  void stand_at(const Problem& problem, const Minimum<Problem>& minimum, bool was_mended) noexcept {
    was_mended_ = was_mended;
    if (was_mended) forget_passed(problem);
    dense::copy(values_, minimum.values());
    dense::copy(y_, minimum.y());
    dense::copy(y_low_, minimum.y_low());
    force_share_ = minimum.force_terms() / minimum.fit_terms();
  }

  // On a face that holds every row: the least rho whose caps bound the multipliers.
  [[nodiscard]] Scalar least_rho(const Problem& problem, Set& set, Scalar accuracy) noexcept {
    find_on_face(problem, set, 1, accuracy);
    const ByRow& y = set.minimum.y();
    Scalar rho = 0;
    for (int i = 0; i < problem.row_count(); ++i)
      rho = dense::max(scaled(std::abs(y[i]), problem.multiplier_exponent(i)), rho);
    return rho;
  }

  // Whether plain arithmetic is too rough to place an event on this face.
  [[nodiscard]] bool needs_refinement(Set& set, Scalar accuracy) const noexcept {
    const Scalar whole = set.face.whole_curvature();
    const Scalar curvature = whole > 0 ? whole : set.face.curvature();
    const Scalar resolution =
        dense::min(curvature * curvature * set.face.independence(), force_share_);
    return was_mended_ || epsilon<Scalar> > accuracy * resolution;
  }

  [[nodiscard]] bool was_mended() const noexcept { return was_mended_; }

  // A row whose release would be flat has no event on this face.
  void pass(int row) noexcept { is_passed_[row] = 1; }
  void forget_passed(const Problem& problem) noexcept {
    std::fill_n(is_passed_.data(), problem.row_count(), 0);
  }

  [[nodiscard]] Event next_event(Problem& problem, Set& set, Scalar accuracy) noexcept {
    const Scalar rho = problem.rho;
    problem.set_rho(is_downward_ ? 0 : unit_rho(problem, set.face));
    find_on_face(problem, set, is_downward_ ? 1 : 0, accuracy);
    Event event = nearest_event(problem, set, rho);
    while (event.row >= 0 && event.state == RowState::held &&
           !set.face.basis().is_independent(problem, event.row)) {
      pass(event.row);
      event = nearest_event(problem, set, rho);
    }
    problem.set_rho(rho);
    if (std::abs(event.rho - rho) > least_advance_ * rho) {
      least_advance_ = rounding<Scalar>;
    } else if (was_mended_) {
      event.rho = is_downward_ ? rho / (1 + least_advance_) : rho * (1 + least_advance_);
      least_advance_ *= 2;
    }
    return event;
  }

 private:
  void find_on_face(const Problem& problem, Set& set, Scalar target_share,
                    Scalar accuracy) noexcept {
    set.minimum.find_point(problem, set.face, target_share);
    if (needs_refinement(set, accuracy)) {
      set.minimum.refine(problem, set.face, [] { return false; });
    } else {
      set.minimum.find_multipliers(problem, set.face);
      set.minimum.assume_plain_errors();
    }
  }

  // A rho at which the largest multiplier of a loose row is 1.
  static Scalar unit_rho(const Problem& problem, const Face<Problem>& face) noexcept {
    int least = std::numeric_limits<Scalar>::max_exponent - 1;
    for (int i = 0; i < problem.row_count(); ++i) {
      const RowState state = face.state(i);
      if (state == RowState::below || (state == RowState::above && !Problem::is_one_sided))
        least = std::min(least, problem.multiplier_exponent(i));
    }
    return scaled(Scalar(1), least);
  }

  // The caps and `set.minimum` are those of the far point.
  Event nearest_event(const Problem& problem, Set& set, Scalar rho) noexcept {
    const auto& far = set.minimum;
    const Errors<Scalar>& errors = far.errors();
    const Scalar least_y = dense::max(errors.y, errors.x * set.face.curvature());
    const Scalar onward = is_downward_ ? -1 : 1;
    Event nearest;
    const auto consider = [&](int i, RowState next, Scalar room, Scalar violation) {
      const int exponent = problem.multiplier_exponent(i);
      const Scalar cap = scaled(rho, -exponent);
      room = dense::max(room, Scalar(0));
      Scalar at = scaled(is_downward_ ? cap * violation / (room + violation)
                                      : cap + problem.caps[i] * room / violation,
                         exponent);
      if (!(onward * (at - rho) > rounding<Scalar> * rho)) at = rho;
      if (nearest.row < 0 || onward * (nearest.rho - at) > rounding<Scalar> * at)
        nearest = {i, at, next};
    };
    for (int i = 0; i < problem.row_count(); ++i) {
      if (is_passed_[i] != 0) continue;
      const RowState state = set.face.state(i);
      if (state != RowState::held) {
        const Scalar violation = -room_of(state, far.values()[i]);
        if (violation > 0 && far.has_sign(problem, set.face, i))
          consider(i, RowState::held, room_of(state, values_[i]), violation);
        continue;
      }
      const RowState side = problem.nearer_side(i, far.y()[i]);
      const Scalar violation = -far.room(problem, i, side);
      if (!(violation > least_y)) continue;
      const Scalar cap = scaled(rho, -problem.multiplier_exponent(i));
      const Scalar limit = side == RowState::below ? -cap : Problem::is_one_sided ? 0 : cap;
      consider(i, side,
               as_rounded(room_to(side, limit, y_[i])) + room_to(side, Scalar(0), y_low_[i]),
               violation);
    }
    return nearest;
  }

  ByRow values_, y_, y_low_;
  dense::Array<std::uint8_t, Problem::Rows::kind> is_passed_;
  Scalar least_advance_ = 0;  // As a share of rho. It doubles while events are undone.
  Scalar force_share_ = 1;    // The size of the multipliers, beside that of the data.
  bool is_downward_ = false;
  bool was_mended_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::least_squares
