// Conjugate directions of unit curvature, in coordinates, that span the free ones which have a
// curvature. With P for them and s for the slopes, Newton's step is -P P's.
#pragma once

#include "pathwise/detail/dense/ldlt.hpp"
#include "pathwise/detail/priority/cost.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

template <typename Data>
class Directions {
 public:
  using Scalar = typename Data::Scalar;
  using Stacked = typename Data::Stacked;
  using Coordinates = typename Data::VariableVector;
  using Factor = dense::Ldlt<Scalar, Data::variable_kind>;

  void reset(const Data& data) {
    const int n = data.variables();
    room_.reset(n);
    for (auto* vector : {&step, &slopes_, &shares_}) vector->reset(n);
    for (Stacked* vector : {&rates, &forces_}) vector->reset(data.size());
    states_.reset(static_cast<std::size_t>(n));
    count_ = flats_ = 0;
  }

  void clear() noexcept {
    std::fill_n(states_.data(), step.size(), State::absent);
    count_ = flats_ = 0;
  }

  // Gives up the directions, and lends their memory.
  [[nodiscard]] Factor& lend_room() noexcept {
    clear();
    return room_;
  }

  [[nodiscard]] bool is_empty() const noexcept { return count_ == 0; }
  [[nodiscard]] bool has_flat() const noexcept { return flats_ > 0; }
  [[nodiscard]] bool has_tried(int c) const noexcept { return states_[c] != State::absent; }
  [[nodiscard]] bool spans(int c) const noexcept { return states_[c] == State::spanned; }

  // Adds coordinate c, unless that brings no curvature.
  void append(const Data& data, const Basis<Data>& basis, Cost<Data>& cost, int c) noexcept {
    const bool is_curved = conjugate(data, basis, cost, c);
    states_[c] = is_curved ? State::spanned : State::flat;
    if (!is_curved) {
      ++flats_;
      return;
    }
    dense::multiply_by(step, 1 / std::sqrt(curvature));
    dense::copy(columns().col(count_++), step);
  }

  // Finds the step along coordinate c that is conjugate to all directions, and its curvature.
  // Returns whether that is enough to use. If not, it finds the rates too.
  PATHWISE_OUT_OF_LINE bool conjugate(const Data& data, const Basis<Data>& basis, Cost<Data>& cost,
                                      int c) noexcept {
    const Scalar root = cost.roots()[basis.member(c)];
    dense::set_zero(step);
    dense::set_entry(step, c, root > 0 ? 1 / root : 1);
    const auto square = [](auto rate, auto own) { return (rate * own) * (rate * own); };
    for (int pass = 0;; ++pass) {
      find_rates(basis);
      const Scalar terms = dense::sum_of(square, rates, cost.roots());
      if (pass == 0 && !cost.is_objective() && is_alone(cost, basis.member(c), c, terms))
        return true;
      const bool is_accurate = pass > 0 || is_careful;
      cost.curve(data, rates, forces_, is_accurate);
      const Scalar before = dense::dot(rates, forces_);
      const Scalar least = flat_curvature<Scalar> / flat_margin * terms;
      curvature = before;
      cost.find_slopes(basis, forces_, slopes_);
      project(slopes_);
      dense::multiply<dense::Into::subtract>(step, columns().columns(0, count_), shares_);
      curvature -= dense::dot(shares_, shares_);
      const Scalar needed = is_accurate ? dense::max(before / 2, least)
                                        : kept_curvature<Scalar> * dense::max(before, terms);
      if (curvature > needed) return true;
      if ((pass > 0 && before <= least) || pass == most_passes) break;
    }
    find_rates(basis);
    return false;
  }

  void find_newton_step(const Basis<Data>& basis, const Coordinates& slopes) noexcept {
    project(slopes);
    dense::set_zero(step);
    dense::multiply<dense::Into::subtract>(step, columns().columns(0, count_), shares_);
    find_rates(basis);
  }

  // Follows an exchange at coordinate c.
  void follow(const Basis<Data>& basis, int c) noexcept {
    if (has_flat()) return clear();
    for (int d = 0; d < count_; ++d)
      columns()(c, d) = dense::dot(basis.pivot_row(), columns().col(d));
  }

  // Keeps the directions along which coordinate c stays.
  void remove(int c) noexcept {
    if (has_flat() || !spans(c)) return clear();
    const auto last = columns().col(--count_);
    for (int d = 0; d < count_; ++d) {
      if (columns()(c, d) == 0) continue;
      dense::Rotation<Scalar>::gathering(last[c], columns()(c, d))
          .turn_columns(last, columns().col(d));
      columns()(c, d) = 0;
    }
    states_[c] = State::absent;
  }

  PATHWISE_OUT_OF_LINE void find_rates(const Basis<Data>& basis) noexcept {
    dense::multiply_sparse<dense::Into::assign>(rates, basis.tableau(), step);
  }

  void find_clean_rates(const Basis<Data>& basis) noexcept {
    find_rates(basis);
    // A rate that has cancelled must not end an endless step.
    dense::set_zero(forces_);
    add_magnitudes(forces_, basis.tableau(), step);
    const auto clean = [](auto rate, auto terms) {
      return dense::zero_where(dense::abs(rate) < rounding<Scalar> * terms, rate);
    };
    dense::transform(rates, clean, rates, forces_);
  }

  Coordinates step;
  Stacked rates;  // Of every constraint, along the step.
  Scalar curvature = 0;
  bool is_careful = false;  // Whether every product with H is accurate.

 private:
  enum class State : std::uint8_t { absent, spanned, flat };

  [[nodiscard]] auto& columns() noexcept { return room_.matrix(); }

  // Whether the step stretches only its own spring, as no direction does.
  [[nodiscard]] bool is_alone(const Cost<Data>& cost, int j, int c, Scalar terms) noexcept {
    curvature = terms;
    const Scalar own = rates[j] * cost.roots()[j];
    bool is_alone = terms == own * own;
    for (int d = 0; is_alone && d < count_; ++d) is_alone = columns()(c, d) == 0;
    return is_alone;
  }

  void project(const Coordinates& slopes) noexcept {
    dense::set_zero(shares_);
    dense::multiply_transposed(shares_, columns().columns(0, count_), slopes);
  }

  Factor room_;
  Coordinates slopes_, shares_;
  Stacked forces_;
  dense::Array<State, Data::variable_kind> states_;
  int count_ = 0, flats_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
