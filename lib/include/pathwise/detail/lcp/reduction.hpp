// Brings Q x + R w = b into the standard form, by solving it for one variable of each pair. A
// monotone problem always allows this and stays monotone. Newton's method does not see the change,
// so the central-path methods take the same steps as they would on the horizontal form.
#pragma once

#include "pathwise/detail/check/certificates.hpp"
#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/dense/exchange.hpp"
#include "pathwise/detail/lcp/thresholds.hpp"
#include "pathwise/detail/scaling/equilibration.hpp"
#include "pathwise/detail/scaling/sinkhorn.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lcp {

// Exchanges turn the table a = [Q R] (x, w) into one that gives each chosen variable from the
// other of each pair, and from a, which is then b.
template <typename Scalar, int Size>
class Reduction {
 public:
  using Vector = dense::Vector<Scalar, Size>;

  void reset(int size) {
    table_.reset(size, 2 * size);
    column_scales_.reset(2 * size);
    for (Vector* each : {&row_scales_, &residual_, &offsets_}) each->reset(size);
    choices_.reset(static_cast<std::size_t>(size));
    is_used_.reset(static_cast<std::size_t>(size));
  }

  // The next careful reduction solves pair i for its x, or else for its w, unless that pivot is
  // poor.
  void prefer(int i, bool x) noexcept { choices_[i].column = x ? i : i + size(); }
  [[nodiscard]] bool is_solved_for_x(int i) const noexcept { return choices_[i].column == i; }

  // A careful reduction is refined, with sums of twice the digits.
  template <typename Data>
  void load_matrices(const Data& data, bool is_careful) noexcept {
    is_careful_ = is_careful;
    table_.reset(size(), 2 * size());
    is_used_.reset(static_cast<std::size_t>(size()));
    for (int i = 0; i < size(); ++i) choices_[i].is_made = false;
    for (int j = 0; j < 2 * size(); ++j) data.copy_column(table_.col(j), j / size(), j % size());
    scaling::sinkhorn_factors(table_, row_scales_, column_scales_, residual_, offsets_);
    scaling::equilibrate_at_once(table_, row_scales_, column_scales_);
    for (int step = 0; step < size(); ++step) choose_pivot();
    if (is_careful) refine_table(data);
    for (int j = 0; j < 2 * size(); ++j) {
      const auto without_noise = [](auto a) {
        return dense::abs(a) > reduction_noise<Scalar> ? a : decltype(a){};
      };
      dense::transform(table_.col(j), without_noise, table_.col(j));
    }
  }

  // Returns whether M changed too. A row that is left over becomes an inequality, turned so that
  // it is the one that x = 0 violates.
  template <typename Data>
  bool load_right_side(const Data& data) noexcept {
    const Vector& b = data.vector();
    scale_side(b);
    load_ = dense::max_abs(residual_);
    if (is_careful_) {
      for (int i = 0; i < size(); ++i) offsets_[choices_[i].row] = dependence(i).value;
      refine(
          data, offsets_, [&](int row) { return b[row]; }, Scalar(1));
      scale_side(b);
    }
    bool has_turned = false;
    for (int i = 0; i < size(); ++i) {
      Sum<Scalar> sum = dependence(i);
      if (is_careful_) sum.value = offsets_[choices_[i].row];
      const Scalar noise =
          is_careful_ && sum.value < 0 ? unprovable_load<Scalar> : reduction_noise<Scalar>;
      offsets_[choices_[i].row] = sum.is_zero(noise) ? 0 : sum.value;
      if (choices_[i].is_pivot || offset(i) <= 0) continue;
      column_scales_[choices_[i].column] *= -1;
      has_turned = true;
    }
    return has_turned;
  }

  // The standard form's M and q.
  [[nodiscard]] Scalar matrix(int i, int j) const noexcept {
    return scale(i) * table_(choices_[i].row, other_column(j)) / column_scales_[other_column(j)];
  }
  [[nodiscard]] Scalar offset(int i) const noexcept { return scale(i) * offsets_[choices_[i].row]; }

  // From the standard form's x and w to the caller's, exactly complementary.
  void restore_point(const Vector& unknown, const Vector& dependent, Vector& x,
                     Vector& w) const noexcept {
    for (int i = 0; i < size(); ++i) {
      const bool counts = choices_[i].is_pivot && unknown[i] == 0;
      const Scalar chosen = counts ? std::max(Scalar(0), dependent[i]) : 0;
      x[i] = choices_[i].column == i ? chosen : unknown[i];
      w[i] = choices_[i].column == i ? unknown[i] : chosen;
    }
  }

  void restore_certificate(const Vector& standard, Vector& p) const noexcept {
    for (int k = 0; k < size(); ++k) {
      Sum<Scalar> sum;
      for (int i = 0; i < size(); ++i) sum.add(standard[i] * scale(i) * inverse(i, k));
      const int row = choices_[k].row;
      p[row] = sum.is_zero(reduction_noise<Scalar>) ? 0 : -sum.value * row_scales_[row];
    }
  }

  // The largest entry of b, in the units of this row.
  [[nodiscard]] Scalar unit(int row) const noexcept { return load_ / row_scales_[row]; }

 private:
  struct Choice {
    int row = 0;
    int column = 0;
    bool is_made = false;
    // Otherwise neither column had anything left. The chosen variable then stays 0, and a row that
    // is left over stands in for it; the final check decides whether that was good enough.
    bool is_pivot = false;
  };

  [[nodiscard]] int size() const noexcept { return row_scales_.size(); }
  [[nodiscard]] int other_column(int pair) const noexcept {
    return choices_[pair].column == pair ? pair + size() : pair;
  }
  [[nodiscard]] Scalar scale(int pair) const noexcept {
    return column_scales_[choices_[pair].column];
  }

  // How the chosen variable of pair i depends on the right side of pair k's row.
  [[nodiscard]] Scalar inverse(int i, int k) const noexcept {
    if (choices_[k].is_pivot) return table_(choices_[i].row, choices_[k].column);
    return i == k ? -1 : 0;
  }

  // Of the chosen variable of pair i, on `residual_` as the right side.
  [[nodiscard]] Sum<Scalar> dependence(int i) const noexcept {
    Sum<Scalar> sum;
    for (int k = 0; k < size(); ++k) sum.add(inverse(i, k) * residual_[choices_[k].row]);
    return sum;
  }

  void scale_side(const Vector& b) noexcept {
    dense::transform(
        residual_, [](auto a, auto row) { return a * row; }, b, row_scales_);
  }

  // A step of iterative refinement for the chosen variables, listed by row, that answer the right
  // side factor * side(row).
  template <typename Data, typename Values, typename Side>
  void refine(const Data& data, Values&& values, Side side, Scalar factor) noexcept {
    for (int k = 0; k < size(); ++k) {
      const int row = choices_[k].row;
      ProductSum<Scalar> sum;
      sum.add(side(row), factor);
      for (int i = 0; i < size(); ++i) {
        if (choices_[i].is_pivot)
          sum.add(entry(data, row, choices_[i].column), -scale(i) * values[choices_[i].row]);
      }
      residual_[row] =
          row_scales_[row] * sum.total().value + (choices_[k].is_pivot ? 0 : values[row]);
    }
    for (int i = 0; i < size(); ++i) values[choices_[i].row] += dependence(i).value;
  }

  template <typename Data>
  PATHWISE_RARE void refine_table(const Data& data) noexcept {
    for (int k = 0; k < size(); ++k) {
      const int own = choices_[k].row;
      if (choices_[k].is_pivot) {
        refine(
            data, table_.col(choices_[k].column), [own](int row) { return Scalar(row == own); },
            1 / row_scales_[own]);
      }
    }
    for (int k = 0; k < size(); ++k) {
      const int j = other_column(k);
      refine(
          data, table_.col(j), [&](int row) { return entry(data, row, j); }, -column_scales_[j]);
    }
  }

  template <typename Data>
  [[nodiscard]] Scalar entry(const Data& data, int row, int column) const noexcept {
    return data.entry(column / size(), row, column % size());
  }

  void choose_pivot() noexcept {
    Choice best;
    Scalar largest = -1;
    for (int j = 0; j < 2 * size(); ++j) {
      if (choices_[j % size()].is_made) continue;
      const bool is_preferred = is_careful_ && choices_[j % size()].column == j;
      for (int i = 0; i < size(); ++i) {
        const Scalar magnitude = std::abs(table_(i, j));
        const bool is_pivot = magnitude > reduction_pivot<Scalar>;
        const Scalar merit = is_pivot && is_preferred ? preference<Scalar> * magnitude : magnitude;
        if (is_used_[i] != 0 || merit < largest) continue;
        largest = merit;
        best = {i, j, true, is_pivot};
      }
    }
    choices_[best.column % size()] = best;
    is_used_[best.row] = 1;
    if (best.is_pivot)
      dense::exchange([this](int j) { return table_.col(j); }, 2 * size(), best.row, best.column);
  }

  dense::Matrix<Scalar, Size, sum_kind(Size, Size)> table_;
  dense::Vector<Scalar, sum_kind(Size, Size)> column_scales_;
  Vector row_scales_;
  Vector residual_;  // A scaled right side, or what is left of one.
  Vector offsets_;   // By row.
  dense::Array<Choice, Size> choices_;
  dense::Array<std::uint8_t, Size> is_used_;
  Scalar load_ = 0;
  bool is_careful_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lcp
