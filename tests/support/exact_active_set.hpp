// The primal active-set method behind solve_exactly, for a piecewise quadratic objective. It first
// minimizes the violations of the hard limits, as if they were soft and there were no objective.
#pragma once

#include "support/tracked.hpp"

namespace pathwise::test {

template <typename Real>
class ExactActiveSet {
  using Number = Tracked<Real>;
  using Vector = TrackedVector<Real>;

 public:
  explicit ExactActiveSet(const QuadQp& p) : n_(p.variables()), h_(n_, Vector(n_)), g_(n_) {
    for (int j = 0; j < n_; ++j) {
      g_[j] = number(p.g[j]);
      for (int i = 0; i < n_; ++i) h_[j][i] = number(p.hessian(i, j));
    }
    limits_.reserve(p.limits());
    for (int k = 0; k < p.limits(); ++k) {
      limits_.push_back({Vector(n_), number(p.least(k)), number(p.most(k)), number(p.weight(k))});
      for (int j = 0; j < n_; ++j) limits_[k].normal[j] = number(p.normal(k, j));
    }
    choose_scales();
  }

  // The status is not verified, and the curvature is left out.
  ExactSolution solve(const ExactStart& start) {
    x_.assign(n_, {});
    for (int j = 0; j < start.x.size(); ++j) x_[j] = number(start.x[j]);
    for (std::size_t k = 0; k < start.sides.size(); ++k) {
      limits_[k].side = start.sides[k];
      if (std::isinf(limits_[k].target().size)) limits_[k].side = Side::inside;
    }
    build_basis();
    ExactSolution found;
    seeks_feasibility_ = !classify();
    if (seeks_feasibility_) {
      if (descend() != Status::optimal) return found;
      if (!classify()) found.status = Status::infeasible;
    }
    if (found.status != Status::infeasible) {
      seeks_feasibility_ = false;
      found.status = descend();
    }
    found.x = widened(x_);
    if (found.status == Status::unbounded) found.ray = widened(direction_);
    for (const Limit& limit : limits_) found.sides.push_back(limit.side);
    found.multipliers = widened(refined_multipliers());
    return found;
  }

  // After `optimal`, frees the limits whose multipliers are within rounding of holding nothing.
  // Returns whether any of them does hold.
  bool free_idle_limits(const Eigen::VectorXd& slope_rounding) {
    bool has_freed = false, is_faint = false;
    for (const Limit& limit : limits_) {
      if (!limit.is_held()) continue;
      // The multiplier is the slope along the easiest way off this limit.
      Vector way = basis_[limit.column], image(n_);
      for (int j = 0; j < n_; ++j) add_scaled(image, way[j], h_[j]);
      for (std::size_t c = 0; c < curved_.size(); ++c)
        add_scaled(way, -dot(image, curved_[c]) / curvatures_[c], curved_[c]);
      double doubt = 0;
      for (int j = 0; j < n_; ++j) doubt += slope_rounding[j] * way[j].size;
      const Number y = multiplier_of(limit);
      const auto [least, most] = range_of(limit);
      const double hold = std::min(distance(y, least), distance(y, most));
      if (hold > doubt) continue;
      is_faint = is_faint || hold > 0;
      is_free_[limit.column] = has_freed = true;
    }
    if (has_freed) conjugate();
    return is_faint;
  }

  // The least z'Hz / z'diag(H)z over the free directions.
  [[nodiscard]] double least_curvature() const {
    if (!flat_.empty()) return 0;
    const auto count = static_cast<int>(curved_.size());
    if (count == 0) return endless;
    Eigen::MatrixXd root(n_, count);
    for (int c = 0; c < count; ++c) {
      for (int j = 0; j < n_; ++j) {
        root(j, c) = static_cast<double>(curved_[c][j].value) *
                     std::sqrt(h_[j][j].size / curvatures_[c].size);
      }
    }
    return 1 / largest_eigenvalue(root.transpose().lazyProduct(root));
  }

 private:
  struct Limit {
    Vector normal;
    Number lower, upper, weight;
    double scale = 1;  // Of the normal.
    Side side = Side::inside;
    int column = 0;  // Of the basis, while it is held.

    [[nodiscard]] int sign() const { return (side > Side::inside) - (side < Side::inside); }
    [[nodiscard]] bool is_held() const { return side == Side::at_lower || side == Side::at_upper; }
    [[nodiscard]] bool is_hard() const { return std::isinf(weight.size); }
    [[nodiscard]] const Number& target() const { return sign() > 0 ? upper : lower; }
  };

  static Number number(Quad value) { return Number::exactly(static_cast<Real>(value)); }

  static QuadVector widened(const Vector& vector) {
    QuadVector wide(vector.size());
    for (int j = 0; j < wide.size(); ++j) wide[j] = static_cast<Quad>(vector[j].value);
    return wide;
  }

  // The limit may be infinite.
  static Number beyond(const Number& value, const Number& limit) {
    return std::isinf(limit.size) ? -limit : value - limit;
  }
  static double distance(const Number& value, const Number& to) { return beyond(value, to).size; }

  // As the 1024th root of the trace of that power.
  static double largest_eigenvalue(Eigen::MatrixXd matrix) {
    double root = 1;
    for (int squarings = 0; squarings <= 10; ++squarings) {
      const double trace = matrix.trace();
      root *= std::pow(trace, std::ldexp(1.0, -squarings));
      matrix /= trace;
      matrix = matrix.lazyProduct(matrix).eval();
    }
    return root;
  }

  // These only guide the choice of pivots.
  void choose_scales() {
    units_.assign(n_, 1);
    for (int j = 0; j < n_; ++j) {
      if (!h_[j][j].is_zero()) units_[j] = 1 / std::sqrt(h_[j][j].size);
    }
    for (int pass = 0; pass < 3; ++pass) {
      std::vector<double> largest(n_);
      for (std::size_t k = 0; k < limits_.size(); ++k) {
        Limit& limit = limits_[k];
        double scale = 0;
        for (int j = 0; j < n_; ++j) scale = std::max(scale, limit.normal[j].size * units_[j]);
        if (scale > 0) limit.scale = scale;
        for (int j = 0; j < n_ && static_cast<int>(k) >= n_; ++j)
          largest[j] = std::max(largest[j], limit.normal[j].size / limit.scale);
      }
      for (int j = 0; j < n_; ++j) {
        if (h_[j][j].is_zero() && largest[j] > 0) units_[j] = 1 / largest[j];
      }
    }
  }

  [[nodiscard]] double length_of(const Vector& direction) const {
    double length = 0;
    for (int j = 0; j < n_; ++j) length = std::max(length, direction[j].size / units_[j]);
    return length;
  }

  // Each held limit owns a column of the basis, which moves it by 1 and no other held limit. The
  // free columns move none.
  void build_basis() {
    basis_.assign(n_, Vector(n_));
    is_free_.assign(n_, true);
    for (int j = 0; j < n_; ++j) basis_[j][j] = number(1);
    for (Limit& limit : limits_) {
      if (limit.is_held()) take_column(limit);
    }
  }

  void take_column(Limit& limit) {
    Vector rates(n_);
    double best = 0;
    for (int c = 0; c < n_; ++c) {
      const Number& rate = rates[c] = dot(limit.normal, basis_[c]);
      if (!is_free_[c] || rate.is_zero()) continue;
      const double merit = rate.size / length_of(basis_[c]) * (rate.size / rate.terms);
      if (merit > best) best = merit, limit.column = c;
    }
    if (best == 0) {
      limit.side = Side::inside;
      return;
    }
    const int own = limit.column;
    is_free_[own] = false;
    for (Number& entry : basis_[own]) entry = entry / rates[own];
    for (int c = 0; c < n_; ++c) {
      if (c != own) add_scaled(basis_[c], -rates[c], basis_[own]);
    }
  }

  // Puts x on the held limits. A point has no error of its own, so its terms start afresh.
  void settle() {
    for (Number& entry : x_) entry.terms = entry.size;
    for (const Limit& limit : limits_) {
      if (limit.is_held())
        add_scaled(x_, limit.target() - dot(limit.normal, x_), basis_[limit.column]);
    }
  }

  // Finds the side of each limit that is not held. Returns whether the hard ones are met.
  bool classify() {
    settle();
    Vector point = x_;
    // The rounding of the held limits moves the point by this much.
    for (const Limit& limit : limits_) {
      if (!limit.is_held()) continue;
      const double terms = std::max(limit.target().size, dot(limit.normal, x_).terms);
      for (int j = 0; j < n_; ++j)
        point[j].terms = std::max(point[j].terms, terms * basis_[limit.column][j].size);
    }
    bool is_feasible = true;
    for (Limit& limit : limits_) {
      if (limit.is_held()) continue;
      const Number value = dot(limit.normal, point);
      const int over = beyond(value, limit.upper).sign(),
                under = -beyond(value, limit.lower).sign();
      // One that is just on its limit keeps its side, since the multipliers count on that.
      if (over > 0 || (over == 0 && limit.side == Side::above)) {
        limit.side = Side::above;
      } else if (under > 0 || (under == 0 && limit.side == Side::below)) {
        limit.side = Side::below;
      } else {
        limit.side = Side::inside;
      }
      if (limit.is_hard() && (over > 0 || under > 0)) is_feasible = false;
    }
    for (Limit& limit : limits_) {
      if (is_feasible && limit.is_hard() && !limit.is_held()) limit.side = Side::inside;
    }
    return is_feasible;
  }

  [[nodiscard]] Number weight_of(const Limit& limit) const {
    if (!seeks_feasibility_) return limit.weight;
    return limit.is_hard() ? Number::exactly(static_cast<Real>(1 / limit.scale)) : Number{};
  }

  // The multiplier of a limit that is not held.
  [[nodiscard]] Number pull_of(const Limit& limit) const {
    if (limit.side == Side::inside || limit.is_held()) return {};
    return limit.sign() > 0 ? weight_of(limit) : -weight_of(limit);
  }

  [[nodiscard]] Number multiplier_of(const Limit& held) const {
    return -dot(gradient_, basis_[held.column]);
  }

  [[nodiscard]] Vector refined_multipliers() const {
    Vector multipliers, residual = gradient_;
    for (const Limit& limit : limits_) {
      multipliers.push_back(limit.is_held() ? Number::exactly(multiplier_of(limit).value)
                                            : pull_of(limit));
      if (limit.is_held()) add_scaled(residual, multipliers.back(), limit.normal);
    }
    for (std::size_t k = 0; k < limits_.size(); ++k) {
      if (limits_[k].is_held() && !multipliers[k].is_zero())
        multipliers[k].value -= dot(residual, basis_[limits_[k].column]).value;
    }
    return multipliers;
  }

  [[nodiscard]] std::pair<Number, Number> range_of(const Limit& held) const {
    const Number weight = weight_of(held);
    if (held.lower.value == held.upper.value) return {-weight, weight};
    return held.sign() > 0 ? std::pair{Number{}, weight} : std::pair{-weight, Number{}};
  }

  void find_gradient() {
    for (Number& entry : x_) entry.terms = entry.size;
    gradient_ = seeks_feasibility_ ? Vector(n_) : g_;
    for (int j = 0; j < n_ && !seeks_feasibility_; ++j) add_scaled(gradient_, x_[j], h_[j]);
    for (const Limit& limit : limits_) add_scaled(gradient_, pull_of(limit), limit.normal);
  }

  // Splits the free columns into conjugate directions with curvature, and the rest.
  void conjugate() {
    flat_.clear();
    curved_.clear();
    curvatures_.clear();
    for (int c = 0; c < n_; ++c) {
      if (is_free_[c]) flat_.push_back(basis_[c]);
    }
    if (seeks_feasibility_) return;
    const auto count = static_cast<int>(flat_.size());
    std::vector<Vector> reduced(count, Vector(count));
    std::vector<double> lengths(count);
    for (int c = 0; c < count; ++c) {
      Vector image(n_);
      for (int j = 0; j < n_; ++j) add_scaled(image, flat_[c][j], h_[j]);
      for (int d = 0; d <= c; ++d) reduced[c][d] = reduced[d][c] = dot(flat_[d], image);
      lengths[c] = length_of(flat_[c]);
    }
    for (;;) {
      int pivot = -1;
      double best = 0;
      for (int c = 0; c < count; ++c) {
        const double merit = reduced[c][c].sign() * reduced[c][c].size / (lengths[c] * lengths[c]);
        if (!flat_[c].empty() && merit > best) best = merit, pivot = c;
      }
      if (pivot < 0) break;
      curved_.emplace_back().swap(flat_[pivot]);
      curvatures_.push_back(reduced[pivot][pivot]);
      for (int c = 0; c < count; ++c) {
        if (flat_[c].empty()) continue;
        const Number factor = -reduced[pivot][c] / reduced[pivot][pivot];
        add_scaled(flat_[c], Number::exactly(factor.value), curved_.back());
        add_scaled(reduced[c], factor, reduced[pivot]);
      }
    }
    flat_.erase(std::remove_if(flat_.begin(), flat_.end(), [](auto& v) { return v.empty(); }),
                flat_.end());
  }

  // Returns the longest step: infinite down a flat slope, 1 to a minimum, or 0 if x is there.
  double find_direction() {
    direction_.assign(n_, {});
    for (std::size_t c = 0; c < curved_.size(); ++c) {
      const Number step = -dot(gradient_, curved_[c]) / curvatures_[c];
      add_scaled(direction_, Number::exactly(step.value), curved_[c]);
    }
    // The slope at that minimum does not depend on how nearly conjugate a direction is.
    Vector there = gradient_;
    for (int j = 0; j < n_ && !flat_.empty(); ++j) add_scaled(there, direction_[j], h_[j]);
    for (const Vector& flat : flat_) {
      const int sign = dot(there, flat).sign();
      if (sign == 0) continue;
      direction_.assign(n_, {});
      add_scaled(direction_, number(-sign), flat);
      return endless;
    }
    return length_of(direction_) > 0 ? 1 : 0;
  }

  // Moves as far as the first limit, which is then held, or by `longest`. Ties go to the first.
  bool is_stopped_within(double longest) {
    auto step = static_cast<Real>(longest);
    Limit* first = nullptr;
    Side reached = Side::inside;
    for (Limit& limit : limits_) {
      if (limit.is_held() || weight_of(limit).is_zero()) continue;
      const Number rate = dot(limit.normal, direction_);
      if (rate.is_zero() || rate.sign() == limit.sign()) continue;
      const bool is_upper = (limit.side == Side::inside ? rate.sign() : limit.sign()) > 0;
      const Number room = -beyond(dot(limit.normal, x_), is_upper ? limit.upper : limit.lower);
      const Real own = std::max<Real>(0, room.value / rate.value);
      if (!(own < step)) continue;
      step = own;
      first = &limit;
      reached = is_upper ? Side::at_upper : Side::at_lower;
    }
    if (step < static_cast<Real>(endless)) add_scaled(x_, Number::exactly(step), direction_);
    if (first == nullptr) return false;
    first->side = reached;
    take_column(*first);
    return true;
  }

  // Lets go of the limit whose multiplier is furthest out of its range, or by Bland's rule.
  bool releases_a_limit(bool takes_first) {
    Limit* chosen = nullptr;
    Side side = Side::inside;
    double best = 0;
    for (Limit& limit : limits_) {
      if (!limit.is_held()) continue;
      const Number y = multiplier_of(limit);
      const auto [least, most] = range_of(limit);
      const bool is_over = beyond(y, most).sign() > 0;
      if (!is_over && beyond(y, least).sign() >= 0) continue;
      const double merit = distance(y, is_over ? most : least) / length_of(basis_[limit.column]);
      if (merit <= best) continue;
      best = merit;
      chosen = &limit;
      const bool leaves = limit.lower.value == limit.upper.value || is_over == (limit.sign() > 0);
      side = !leaves ? Side::inside : is_over ? Side::above : Side::below;
      if (takes_first) break;
    }
    if (chosen == nullptr) return false;
    chosen->side = side;
    build_basis();
    return true;
  }

  Status descend() {
    const auto patience = static_cast<int>(4 * limits_.size());
    int full_steps = 0;
    for (int iteration = 0; iteration < 20 * patience; ++iteration) {
      if (full_steps == 0) conjugate();
      settle();
      find_gradient();
      const double longest = full_steps < 3 ? find_direction() : 0;
      if (longest == 0) {
        if (!releases_a_limit(iteration > patience)) return Status::optimal;
        full_steps = 0;
      } else if (is_stopped_within(longest)) {
        full_steps = 0;
      } else if (longest == endless) {
        return Status::unbounded;
      } else {
        ++full_steps;
      }
    }
    return Status::numerical_failure;
  }

  int n_;
  std::vector<Vector> h_;
  Vector g_;
  std::vector<Limit> limits_;
  std::vector<double> units_;
  bool seeks_feasibility_ = false;

  Vector x_, gradient_, direction_;
  std::vector<Vector> basis_;
  std::vector<bool> is_free_;
  std::vector<Vector> curved_, flat_;
  Vector curvatures_;
};

}  // namespace pathwise::test
