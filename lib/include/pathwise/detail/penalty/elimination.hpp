// Solves the hard equalities Ex = b for as many of the variables, by Gauss-Jordan exchanges.
//
// With E = [B F], the basic variables follow the free ones: x_B = B^-1 b - N x_F for N = B^-1 F.
// So the moves that keep the equalities are the columns of Z = [-N; I], and on them
//
//   P = Z (Z'HZ)^-1 Z'
//
// does what H^-1 does without equalities. It needs H to be definite on those moves only. Sweeping
// the free pivots of [0 N; N' Z'HZ] leaves -P. A variable with equal bounds is fixed: it is neither
// basic nor free, and its row of P is zero.
#pragma once

#include "pathwise/detail/dense/costs.hpp"
#include "pathwise/detail/dense/entries.hpp"
#include "pathwise/detail/dense/inverse.hpp"
#include "pathwise/detail/dense/magnitudes.hpp"
#include "pathwise/detail/dense/matrix_products.hpp"
#include "pathwise/detail/penalty/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

template <typename Data>
class Elimination {
 public:
  using Scalar = typename Data::Scalar;
  using VariableVector = typename Data::VariableVector;

  void reset(const Data& data) {
    const int most_rows = std::min(data.variables(), data.rows());
    table_.reset(data.variables(), most_rows);
    places_.reset(data.variables(), 1);
    for (VariableVector* vector : {&roots_, &mobility_, &weights_, &row_sizes_, &inverse_pivots_,
                                   &amplification_, &reach_, &scratch_, &per_row_})
      vector->reset(data.variables());
    rows_.reset(static_cast<std::size_t>(most_rows));
    basic_.reset(static_cast<std::size_t>(most_rows));
    order_.reset(static_cast<std::size_t>(data.variables()));
    count_ = 0;
  }

  // For a cold start.
  void forget_pivots() noexcept { basic_.reset(static_cast<std::size_t>(table_.cols())); }

  // Returns false if there are too few rows to gain by, or if one depends on the others.
  [[nodiscard]] bool eliminate(const Data& data) noexcept {
    if (!weigh_variables(data) || !list_rows(data) || !is_bounded_by_diagonal(data)) return false;
    for (int k = 0; k < count_; ++k) {
      if (!exchange(k)) return false;
    }
    order_variables(data);
    return true;
  }

  // Then leaves -P in `inverse`. Returns whether Z'HZ is safely definite, and P has digits.
  template <typename Inverse>
  [[nodiscard]] bool invert(const Data& data, Inverse& inverse) noexcept {
    const dense::ListedPivots<Scalar> pivots{order_.data(), places_.data(), free_, free_ + count_};
    return inverse.sweep_listed([&](auto& square) { reduce_hessian(data, square); }, pivots) &&
           find_reach(inverse.matrix());
  }

  // The point on the equalities whose free variables are zero.
  void find_origin(const Data& data, VariableVector& x) noexcept {
    dense::set_zero(x);
    if constexpr (Data::has_bounds) {
      dense::transform(
          x, [](P mobility, P limit) { return mobility == 0 ? limit : P{}; }, mobility_,
          data.lower());
    }
    dense::transform(
        scratch_, [](P fixed) { return -fixed; }, x);
    for (int k = 0; k < count_; ++k)
      scratch_[basic_[k]] = data.lower()[rows_[k]] * inverse_pivots_[k];
    dense::multiply_transposed(per_row_, table_.columns(0, count_), scratch_);
    for (int k = 0; k < count_; ++k) x[basic_[k]] = per_row_[k];
  }

  // Fills in the equalities' multipliers, so that they cancel `force` in all but the free
  // variables.
  void find_multipliers(const Data& data, const VariableVector& force,
                        typename Data::Stacked& multipliers) noexcept {
    combine_rows<dense::Into::assign>(scratch_, force);
    for (int k = 0; k < count_; ++k)
      multipliers[rows_[k]] = -scratch_[basic_[k]] * inverse_pivots_[k];
    if constexpr (Data::has_bounds) {
      const auto of_bound = [](P mobility, P z, P carried, P own) {
        return mobility == 0 ? carried - own : z;
      };
      dense::transform(data.bounds_of(multipliers), of_bound, mobility_, multipliers, scratch_,
                       force);
    }
  }

  // The eliminated rows, as stacked constraints in rising order.
  [[nodiscard]] int count() const noexcept { return count_; }
  [[nodiscard]] int row(int k) const noexcept { return rows_[k]; }
  // If each row k is off by at most its size, then x_j is off by at most its amplification.
  [[nodiscard]] Scalar row_size(int k) const noexcept { return row_sizes_[k]; }
  [[nodiscard]] const VariableVector& amplification() const noexcept { return amplification_; }
  // The size of the terms that P_jj was summed from, and so at least P_jj.
  [[nodiscard]] const VariableVector& reach() const noexcept { return reach_; }
  // 0 for a fixed variable, and 1 for any other.
  [[nodiscard]] const VariableVector& mobility() const noexcept { return mobility_; }
  // Of the diagonal of H.
  [[nodiscard]] const VariableVector& roots() const noexcept { return roots_; }

 private:
  using P = dense::PacketIn<VariableVector>;
  static constexpr int lanes = VariableVector::lanes;
  static constexpr int row_kind = at_most(min_kind(Data::variable_kind, Data::row_kind));

  // Pivots are chosen in the units of H, so that the cheapest variables become basic. Otherwise the
  // terms of Z'HZ would cancel. A variable with no curvature counts as the cheapest that has some.
  [[nodiscard]] bool weigh_variables(const Data& data) noexcept {
    P least = P{} + infinity<Scalar>;
    for (int i = 0; i < data.variables(); i += lanes) {
      const P root = dense::sqrt(dense::abs(data.hessian().template diagonal_packet<lanes>(i)));
      dense::store(roots_.data() + i, root);
      least = dense::min(root > 0 ? root : least, least);
      auto is_still = dense::is_padding<P>(data.variables() - i);
      if constexpr (Data::has_bounds)
        is_still = dense::either(
            is_still, dense::load<lanes>(&data.lower()[i]) == dense::load<lanes>(&data.upper()[i]));
      dense::store(mobility_.data() + i, dense::zero_where(is_still, P{} + 1));
    }
    least_root_ = dense::lane_min(least);
    const auto weight = [this](P mobility, P root) {
      return mobility / dense::max(root, P{} + least_root_);
    };
    dense::transform(weights_, weight, mobility_, roots_);
    return least_root_ < infinity<Scalar>;
  }

  // A row of only fixed variables, as a row of zeros is, has nothing to be solved for.
  [[nodiscard]] bool list_rows(const Data& data) noexcept {
    count_ = 0;
    for (int j = data.first_row(); j < data.size(); ++j) {
      if (!data.is_hard_equality(j)) continue;
      const auto row = data.matrix().transposed().col(j - data.first_row());
      const Scalar size = dense::scaled_size(row, weights_);
      if (size == 0) continue;
      if (count_ == table_.cols()) return false;
      dense::copy(table_.col(count_), row);
      row_sizes_[count_] = size;
      rows_[count_++] = j;
    }
    return count_ >= least_eliminated_rows;
  }

  // Every estimate of rounding takes |H_ij| to be about root_i root_j at most, as it is in a
  // semidefinite H.
  [[nodiscard]] bool is_bounded_by_diagonal(const Data& data) const noexcept {
    P beyond{};
    for (int j = 0; j < data.variables(); ++j) {
      const Scalar twice = 2 * roots_[j];
      P own{};
      dense::for_each_packet(
          [&](int /*i*/, P h, P root) { own = dense::max(dense::abs(h) - twice * root, own); },
          data.hessian().transposed().col(j), roots_);
      beyond = dense::max(own, beyond);
    }
    return dense::lane_max(beyond) == 0;
  }

  // The last pivot of this row stays while it is nearly the best. Then the division need not wait
  // for the search.
  template <typename Row>
  [[nodiscard]] PATHWISE_INLINE int find_pivot(const Row& row, int last) const noexcept {
    const auto merit = [](auto a, auto weight) { return dense::abs(a) * weight; };
    const Scalar bar = pivot_leeway * merit(row[last], weights_[last]);
    const auto is_below = [&](P a, P weight) { return merit(a, weight) < bar; };
    return dense::all_of(is_below, row, weights_)
               ? last
               : dense::find_largest(Scalar(0), merit, row, weights_);
  }

  // Each row ends as that of N, with that of B^-1 in the places of the basic variables. A column of
  // B^-1 is kept times its pivot, so that its first entries are exact.
  [[nodiscard]] PATHWISE_INLINE bool exchange(int k) noexcept {
    const auto row = table_.col(k);
    const int j = find_pivot(row, basic_[k]);
    if (j < 0) return false;
    const Scalar inverse = 1 / row[j];
    for (int top = 0; top < row.size(); top += lanes) {
      const auto is_pivot = dense::lane_numbers<Scalar, lanes>() + Scalar(top) == Scalar(j);
      const P scaled = dense::load<lanes>(row.data() + top) * inverse;
      dense::store(scratch_.data() + top, is_pivot ? P{} + 2 : scaled);
      dense::store(row.data() + top, is_pivot ? P{} + 1 : scaled);
      dense::store(weights_.data() + top,
                   dense::zero_where(is_pivot, dense::load<lanes>(weights_.data() + top)));
    }
    for (int other = 0; other < count_; ++other) {
      const Scalar factor = table_(j, other);
      if (factor != 0 && other != k) dense::add_scaled(table_.col(other), -factor, scratch_);
    }
    basic_[k] = j;
    inverse_pivots_[k] = inverse;
    return true;
  }

  void order_variables(const Data& data) noexcept {
    free_ = 0;
    for (int j = 0; j < data.variables(); ++j) {
      const bool is_free = weights_[j] > 0;
      order_[free_] = j;
      free_ += is_free ? 1 : 0;
      places_(j, 0) = is_free ? Scalar(free_) : 0;
    }
    for (int k = 0; k < count_; ++k) order_[free_ + k] = basic_[k];
  }

  // out (=, -=) the sum of the rows, each times the entry of `in` at its basic variable.
  template <dense::Into Mode, typename Out, typename In>
  PATHWISE_INLINE void combine_rows(Out&& out, const In& in) noexcept {
    for (int k = 0; k < count_; ++k) per_row_[k] = in[basic_[k]];
    dense::multiply<Mode>(out, table_.columns(0, count_), per_row_);
  }

  // The sweeps read only the free columns.
  template <typename Square>
  void reduce_hessian(const Data& data, Square& square) noexcept {
    const auto& h = data.hessian().transposed();
    const auto of_basic = [&](int k) PATHWISE_INLINE_LAMBDA { return &h(0, basic_[k]); };
    for (int j = 0; j < data.variables(); ++j) {
      if (!(weights_[j] > 0)) {
        dense::set_zero(square.col(j));
        continue;
      }
      dense::copy(square.col(j), h.col(j));
      dense::combine_columns<dense::Into::subtract>(square.col(j), count_, of_basic,
                                                    dense::RowOf<decltype(table_)>{table_, j});
    }
    for (int place = 0; place < free_; ++place) {
      const int j = order_[place];
      const auto column = square.col(j);
      combine_rows<dense::Into::subtract>(column, column);
      dense::transform(
          column, [](P entry, P mobility) { return entry * mobility; }, column, mobility_);
      for (int k = 0; k < count_; ++k) column[basic_[k]] = table_(j, k);
    }
  }

  // A move of unit energy takes each free variable about sqrt(P_jj) far. The reach adds up what the
  // basic ones get from that before it cancels, and what the rounding of N could add.
  template <typename Square>
  [[nodiscard]] bool find_reach(const Square& negated) noexcept {
    P farthest{};
    for (int i = 0; i < negated.cols(); i += lanes) {
      const P weight = dense::load<lanes>(weights_.data() + i);
      const P move = weight > 0 ? dense::sqrt(dense::abs(dense::diagonal_packet(negated, i))) : P{};
      dense::store(reach_.data() + i, move);
      farthest = dense::max(weight > 0 ? move / weight : P{}, farthest);
    }
    dense::set_zero(amplification_);
    dense::set_zero(scratch_);
    for (int k = 0; k < count_; ++k) scratch_[basic_[k]] = row_size(k) * inverse_pivots_[k];
    for (int k = 0; k < count_; ++k) {
      per_row_[k] = dense::absolute_dot(table_.col(k), reach_);
      amplification_[basic_[k]] = dense::absolute_dot(table_.col(k), scratch_);
    }
    for (int k = 0; k < count_; ++k) reach_[basic_[k]] = per_row_[k];
    const Scalar leak = dense::lane_max(farthest) / std::sqrt(most_cancellation<Scalar>);
    dense::transform(
        reach_, [leak](P move, P gain) { return move * move + (leak * gain) * (leak * gain); },
        reach_, amplification_);
    const auto is_safe = [this](P reach, P gain, P root) {
      return dense::both(root * reach * root < most_cancellation<Scalar>,
                         gain * dense::max(root, P{} + least_root_) < most_amplification<Scalar>);
    };
    return dense::all_of(is_safe, reach_, amplification_, roots_);
  }

  dense::Matrix<Scalar, Data::variable_kind, row_kind> table_;  // A row in each column.
  dense::Matrix<Scalar, Data::variable_kind, 1> places_;
  VariableVector roots_;
  VariableVector mobility_;
  VariableVector weights_;  // Positive for the variables that are still free.
  VariableVector amplification_;
  VariableVector reach_;
  VariableVector scratch_;
  VariableVector row_sizes_;  // These three have an entry for each row.
  VariableVector inverse_pivots_;
  VariableVector per_row_;
  dense::Array<int, row_kind> rows_;
  dense::Array<int, row_kind> basic_;
  dense::Array<int, Data::variable_kind> order_;  // The free variables, and then the basic ones.
  Scalar least_root_ = 0;
  int count_ = 0;
  int free_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
