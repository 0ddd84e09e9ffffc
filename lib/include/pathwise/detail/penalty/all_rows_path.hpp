// The paper's path for a definite QP: every constraint's multiplier is capped by min(rho, weight),
// and rho moves. With u the sum of +-c_j over the outside constraints whose caps move, each segment
// is the straight line
//
//   H x' + C_W' y' = -u,   C_W x' = 0.
//
// The paper takes ties to be rare. They are not, so a tie changes the constraint of least index
// only, and steps of length 0 are allowed. A constraint in the span of W has rate 0 and never
// joins.
#pragma once

#include "pathwise/detail/penalty/null_space_kkt.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

template <typename Data, int ActiveKind>
class AllRowsPath {
 public:
  using Scalar = typename Data::Scalar;
  using Kkt = NullSpaceKkt<Data, ActiveKind>;
  using Set = typename Kkt::Set;
  using Stacked = typename Data::Stacked;

  struct Event {
    Scalar distance = infinity<Scalar>;  // In rho.
    int index = -1;                      // -1 if no event remains.
    PathEvent kind = PathEvent::end;
    int side = 0;  // The limit that is hit, or the side on which a member leaves; 0 for inside.
  };

  PATHWISE_RARE void reset(const Data& data) {
    outside_.reset(static_cast<std::size_t>(data.size()));
    value_rates_.reset(data.size());
    multiplier_rates_.reset(data.size());
    force_.reset(data.variables());
    rho_ = 0;
  }

  // At rho = 0, once x is the unconstrained minimum. An equality that holds counts as above.
  void label_violations(const Data& data, const Kkt& kkt) noexcept {
    for (int j = 0; j < data.size(); j = data.next(j)) {
      const Scalar value = kkt.values[j];
      const bool is_above =
          value > data.upper()[j] || (value == data.upper()[j] && value == data.lower()[j]);
      outside_[j] = static_cast<std::int8_t>(data.weight(j) == 0       ? 0
                                             : is_above                ? 1
                                             : value < data.lower()[j] ? -1
                                                                       : 0);
    }
  }

  // Corrects x and the members' multipliers against the data, so that errors do not add up along
  // the path, and gives all multipliers.
  template <typename X>
  void correct(const Data& data, Set& set, Kkt& kkt, X& x, Stacked& multipliers) noexcept {
    collect(data, set, multipliers);
    data.hessian().multiply_symmetric(force_, x);
    dense::add_scaled(force_, Scalar(1), data.gradient());
    for (int j = 0; j < data.size(); j = data.next(j)) {
      if (multipliers[j] != 0) data.add_constraint(force_, multipliers[j], j);
    }
    kkt.anchor(data, set, x, force_);
    move_members_to(data, set, kkt, [&](int slot) { return set.limits[slot]; });
    kkt.update_values(data, set);
    kkt.locate(data, x);
    collect(data, set, multipliers);
  }

  [[nodiscard]] Event next_event(const Data& data, Set& set, Kkt& kkt) noexcept {
    const Scalar noise = find_rates(data, set, kkt);
    Event nearest;
    const auto consider = [&](int j, Scalar gap, Scalar rate, Scalar least_rate, PathEvent kind,
                              int side) {
      if (!(rate > least_rate)) return;
      const Scalar distance = dense::max(gap, Scalar(0)) / rate;
      const Scalar tie = rounding<Scalar> * (rho_ + distance);
      const bool is_nearer = distance < nearest.distance - tie ||
                             (distance <= nearest.distance + tie && j < nearest.index);
      if (is_nearer) nearest = {distance, j, kind, side};
    };
    for (int j = 0; j < data.size(); j = data.next(j)) {
      const bool has_multiplier = outside_[j] != 0 || set.side(j) != 0;
      if (has_multiplier)
        consider(j, data.weight(j) - rho_, cap_rate(data, j), 0, PathEvent::capped, 0);
      if (set.side(j) != 0 || data.weight(j) == 0 || !is_moving()) continue;
      // A value's rate is measured against the speed of x, which can be far below the force.
      const Scalar least_rate = std::sqrt(Kkt::dependence / kkt.inverse_norms[j]) * speed_;
      for (const int side : {1, -1}) {
        // An outside constraint comes back to its own limit.
        if (outside_[j] == -side) continue;
        const auto toward = Scalar(outside_[j] == 0 ? side : -side);
        const Scalar gap = toward * (data.limit(j, Scalar(side)) - kkt.values[j]);
        consider(j, gap, toward * value_rates_[j], least_rate, PathEvent::hit, side);
      }
    }
    for (int slot = 0; slot < set.size(); ++slot) {
      const int j = set.member(slot);
      const Scalar least_rate = noise * std::sqrt(kkt.inverse_norms[j]);
      const Range<Scalar> shares = Set::range(data.limits(), j, set.side(j), 1);
      for (const int toward : {1, -1}) {
        const Scalar share = toward > 0 ? shares.high : shares.low;
        const Scalar gap = Scalar(toward) * (share * cap(data, j) - set.y[slot]);
        const Scalar rate = Scalar(toward) * (multiplier_rates_[j] - share * cap_rate(data, j));
        consider(j, gap, rate, least_rate, PathEvent::exit, static_cast<int>(share));
      }
    }
    return nearest;
  }

  // Moves rho to the event and changes its constraint's state; `correct` then moves the rest.
  // Returns false if the constraint cannot join.
  [[nodiscard]] bool cross(const Data& data, Set& set, Kkt& kkt, const Event& event) noexcept {
    const int j = event.index;
    rho_ = event.kind == PathEvent::capped ? data.weight(j) : rho_ + event.distance;
    if (event.kind == PathEvent::hit) {
      const Scalar pivot = kkt.project(data, set, j);
      if (!(pivot > 0) || set.is_full()) return false;
      kkt.joining(set, 0, pivot);
      set.add(data.limits(), j, event.side,
              Set::range(data.limits(), j, event.side, data.weight(j)),
              Scalar(outside_[j]) * cap(data, j), pivot);
      outside_[j] = 0;
    } else if (event.kind == PathEvent::exit) {
      int slot = 0;
      while (slot + 1 < set.size() && set.member(slot) != j) ++slot;
      kkt.remove(data, set, slot);
      outside_[j] = static_cast<std::int8_t>(event.side);
    }
    return true;
  }

  [[nodiscard]] Scalar rho() const noexcept { return rho_; }
  // Whether x changes along the segment that `next_event` looked at.
  [[nodiscard]] bool is_moving() const noexcept { return speed_ > 0; }
  [[nodiscard]] ConstraintState state(const Set& set, int j) const noexcept {
    return static_cast<ConstraintState>(2 * outside_[j] + set.side(j));
  }

  // Where no event remains, x stands still. These are then a certificate of infeasibility, if
  // any hard constraint is still violated.
  [[nodiscard]] const Stacked& multiplier_rates() const noexcept { return multiplier_rates_; }

 private:
  [[nodiscard]] Scalar cap(const Data& data, int j) const noexcept {
    return dense::min(rho_, data.weight(j));
  }
  [[nodiscard]] Scalar cap_rate(const Data& data, int j) const noexcept {
    return rho_ < data.weight(j) ? 1 : 0;
  }

  void collect(const Data& data, const Set& set, Stacked& multipliers) const noexcept {
    set.scatter(multipliers);
    for (int j = 0; j < data.size(); j = data.next(j)) {
      if (outside_[j] != 0) multipliers[j] = Scalar(outside_[j]) * cap(data, j);
    }
  }

  // Returns the size below which a rate, scaled by its constraint's length, is rounding error.
  Scalar find_rates(const Data& data, Set& set, Kkt& kkt) noexcept {
    Scalar squared_lengths = 0;
    for (int j = 0; j < data.size(); j = data.next(j)) {
      multiplier_rates_[j] = Scalar(outside_[j]) * cap_rate(data, j);
      squared_lengths += std::abs(multiplier_rates_[j]) / kkt.inverse_norms[j];
    }
    data.combine(force_, multiplier_rates_);
    kkt.project_vector(data, set, force_);
    const Scalar squared_speed = kkt.free_part(set);
    speed_ = squared_speed > Kkt::dependence * squared_lengths ? std::sqrt(squared_speed) : 0;
    data.evaluate(value_rates_, kkt.direction());
    dense::transform(
        value_rates_, [](auto fall) { return -fall; }, value_rates_);
    const Scalar noise = std::sqrt(Kkt::dependence * squared_lengths);
    for (int slot = 0; slot < set.size(); ++slot) {
      const int j = set.member(slot);
      const bool is_noise = std::abs(set.rates[slot]) <= noise * std::sqrt(kkt.inverse_norms[j]);
      multiplier_rates_[j] = is_noise ? 0 : -set.rates[slot];
    }
    return noise;
  }

  dense::Array<std::int8_t, Data::kind> outside_;  // +1 above, -1 below, and 0 otherwise.
  Stacked value_rates_;
  Stacked multiplier_rates_;
  typename Data::VariableVector force_;
  Scalar rho_ = 0;
  Scalar speed_ = 0;  // Of x, in the norm of H; 0 if it is rounding error.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
