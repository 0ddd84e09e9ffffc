// The problem in the solver's units, as one list of lines v = Nx: the bounds, the rows, then the
// cones. A cone's slack is s = v - lower, and its multiplier is z = -y, so that Hx + g + N'y = 0.
//
// The units are powers of two, so what holds here holds for the caller's own data.
#pragma once

#include "pathwise/detail/check/certificates.hpp"
#include "pathwise/detail/conic/thresholds.hpp"
#include "pathwise/detail/conic/units.hpp"
#include "pathwise/detail/interior/second_order.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

// A cone's lines.
struct Lines {
  int first;
  int size;

  [[nodiscard]] int end() const noexcept { return first + size; }
  template <typename Vector>
  [[nodiscard]] auto of(Vector& stacked) const noexcept {
    return interior::piece(stacked.data() + first, size);
  }
};

template <typename Data>
class Problem {
 public:
  using Scalar = typename Data::Scalar;
  static constexpr int variable_kind = Data::variable_kind;
  static constexpr int cone_kind = Data::cone_kind;
  static constexpr int linear_kind = sum_kind(variable_kind, Data::row_kind);
  static constexpr int soft_kind = Data::has_soft_rows ? Data::row_kind : 0;
  static constexpr int cone_line_kind = Data::AllCones::line_kind;
  static constexpr int line_kind = sum_kind(linear_kind, cone_line_kind);
  using Variables = dense::Vector<Scalar, variable_kind>;
  using Stacked = dense::Vector<Scalar, line_kind>;
  using Table = dense::Matrix<Scalar, line_kind, variable_kind>;

  void reset(const Data& data) {
    const int n = data.variables();
    linear_ = Extent<linear_kind>(n + data.rows());
    cones_ = Extent<cone_kind>(data.cones().count());
    const int lines = linear_ + cones_ + data.cones().room();
    normals_.reset(lines, n);
    hessian_.reset(n, n);
    for (Variables* each : {&gradient_, &shifts_}) each->reset(n);
    for (Stacked* each : {&lower_, &upper_, &weights_, &diagonal_}) each->reset(lines);
    starts_.reset(cones_ + 1);
    units_.reset(n, lines);
  }

  void choose_units(const Data& data) noexcept { units_.choose(data); }

  void load_lines(const Data& data) noexcept {
    const int n = variables();
    for (int k = 0; k <= cones_; ++k) starts_[k] = linear_ + data.cones().start(k);
    for (int j = 0; j < n; ++j) {
      const auto column = normals_.col(j);
      dense::set_zero(column);
      for (int i = n; i < linear_; ++i) column[i] = data.matrix()(i - n, j);
      for (int i = linear_; i < starts_[cones_]; ++i) column[i] = data.cones()(i - linear_, j);
      const auto scaled = [size = units_.size(j)](auto a, auto row) { return a * size * row; };
      dense::transform(column, scaled, column, units_.factors());
      column[j] = 1;
    }
  }

  void load_hessian(const Data& data) noexcept {
    is_skewed_ = data.is_skewed();
    seeks_point_ = false;
    dense::set_zero(shifts_);
    for (int j = 0; j < variables(); ++j) {
      const Scalar factor = units_.size(j) / units_.cost();
      for (int i = 0; i < variables(); ++i)
        hessian_(i, j) = data.hessian()(j, i) * units_.size(i) * factor;
      diagonal_[j] = std::abs(hessian_(j, j));
    }
    curvature_ = dense::max_abs(diagonal_);
  }

  // Adds added(j), in the caller's units, to each diagonal entry of H that is not 0.
  template <typename Added>
  void shift_hessian(Added added) noexcept {
    for (int j = 0; j < variables(); ++j) {
      if (diagonal_[j] > 0)
        shifts_[j] = added(j) * units_.size(j) * (units_.size(j) / units_.cost());
      hessian_(j, j) += shifts_[j];
    }
  }
  [[nodiscard]] const Variables& shifts() const noexcept { return shifts_; }

  // Whether new matrices are too far from those that the units were chosen for.
  [[nodiscard]] bool has_outgrown_units() const noexcept {
    for (int j = 0; j < variables(); ++j) {
      const auto [less, more] = std::minmax({diagonal_[j], units_.curvature(j)});
      if (more > most_growth<Scalar> * less ||
          dense::max_abs(normals_.col(j)) > most_growth<Scalar>)
        return true;
    }
    return false;
  }

  // Returns whether the units suit them: none has left the range in which sums are accurate.
  bool load_vectors(const Data& data) noexcept {
    const int n = variables();
    bool fits = true;
    const auto scaled = [&fits](Scalar value, Scalar factor) {
      const Scalar size = std::abs(value * factor);
      fits &= (size >= least_size<Scalar> || value == 0) &&
              (size < infinity<Scalar> || std::isinf(value));
      return value * factor;
    };
    for (int j = 0; j < n; ++j)
      gradient_[j] = scaled(data.gradient()[j], units_.size(j) / units_.cost());
    for (int i = 0; i < linear_; ++i) {
      const int given = i < n ? i : data.first_row() + i - n;
      const Scalar lower = data.lower()[given], upper = data.upper()[given];
      lower_[i] = scaled(lower, units_.factor(i));
      upper_[i] = scaled(upper, units_.factor(i));
      weights_[i] = data.weight(given);
      if (is_soft(i)) weights_[i] = scaled(weights_[i], 1 / (units_.factor(i) * units_.cost()));
      const bool is_met_by_zeros = i >= n && !is_soft(i) && (lower > 0 || upper < 0) &&
                                   std::max(lower, -upper) <= zero_row_tolerance<Scalar> &&
                                   data.matrix().is_zero_row(i - n);
      if (weights_[i] == 0 || is_met_by_zeros) release(i);
    }
    for (int i = linear_; i < starts_[cones_]; ++i) {
      lower_[i] = upper_[i] = -scaled(data.cones().offset(i - linear_), units_.factor(i));
      weights_[i] = infinity<Scalar>;
    }
    return fits;
  }

  // Makes it the search for a feasible point near 0. Far out, any conflict is within the tolerance.
  void keep_only_constraints() noexcept {
    dense::set_zero(gradient_);
    for (int j = 0; j < variables(); ++j) {
      dense::set_zero(hessian_.col(j));
      hessian_(j, j) = diagonal_[j] = 1;
    }
    curvature_ = 1;
    seeks_point_ = true;
    for (int i = 0; i < linear_; ++i) {
      if (is_soft(i)) release(i);
    }
  }

  [[nodiscard]] int variables() const noexcept { return normals_.cols(); }
  [[nodiscard]] int lines() const noexcept { return normals_.rows(); }
  [[nodiscard]] int linear() const noexcept { return linear_; }
  [[nodiscard]] int cones() const noexcept { return cones_; }
  [[nodiscard]] Lines cone(int k) const noexcept {
    return {starts_[k], starts_[k + 1] - starts_[k]};
  }
  // After the last cone's lines come spare ones, which are zero.
  [[nodiscard]] int used_lines() const noexcept { return starts_[cones_]; }

  [[nodiscard]] const Table& normals() const noexcept { return normals_; }
  [[nodiscard]] const auto& hessian() const noexcept { return hessian_; }
  [[nodiscard]] const Variables& gradient() const noexcept { return gradient_; }
  // |H_jj| at the bounds' lines, and the largest of them.
  [[nodiscard]] const Stacked& diagonal() const noexcept { return diagonal_; }
  [[nodiscard]] Scalar curvature() const noexcept { return curvature_; }
  [[nodiscard]] Scalar lower(int i) const noexcept { return lower_[i]; }
  [[nodiscard]] Scalar upper(int i) const noexcept { return upper_[i]; }
  [[nodiscard]] Scalar weight(int i) const noexcept { return weights_[i]; }
  [[nodiscard]] bool is_soft(int i) const noexcept {
    return Data::has_soft_rows && weights_[i] < infinity<Scalar>;
  }
  [[nodiscard]] bool is_equality(int i) const noexcept {
    return lower_[i] == upper_[i] && !is_soft(i);
  }
  // How far the objective alone would take x, up to its likely size.
  [[nodiscard]] Scalar free_step() const noexcept {
    const Scalar slope = dense::max_abs(gradient_);
    return slope < curvature_ ? slope / curvature_ : 1;
  }

  // Then every feasible point is optimal.
  [[nodiscard]] bool has_no_costs() const noexcept {
    if (curvature_ > 0 || dense::max_abs(gradient_) > 0) return false;
    for (int i = variables(); i < linear_; ++i) {
      if (is_soft(i)) return false;
    }
    return true;
  }
  [[nodiscard]] bool seeks_point() const noexcept { return seeks_point_; }
  [[nodiscard]] const auto& units() const noexcept { return units_; }

  // sum += Hx. Where mirror entries differ, H is their mean.
  template <typename X>
  void add_hessian_product(AccurateVector<Variables>& sum, const X& x) const noexcept {
    for (int j = 0; curvature_ > 0 && j < variables(); ++j) {
      if (x[j] == 0) continue;
      sum.add_scaled(x[j], hessian_.col(j));
      for (int i = 0; is_skewed_ && i < variables(); ++i) {
        AccurateSum<Scalar> entry = sum[i];
        entry.low += (hessian_(j, i) - hessian_(i, j)) / 2 * x[j];
        sum.set(i, entry);
      }
    }
  }

  // terms = |N| |x|, and `offsets` times a cone's. The lines of a cone share their largest.
  template <typename X>
  void find_terms(Stacked& terms, const X& x, Scalar offsets = 1) const noexcept {
    dense::set_zero(terms);
    for (int i = linear_; i < used_lines(); ++i) terms[i] = offsets * std::abs(lower_[i]);
    for (int j = 0; j < variables(); ++j) {
      const auto added = [size = x[j]](auto sum, auto a) { return sum + dense::abs(a * size); };
      dense::transform(terms, added, terms, normals_.col(j));
    }
    for (int k = 0; k < cones_; ++k) {
      const auto part = cone(k).of(terms);
      std::fill_n(part.data(), part.size(), dense::max_abs(part));
    }
  }

 private:
  void release(int i) noexcept {
    lower_[i] = -infinity<Scalar>;
    upper_[i] = weights_[i] = infinity<Scalar>;
  }

  Table normals_;
  dense::Matrix<Scalar, variable_kind, variable_kind> hessian_;
  Variables gradient_, shifts_;
  Stacked lower_, upper_, weights_, diagonal_;
  dense::Array<int, sum_kind(cone_kind, 1)> starts_;
  Units<Variables, Stacked> units_;
  Extent<linear_kind> linear_;
  Extent<cone_kind> cones_;
  Scalar curvature_ = 0;
  bool is_skewed_ = false;
  bool seeks_point_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
