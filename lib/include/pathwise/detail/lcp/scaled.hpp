// Brings a complementarity problem into the units of its methods, and back. Any positive scaling of
// rows and columns keeps its solutions, but only a symmetric one keeps it monotone.
#pragma once

#include "pathwise/detail/dense/costs.hpp"
#include "pathwise/detail/interior/newton_system.hpp"
#include "pathwise/detail/lcp/mixed.hpp"
#include "pathwise/detail/scaling/equilibration.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lcp {

// A balancing that depends on the caller's units can make a row's unit far too large. It then
// leaves only small entries between that row and the large loads. So a load counts for another row
// only as far as it gets there through shared variables, and each small entry on the way weakens
// it.
template <typename Packet>
[[nodiscard]] Packet tie(Packet balanced_entry) noexcept {
  return dense::min(full_tie<dense::ScalarOf<Packet>> * dense::abs(balanced_entry), Packet{} + 1);
}

template <typename Column, typename Loads>
[[nodiscard]] auto load_on_variable(const Column& column, const Loads& loads) noexcept {
  using P = dense::PacketIn<Loads>;
  const auto reaching = [](P a, P load) { return dense::can_skip(a == 0) ? a : tie(a) * load; };
  return dense::max_of(reaching, column, loads);
}

// One sweep that raises each of the `loads` toward the largest that reaches its row of the balanced
// matrix. Returns whether any has doubled.
template <typename Matrix, typename Loads>
bool spread_loads(const Matrix& matrix, Loads& loads, Loads& scratch) noexcept {
  using P = dense::PacketIn<Loads>;
  dense::copy(scratch, loads);
  for (int j = 0; j < matrix.cols(); ++j) {
    const auto raised = [reaching = load_on_variable(matrix.col(j), loads)](P load, P a) {
      if (dense::can_skip(a == 0) || dense::can_skip(load >= reaching)) return load;
      return dense::max(tie(a) * reaching, load);
    };
    dense::transform(loads, raised, loads, matrix.col(j));
  }
  return dense::max_of([](P now, P before) { return now - 2 * before; }, loads, scratch) > 0;
}

template <typename Scalar, int Pairs, int Free, bool Symmetric>
class ScaledLcp : public MixedLcp<Scalar, Pairs, Free> {
  using Base = MixedLcp<Scalar, Pairs, Free>;

 public:
  using typename Base::Vector;

  void reset(int pair_count, int free_count) {
    Base::reset(pair_count, free_count);
    for (Vector* each : {&rows_, &columns_, &units_}) each->reset(this->size());
    ruiz_.reset(Symmetric ? this->size() : 0);
  }

  template <typename Data>
  void load_matrix(const Data& data) noexcept {
    copy_matrix(data);
    has_diagonal_ = true;
    // With this guess a positive semidefinite matrix stays symmetric.
    for (int j = 0; j < this->size(); ++j) {
      const Scalar diagonal = this->matrix(j, j);
      columns_[j] = diagonal > 0 ? 1 / std::sqrt(diagonal) : 1;
      has_diagonal_ = has_diagonal_ && diagonal > 0;
    }
    scaling::equilibrate_at_once(this->matrix, rows_, columns_);
    if constexpr (Symmetric) {
      copy_matrix(data);
      ruiz_.reset(this->size());
      scaling::equilibrate(this->matrix, ruiz_, ruiz_);
      scaling::apply(this->matrix, ruiz_.factors, ruiz_.factors);
    }
  }

  // x = 0 must not be a solution.
  void load_offset(const Vector& q) noexcept {
    using P = dense::PacketIn<Vector>;
    const Scalar balanced_load = largest_violation(q, rows_);
    dense::transform(
        units_, [=](P row) { return interior::quotient(P{} + balanced_load, row); }, rows_);
    load_ = Symmetric ? largest_violation(q, row_factors()) : balanced_load;
    has_remote_rows_ = false;
    sweeps_left_ = has_diagonal_ ? 0 : this->size();
    if (has_diagonal_) return scale_offset(q);
    for (int i = 0; i < this->size(); ++i) units_[i] = std::min(std::abs(q[i]), units_[i]);
    spread_units(q);
  }

  // Without a positive diagonal each unit starts as its row's own load, and each call raises it
  // toward the load that reaches the row. The first is enough for most answers. Returns false once
  // there is no more to gain.
  PATHWISE_OUT_OF_LINE bool spread_units(const Vector& q) noexcept {
    if (sweeps_left_ == 0) return false;
    const Scalar balanced_load = largest_violation(q, rows_);
    const Vector& factors = row_factors();
    dense::transform(
        units_, [](auto unit, auto row) { return unit * row; }, units_, factors);
    sweeps_left_ = spread_loads(this->matrix, units_, this->offset) ? sweeps_left_ - 1 : 0;
    has_remote_rows_ = false;
    scale_offset(q);  // It served as scratch.
    for (int i = 0; i < this->size(); ++i) {
      has_remote_rows_ =
          has_remote_rows_ || (units_[i] > 0 && remote_load<Scalar> * units_[i] < load_);
      units_[i] = std::min(units_[i] / factors[i], balanced_load / rows_[i]);
    }
    return true;
  }

  // For each w, the largest violation at x = 0 in that row's own units. Scaling a row scales it.
  [[nodiscard]] const Vector& units() const noexcept { return units_; }

  // Once the units are spread: whether the balancing may have made some loads so small that the
  // methods take them for rounding.
  [[nodiscard]] bool has_remote_rows() const noexcept { return has_remote_rows_; }

  // Balances again, with the sizes that the loads give the variables for a guess.
  template <typename Data>
  void rebalance(const Data& data) noexcept {
    static_assert(!Symmetric);
    dense::transform(
        units_, [](auto unit, auto row) { return unit * row; }, units_, rows_);
    for (int j = 0; j < this->size(); ++j) {
      const Scalar size = columns_[j] * load_on_variable(this->matrix.col(j), units_);
      if (std::isnormal(size)) columns_[j] = size;
    }
    copy_matrix(data);
    scaling::equilibrate_at_once(this->matrix, rows_, columns_);
    load_offset(data.vector());
  }

  void unscale_point(Vector& x) const noexcept {
    dense::transform(
        x, [load = load_](auto a, auto column) { return a * column * load; }, x, column_factors());
  }

  void unscale_certificate(Vector& p) const noexcept {
    dense::transform(
        p, [](auto a, auto row) { return a * row; }, p, row_factors());
  }

 private:
  template <typename Data>
  void copy_matrix(const Data& data) noexcept {
    for (int j = 0; j < this->size(); ++j) {
      if constexpr (Data::is_borrowed) dense::set_zero(this->matrix.col(j));
      data.copy_column(this->matrix.col(j), 0, j);
    }
  }

  void scale_offset(const Vector& q) noexcept {
    dense::transform(
        this->offset, [load = load_](auto a, auto row) { return a * row / load; }, q,
        row_factors());
  }

  [[nodiscard]] Scalar largest_violation(const Vector& q, const Vector& rows) const noexcept {
    Scalar largest = 0;
    for (int i = 0; i < this->size(); ++i)
      largest = std::max(largest, rows[i] * (i < this->pairs ? -q[i] : std::abs(q[i])));
    return largest;
  }

  [[nodiscard]] const Vector& row_factors() const noexcept {
    if constexpr (Symmetric) return ruiz_.factors;
    return rows_;
  }
  [[nodiscard]] const Vector& column_factors() const noexcept {
    if constexpr (Symmetric) return ruiz_.factors;
    return columns_;
  }

  Vector rows_;
  Vector columns_;
  Vector units_;
  scaling::Scale<Scalar, Symmetric ? Base::kind : 0> ruiz_;
  Scalar load_ = 1;
  bool has_diagonal_ = true;  // A positive one, from which the balancing takes its guess.
  int sweeps_left_ = 0;
  bool has_remote_rows_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lcp
