// The rows D of a penalty, on the scaled variables, and each scaled to about unit length.
#pragma once

#include "pathwise/detail/least_squares/loss.hpp"
#include "pathwise/path.hpp"

namespace pathwise::PATHWISE_TARGET::detail::least_squares {

// D = I, where only a negative entry is penalized.
template <typename Loss>
class BoundRows {
  using Scalar = typename Loss::Scalar;
  using ByVariable = typename Loss::ByVariable;

 public:
  static constexpr int kind = Loss::variable_kind;
  static constexpr ConstraintKind constraint_kind = ConstraintKind::bound;

  void reset(int /*variables*/, int /*count*/) noexcept {}
  [[nodiscard]] InputError check() const noexcept { return {}; }
  [[nodiscard]] bool has_changed() const noexcept { return false; }
  void scale(Loss& /*loss*/) noexcept {}

  [[nodiscard]] int exponent(const Loss& loss, int i) const noexcept {
    return -loss.column_exponent(i);
  }
  [[nodiscard]] int lone_column(int i) const noexcept { return i; }
  [[nodiscard]] bool is_empty(int /*i*/) const noexcept { return false; }

  [[nodiscard]] Scalar value(int i, const ByVariable& x) const noexcept { return x[i]; }
  [[nodiscard]] Scalar terms(int i, const ByVariable& x) const noexcept { return std::abs(x[i]); }
  [[nodiscard]] AccurateSum<Scalar> accurate_value(int i, const ByVariable& x) const noexcept {
    return {x[i], 0};
  }

  void add_row(ByVariable& out, Scalar factor, int i) const noexcept { out[i] += factor; }
  void add_row(AccurateVector<ByVariable>& out, AccurateSum<Scalar> factor, int i) const noexcept {
    factor.add(out[i]);
    out.set(i, factor);
  }
};

// Any D, where either sign is penalized. Work on a row runs from its first entry to its last.
template <typename Loss, int Count>
class MatrixRows {
  using Scalar = typename Loss::Scalar;
  using ByVariable = typename Loss::ByVariable;
  static constexpr int lanes = Loss::lanes;

 public:
  static constexpr int kind = Count;
  static constexpr ConstraintKind constraint_kind = ConstraintKind::row;

  // A square D starts as the identity.
  void reset(int variables, int count) {
    given_.reset(variables, count);
    rows_.reset(variables, count);
    shapes_.reset(static_cast<std::size_t>(count));
    changes_.reset(count > 0 && count != variables ? 1 : 0);
    for (int i = 0; count == variables && i < count; ++i) given_(i, i) = 1;
  }

  template <typename Derived>
  void set(const Eigen::MatrixBase<Derived>& d) noexcept {
    if constexpr (takes_matrix<Scalar, Count, Loss::variable_kind, Derived>()) {
      if (changes_.record(1, has_shape(d, count(), variables())))
        given_.eigen().transpose() = dense::without_temporary(d.derived());
    }
  }

  [[nodiscard]] InputError check() noexcept {
    if (!changes_.is_complete()) return changes_.take_error([](Fields) { return "rows"; });
    return find_non_finite("rows", has_changed() ? count() : 0, variables(),
                           [this](int i, int j) { return given_(j, i); });
  }
  [[nodiscard]] bool has_changed() const noexcept { return changes_.has(1); }

  void scale(Loss& loss) noexcept {
    changes_.clear();
    const auto is_fitted = [&](int j) { return loss.lengths()[j] > 0; };
    // A variable that the loss ignores takes its unit from those that share a row with it.
    for (int i = 0; i < count(); ++i) shapes_[i].exponent = largest_exponent(loss, i, is_fitted);
    for (int j = 0; j < variables(); ++j) {
      if (!is_fitted(j)) loss.choose_column_exponent(j, exponent_among_others(j));
    }
    for (int i = 0; i < count(); ++i) scale_row(loss, i);
  }

  [[nodiscard]] int exponent(const Loss& /*loss*/, int i) const noexcept {
    return shapes_[i].exponent;
  }
  [[nodiscard]] bool is_empty(int i) const noexcept { return shapes_[i].end == 0; }
  // The row's one nonzero, or -1.
  [[nodiscard]] int lone_column(int i) const noexcept {
    return shapes_[i].end == shapes_[i].first + 1 ? shapes_[i].first : -1;
  }

  template <typename X>
  [[nodiscard]] Scalar value(int i, const X& x) const noexcept {
    if (const int j = lone_column(i); j >= 0) return rows_(j, i) * x[j];
    return dense::dot(part(i, rows_.col(i).data()), part(i, x.data()));
  }
  [[nodiscard]] Scalar terms(int i, const ByVariable& x) const noexcept {
    return dense::sum_of([](auto d, auto v) { return dense::abs(d * v); },
                         part(i, rows_.col(i).data()), part(i, x.data()));
  }
  [[nodiscard]] AccurateSum<Scalar> accurate_value(int i, const ByVariable& x) const noexcept {
    return accurate_dot(part(i, rows_.col(i).data()), part(i, x.data()));
  }

  void add_row(ByVariable& out, Scalar factor, int i) const noexcept {
    if (const int j = lone_column(i); j >= 0) {
      out[j] += factor * rows_(j, i);
    } else {
      dense::add_scaled(part(i, out.data()), factor, part(i, rows_.col(i).data()));
    }
  }
  void add_row(AccurateVector<ByVariable>& out, AccurateSum<Scalar> factor, int i) const noexcept {
    for (int j = shapes_[i].first; j < shapes_[i].end; ++j) {
      AccurateSum<Scalar> sum = out[j];
      sum.add_product(rows_(j, i), factor);
      out.set(j, sum);
    }
  }

 private:
  struct Shape {
    int first = 0, end = 0;  // Of the nonzeros.
    int exponent = 0;
  };
  static constexpr int no_exponent = std::numeric_limits<int>::min();

  [[nodiscard]] int variables() const noexcept { return given_.rows(); }
  [[nodiscard]] int count() const noexcept { return given_.cols(); }

  // The packets of a vector that row i reaches.
  template <typename Element>
  [[nodiscard]] auto part(int i, Element* vector) const noexcept {
    const int first = shapes_[i].first / lanes * lanes;
    return dense::Span<Element, at_most(Loss::variable_kind), lanes>(vector + first,
                                                                     shapes_[i].end - first);
  }

  template <typename Test>
  [[nodiscard]] int largest_exponent(const Loss& loss, int i, Test counts) const noexcept {
    int largest = no_exponent;
    for (int j = 0; j < variables(); ++j) {
      if (given_(j, i) != 0 && counts(j))
        largest = std::max(largest, std::ilogb(given_(j, i)) - loss.column_exponent(j));
    }
    return largest;
  }

  // For a variable that shares no row with a fitted one, its own entries decide.
  [[nodiscard]] int exponent_among_others(int j) const noexcept {
    int shared = no_exponent, own = no_exponent;
    for (int i = 0; i < count(); ++i) {
      if (given_(j, i) == 0) continue;
      const int exponent = std::ilogb(given_(j, i));
      own = std::max(own, exponent);
      if (shapes_[i].exponent != no_exponent)
        shared = std::max(shared, exponent - shapes_[i].exponent);
    }
    return shared != no_exponent ? shared : own != no_exponent ? own - typical_exponent() : 0;
  }

  [[nodiscard]] int typical_exponent() const noexcept {
    int sum = 0, known = 0;
    for (int i = 0; i < count(); ++i) {
      if (shapes_[i].exponent == no_exponent) continue;
      sum += shapes_[i].exponent;
      ++known;
    }
    return sum / std::max(known, 1);
  }

  void scale_row(const Loss& loss, int i) noexcept {
    Shape& shape = shapes_[i] = {};
    const int rough = largest_exponent(loss, i, [](int /*j*/) { return true; });
    dense::set_zero(rows_.col(i));
    for (int j = 0; j < variables(); ++j) {
      if (given_(j, i) == 0) continue;
      rows_(j, i) = scaled(given_(j, i), -loss.column_exponent(j) - rough);
      if (shape.end == 0) shape.first = j;
      shape.end = j + 1;
    }
    if (shape.end > 0) shape.exponent = rough + normalize(part(i, rows_.col(i).data()));
  }

  dense::Matrix<Scalar, Loss::variable_kind, Count, lanes> given_, rows_;  // A row to a column.
  dense::Array<Shape, Count> shapes_;
  Changes changes_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::least_squares
