// The sturdy KKT solver of the path: the null-space method of D. Goldfarb and A. Idnani, "A
// numerically stable dual method for solving strictly convex quadratic programs" (1983).
//
// It keeps a basis [J1 J2] that is orthogonal in H. J1 = H^-1 C_W' R has a column for each member,
// with R the working set's factor; J2 has columns of length 1 and spans the moves that keep every
// member on its limit. Lengths off the working set are then sums of squares, not differences.
#pragma once

#include "pathwise/detail/check/conditions.hpp"
#include "pathwise/detail/dense/ldlt.hpp"
#include "pathwise/detail/penalty/working_set.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

// Has the interface of `RangeSpaceKkt`, whose comments say what each call means.
template <typename Data, int ActiveKind>
class NullSpaceKkt {
 public:
  using Scalar = typename Data::Scalar;
  using Set = WorkingSet<Data, ActiveKind>;
  using VariableVector = typename Data::VariableVector;
  using Stacked = typename Data::Stacked;

  static constexpr Scalar dependence = null_space_dependence<Scalar>;
  static constexpr bool has_basis = true;

  PATHWISE_RARE void reset(const Data& data) {
    ldlt_.reset(data.variables());
    basis_.reset(data.variables(), data.variables());
    for (VariableVector* vector : {&x_, &pending_, &direction_, &coordinates_, &scratch_})
      vector->reset(data.variables());
    for (Stacked* vector : {&values, &inverse_norms, &change_}) vector->reset(data.size());
  }

  // Whether H + diag(added) has pivots above `least_pivot` times the diagonal of H. With `weight`,
  // H has weight(j) c_j c_j' in addition.
  template <typename Added, typename... Weight>
  [[nodiscard]] bool factorize(const Data& data, Added added, Scalar least_pivot,
                               Weight... weight) noexcept {
    copy_hessian(data);
    auto& matrix = ldlt_.matrix();
    for (int j = 0; sizeof...(weight) > 0 && j < data.size(); j = data.next(j))
      add_outer_product(data, j, (Scalar(0) + ... + weight(j)));
    for (int j = 0; j < data.variables(); ++j) {
      scratch_[j] = least_pivot * std::abs(matrix(j, j));
      matrix(j, j) += added(j);
    }
    return eliminate();
  }

  // The basis for an empty working set, from the last factorization: L'^-1 D^-1/2.
  PATHWISE_OUT_OF_LINE void restart(const Data& data) noexcept {
    ++version_;
    for (int j = 0; j < data.variables(); ++j) {
      dense::set_zero(basis_.col(j));
      basis_(j, j) = 1 / std::sqrt(ldlt_.pivots()[j]);
      ldlt_.solve_upper(basis_.col(j));
    }
    for (int j = 0; j < data.size(); j = data.next(j)) {
      find_coordinates(data, j);
      inverse_norms[j] = inverse_norm_of(dense::dot(coordinates_, coordinates_));
    }
  }

  [[nodiscard]] static constexpr bool complete_norms(const Data& /*data*/, int /*j*/) noexcept {
    return false;
  }

  static constexpr void enlist(const Data& /*data*/, Set& /*set*/) noexcept {}

  // Moves within the span of J2 only, so x never goes far from the members' limits. The
  // multipliers take up the rest of the force.
  void anchor(const Data& data, Set& set, const VariableVector& x,
              const VariableVector& force) noexcept {
    project_vector(data, set, force);
    dense::add_scaled(set.y.head(set.size()), Scalar(-1), set.rates);
    energy_ = free_part(set);
    dense::transform(
        x_, [](auto from, auto move) { return from - move; }, x, direction_);
    dense::set_zero(pending_);
    data.evaluate(values, x_);
  }

  Scalar project(const Data& data, Set& set, int j) noexcept {
    find_coordinates(data, j);
    squared_length_ = 1 / inverse_norms[j];
    expand_coordinates(set);
    // The basis is off each member by its rounding, and so off a combination of them by that of its
    // terms.
    Scalar terms = 0;
    for (int slot = 0; slot < set.size(); ++slot)
      terms += set.rates[slot] / inverse_norms[set.member(slot)] * set.rates[slot];
    least_pivot_ =
        dependence * squared_length_ + rounding<Scalar> * (rounding<Scalar> / 16 * terms);
    return pivot_ = free_part(set);
  }

  // The same for what is left of that constraint, once nearly all of its part in the span is gone.
  Scalar project_remainder(const Data& data, Set& set, const VariableVector& remainder) noexcept {
    project_vector(data, set, remainder);
    return pivot_ = free_part(set);
  }

  [[nodiscard]] Scalar squared_length() const noexcept { return squared_length_; }

  [[nodiscard]] Scalar least_pivot() const noexcept { return least_pivot_; }

  // Whether each member is off the span of the others by more than rounding. If not, a small
  // correction says nothing of the error.
  [[nodiscard]] bool is_sound(const Set& set) const noexcept {
    for (int slot = 0; slot < set.size(); ++slot) {
      const Scalar diagonal = set.factor.diagonal(slot);
      if (!(unsound_share<Scalar> * diagonal < inverse_norms[set.member(slot)])) return false;
    }
    return true;
  }

  PATHWISE_OUT_OF_LINE void project_vector(const Data& /*data*/, Set& set,
                                           const VariableVector& direction) noexcept {
    dense::multiply_transposed(coordinates_, basis_, direction);
    expand_coordinates(set);
  }

  // After a projection: J2 J2' times what was projected, into `direction()`. Returns its
  // squared length.
  PATHWISE_OUT_OF_LINE Scalar free_part(const Set& set) noexcept {
    const int k = set.size();
    std::fill_n(coordinates_.data(), k, Scalar(0));
    dense::multiply(direction_, basis_.columns(k, basis_.cols() - k), tail(coordinates_, k));
    return dense::dot(coordinates_, coordinates_);
  }

  // The length of a force, in the norm of H^-1.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar length_of(const Data& data, Set& set,
                                                      const VariableVector& force) noexcept {
    project_vector(data, set, force);
    const Scalar on_members =
        dense::dot(set.factor.coordinates().head(set.size()), set.factor.weighted());
    return std::sqrt(on_members + free_part(set));
  }

  // The largest entry of H^-1 force.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar step_size(const Data& data, Set& set,
                                                      const VariableVector& force) noexcept {
    project_vector(data, set, force);
    free_part(set);
    dense::multiply<dense::Into::add>(direction_, basis_.columns(0, set.size()),
                                      set.factor.weighted());
    return dense::max_abs(direction_);
  }

  // Changes whenever the basis does.
  [[nodiscard]] unsigned version() const noexcept { return version_; }

  // A square that is free from `restart` to the next `factorize`, and a vector that is between
  // calls.
  [[nodiscard]] auto& workspace() noexcept { return ldlt_.matrix(); }
  [[nodiscard]] VariableVector& scratch() noexcept { return scratch_; }

  // [J1 J2]
  [[nodiscard]] const auto& basis() const noexcept { return basis_; }

  // How x falls as the projected constraint's multiplier rises.
  [[nodiscard]] const VariableVector& direction() const noexcept { return direction_; }

  // out -= the shortest move that changes the members' values by the b of the factor's last solve.
  void subtract_member_move(VariableVector& out, const Set& set) noexcept {
    dense::multiply<dense::Into::subtract>(out, basis_.columns(0, set.size()),
                                           set.factor.weighted());
  }

  void members_moved(const Data& /*data*/, const Set& set) noexcept {
    subtract_member_move(pending_, set);
    energy_ += std::abs(dense::dot(set.rates.head(set.size()), set.scratch));
  }

  void step(const Set& /*set*/, Scalar length, bool moves_x) noexcept {
    if (!moves_x) return;
    dense::add_scaled(pending_, -length, direction_);
    energy_ += length * (length * pivot_);
  }

  // A reflection turns J2 so that its first column lies along the direction.
  void joining(const Set& set, Scalar /*change*/, Scalar pivot) noexcept {
    ++version_;
    const int k = set.size();
    const Scalar length = std::copysign(std::sqrt(pivot), coordinates_[k]);
    const Scalar scale = 1 / (pivot + length * coordinates_[k]);
    dense::transform(
        scratch_, [&](auto z, auto first) { return (z + length * first) * scale; }, direction_,
        basis_.col(k));
    dense::subtract_outer_product(basis_.columns(k + 1, basis_.cols() - k - 1), scratch_,
                                  tail(coordinates_, k + 1));
    dense::copy(basis_.col(k), direction_);
  }

  static constexpr void settle(int /*j*/, Scalar /*change*/) noexcept {}

  PATHWISE_OUT_OF_LINE Scalar remove(const Data& /*data*/, Set& set, int slot) noexcept {
    ++version_;
    const int last = set.size() - 1;
    return pivot_ = set.remove(slot, [&](const auto& reflection) {
      dense::multiply(direction_, basis_.columns(0, last + 1), set.factor.weighted());
      const auto mixed = [&](auto combined, auto column) {
        return (combined + reflection.last_factor * column) * reflection.scale;
      };
      dense::transform(scratch_, mixed, direction_, basis_.col(last));
      dense::subtract_outer_product(basis_.columns(0, last), scratch_, set.factor.coordinates());
      const Scalar inverse_length = 1 / std::sqrt(reflection.diagonal);
      dense::transform(
          basis_.col(last), [&](auto z) { return z * inverse_length; }, direction_);
      dense::transform(
          direction_, [&](auto z) { return z * inverse_length; }, basis_.col(last));
    });
  }

  // Adding the change, and not evaluating again, keeps the rounding errors as small as the steps.
  void update_values(const Data& data, const Set& set) noexcept {
    data.evaluate(change_, pending_);
    dense::add_scaled(values, Scalar(1), change_);
    dense::add_scaled(x_, Scalar(1), pending_);
    dense::set_zero(pending_);
    for (int slot = 0; slot < set.size(); ++slot) values[set.member(slot)] = set.limits[slot];
  }

  void locate(const Data& /*data*/, VariableVector& x) const noexcept { dense::copy(x, x_); }

  [[nodiscard]] Scalar noise() const noexcept {
    return rounding<Scalar> * (rounding<Scalar> * energy_);
  }

  Stacked values;
  Stacked inverse_norms;

 private:
  static auto tail(const VariableVector& vector, int first) noexcept {
    return dense::Span<const Scalar, dynamic, 1>(vector.data() + first, vector.size() - first);
  }

  // These parts of `factorize` are the same for all its callers.
  PATHWISE_OUT_OF_LINE void copy_hessian(const Data& data) noexcept {
    auto& matrix = ldlt_.matrix();
    for (int j = 0; j < data.variables(); ++j) {
      data.hessian().copy_row(matrix.col(j), j);
      for (int i = j; data.is_skewed() && i < data.variables(); ++i)
        matrix(i, j) += (data.hessian()(i, j) - matrix(i, j)) / 2;
    }
  }

  [[nodiscard]] PATHWISE_OUT_OF_LINE bool eliminate() noexcept {
    return ldlt_.factorize(
        [&](int j, Scalar pivot) { return pivot > scratch_[j] ? pivot : Scalar(0); });
  }

  PATHWISE_OUT_OF_LINE void add_outer_product(const Data& data, int j, Scalar weight) noexcept {
    if (weight == 0) return;
    dense::set_zero(scratch_);
    data.add_constraint(scratch_, std::sqrt(weight), j);
    for (int i = 0; i < data.variables(); ++i)
      dense::add_scaled(ldlt_.matrix().col(i), scratch_[i], scratch_);
  }

  // coordinates = [J1 J2]' c_j
  void find_coordinates(const Data& data, int j) noexcept {
    if (data.is_bound(j)) {
      dense::gather(coordinates_, [&](int c) { return basis_(j, c); });
    } else {
      data.matrix().copy_row(scratch_, j - data.first_row());
      dense::multiply_transposed(coordinates_, basis_, scratch_);
    }
  }

  void expand_coordinates(Set& set) noexcept {
    dense::gather(set.factor.coordinates().head(set.size()),
                  [&](int c) { return coordinates_[c]; });
    set.factor.expand(set.rates);
  }

  dense::Ldlt<Scalar, Data::variable_kind> ldlt_;
  dense::Matrix<Scalar, Data::variable_kind, Data::variable_kind> basis_;
  VariableVector x_;
  VariableVector pending_;  // The move that x and the values lack.
  VariableVector direction_;
  VariableVector coordinates_;
  VariableVector scratch_;
  Stacked change_;
  Scalar squared_length_ = 0;
  Scalar pivot_ = 0;
  Scalar least_pivot_ = 0;
  Scalar energy_ = 0;  // The squared length in H of the steps since `anchor`.
  unsigned version_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
