// What is being minimized, as forces on the constraints: the gradient is [I; A]' times the forces.
//
// A soft constraint is on one of three pieces: below, within or above its limits. On the outer ones
// it has a constant force in an absolute level, and is a spring in a squared one. Damping is a
// spring from each variable to 0. The objective's force is Hx + g, on the variables.
#pragma once

#include "pathwise/detail/priority/objective.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

template <typename Data>
class Cost {
 public:
  using Scalar = typename Data::Scalar;
  using Stacked = typename Data::Stacked;

  void reset(const Data& data) {
    for (Stacked* vector : {&weights_, &stiffnesses_, &roots_, &centres_})
      vector->reset(data.size());
    pieces_.reset(static_cast<std::size_t>(data.size()));
    soft_.reset(static_cast<std::size_t>(data.size()));
    objective.reset(data);
  }

  // Gives the level's constraints their pieces, and the limits of those.
  PATHWISE_OUT_OF_LINE void begin(const Data& data, const Basis<Data>& basis, Point<Data>& point,
                                  int level) noexcept {
    for (Stacked* vector : {&weights_, &roots_, &centres_}) dense::set_zero(*vector);
    level_ = level;
    soft_count_ = 0;
    const auto style = data.levels.style(level);
    is_absolute_ =
        level != bounds_level && !is_objective() && style.norm != priority::Norm::squared;
    is_damped_ = style.damping > 0 && !is_objective();
    if (is_objective()) return dense::copy(data.bounds_of(roots_), objective.roots());
    weigh(data, basis, style);
    for (int s = 0; s < soft_count_; ++s) {
      const int j = soft_[s];
      const Scalar allowance = point.allowances()[j];
      const int piece = point.value(j) > data.upper()[j] + allowance   ? 1
                        : point.value(j) < data.lower()[j] - allowance ? -1
                                                                       : 0;
      choose_piece(data, point, j, piece);
      point.hold_if_on_limit(basis, j);
    }
  }

  [[nodiscard]] int level() const noexcept { return level_; }
  [[nodiscard]] bool is_objective() const noexcept { return level_ == objective_level; }
  [[nodiscard]] bool is_absolute() const noexcept { return is_absolute_; }
  [[nodiscard]] bool is_damped() const noexcept { return is_damped_; }
  [[nodiscard]] bool is_soft(int j) const noexcept { return weights_[j] > 0; }
  [[nodiscard]] int piece(int j) const noexcept { return is_soft(j) ? pieces_[j] : 0; }
  [[nodiscard]] int soft_count() const noexcept { return soft_count_; }
  [[nodiscard]] int soft(int s) const noexcept { return soft_[s]; }

  // The root of each constraint's own curvature. Those that have one are counted.
  [[nodiscard]] const Stacked& roots() const noexcept { return roots_; }
  [[nodiscard]] Scalar centre(int j) const noexcept { return centres_[j]; }

  // The piece is -1, 0 or 1. A squared equality has only one.
  void choose_piece(const Data& data, Point<Data>& point, int j, int piece) noexcept {
    const bool is_smooth = !is_absolute_ && data.is_equality(j);
    const Scalar least = data.lower()[j], most = data.upper()[j];
    pieces_[j] = static_cast<std::int8_t>(piece);
    point.lower[j] = is_smooth || piece < 0 ? -infinity<Scalar> : piece > 0 ? most : least;
    point.upper[j] = is_smooth || piece > 0 ? infinity<Scalar> : piece < 0 ? least : most;
    if (is_absolute_) {
      centres_[j] = Scalar(piece) * weights_[j];
    } else {
      const bool is_spring = is_smooth || piece != 0;
      roots_[j] = is_spring ? weights_[j] : 0;
      centres_[j] = !is_spring ? 0 : piece > 0 ? most : least;
    }
  }

  // The slope that a held constraint adds when it leaves its limits.
  [[nodiscard]] Scalar toll(int j) const noexcept {
    return !is_soft(j) ? infinity<Scalar> : is_absolute_ ? weights_[j] : 0;
  }

  // Whether the cost is 0, so that nothing is left to prove.
  [[nodiscard]] bool is_met(const Data& data, const Point<Data>& point) const noexcept {
    const auto is_within = [](auto value, auto least, auto most, auto allowance, auto weight) {
      return dense::zero_where(weight == 0, excess(value, least, most)) <= allowance;
    };
    if (is_objective() || (is_damped_ && dense::max_abs(data.bounds_of(point.values().high)) > 0))
      return false;
    return dense::all_of(is_within, point.values().high, data.lower(), data.upper(),
                         point.allowances(), weights_);
  }

  // To twice the digits, but for the objective.
  PATHWISE_OUT_OF_LINE void find_forces(const Data& data, const Point<Data>& point, Stacked& forces,
                                        Stacked& lows) noexcept {
    const auto& values = point.values();
    if (is_objective()) {
      curve(data, values.high, forces, false);
      dense::add_scaled(data.bounds_of(forces), Scalar(1), data.gradient());
      return dense::set_zero(lows);
    }
    if (is_absolute_) {
      dense::copy(forces, centres_);
      return dense::set_zero(lows);
    }
    using P = dense::PacketIn<Stacked>;
    const auto visit = [&](int j, P high, P low, P centre, P root, P stiffness) {
      AccurateSum<P> stretch{high, low}, force, rounded;
      stretch.add(-centre);
      force.add_product(dense::zero_where(root == 0, stiffness), stretch);
      rounded.high = force.high;
      rounded.add(force.low);
      dense::store(forces.data() + j, rounded.high);
      dense::store(lows.data() + j, rounded.low);
    };
    dense::for_each_packet(visit, values.high, values.low, centres_, roots_, stiffnesses_);
  }

  PATHWISE_OUT_OF_LINE void find_slopes(const Basis<Data>& basis, const Stacked& forces,
                                        typename Data::VariableVector& slopes) const noexcept {
    is_objective() ? dense::multiply_transposed(slopes, basis.variables(), forces)
                   : dense::multiply_transposed(slopes, basis.tableau(), forces);
  }

  // How the forces change along a step.
  PATHWISE_OUT_OF_LINE void curve(const Data& data, const Stacked& rates, Stacked& forces,
                                  bool is_accurate) noexcept {
    if (!is_objective()) {
      return dense::transform(
          forces, [](auto rate, auto root) { return root * (root * rate); }, rates, roots_);
    }
    dense::set_zero(forces);
    dense::copy(data.bounds_of(forces), objective.product(data, rates, is_accurate));
  }

  // The rounding of the largest stretch of a spring, which reaches all the others.
  [[nodiscard]] Scalar stretch_rounding(const Point<Data>& point) const noexcept {
    const auto stretch = [](auto value, auto centre, auto root) {
      return root * dense::abs(value - centre);
    };
    return data_rounding<Scalar> * dense::max_of(stretch, point.values().high, centres_, roots_);
  }

  // How far the rounding of the data could move each force.
  void find_doubts(const Data& data, const Point<Data>& point, Stacked& doubts) noexcept {
    if (!is_objective()) {
      const Scalar shared = stretch_rounding(point);
      return dense::transform(
          doubts, [shared](auto own, auto root) { return root * (root * own + shared); },
          point.allowances(), roots_);
    }
    dense::set_zero(doubts);
    const auto terms = data.bounds_of(doubts);
    dense::transform(
        terms, [](auto g) { return dense::abs(g); }, data.gradient());
    add_magnitudes(terms, data.hessian().transposed(), point.values().high);
    dense::multiply_by(terms, data_rounding<Scalar>);
  }

  Objective<Data> objective;

 private:
  // The largest soft constraint gets a size of 1, so that no square overflows.
  template <typename Style>
  void weigh(const Data& data, const Basis<Data>& basis, const Style& style) noexcept {
    const Scalar damping = style.damping;
    Scalar largest = 0;
    const auto enlist = [&](int j, Scalar weight, Scalar stiffness) {
      soft_[soft_count_++] = j;
      stiffnesses_[j] = stiffness;
      weights_[j] = weight;
      largest = dense::max(weight * basis.sizes()[j], largest);
    };
    for (int k = 0; level_ == bounds_level && k < data.variables(); ++k)
      enlist(k, 1 / basis.sizes()[k], 1 / basis.sizes()[k] / basis.sizes()[k]);
    for (int i = 0; level_ != bounds_level && i < data.rows(); ++i) {
      if (data.levels.of_row(i) != level_) continue;
      enlist(data.first_row() + i, data.levels.scale(i, style), data.levels.weight(i));
    }
    if (is_damped_)
      largest = dense::max(damping * dense::max_abs(data.bounds_of(basis.sizes())), largest);
    const Scalar scale = largest > 0 ? std::scalbn(Scalar(1), -std::ilogb(largest)) : 1;
    dense::multiply_by(weights_, scale);
    dense::transform(
        stiffnesses_,
        [scale](auto own, auto weight) {
          return dense::zero_where(weight == 0, as_rounded(own * scale) * scale);
        },
        stiffnesses_, weights_);
    if (!is_damped_) return;
    dense::fill(data.bounds_of(roots_), damping * scale);
    dense::fill(data.bounds_of(stiffnesses_), roots_[0] * roots_[0]);
  }

  Stacked weights_;      // Of the soft constraints; in a squared level, their roots.
  Stacked stiffnesses_;  // The squares of those roots, without their rounding.
  Stacked roots_;
  Stacked centres_;  // Where each spring is at rest. In an absolute level, the constant forces.
  dense::Array<std::int8_t, Data::kind> pieces_;
  dense::Array<int, Data::kind> soft_;
  int level_ = bounds_level, soft_count_ = 0;
  bool is_absolute_ = false, is_damped_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
