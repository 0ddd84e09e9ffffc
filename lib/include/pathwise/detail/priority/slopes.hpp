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
    dense::set_zero(remainders_);
    const auto& units = basis.sizes();
    for (int pass = 0; pass < most_passes; ++pass) {
      find_residual(data, basis, point, cost);
      Coordinates& correction = noise;
      dense::multiply_transposed(correction, basis.variables(), residual_);
      add_and_round(values, remainders_, Scalar(1), correction);
      const Scalar allowed = converged<Scalar> * dense::scaled_size(terms_, units) +
                             dense::scaled_size(data.bounds_of(doubts_), units);
      if (!(dense::scaled_size(residual_, units) <= allowed)) continue;
      const auto [is_decided, is_sharp] = find_noise(data, basis, point, cost);
      if ((is_decided || pass > 0) && (is_sharp || pass + 1 == most_passes)) return true;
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

  // Of each entry of the residual.
  [[nodiscard]] const Coordinates& terms() const noexcept { return terms_; }

  Coordinates values, noise;  // Neither is kept for a locked coordinate.

 private:
  void find_residual(const Data& data, const Basis<Data>& basis, const Point<Data>& point,
                     Cost<Data>& cost) noexcept {
    const auto multiplier = [&](int j, AccurateSum<Scalar> force) {
      if (!basis.is_member(j)) return force;
      force.add(-values[basis.place(j)]);
      force.low -= remainders_[basis.place(j)];
      return force;
    };
    const auto magnitude = [&](int j, const AccurateSum<Scalar>& y) {
      return dense::max(std::abs(y.high),
                        basis.is_member(j) ? std::abs(values[basis.place(j)]) : 0);
    };
    const auto* gradient = cost.is_objective() ? &cost.objective.gradient(data, point) : nullptr;
    for (int k = 0; k < data.variables(); ++k) {
      sums_.set(
          k, multiplier(k, gradient ? (*gradient)[k] : AccurateSum<Scalar>{forces_[k], lows_[k]}));
      terms_[k] = magnitude(k, sums_[k]);
    }
    for (int i = 0; i < data.rows(); ++i) {
      const int j = data.first_row() + i;
      const AccurateSum<Scalar> y = multiplier(j, {forces_[j], lows_[j]});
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

  Stacked forces_, lows_, doubts_;
  Coordinates remainders_;  // More digits of the values, while they are measured.
  Coordinates residual_, terms_;
  AccurateVector<Coordinates> sums_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
