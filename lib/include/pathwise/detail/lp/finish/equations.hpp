// An LP's two sets of equations, solved on a basis to twice the working precision.
//
//   primal:  each row's value is (A x)_i          dual:  each column's multiplier is -(g + A'y)_j
//
// Both read v = K v - g on the lines that have an equation. A basis splits the lines into those
// whose value is given and whose multiplier is solved for, and the others, for which it is the
// reverse. Refinement with accurate residuals then tells a true zero from a small number.
#pragma once

#include "pathwise/detail/check/promise.hpp"
#include "pathwise/detail/lp/finish/basis.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lp {

enum class Side : std::uint8_t { primal, dual };

template <typename Scalar, int Variables, int Rows>
class LineEquations {
 public:
  using Basis = LineBasis<Scalar, Variables, Rows>;
  using Space = typename Basis::Space;
  using Values = typename Basis::Values;
  using Numbers = AccurateLineValues<Scalar, Variables, Rows>;

  void reset(int variables, int rows) {
    basis_.reset(variables, rows);
    residual_.reset(variables, rows);
    terms_.reset(variables, rows);
    doubt_.reset(variables, rows);
  }

  [[nodiscard]] Basis& basis() noexcept { return basis_; }

  [[nodiscard]] static bool has_equation(Space space, Side side, int line) noexcept {
    return space.matrix.is_row(line) == (side == Side::primal);
  }
  [[nodiscard]] static bool solves_inside(Space space, Side side) noexcept {
    return space.matrix.rows_are_short() == (side == Side::primal);
  }
  [[nodiscard]] bool is_solved(Space space, Side side, int line) const noexcept {
    return basis_.holds(line) == solves_inside(space, side);
  }

  // Corrects the solved entries of v. `costs` is g, or null for none. Returns whether they have
  // settled to the working precision at least.
  [[nodiscard]] bool refine(Space space, Side side, Numbers& v, const Values* costs) noexcept {
    Scalar first = 0;
    Scalar last = infinity<Scalar>;
    for (int pass = 0; pass < most_passes; ++pass) {
      measure(space, side, v, costs);
      if (is_exact()) return true;
      doubt_.assign(residual_);
      solve<false>(space, side, doubt_);
      if (!doubt_.all_finite()) return false;
      const Scalar size = doubt_.max_abs();
      v.add(1, doubt_);
      if (pass == 0) first = size;
      const bool has_stalled = size > last / 2;
      last = size;
      // A row whose terms should all be 0 never looks exact.
      if (has_stalled || size <= accurate_rounding<Scalar> * first) break;
    }
    return last <= epsilon<Scalar> * std::max(first, v.high.max_abs());
  }

  // After `refine`: the size of each equation's terms.
  [[nodiscard]] const Values& terms() const noexcept { return terms_; }

  // After `refine`: finds how far each solved entry may be off, if the data is off by `share`.
  void find_doubt(Space space, Side side, Scalar share) noexcept {
    // From here on the residual stands for its own bound.
    const auto bound = [share](auto r, auto terms) {
      return 2 * dense::abs(r) + (share + accurate_rounding<Scalar>)*terms;
    };
    residual_.transform(bound, residual_, terms_);
    doubt_.assign(residual_);
    solve<true>(space, side, doubt_);
  }
  [[nodiscard]] const Values& doubt() const noexcept { return doubt_; }

  [[nodiscard]] bool is_in_doubt(Space space, Side side, int line, Scalar distance) noexcept {
    if (distance > doubt_[line]) return false;
    if (distance <= residual_[line] || solves_inside(space, side) || !space.matrix.is_long(line))
      return true;
    // The doubts of an equation's terms may cancel as the terms do. An inverse that is rounded
    // shows that to its own precision only.
    return distance <= basis_.bound_outside(space, line, [&](int each) {
      return residual_[each];
    }) + epsilon<Scalar> * doubt_[line];
  }

 private:
  // Enough to gain all digits of a float at a factor of 3 a pass.
  static constexpr int most_passes = 16;

  void measure(Space space, Side side, const Numbers& v, const Values* costs) noexcept {
    residual_.set_zero();
    terms_.set_zero();
    // What the residual loses is kept in `doubt_` meanwhile.
    doubt_.set_zero();
    if (solves_inside(space, side)) {
      space.matrix.accurate_product(residual_.short_side, doubt_.short_side, terms_.short_side, v);
    } else {
      space.matrix.accurate_transposed_product(residual_.long_side, doubt_.long_side,
                                               terms_.long_side, v);
    }
    for (int line = 0; line < space.matrix.size(); ++line) {
      if (!has_equation(space, side, line)) continue;
      AccurateSum<Scalar> sum{residual_[line], doubt_[line] - v.low[line]};
      if (costs != nullptr) {
        sum.add(-(*costs)[line]);
        terms_[line] += std::abs((*costs)[line]);
      }
      sum.add(-v.high[line]);
      residual_[line] = sum.value();
    }
  }

  [[nodiscard]] bool is_exact() const noexcept {
    const auto is_noise = [](auto r, auto terms) {
      return dense::abs(r) <= accurate_rounding<Scalar> * terms;
    };
    return dense::all_of(is_noise, residual_.short_side, terms_.short_side) &&
           dense::all_of(is_noise, residual_.long_side, terms_.long_side);
  }

  template <bool Bounds>
  void solve(Space space, Side side, Values& r) noexcept {
    if (solves_inside(space, side)) {
      basis_.template solve_inside<Bounds>(space, r);
    } else {
      basis_.template solve_outside<Bounds>(space, r);
    }
  }

  Basis basis_;
  Values residual_;
  Values terms_;
  Values doubt_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lp
