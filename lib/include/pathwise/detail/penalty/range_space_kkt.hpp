// The quick KKT solver of the path, for a safely definite H: the range-space method.
//
// It works on the constraints' values Cx alone. Raising multiplier j by 1 lowers them by the column
// K_j = C H^-1 c_j, so with those columns at hand an iteration touches neither H nor A. The cost
// is a squared condition number; refinement, and behind it `NullSpaceKkt`, pay it back.
#pragma once

#include "pathwise/detail/check/conditions.hpp"
#include "pathwise/detail/dense/few_entries.hpp"
#include "pathwise/detail/dense/inverse.hpp"
#include "pathwise/detail/penalty/triangle_cache.hpp"
#include "pathwise/detail/penalty/working_set.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

// The inverse and the cached columns are stored negated, as the sweep leaves them.
template <typename Data, int ActiveKind, int CachedColumns>
class RangeSpaceKkt {
 public:
  using Scalar = typename Data::Scalar;
  using Set = WorkingSet<Data, ActiveKind>;
  using VariableVector = typename Data::VariableVector;
  using Stacked = typename Data::Stacked;

  static constexpr Scalar dependence = range_space_dependence<Scalar>;
  static constexpr bool has_basis = false;

  PATHWISE_RARE void reset(const Data& data, const Set& set) {
    inverse_.reset(data.variables());
    cache_.reset(data, set.y.size());
    inverse_norms.reset(data.size());
    reset_iterates(data, set);
  }

  PATHWISE_RARE void reset_iterates(const Data& data, const Set& set) {
    values.reset(data.size());
    pending_.reset(set.y.size());
    moved_.reset(data.size());
    row_.reset(data.variables());
    solved_.reset(data.variables());
  }

  // Returns whether every pivot was positive.
  [[nodiscard]] PATHWISE_SHARED bool factorize(const Data& data) noexcept {
    const auto& h = data.hessian();
    return inverse_.invert([&](auto column, int j)
                               PATHWISE_INLINE_LAMBDA { h.copy_row(column, j); });
  }

  // In its place, invert(inverse) may leave any semidefinite matrix to serve as H^-1.
  template <typename Invert>
  [[nodiscard]] bool factorize_by(Invert invert) noexcept {
    return invert(inverse_);
  }
  // After `factorize`, given the diagonal of H^-1.
  PATHWISE_INLINE void take_bound_norms(const Data& data,
                                        const VariableVector& squared_lengths) noexcept {
    if constexpr (Data::has_bounds) {
      dense::transform(
          data.bounds_of(inverse_norms),
          [](auto square) { return square > 0 ? 1 / square : decltype(square){}; },
          squared_lengths);
    }
  }

  [[nodiscard]] const auto& negated_inverse() const noexcept { return inverse_.matrix(); }

  // After a change of H or A.
  PATHWISE_INLINE void forget_columns([[maybe_unused]] const Data& data) noexcept {
    if constexpr (Data::has_rows) {
      cache_.clear();
      dense::fill(data.rows_of(inverse_norms), unknown_norm);
    }
  }

  // Does now what a solve would do on first use.
  void fill_cache([[maybe_unused]] const Data& data, [[maybe_unused]] const Set& set) noexcept {
    if constexpr (Data::has_rows) {
      for (int j = 0; j < data.size(); j = data.next(j)) {
        if (!cache_.contains(j) && cache_.has_free_slot()) compute_column(data, set, j);
        if (inverse_norms[j] == unknown_norm) compute_norm(data, j);
      }
    }
  }

  // A row's norm is found once it is violated. Returns whether j's was still unknown.
  [[nodiscard]] PATHWISE_INLINE bool complete_norms(const Data& data, int j) noexcept {
    return complete_norms(data, j, values);
  }
  template <typename Values>
  [[nodiscard]] PATHWISE_INLINE bool complete_norms(const Data& data, int j,
                                                    const Values& at) noexcept {
    if (!Data::has_rows || inverse_norms[j] != unknown_norm) return false;
    compute_norm(data, j);
    for (int i = j + 1; i < data.size(); ++i) {
      if (inverse_norms[i] == unknown_norm && excess(at[i], data.lower()[i], data.upper()[i]) > 0)
        compute_norm(data, i);
    }
    return true;
  }

  // Finds the step -H^-1 force, and returns its product with the force.
  PATHWISE_SHARED Scalar newton_step(const VariableVector& force) noexcept {
    dense::multiply(solved_, inverse_.matrix(), force);
    return dense::dot(solved_, force);
  }

  // The step itself.
  [[nodiscard]] const VariableVector& step_for(const VariableVector& force) noexcept {
    dense::multiply(solved_, inverse_.matrix(), force);
    return solved_;
  }

  // The same step, from which `noise` is then measured.
  PATHWISE_INLINE const VariableVector& minimize(const VariableVector& force) noexcept {
    noise_ = rounding<Scalar> * (rounding<Scalar> * std::abs(newton_step(force)));
    return solved_;
  }

  // x -= H^-1 force, and the values start again from that x.
  PATHWISE_INLINE void anchor(const Data& data, Set& /*set*/, VariableVector& x,
                              const VariableVector& force) noexcept {
    dense::add_scaled(x, Scalar(1), minimize(force));
    data.evaluate(values, x);
    dense::set_zero(pending_);
    if constexpr (!Data::has_bounds) dense::set_zero(moved_);
  }

  // A quicker way than one by one to factor the listed constraints.
  PATHWISE_INLINE void enlist([[maybe_unused]] const Data& data,
                              [[maybe_unused]] Set& set) noexcept {
    if constexpr (most_factored_at_once > 0) {
      if (set.listed() < 2 || set.listed() > most_factored_at_once) return;
      const auto fill = [&](auto out, int c) PATHWISE_INLINE_LAMBDA {
        const Scalar* const negated = cached_column(data, set, set.member(c));
        dense::gather(out, [&](int slot) { return -negated[set.member(slot)]; });
      };
      set.enlist(fill, [&](int c) { return -dependence * column(set.member(c))[set.member(c)]; });
    }
  }

  // -K_j
  [[nodiscard]] PATHWISE_INLINE auto cached_column([[maybe_unused]] const Data& data,
                                                   [[maybe_unused]] const Set& set,
                                                   int j) noexcept {
    if constexpr (Data::has_rows) {
      if (!cache_.contains(j)) compute_column(data, set, j);
    }
    return column(j);
  }

  // Sets set.rates for constraint j, and returns its squared length off the working set.
  PATHWISE_SHARED Scalar project(const Data& data, Set& set, int j) noexcept {
    const auto negated = cached_column(data, set, j);
    squared_length_ = -negated[j];
    if (set.size() == 0) return squared_length_;
    return squared_length_ - set.solve([&](int slot) { return -negated[set.member(slot)]; });
  }

  // Of the constraint last projected.
  [[nodiscard]] Scalar squared_length() const noexcept { return squared_length_; }

  // With no larger a pivot, it is in the members' span.
  [[nodiscard]] Scalar least_pivot() const noexcept { return dependence * squared_length_; }

  // Whether the factor has digits. Pivots are differences, so a member may depend on the others
  // unnoticed. The distance of each that is near their span is measured again, as a sum of squares.
  [[nodiscard]] bool is_sound(const Data& data, Set& set) noexcept {
    for (int slot = 0; slot < set.size(); ++slot) {
      const Scalar claimed = set.factor.diagonal(slot);
      const Scalar nearness = claimed / inverse_norms[set.member(slot)];
      if (rounding<Scalar> * nearness * nearness < 1) continue;
      set.solve([slot](int other) { return Scalar(other == slot); });
      dense::set_zero(row_);
      for (int other = 0; other < set.size(); ++other)
        data.add_constraint(row_, set.rates[other], set.member(other));
      if (!(std::abs(claimed + newton_step(row_)) < claimed / 2)) return false;
    }
    return true;
  }

  // Sets set.rates to the combination of the members that is nearest to `direction`.
  void project_vector(const Data& data, Set& set, const VariableVector& direction) noexcept {
    dense::multiply(solved_, inverse_.matrix(), direction);
    set.solve([&](int slot) { return -data.value(set.member(slot), solved_); });
  }

  // The members' multipliers rose by `set.rates`, to put them on their limits.
  PATHWISE_INLINE void members_moved(const Data& /*data*/, const Set& set) noexcept {
    step(set, -1, false);
  }

  // The projected constraint's multiplier rose by `length`, and the members' made way.
  PATHWISE_INLINE void step(const Set& set, Scalar length, bool /*moves_x*/) noexcept {
    dense::add_scaled(pending_.head(set.size()), -length, set.rates);
  }

  // The projected constraint is about to join, its multiplier having risen by `change` in all.
  PATHWISE_INLINE void joining(const Set& set, Scalar change, Scalar /*pivot*/) noexcept {
    dense::set_entry(pending_, set.size(), change);
  }

  // The multiplier of j, which is not a member, has risen by `change` in all.
  PATHWISE_SHARED void settle(int j, Scalar change) noexcept {
    if constexpr (has_triangle) {
      cache_.add_column(values, change, j);
    } else {
      dense::add_scaled(
          values, change,
          dense::Span<const Scalar, Data::kind, Data::lanes>(column(j), values.size()));
    }
    if constexpr (!Data::has_bounds) moved_[j] += change;
  }

  // Takes a member out, and leaves it as the projected constraint.
  Scalar remove(const Data& /*data*/, Set& set, int slot) noexcept {
    settle(set.member(slot), pending_[slot]);
    dense::move_last_to(pending_, slot, set.size() - 1);
    return set.remove(slot, [](const auto& /*reflection*/) {});
  }

  PATHWISE_SHARED void update_values(const Data& /*data*/, const Set& set) noexcept {
    if constexpr (has_triangle) {
      for (int slot = 0; slot < set.size(); ++slot) settle(set.member(slot), pending_[slot]);
    } else {
      const auto member_column = [&](int slot)
                                     PATHWISE_INLINE_LAMBDA { return column(set.member(slot)); };
      dense::combine_columns<dense::Into::add>(values, set.size(), member_column, pending_.data());
      if constexpr (!Data::has_bounds) {
        for (int slot = 0; slot < set.size(); ++slot) moved_[set.member(slot)] += pending_[slot];
      }
    }
    dense::set_zero(pending_.head(set.size()));
  }

  // Brings x, which `anchor` set, up to date.
  PATHWISE_INLINE void locate(const Data& data, VariableVector& x) noexcept {
    if constexpr (Data::has_bounds) {
      dense::copy(x, data.bounds_of(values));
    } else {
      data.combine(row_, moved_);
      dense::multiply(solved_, inverse_.matrix(), row_);
      dense::add_scaled(x, Scalar(1), solved_);
      dense::set_zero(moved_);
    }
  }

  // A normalized violation below this may be the rounding error of the steps since `anchor`.
  [[nodiscard]] Scalar noise() const noexcept { return noise_; }
  void raise_noise(Scalar factor) noexcept { noise_ *= factor * factor; }

  Stacked values;
  Stacked inverse_norms;  // 1 / K_jj, which makes violations comparable.

 private:
  static constexpr bool has_triangle =
      Data::has_rows && suits_triangle<Data, CachedColumns, ActiveKind>();
  using Cache = std::conditional_t<has_triangle, TriangleCache<Data>,
                                   ColumnCache<Data, CachedColumns, ActiveKind>>;
  static constexpr Scalar unknown_norm = std::numeric_limits<Scalar>::max();

  [[nodiscard]] PATHWISE_INLINE auto column(int j) const noexcept {
    if constexpr (Data::has_rows) {
      return cache_.column(j);
    } else {
      return &inverse_.matrix()(0, j);
    }
  }

  // solved = -H^-1 c_j
  PATHWISE_SHARED void solve_for(const Data& data, int j) noexcept {
    if (data.is_bound(j)) {
      dense::copy(solved_, inverse_.matrix().col(j));
    } else {
      data.matrix().copy_row(row_, j - data.first_row());
      dense::multiply_maybe_few(solved_, inverse_.matrix(), row_);
    }
  }

  PATHWISE_OUT_OF_LINE void compute_column(const Data& data, const Set& set, int j) noexcept {
    solve_for(data, j);
    if constexpr (has_triangle) {
      cache_.keep(data, j, [&](auto out) { data.evaluate(out, solved_); });
    } else {
      data.evaluate(cache_.claim(j, [&](int owner) { return set.side(owner) != 0; }), solved_);
    }
    inverse_norms[j] = inverse_norm_of(-column(j)[j]);
  }

  PATHWISE_OUT_OF_LINE void compute_norm(const Data& data, int j) noexcept {
    solve_for(data, j);
    inverse_norms[j] = inverse_norm_of(-dense::dot(row_, solved_));
  }

  dense::NegatedInverse<Scalar, Data::variable_kind> inverse_;
  MemberIf<Data::has_rows, Cache> cache_;
  typename Set::Slots pending_;  // Changes of the members' multipliers that the values lack.
  MemberIf<!Data::has_bounds, Stacked> moved_;  // Changes of all multipliers that x lacks.
  VariableVector row_;
  VariableVector solved_;
  Scalar squared_length_ = 0;
  Scalar noise_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
