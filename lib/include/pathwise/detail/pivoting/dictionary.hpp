// The equations w = M x + d t + q, solved for one basis, and the lexicographic ratio test on them.
// A free variable is the difference of two nonnegative ones, and its equation two inequalities.
//
// Only the columns of the nonbasic w are kept, since they hold all of the basis' inverse that is
// not the identity. The column of an x is worked out when it enters.
#pragma once

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/dense/exchange.hpp"
#include "pathwise/detail/dense/products.hpp"
#include "pathwise/detail/pivoting/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::pivoting {

// `Square` is a view of the memory for those columns, which others use between runs.
template <typename Problem, typename Square>
class Dictionary {
 public:
  using Scalar = typename Problem::Scalar;
  static constexpr int none = -1;

  void reset(int order) {
    for (Column* each : {&entering_, &values_, &factors_}) each->reset(order);
    const auto count = static_cast<std::size_t>(order);
    in_row_.reset(count);
    in_column_.reset(count);
    candidates_.reset(count);
    places_.reset(2 * count + 1);
  }

  // Makes w basic, and t the variable to enter. cover(i) is entry i of d.
  template <typename Cover>
  void load(const Problem& problem, Cover cover) noexcept {
    dense::set_zero(entering_);
    dense::set_zero(values_);
    for (int i = 0; i < order(); ++i) {
      values_[i] = split(problem, problem.offset, i);
      entering_[i] = cover(i);
      in_row_[i] = w(i);
      places_[w(i)] = i;
      places_[x(i)] = none;
    }
    places_[t()] = none;
    columns_ = 0;
  }

  // The variables' numbers.
  [[nodiscard]] int order() const noexcept { return values_.size(); }
  [[nodiscard]] static int w(int i) noexcept { return i; }
  [[nodiscard]] int x(int i) const noexcept { return order() + i; }
  [[nodiscard]] int t() const noexcept { return 2 * order(); }
  [[nodiscard]] int complement(int variable) const noexcept {
    return variable < order() ? variable + order() : variable - order();
  }

  [[nodiscard]] bool is_basic(int variable) const noexcept { return places_[variable] >= 0; }
  [[nodiscard]] Scalar value(int variable) const noexcept {
    return is_basic(variable) ? values_[places_[variable]] : 0;
  }

  // How fast the basic x or t `of` grows with w(i).
  [[nodiscard]] Scalar rate(Square square, int of, int i) const noexcept {
    return is_basic(w(i)) ? 0 : square(places_[of], ~places_[w(i)]);
  }

  // The row whose variable first reaches zero as `entering` grows, or none. For t, which starts
  // the path, it is the row whose variable does so last, from below.
  [[nodiscard]] int blocking_row(const Problem& problem, Square square, int entering) noexcept {
    if (entering < order()) {
      dense::copy(entering_, square.col(~places_[entering]));
    } else if (entering != t()) {
      find_column(problem, square, entering - order());
    }
    int count = find_least_ratios(entering == t() ? 1 : -1);
    if (count <= 1) return count == 1 ? candidates_[0] : none;
    for (int c = 0; c < count; ++c) {
      if (in_row_[candidates_[c]] == t()) return candidates_[c];
    }
    count = keep_large_pivots(count);
    // As if q had (e, e^2, ...) added for a tiny e, which leaves no ties, and so no cycles.
    for (int k = 0; k < order() && count > 1; ++k) {
      const int place = places_[w(k)];
      count = place >= 0 ? keep(count, [&](int i) { return i != place; })
                         : keep_least(count, square.col(~place));
    }
    return candidates_[0];
  }

  // After `blocking_row`. Returns the variable that leaves the basis.
  int pivot(Square square, int row, int entering) noexcept {
    const int leaving = in_row_[row];
    // A value that is negative by rounding must not send the path backwards.
    if (entering != t()) values_[row] = std::max(values_[row], Scalar(0));
    if (entering < order()) drop_column(square, ~places_[entering]);
    const auto column = [&](int j) {
      Scalar* const data = j < columns_    ? &square(0, j)
                           : j == columns_ ? values_.data()
                                           : entering_.data();
      return dense::Span<Scalar, kind, Square::lanes>(data, order());
    };
    dense::exchange(column, columns_ + 2, row, columns_ + 1);
    in_row_[row] = entering;
    places_[entering] = row;
    places_[leaving] = none;
    if (leaving < order()) put_column(square, columns_++, leaving, entering_);
    return leaving;
  }

 private:
  static constexpr int kind = Square::row_kind;
  using Column = dense::Vector<Scalar, kind, Square::lanes>;

  // Entry i of a vector that has each free entry again, negated, at its end.
  template <typename V>
  [[nodiscard]] static Scalar split(const Problem& problem, const V& vector, int i) noexcept {
    return Problem::free_kind == 0 || i < problem.size() ? vector[i] : -vector[i - problem.free()];
  }

  // Raising x(j) is the same as adding its column of M to q.
  void find_column(const Problem& problem, Square square, int j) noexcept {
    const bool is_negated = j >= problem.size();
    const auto original = problem.matrix.col(is_negated ? j - problem.free() : j);
    const auto entry = [&](int i) {
      return is_negated ? -split(problem, original, i) : split(problem, original, i);
    };
    for (int i = 0; i < order(); ++i) entering_[i] = in_row_[i] < order() ? entry(in_row_[i]) : 0;
    int count = 0;
    for (int c = 0; c < columns_; ++c) {
      factors_[count] = entry(in_column_[c]);
      candidates_[count] = c;
      count += factors_[count] != 0 ? 1 : 0;
    }
    const auto column = [&](int c) { return &square(0, candidates_[c]); };
    dense::combine_columns<dense::Into::subtract>(entering_, count, column, factors_.data());
  }

  template <typename Entries>
  void put_column(Square square, int column, int variable, const Entries& entries) noexcept {
    dense::copy(square.col(column), entries);
    in_column_[column] = variable;
    places_[variable] = ~column;
  }

  void drop_column(Square square, int column) noexcept {
    --columns_;
    put_column(square, column, in_column_[columns_], square.col(columns_));
  }

  template <typename P>
  [[nodiscard]] static PATHWISE_INLINE P with_rounding(P value) noexcept {
    return value + noise<Scalar> * (1 + dense::abs(value));
  }

  // Lists the rows whose ratio is the least, if each value may be off by rounding.
  int find_least_ratios(Scalar sign) noexcept {
    using P = dense::PacketIn<Column>;
    const Scalar least_rate =
        pivot_tolerance<Scalar> * std::max(dense::max_abs(entering_), smallest_column<Scalar>);
    const P never = P{} + infinity<Scalar>;
    P least = never;
    const auto divide = [&](int i, P value, P rate) PATHWISE_INLINE_LAMBDA {
      const auto blocks = sign * rate > least_rate;
      const P inverse = sign / rate;
      dense::store(factors_.data() + i, blocks ? value * inverse : never);
      least = dense::min(blocks ? with_rounding(value) * inverse : never, least);
    };
    dense::for_each_packet(divide, values_, entering_);
    const Scalar bound = dense::lane_min(least);
    int count = 0;
    for (int i = 0; bound < infinity<Scalar> && i < order(); ++i) {
      if (factors_[i] <= bound) candidates_[count++] = i;
    }
    return count;
  }

  // The same among the candidates, for minus a column in place of the values.
  template <typename Entries>
  int keep_least(int count, const Entries& column) noexcept {
    Scalar bound = infinity<Scalar>;
    for (int c = 0; c < count; ++c)
      bound = std::min(bound, with_rounding(-column[candidates_[c]]) / size_of(candidates_[c]));
    return keep(count, [&](int i) { return !(-column[i] > bound * size_of(i)); });
  }

  int keep_large_pivots(int count) noexcept {
    Scalar largest = 0;
    for (int c = 0; c < count; ++c) largest = std::max(largest, size_of(candidates_[c]));
    return keep(count, [&](int i) { return size_of(i) >= poor_pivot<Scalar> * largest; });
  }

  [[nodiscard]] Scalar size_of(int row) const noexcept { return std::abs(entering_[row]); }

  template <typename Test>
  int keep(int count, Test test) noexcept {
    int kept = 0;
    for (int c = 0; c < count; ++c) {
      if (test(candidates_[c])) candidates_[kept++] = candidates_[c];
    }
    return kept;
  }

  Column entering_;
  Column values_;
  Column factors_;  // Scratch, as are the candidates.
  dense::Array<int, kind> in_row_;
  dense::Array<int, kind> in_column_;
  dense::Array<int, kind> candidates_;
  // A basic variable's row, and for a nonbasic w the complement in bits of its column.
  dense::Array<int, sum_kind(sum_kind(kind, kind), 1)> places_;
  int columns_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::pivoting
