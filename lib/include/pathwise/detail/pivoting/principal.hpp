// Principal pivots on the caller's own data: the most negative variable gives way to its
// complement, after K. G. Murty, "Note on a Bard-type scheme for solving the complementarity
// problem", 1974. Where the diagonal offers no pivot, complements take turns as in Lemke's method
// until it can.
//
// It needs no scaling and seldom a ratio test, and touches only the columns that enter, since the
// inverse of the basis is a product of one column for each pivot. It may give up at any point.
#pragma once

#include <cstdint>

#include "pathwise/detail/budget.hpp"
#include "pathwise/detail/dense/entries.hpp"
#include "pathwise/detail/pivoting/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::pivoting {

template <typename Scalar>
struct Entry {
  int index;
  Scalar value;
};

// `Square` is a view of memory for that product, which others use between runs. A variable is i for
// w(i), and ~i for x(i).
template <typename Scalar, int Kind, typename Square>
class PrincipalPivots {
 public:
  using Vector = dense::Vector<Scalar, Kind>;
  using Entry = pivoting::Entry<Scalar>;

  void reset(int size) {
    for (Vector* each : {&values_, &row_weights_, &weights_}) each->reset(size);
    in_row_.reset(static_cast<std::size_t>(size));
    entries_.reset(static_cast<std::size_t>(size));
    spare_.reset(size, spare_pivots);
    pivots_.reset(static_cast<std::size_t>(size) + spare_pivots);
  }

  template <typename Matrix, typename Offset>
  PATHWISE_INLINE void restart(const Matrix& matrix, const Offset& offset) noexcept {
    const int size = values_.size();
    bool has_lone_rows = false;
    for (int i = 0; i < (dense::is_one_packet(Kind, lanes) ? lanes : size); i += lanes) {
      P largest{}, sum{};
      for (int j = 0; j < size; ++j) {
        const P entry = dense::abs(dense::load<lanes>(&matrix(i, j)));
        largest = dense::max(entry, largest);
        sum += entry;
        PATHWISE_PLAIN_LOOP;
      }
      const P weight = 1 / dense::max(largest, P{} + std::numeric_limits<Scalar>::min());
      const P load = dense::load<lanes>(&offset[i]), lone = dense::zero_where(sum > largest, load);
      has_lone_rows |= dense::mask_bits(lone < 0) != 0;
      dense::store(&row_weights_[i], weight);
      dense::store(&weights_[i], weight);
      dense::store(&values_[i], load);
      dense::store(&spare_(i, 0), lone);
    }
    for (int i = 0; i < size; ++i) {
      in_row_[i] = i;
      PATHWISE_PLAIN_LOOP;
    }
    count_ = lone_count_ = 0;
    if (has_lone_rows) solve_lone_rows(matrix, spare_.col(0));
    setbacks_ = 0;
    target_ = -1;
  }

  // Makes these x basic. Returns whether the diagonal let it.
  template <typename Matrix, typename IsActive>
  [[nodiscard]] bool take_set(const Matrix& matrix, Square square, IsActive is_active) noexcept {
    int left = 0;
    // A pivot may appear once the others are in.
    for (int pass = 0; pass == 0 || (pass == 1 && left > 0); ++pass) {
      left = 0;
      for (int i = 0; i < values_.size(); ++i) {
        if (!is_active(i) || in_row_[i] < 0 || weights_[i] == 0) continue;
        if (const Column column = find_column(matrix, square, ~i); column[i] != 0) {
          pivot(column, i, ~i);
        } else {
          ++left;
        }
      }
    }
    return left == 0;
  }

  template <typename Matrix, typename Observer>
  [[nodiscard]] PATHWISE_INLINE Outcome run(const Matrix& matrix, Square square, Budget& budget,
                                            Observer observer) noexcept {
    for (;;) {
      if (target_ < 0) {
        target_ = find_most_negative();
        if (target_ < 0) return Outcome::finished;
        next_ = ~in_row_[target_];
      }
      if (count_ == values_.size() + spare_pivots) return Outcome::lost;
      const Column column = find_column(matrix, square, next_);
      const int row = column[target_] > 0 ? target_ : find_other_row(column);
      if (row < 0 || weights_[row] == 0) return Outcome::lost;
      if (!budget.spend()) return Outcome::interrupted;
      const bool is_setback = next_ >= 0;
      next_ = ~pivot(column, row, next_);
      if (row == target_) target_ = -1;
      observer();
      if (is_setback && seems_to_cycle() && (target_ >= 0 || count_wrong() > 0))
        return Outcome::lost;
    }
  }

  // Lists the entries of x that are positive and finite, and returns their number.
  [[nodiscard]] PATHWISE_INLINE int list_point() noexcept {
    int count = lone_count_;
    for (int i = 0; i < values_.size(); ++i) {
      if (in_row_[i] < 0 && values_[i] > 0 && values_[i] < infinity<Scalar>)
        entries_[count++] = {~in_row_[i], values_[i]};
    }
    return count;
  }
  [[nodiscard]] const Entry* entries() const noexcept { return entries_.data(); }

  // One over the largest entry of each row.
  [[nodiscard]] const Vector& row_weights() const noexcept { return row_weights_; }

  [[nodiscard]] Scalar count_wrong() const noexcept {
    return dense::sum_of(
        [](P value, P weight) { return dense::zero_where(value * weight >= 0, P{} + 1); }, values_,
        weights_);
  }

 private:
  static constexpr int lanes = Vector::lanes;
  using P = dense::PacketIn<Vector>;
  using Column = dense::Span<Scalar, Kind, lanes>;

  // A contact that no other moves needs no pivot. `loads` are those of the rows with one entry.
  template <typename Matrix, typename Loads>
  PATHWISE_INLINE void solve_lone_rows(const Matrix& matrix, const Loads& loads) noexcept {
    for (int i = 0; i < values_.size(); ++i) {
      if (!(loads[i] < 0 && 2 * matrix(i, i) * row_weights_[i] > 1)) continue;
      const Scalar x = -loads[i] / matrix(i, i);
      if (!(x < infinity<Scalar>)) continue;
      entries_[lone_count_++] = {i, x};
      weights_[i] = 0;
      dense::add_scaled(values_, x, matrix.col(i));
    }
  }

  [[nodiscard]] PATHWISE_INLINE Column factor(Square square, int k) noexcept {
    const int size = values_.size();
    return {k < size ? &square(0, k) : &spare_(0, k - size), size};
  }

  [[nodiscard]] PATHWISE_INLINE int find_most_negative() const noexcept {
    if (values_.size() > most_scanned) {
      return dense::find_largest(
          Scalar(0), [](P value, P weight) { return -value * weight; }, values_, weights_);
    }
    // Branches let the processor start on the next pivot before this one is done.
    int row = -1;
    Scalar least = 0;
    for (int i = 0; i < values_.size(); ++i) {
      if (!(values_[i] * weights_[i] < least)) continue;
      least = values_[i] * weights_[i];
      row = i;
      PATHWISE_PLAIN_LOOP;
    }
    return row;
  }

  // How fast each basic variable grows with this one. It is the next factor, if it enters.
  template <typename Matrix>
  [[nodiscard]] PATHWISE_INLINE Column find_column(const Matrix& matrix, Square square,
                                                   int variable) noexcept {
    const Column column = factor(square, count_);
    if (variable < 0) {
      dense::copy(column, matrix.col(~variable));
    } else {
      dense::set_zero(column);
      dense::set_entry(column, variable, Scalar(-1));
    }
    for (int k = 0; k < count_; ++k) apply(pivots_[k], factor(square, k), column);
    return column;
  }

  // What cancels becomes 0, which no choice of units can change.
  template <typename Out>
  PATHWISE_INLINE static void apply(Entry pivot, Column column, Out& out) noexcept {
    if (out[pivot.index] == 0) return;
    const P step = dense::broadcast<lanes>(out[pivot.index] * pivot.value);
    const auto visit = [&](int i, P old, P rate) PATHWISE_INLINE_LAMBDA {
      const auto is_row = dense::lane_numbers<Scalar, lanes>() == Scalar(pivot.index - i);
      const P kept = dense::zero_where(is_row, old);
      const P sum = kept + step * dense::select(is_row, P{} + 1, rate);
      dense::store(&out[i],
                   dense::zero_where(dense::abs(sum) < cancelled<Scalar> * dense::abs(kept), sum));
    };
    dense::for_each_packet(visit, out, column);
  }

  // The first variable that the entering one brings to 0. If none, any that it moves.
  [[nodiscard]] int find_other_row(Column rates) const noexcept {
    int blocking = -1, moved = -1;
    for (int i = 0; i < values_.size(); ++i) {
      if (rates[i] == 0) continue;
      if (moved < 0 || i == target_) moved = i;
      if (rates[i] > 0 || i == target_) continue;
      if (blocking < 0 || values_[i] * rates[blocking] > values_[blocking] * rates[i]) blocking = i;
    }
    return blocking >= 0 ? blocking : moved;
  }

  // After a setback, in which a w has entered again. Every cycle has one, so only these bases are
  // compared, with the one at the last power of two of setbacks (R. P. Brent, 1980).
  [[nodiscard]] PATHWISE_RARE bool seems_to_cycle() noexcept {
    auto hash = static_cast<std::uint32_t>(next_);
    for (int i = 0; i < values_.size(); ++i)
      hash = hash * 16777619U + static_cast<std::uint32_t>(in_row_[i]);
    if (setbacks_ > 0 && hash == landmark_) return true;
    if ((setbacks_ & (setbacks_ + 1)) == 0) landmark_ = hash;
    return ++setbacks_ > spare_pivots / 2 + values_.size() / setback_share;
  }

  // Returns the variable that leaves.
  PATHWISE_INLINE int pivot(Column column, int row, int variable) noexcept {
    const Entry entry{row, -1 / column[row]};
    pivots_[count_++] = entry;
    apply(entry, column, values_);
    // A w over its row's size is in the units of x.
    dense::set_entry(weights_, row, variable < 0 ? 1 : row_weights_[variable]);
    return std::exchange(in_row_[row], variable);
  }

  Vector values_;
  Vector row_weights_, weights_;  // Of each w, and of the variable in each row; 0 in a lone one.
  dense::Matrix<Scalar, Kind, spare_pivots> spare_;
  dense::Array<int, Kind> in_row_;
  dense::Array<Entry, Kind> entries_;  // Of x. Those of the lone rows come first.
  dense::Array<Entry, sum_kind(Kind, spare_pivots)>
      pivots_;  // Each one's row, and minus its inverse.
  int count_ = 0, lone_count_ = 0, setbacks_ = 0;
  std::uint32_t landmark_ = 0;  // A hash of an earlier basis.
  int target_ = -1;  // The row whose variable is to leave, and the variable that enters next.
  int next_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::pivoting
