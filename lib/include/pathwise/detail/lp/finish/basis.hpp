// A basis of an LP's lines: as many columns of N = [I -B] as it has rows, and their inverse.
//
// If the rows are the short side, these are the simplex method's basic lines. Otherwise they are
// an active-set method's working set. Either way the order is that of the normal matrix, whose
// memory holds the inverse.
#pragma once

#include "pathwise/detail/lp/lines.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lp {

template <typename Scalar, int Variables, int Rows>
class LineBasis {
 public:
  using Matrix = LineMatrix<Scalar, Variables, Rows>;
  using Values = typename Matrix::Values;
  using Inverse = dense::Matrix<Scalar, Matrix::short_lines, Matrix::short_lines>;

  // What a basis works on, but does not own.
  struct Space {
    const Matrix& matrix;
    Inverse& inverse;
  };

  void reset(int variables, int rows) {
    const int order = std::min(variables, rows);
    column_.reset(order);
    line_in_.reset(static_cast<std::size_t>(order));
    slot_of_.reset(static_cast<std::size_t>(variables) + static_cast<std::size_t>(rows));
    is_wanted_.reset(static_cast<std::size_t>(variables) + static_cast<std::size_t>(rows));
  }

  [[nodiscard]] bool holds(int line) const noexcept { return slot_of_[line] >= 0; }
  void want(int line, bool is_wanted) noexcept { is_wanted_[line] = is_wanted ? 1 : 0; }

  // From the identity, puts wanted lines in the place of unwanted ones while that keeps the rank.
  // Strong pivots go first, and one under `weakest` of its column is taken for zero.
  void build(Space space, Scalar weakest) noexcept {
    const int order = column_.size();
    int vacancies = 0;
    for (int line = 0; line < space.matrix.size(); ++line) slot_of_[line] = -1;
    for (int slot = 0; slot < order; ++slot) {
      dense::set_zero(space.inverse.col(slot));
      space.inverse(slot, slot) = 1;
      line_in_[slot] = slot_of_[slot] = slot;
      vacancies += is_wanted_[slot] == 0 ? 1 : 0;
    }
    for (const Scalar least : {strong_pivot<Scalar>, weakest}) {
      for (int line = order; vacancies > 0 && line < space.matrix.size(); ++line) {
        if (is_wanted_[line] == 0 || holds(line)) continue;
        express(space, line);
        const int slot = best_vacancy(least * dense::max_abs(column_));
        if (slot < 0) continue;
        replace(space, slot, line);
        --vacancies;
      }
    }
  }

  // The same lines again, without the rounding that exchanges have gathered.
  void rebuild(Space space, Scalar weakest) noexcept {
    for (int line = 0; line < space.matrix.size(); ++line) want(line, holds(line));
    build(space, weakest);
  }

  // Of two lines, of which it holds one.
  void exchange(Space space, int first, int second) noexcept {
    const int entering = holds(first) ? second : first;
    express(space, entering);
    replace(space, slot_of_[holds(first) ? first : second], entering);
  }

  // Overwrites r, given on the short side, with the v that has N v = r and is 0 off the basis.
  // `Bounds` takes the magnitude of every term instead, here and below.
  template <bool Bounds>
  void solve_inside(Space space, Values& r) noexcept {
    dense::set_zero(column_);
    for (int k = 0; k < column_.size(); ++k) {
      const Scalar factor = r.short_side[k];
      if (factor == 0) continue;
      const auto add = [factor](auto sum, auto w) { return sum + factor * entry<Bounds>(w); };
      dense::transform(column_, add, column_, space.inverse.col(k));
    }
    r.set_zero();
    for (int slot = 0; slot < column_.size(); ++slot) r[line_in_[slot]] = column_[slot];
  }

  // Overwrites r, given on the long side, with the v that has v_long + B' v_short = r and is 0 on
  // the basis.
  template <bool Bounds>
  void solve_outside(Space space, Values& r) noexcept {
    for (int slot = 0; slot < column_.size(); ++slot)
      column_[slot] = space.matrix.is_long(line_in_[slot]) ? entry<Bounds>(-r[line_in_[slot]]) : 0;
    const auto product = [](auto w, auto factor) { return entry<Bounds>(w) * factor; };
    for (int k = 0; k < column_.size(); ++k)
      r.short_side[k] = holds(k) ? 0 : dense::sum_of(product, space.inverse.col(k), column_);
    if constexpr (Bounds) {
      space.matrix.add_transposed_magnitudes(r.long_side, r.short_side);
    } else {
      space.matrix.subtract_transposed_product(r.long_side, r.short_side);
    }
    for (int slot = 0; slot < column_.size(); ++slot) r[line_in_[slot]] = 0;
  }

  // An entry of `solve_outside<true>` without its worst overestimate, for one line off the basis.
  template <typename Entry>
  [[nodiscard]] Scalar bound_outside(Space space, int line, Entry r) noexcept {
    express(space, line);
    Scalar sum = r(line);
    for (int slot = 0; slot < column_.size(); ++slot)
      sum += std::abs(column_[slot]) * r(line_in_[slot]);
    return sum;
  }

 private:
  template <bool Bounds, typename P>
  [[nodiscard]] PATHWISE_INLINE static P entry(P value) noexcept {
    if constexpr (Bounds) return dense::abs(value);
    return value;
  }

  // Leaves the inverse times the line's column of N in `column_`.
  void express(Space space, int line) noexcept {
    if (!space.matrix.is_long(line)) return dense::copy(column_, space.inverse.col(line));
    dense::set_zero(column_);
    space.matrix.for_each_nonzero(line, [&](int k, Scalar b) {
      if (holds(k)) {
        column_[slot_of_[k]] -= b;
      } else {
        dense::add_scaled(column_, -b, space.inverse.col(k));
      }
    });
  }

  [[nodiscard]] int best_vacancy(Scalar least) const noexcept {
    int best = -1;
    for (int slot = 0; slot < column_.size(); ++slot) {
      if (!(std::abs(column_[slot]) > least) || is_wanted_[line_in_[slot]] != 0) continue;
      least = std::abs(column_[slot]);
      best = slot;
    }
    return best;
  }

  // An entry that cancels to rounding becomes 0, which keeps the inverse of a sparse basis sparse.
  void replace(Space space, int slot, int line) noexcept {
    using P = dense::PacketIn<Inverse>;
    for (int k = 0; k < column_.size(); ++k) {
      if (space.inverse(slot, k) == 0) continue;
      const Scalar factor = space.inverse(slot, k) / column_[slot];
      const auto eliminate = [factor](P w, P d) {
        const P rest = w - factor * d;
        return dense::abs(rest) <= epsilon<Scalar> * dense::abs(w) ? P{} : rest;
      };
      dense::transform(space.inverse.col(k), eliminate, space.inverse.col(k), column_);
      space.inverse(slot, k) = factor;
    }
    slot_of_[line_in_[slot]] = -1;
    line_in_[slot] = line;
    slot_of_[line] = slot;
    // The column of a short line in the basis is a unit vector, and `express` relies on that.
    if (space.matrix.is_long(line)) return;
    dense::set_zero(space.inverse.col(line));
    space.inverse(slot, line) = 1;
  }

  dense::Vector<Scalar, Matrix::short_lines> column_;
  dense::Array<int, Matrix::short_lines> line_in_;
  dense::Array<int, sum_kind(Variables, Rows)> slot_of_;  // -1 off the basis.
  dense::Array<std::uint8_t, sum_kind(Variables, Rows)> is_wanted_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lp
