// The functions of a projection. The objective is itself a ball, of radius 0 about the point.
//   ball:       1/2 (|x - centre|^2 - radius^2)
//   ellipsoid:  1/2 ((x - centre)' shape (x - centre) - 1)
// Neither is multiplied out, which would lose digits far from the origin.
#pragma once

#include "pathwise/detail/smooth/borrowed_functions.hpp"
#include "pathwise/detail/smooth/square_stack.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

template <typename Scalar, int Variables, int Sets>
class ConvexSets final : public SmoothFunctions<Scalar, Variables> {
  using Base = SmoothFunctions<Scalar, Variables>;
  using typename Base::Column;
  using typename Base::Square;
  using typename Base::Vector;
  static constexpr int count_kind = sum_kind(Sets, 1);

 public:
  void reset(int variables, int sets) {
    entries_.reset(static_cast<std::size_t>(sets) + 1);
    centres_.reset(variables, 1 + sets);
    shapes_.reset(variables, sets);
    borrowed_.reset(variables, sets);
    offset_.reset(variables);
  }

  template <typename Centre>
  void set_ball(int function, const Centre& centre, Scalar radius) noexcept {
    entries_[function] = {Kind::ball, radius};
    dense::assign(centres_.col(function), centre);
  }

  template <typename Centre, typename Shape>
  void set_ellipsoid(int function, const Centre& centre, const Shape& shape) noexcept {
    set_ball(function, centre, 1);
    entries_[function].kind = Kind::ellipsoid;
    shapes_.set(function - 1, shape);
  }

  template <typename Function>
  void borrow(int function, const Function& object) noexcept {
    entries_[function] = {Kind::borrowed, 0};
    borrowed_.borrow(function, object);
  }

  template <typename Shape>
  [[nodiscard]] Fit fits(const Shape& shape) const noexcept {
    return shapes_.fits(shape);
  }

  template <typename Test>
  [[nodiscard]] InputError validate(Test is_convex) noexcept {
    family_ = Family::quadratic;
    for (int f = 0; f < centres_.cols(); ++f) {
      const Entry entry = entries_[f];
      if (entry.kind == Kind::borrowed) continue;
      const InputError error =
          find_non_finite("point", centres_.rows(), [&](int j) { return centres_(j, f); });
      if (error)
        return f == objective_function ? error
                                       : InputError{"sets", error.fault, f - 1, error.index};
      Fault fault = entry.radius < 0 ? Fault::negative : coefficient_fault(entry.radius);
      if (entry.kind == Kind::none) fault = Fault::not_set;
      if (entry.kind == Kind::ellipsoid)
        fault = shapes_.validate(f - 1, [&] { return is_convex(f); });
      if (fault != Fault::none) return {"sets", fault, f - 1};
    }
    for (int f = 0; f < centres_.cols(); ++f) {
      if (entries_[f].kind == Kind::borrowed) family_ = Family::opaque;
    }
    return {};
  }

  [[nodiscard]] Family family() const noexcept override { return family_; }

  FunctionValue<Scalar> evaluate(int function, const Vector& x, Column gradient) noexcept override {
    const Entry entry = entries_[function];
    if (entry.kind == Kind::borrowed) return borrowed_.evaluate(function, x, gradient);
    dense::transform(
        offset_, [](auto a, auto centre) { return a - centre; }, x, centres_.col(function));
    Scalar magnitude = entry.radius * entry.radius;
    if (entry.kind == Kind::ball) {
      dense::copy(gradient, offset_);
    } else {
      dense::multiply(gradient, shapes_[function - 1], offset_);
      magnitude += dense::sum_of([](auto a, auto p) { return p * a * a; }, offset_,
                                 shapes_.diagonal(function - 1));
    }
    return {(dense::dot(offset_, gradient) - entry.radius * entry.radius) / 2, magnitude};
  }

  void add_hessian(int function, Scalar weight, const Vector& x, Square& sum) noexcept override {
    const Kind kind = entries_[function].kind;
    if (kind == Kind::borrowed) borrowed_.add_hessian(function, weight, x, sum);
    if (kind == Kind::ellipsoid) shapes_.add_to(sum, weight, function - 1);
    for (int j = 0; kind == Kind::ball && j < x.size(); ++j) sum(j, j) += weight;
  }

 private:
  enum class Kind : std::uint8_t { none, ball, ellipsoid, borrowed };
  struct Entry {
    Kind kind = Kind::none;
    Scalar radius = 0;
  };

  dense::Array<Entry, count_kind> entries_;
  dense::Matrix<Scalar, Variables, count_kind> centres_;
  SquareStack<Scalar, Variables, Sets> shapes_;
  BorrowedFunctions<Scalar, Variables, Sets> borrowed_;
  Vector offset_;
  Family family_ = Family::quadratic;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
