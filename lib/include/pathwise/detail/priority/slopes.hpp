// The cost's slope along each coordinate, and how much of it could be rounding.
//
// The slopes s are minus the multipliers: with B for the coordinates' rows of C = [I; A], the
// forces f satisfy C'f - B's = 0. That residual is found accurately on the caller's data, and
// corrects them. So a slope counts as none only within the rounding of its own terms.
#pragma once

#include "pathwise/detail/priority/cost.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

template <typename Data>
class Slopes {
 public:
  using Scalar = typename Data::Scalar;
  using Stacked = typename Data::Stacked;
  using Coordinates = typename Data::VariableVector;

  void reset(const Data& data) {
    for (Stacked* vector : {&forces_, &lows_, &doubts_}) vector->reset(data.size());
    for (auto* vector : {&values, &remainders_, &noise, &residual_, &terms_})
      vector->reset(data.variables());
    sums_.reset(data.variables());
  }

  // From the tableau alone, and with no noise.
  PATHWISE_OUT_OF_LINE void estimate(const Data& data, const Basis<Data>& basis,
                                     const Point<Data>& point, Cost<Data>& cost) noexcept {
    cost.find_forces(data, point, forces_, lows_);
    cost.find_slopes(basis, forces_, values);
    dense::set_zero(remainders_);
  }

  // From the tableau alone, with a noise that leaves only the plain slopes.
  PATHWISE_OUT_OF_LINE void glance(const Data& data, const Basis<Data>& basis,
                                   const Point<Data>& point, Cost<Data>& cost) noexcept {
    estimate(data, basis, point, cost);
    const Scalar unplain = std::sqrt(basis.wear()) * dense::absolute_dot(forces_, basis.sizes());
    for (int c = 0; c < data.variables(); ++c) {
      if (!is_locked(basis, point, cost, c))
        noise[c] = unplain * basis.extent(basis.tableau().col(c));
    }
  }

  // Returns whether the refinement converged.
  [[nodiscard]] PATHWISE_OUT_OF_LINE bool measure(const Data& data, const Basis<Data>& basis,
                                                  const Point<Data>& point,
                                                  Cost<Data>& cost) noexcept {
    estimate(data, basis, point, cost);
    cost.find_doubts(data, point, doubts_);
    const auto& units = basis.sizes();
    for (int pass = 0; pass < most_passes; ++pass) {
      find_residual(data, basis, point, cost);
      Coordinates& correction = noise;
      dense::multiply_transposed(correction, basis.variables(), residual_);
      add_and_round(values, remainders_, Scalar(1), correction);
      if (!dense::all_finite(values)) {
        reset(data);  // The overflow may have reached any padding.
        return false;
      }
      const Scalar allowed = converged<Scalar> * dense::scaled_size(terms_, units) +
                             dense::scaled_size(data.bounds_of(doubts_), units);
      if (!(dense::scaled_size(residual_, units) <= allowed)) continue;
      const auto [is_decided, is_sharp] = find_noise(data, basis, point, cost);
      if (!(is_decided || pass > 0) || !(is_sharp || pass + 1 == most_passes)) continue;
      // More passes add digits only while the tableau has some.
      if (!cost.is_absolute() || !basis.is_plain(1) || !has_faint_slope(data, basis, point, cost))
        return true;
      if (pass == 0) continue;  // The first correction is as large as such a slope.
      discount_twins(data, basis, point, cost);
      return true;
    }
    return false;
  }

  // Follows a small step. What it changes is added to the noise.
  void follow(const Data& data, const Basis<Data>& basis, const Point<Data>& point,
              Cost<Data>& cost, const Stacked& rates) noexcept {
    cost.curve(data, rates, forces_, false);
    for (int c = 0; c < data.variables(); ++c) {
      if (is_locked(basis, point, cost, c)) continue;
      values[c] += dense::dot(basis.tableau().col(c), forces_);
      noise[c] += dense::absolute_dot(basis.tableau().col(c), forces_);
    }
  }

  [[nodiscard]] static bool is_locked(const Basis<Data>& basis, const Point<Data>& point,
                                      const Cost<Data>& cost, int c) noexcept {
    return point.is_pinned(basis.member(c)) && !cost.is_soft(basis.member(c));
  }

  // Along coordinate c in this direction, with a toll that may cancel most of its digits.
  [[nodiscard]] Scalar with_toll(int c, int sign, Scalar toll) const noexcept {
    return as_rounded(Scalar(sign) * values[c] + toll) + Scalar(sign) * remainders_[c];
  }

  // Of each entry of the residual.
  [[nodiscard]] const Coordinates& terms() const noexcept { return terms_; }

  Coordinates values, noise;  // Neither is kept for a locked coordinate.

 private:
  [[nodiscard]] AccurateSum<Scalar> multiplier(const Basis<Data>& basis, int j,
                                               AccurateSum<Scalar> force) const noexcept {
    if (!basis.is_member(j)) return force;
    force.add(-values[basis.place(j)]);
    force.low -= remainders_[basis.place(j)];
    return force;
  }

  void find_residual(const Data& data, const Basis<Data>& basis, const Point<Data>& point,
                     Cost<Data>& cost) noexcept {
    const auto magnitude = [&](int j, const AccurateSum<Scalar>& y) {
      return dense::max(std::abs(y.high),
                        basis.is_member(j) ? std::abs(values[basis.place(j)]) : 0);
    };
    const auto* gradient = cost.is_objective() ? &cost.objective.gradient(data, point) : nullptr;
    for (int k = 0; k < data.variables(); ++k) {
      sums_.set(k,
                multiplier(basis, k,
                           gradient ? (*gradient)[k] : AccurateSum<Scalar>{forces_[k], lows_[k]}));
      terms_[k] = magnitude(k, sums_[k]);
    }
    for (int i = 0; i < data.rows(); ++i) {
      const int j = data.first_row() + i;
      const AccurateSum<Scalar> y = multiplier(basis, j, {forces_[j], lows_[j]});
      const Scalar size = magnitude(j, y);
      if (size == 0) continue;
      const auto row = data.matrix().transposed().col(i);
      sums_.add_scaled(y, row);
      dense::transform(
          terms_, [size](auto sum, auto a) { return sum + size * dense::abs(a); }, terms_, row);
    }
    sums_.round_into(residual_);
  }

  struct Quality {
    bool is_decided = true;  // No slope counts as none only because of the last correction.
    bool is_sharp = true;    // That correction's own error cannot mislead a Newton step.
  };

  // Nearly parallel coordinates have large multipliers that cancel. What is left of those in the
  // residual reaches the other slopes through the tableau's error.
  Quality find_noise(const Data& data, const Basis<Data>& basis, const Point<Data>& point,
                     const Cost<Data>& cost) noexcept {
    Quality quality;
    for (int c = 0; c < data.variables(); ++c) {
      if (is_locked(basis, point, cost, c)) continue;
      const auto column = basis.tableau().col(c);
      const Scalar of_forces = dense::absolute_dot(doubts_, column);
      const Scalar own = data_rounding<Scalar> * dense::absolute_dot(terms_, column) + of_forces;
      const Scalar left = dense::absolute_dot(residual_, column);
      noise[c] = own + left;
      quality.is_decided &= left <= own;
      quality.is_sharp &= cost.roots()[basis.member(c)] == 0 || left <= rounding<Scalar> * own ||
                          basis.wear() * left <= std::sqrt(epsilon<Scalar>) * of_forces;
    }
    return quality;
  }

  // Whether a slope is within its noise, though twice the digits can tell it from 0.
  [[nodiscard]] bool has_faint_slope(const Data& data, const Basis<Data>& basis,
                                     const Point<Data>& point,
                                     const Cost<Data>& cost) const noexcept {
    for (int c = 0; c < data.variables(); ++c) {
      if (is_locked(basis, point, cost, c)) continue;
      for (const Scalar toll : {Scalar(0), cost.toll(basis.member(c))}) {
        const Scalar size = std::abs(with_toll(c, values[c] > 0 ? -1 : 1, toll));
        if (size <= noise[c] && size > rounding<Scalar> * noise[c]) return true;
      }
    }
    return false;
  }

  // Twin rows that pull against each other leave a slope as certain as their differences.
  PATHWISE_RARE void discount_twins(const Data& data, const Basis<Data>& basis,
                                    const Point<Data>& point, const Cost<Data>& cost) noexcept {
    Coordinates& unshared = residual_;
    const auto force = [&](int j) { return multiplier(basis, j, {forces_[j], 0}); };
    for (int k = 0; k < data.variables(); ++k) unshared[k] = unshared_terms(data, basis, k, force);
    for (int c = 0; c < data.variables(); ++c) {
      if (is_locked(basis, point, cost, c)) continue;
      const auto column = basis.tableau().col(c);
      const Scalar shared =
          dense::absolute_dot(terms_, column) - dense::absolute_dot(unshared, column);
      // What stays of it is the rounding of twice the digits.
      noise[c] -=
          dense::max(data_rounding<Scalar> * shared - rounding<Scalar> * noise[c], Scalar(0));
    }
  }

  Stacked forces_, lows_, doubts_;
  Coordinates remainders_;  // More digits of the values, once they are measured.
  Coordinates residual_, terms_;
  AccurateVector<Coordinates> sums_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
