// A QP as the central-path methods see it: scaled, and with one `Side` for each finite limit.
#pragma once

#include "pathwise/detail/check/conditions.hpp"
#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/dense/products.hpp"
#include "pathwise/detail/interior/newton_system.hpp"

namespace pathwise::PATHWISE_TARGET::detail::interior {

// sign * (c'x - limit) <= 0, with a multiplier from 0 to the weight; or an equation, whose
// multiplier is free.
template <typename Scalar>
struct Side {
  int constraint = 0;  // A variable, or the number of variables plus a row.
  // In a point, the pair (multiplier, slack). A soft side also has the next one, (weight less
  // multiplier, violation). For an equation, the multiplier's place in z.
  int place = 0;
  Scalar sign = 0;
  Scalar limit = 0;
  Scalar weight = 0;
  bool is_equation = false;

  [[nodiscard]] bool is_soft() const noexcept { return weight < infinity<Scalar>; }
  [[nodiscard]] Scalar slack(Scalar value) const noexcept { return sign * (limit - value); }
};

// `Pairs` is the most that there may be for each side.
template <typename Data, int Pairs>
class ScaledQp {
  static constexpr int variable_kind = Data::variable_kind;
  static constexpr int row_kind = Data::row_kind;
  static constexpr int constraint_kind =
      at_most(sum_kind(Data::has_bounds ? variable_kind : 0, row_kind));

 public:
  using Scalar = typename Data::Scalar;
  static constexpr int side_kind = product_kind(constraint_kind, 2);
  // The variables, and as many rows as can be independent.
  static constexpr int order_kind =
      at_most(sum_kind(variable_kind, min_kind(variable_kind, row_kind)));
  static constexpr int lanes = dense::lanes_for<Scalar>(order_kind);
  using Variables = dense::Vector<Scalar, variable_kind, lanes>;
  using Rows = dense::Vector<Scalar, row_kind>;
  // One pair is spare. z holds x, padded, and then the equations' multipliers.
  using Point = PrimalDual<Scalar, sum_kind(product_kind(side_kind, Pairs), 1),
                           sum_kind(dense::padded_capacity(variable_kind, lanes),
                                    at_most(sum_kind(variable_kind, row_kind)))>;

  dense::Matrix<Scalar, variable_kind, variable_kind, lanes> hessian;
  dense::Matrix<Scalar, variable_kind, row_kind, lanes> normals;  // A'
  Variables gradient;

  // Leaves `pairs()` and `free()` at their largest, for whoever allocates.
  void reset(const Data& data) {
    const int constraints = data.bounds() + data.rows();
    hessian.reset(data.variables(), data.variables());
    normals.reset(data.variables(), data.rows());
    gradient.reset(data.variables());
    variable_units_.reset(data.variables());
    row_units_.reset(data.rows());
    side_count_ = 2 * constraints;
    sides_.reset(static_cast<std::size_t>(side_count_));
    pairs_ = Pairs * side_count_;
    free_ = dense::padded(variables(), lanes) + constraints;
  }

  // scale[j] * x[j] must be comparable. Each row then gets a largest entry of 1, and one more
  // factor brings the gradient, or the worst violation at x = 0, to 1.
  template <typename Scale>
  void load(const Data& data, const Scale& scale) noexcept {
    reset(data);
    for (int j = 0; j < variables(); ++j) variable_units_[j] = 1 / scale[j];
    load_matrices(data);
    for (int j = 0; j < variables(); ++j) gradient[j] = data.gradient()[j] * variable_units_[j];
    size_ = dense::max_abs(gradient);
    list_sides(data);
    for (const Side<Scalar>& side : *this) {
      const Scalar violation = side.is_equation ? std::abs(side.limit) : -side.slack(0);
      size_ = std::max(size_, std::min(violation, side.weight));
    }
    if (!(size_ > 0)) size_ = 1;
    for (int j = 0; j < variables(); ++j) gradient[j] /= size_;
    for (Side<Scalar>& side : *this) {
      side.limit /= size_;
      side.weight /= size_;
    }
    number_sides();
  }

  // Makes each hard bound soft, with the weight weight_of(its variable).
  template <typename Weight>
  void soften_bounds(Weight weight_of) noexcept {
    for (int k = side_count_ - 1; k >= 0; --k) {
      Side<Scalar>& side = sides_[k];
      if (side.is_soft()) continue;
      side.weight = weight_of(side.constraint);
      if (!std::exchange(side.is_equation, false)) continue;
      sides_[side_count_] = side;
      sides_[side_count_++].sign = -side.sign;
    }
    number_sides();
  }

  [[nodiscard]] int variables() const noexcept { return gradient.size(); }
  [[nodiscard]] int rows() const noexcept { return row_units_.size(); }
  [[nodiscard]] int pairs() const noexcept { return pairs_; }
  [[nodiscard]] int free() const noexcept { return free_; }
  [[nodiscard]] int sides() const noexcept { return side_count_; }
  [[nodiscard]] const Side<Scalar>& operator[](int k) const noexcept { return sides_[k]; }
  [[nodiscard]] Side<Scalar>* begin() noexcept { return sides_.data(); }
  [[nodiscard]] Side<Scalar>* end() noexcept { return begin() + side_count_; }
  [[nodiscard]] const Side<Scalar>* begin() const noexcept { return sides_.data(); }
  [[nodiscard]] const Side<Scalar>* end() const noexcept { return begin() + side_count_; }
  [[nodiscard]] int row_of(const Side<Scalar>& side) const noexcept {
    return side.constraint - variables();
  }

  template <typename SomePoint>
  [[nodiscard]] auto x_of(SomePoint& point) const noexcept {
    using Element = std::remove_pointer_t<decltype(point.z.data())>;
    return dense::Span<Element, variable_kind, lanes>(point.z.data(), variables());
  }

  // Fills `values` with Ax, and returns a function that gives any side's c'x.
  template <typename X>
  [[nodiscard]] auto evaluate(const X& x, Rows& values) const noexcept {
    if constexpr (Data::has_rows) dense::multiply_transposed(values, normals, x);
    return [x_values = x.data(), row_values = values.data(),
            n = variables()](const Side<Scalar>& side) {
      return side.constraint < n ? x_values[side.constraint] : row_values[side.constraint - n];
    };
  }

  // out += the sum over the sides k of multiplier(k) * sign * c.
  template <typename Multiplier>
  void add_pull(Variables& out, Rows& scratch, Multiplier multiplier) const noexcept {
    dense::set_zero(scratch);
    for (int k = 0; k < side_count_; ++k) {
      const int row = row_of(sides_[k]);
      (row < 0 ? out[sides_[k].constraint] : scratch[row]) += sides_[k].sign * multiplier(k);
    }
    if constexpr (Data::has_rows) dense::multiply<dense::Into::add>(out, normals, scratch);
  }

  // out = Hx
  template <typename X>
  void curve(Variables& out, const X& x) const noexcept {
    if (is_linear_) {
      dense::set_zero(out);
    } else {
      dense::multiply(out, hessian, x);
    }
  }

  // Into the caller's units.
  [[nodiscard]] Scalar size() const noexcept { return size_; }
  [[nodiscard]] Scalar unscaled_variable(int j, Scalar value) const noexcept {
    return value * size_ * variable_units_[j];
  }
  [[nodiscard]] Scalar unscaled_multiplier(const Side<Scalar>& side, Scalar value) const noexcept {
    const int row = row_of(side);
    return side.sign * value * size_ /
           (row < 0 ? variable_units_[side.constraint] : row_units_[row]);
  }

 private:
  void load_matrices(const Data& data) noexcept {
    const auto in_units = [this](auto column, Scalar factor) {
      dense::transform(
          column, [factor](auto a, auto unit) { return a * unit * factor; }, column,
          variable_units_);
      return dense::max_abs(column);
    };
    const auto start_of = [this](auto column) {
      return dense::Span<Scalar, variable_kind, Data::variable_lanes>(column.data(), variables());
    };
    is_linear_ = true;
    for (int j = 0; j < variables(); ++j) {
      data.hessian().copy_row(start_of(hessian.col(j)), j);
      if (in_units(hessian.col(j), variable_units_[j]) > 0) is_linear_ = false;
    }
    for (int i = 0; i < rows(); ++i) {
      const auto normal = normals.col(i);
      data.matrix().copy_row(start_of(normal), i);
      row_units_[i] = in_units(normal, 1);
      if (row_units_[i] > 0)
        dense::transform(
            normal, [unit = row_units_[i]](auto a) { return a / unit; }, normal);
    }
  }

  void list_sides(const Data& data) noexcept {
    side_count_ = 0;
    for (int j = 0; j < data.size(); j = data.next(j)) {
      const int row = j - data.first_row();
      const Scalar lower = data.lower()[j];
      const Scalar upper = data.upper()[j];
      if (!data.is_bound(j) && row_units_[row] == 0) {
        if (excess(Scalar(0), lower, upper) < zero_row_tolerance<Scalar>) continue;
        row_units_[row] = excess(Scalar(0), lower, upper);
      }
      if (data.weight(j) == 0) continue;
      const Scalar unit = data.is_bound(j) ? variable_units_[j] : row_units_[row];
      const int constraint = data.is_bound(j) ? j : variables() + row;
      const Scalar weight = data.weight(j) * unit;
      const bool is_equation = lower == upper && weight == infinity<Scalar>;
      if (upper < infinity<Scalar>)
        sides_[side_count_++] = {constraint, 0, 1, upper / unit, weight, is_equation};
      if (lower > -infinity<Scalar> && !is_equation)
        sides_[side_count_++] = {constraint, 0, -1, lower / unit, weight, false};
    }
  }

  void number_sides() noexcept {
    pairs_ = 0;
    free_ = dense::padded(variables(), lanes);
    for (Side<Scalar>& side : *this) {
      side.place = side.is_equation ? free_++ : pairs_;
      if (!side.is_equation) pairs_ += side.is_soft() ? 2 : 1;
    }
  }

  Variables variable_units_;
  Rows row_units_;
  dense::Array<Side<Scalar>, side_kind> sides_;
  Scalar size_ = 1;
  int side_count_ = 0;
  int pairs_ = 0;
  int free_ = 0;
  bool is_linear_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::interior
