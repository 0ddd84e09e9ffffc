// Numbers for each of an LP's rows and columns, in the order of `lines.hpp`.
#pragma once

#include "pathwise/detail/dense/accurate.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lp {

constexpr int long_kind(int a, int b) noexcept {
  return combined_kind(a, b, [](int x, int y) { return std::max(x, y); });
}

template <typename Scalar>
struct Interval {
  Scalar lower = -infinity<Scalar>;
  Scalar upper = infinity<Scalar>;

  [[nodiscard]] bool has_lower() const noexcept { return lower > -infinity<Scalar>; }
  [[nodiscard]] bool has_upper() const noexcept { return upper < infinity<Scalar>; }
};

template <typename Scalar, int Variables, int Rows>
struct LineValues {
  dense::Vector<Scalar, min_kind(Variables, Rows)> short_side;
  dense::Vector<Scalar, long_kind(Variables, Rows)> long_side;

  void reset(int variables, int rows) {
    short_side.reset(std::min(variables, rows));
    long_side.reset(std::max(variables, rows));
  }
  void set_zero() noexcept {
    dense::set_zero(short_side);
    dense::set_zero(long_side);
  }
  Scalar& operator[](int line) noexcept {
    return line < short_side.size() ? short_side[line] : long_side[line - short_side.size()];
  }
  Scalar operator[](int line) const noexcept {
    return line < short_side.size() ? short_side[line] : long_side[line - short_side.size()];
  }

  template <typename Function, typename... Operands>
  void transform(Function function, const Operands&... operands) noexcept {
    dense::transform(short_side, function, operands.short_side...);
    dense::transform(long_side, function, operands.long_side...);
  }
  void assign(const LineValues& other) noexcept {
    dense::copy(short_side, other.short_side);
    dense::copy(long_side, other.long_side);
  }
  [[nodiscard]] Scalar max_abs() const noexcept {
    return std::max(dense::max_abs(short_side), dense::max_abs(long_side));
  }
  [[nodiscard]] bool all_finite() const noexcept {
    return dense::all_finite(short_side) && dense::all_finite(long_side);
  }
};

// The same with twice the digits: each number rounded, and what that lost.
template <typename Scalar, int Variables, int Rows>
struct AccurateLineValues {
  using Values = LineValues<Scalar, Variables, Rows>;

  Values high, low;

  void reset(int variables, int rows) {
    high.reset(variables, rows);
    low.reset(variables, rows);
  }
  void set_zero() noexcept {
    high.set_zero();
    low.set_zero();
  }
  [[nodiscard]] AccurateSum<Scalar> operator[](int line) const noexcept {
    return {high[line], low[line]};
  }
  void set(int line, Scalar value) noexcept {
    high[line] = value;
    low[line] = 0;
  }

  // += factor * in
  void add(Scalar factor, const Values& in) noexcept {
    add_and_round(high.short_side, low.short_side, factor, in.short_side);
    add_and_round(high.long_side, low.long_side, factor, in.long_side);
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lp
