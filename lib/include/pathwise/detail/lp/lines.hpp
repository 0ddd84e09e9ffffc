// An LP's rows and columns, together called lines, and the scaled matrix that joins them.
//
// The self-dual method treats rows and columns alike, through the skew matrix K = [0 A; -A' 0].
// Lines are numbered with the less numerous kind first, as the short side. Then K = [0 B; -B' 0]
// with B = A or -A', and only a matrix of the short side's order is ever factorized.
#pragma once

#include "pathwise/detail/dense/sparse_columns.hpp"
#include "pathwise/detail/lp/line_values.hpp"
#include "pathwise/detail/lp/thresholds.hpp"
#include "pathwise/detail/scaling/equilibration.hpp"
#include "pathwise/detail/scaling/sinkhorn.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lp {

// On a sparse A, Ruiz's scales depend on the units it came in. A guess by Sinkhorn's method removes
// that, but costs more, and lets entries that are mere noise weigh on the scales.
enum class Scaling : std::uint8_t { none, ruiz, balanced_ruiz };

template <typename Scalar, int Variables, int Rows>
class LineMatrix {
 public:
  static constexpr int short_lines = min_kind(Variables, Rows);
  static constexpr int long_lines = long_kind(Variables, Rows);
  using Values = LineValues<Scalar, Variables, Rows>;
  using Numbers = AccurateLineValues<Scalar, Variables, Rows>;

  void reset(int variables, int rows) {
    rows_are_short_ = rows <= variables;
    matrix_.reset(std::min(variables, rows), std::max(variables, rows));
    sparse_.reset(matrix_.rows(), matrix_.cols());
    short_scale_.reset(matrix_.rows());
    long_scale_.reset(matrix_.cols());
    has_entry_.reset(static_cast<std::size_t>(variables) + static_cast<std::size_t>(rows));
  }

  // Takes A from entry(i, j). The natural scales are found even if they are not to be applied.
  // They are powers of two, so that the scaled LP is exactly the caller's.
  template <typename Entry>
  void load(const Entry& entry, Scaling chosen, Values& scratch) noexcept {
    scaling_ = chosen;
    copy_entries(entry);
    short_scale_.reset(matrix_.rows());
    long_scale_.reset(matrix_.cols());
    if (chosen == Scaling::balanced_ruiz) {
      scaling::sinkhorn_factors(matrix_, short_scale_.factors, long_scale_.factors,
                                scratch.short_side, short_scale_.largest);
      dense::set_zero(short_scale_.largest);
    }
    scaling::equilibrate(matrix_, short_scale_, long_scale_);
    short_scale_.round();
    long_scale_.round();
    if (chosen != Scaling::none) scaling::apply(matrix_, short_scale_.factors, long_scale_.factors);
    sparse_.index(matrix_);
  }

  [[nodiscard]] int row_line(int i) const noexcept {
    return rows_are_short_ ? i : matrix_.rows() + i;
  }
  [[nodiscard]] int column_line(int j) const noexcept {
    return rows_are_short_ ? matrix_.rows() + j : j;
  }

  [[nodiscard]] bool is_long(int line) const noexcept { return line >= matrix_.rows(); }
  [[nodiscard]] bool is_row(int line) const noexcept { return is_long(line) != rows_are_short_; }
  [[nodiscard]] bool is_empty(int line) const noexcept { return has_entry_[line] == 0; }

  [[nodiscard]] bool rows_are_short() const noexcept { return rows_are_short_; }
  [[nodiscard]] int size() const noexcept { return matrix_.rows() + matrix_.cols(); }
  [[nodiscard]] int short_size() const noexcept { return matrix_.rows(); }

  // The factor by which equilibration multiplies a line.
  [[nodiscard]] Scalar natural_scale(int line) const noexcept {
    return line < matrix_.rows() ? short_scale_[line] : long_scale_[line - matrix_.rows()];
  }
  [[nodiscard]] Scalar scale(int line) const noexcept {
    return scaling_ == Scaling::none ? Scalar(1) : natural_scale(line);
  }
  [[nodiscard]] Scaling scaling() const noexcept { return scaling_; }

  // out = K in
  void multiply(Values& out, const Values& in) const noexcept {
    out.set_zero();
    add_product(out.short_side, in.long_side);
    subtract_transposed_product(out.long_side, in.short_side);
  }

  // out += B in
  template <typename Out, typename In>
  void add_product(Out& out, const In& in) const noexcept {
    if (sparse_.holds_matrix()) return sparse_.add_product(out, in);
    dense::multiply<dense::Into::add>(out, matrix_, in);
  }

  // out -= B' in
  template <typename Out, typename In>
  void subtract_transposed_product(Out& out, const In& in) const noexcept {
    if (sparse_.holds_matrix()) return sparse_.subtract_transposed_product(out, in);
    dense::multiply_transposed<dense::Into::subtract>(out, matrix_, in);
  }

  // out += |B|' in
  template <typename Out, typename In>
  void add_transposed_magnitudes(Out& out, const In& in) const noexcept {
    for (int j = 0; j < matrix_.cols(); ++j) {
      if (sparse_.holds_matrix()) {
        sparse_.for_each_in_column(j, [&](int i, Scalar b) { out[j] += std::abs(b) * in[i]; });
      } else {
        out[j] +=
            dense::sum_of([](auto b, auto x) { return dense::abs(b) * x; }, matrix_.col(j), in);
      }
    }
  }

  // high + low += B v_long, accurately, and terms += |B| |v_long|
  template <typename Out>
  void accurate_product(Out& high, Out& low, Out& terms, const Numbers& v) const noexcept {
    for (int j = 0; j < matrix_.cols(); ++j) {
      const AccurateSum<Scalar> factor = v[matrix_.rows() + j];
      if (factor.high == 0) continue;
      const auto add = [&](int i, auto b) PATHWISE_INLINE_LAMBDA {
        using P = decltype(b);
        constexpr int lanes = dense::lanes_of<P>;
        AccurateSum<P> sum{dense::load<lanes>(high.data() + i), dense::load<lanes>(low.data() + i)};
        sum.add_product(
            b, {dense::broadcast<lanes>(factor.high), dense::broadcast<lanes>(factor.low)});
        dense::store(high.data() + i, sum.high);
        dense::store(low.data() + i, sum.low);
        dense::store(terms.data() + i,
                     dense::load<lanes>(terms.data() + i) + dense::abs(b * factor.high));
      };
      if (sparse_.holds_matrix()) {
        sparse_.for_each_in_column(j, add);
      } else {
        dense::for_each_packet(add, matrix_.col(j));
      }
    }
  }

  // high + low = -B' v_short, accurately, and terms = |B|' |v_short|
  template <typename Out>
  void accurate_transposed_product(Out& high, Out& low, Out& terms,
                                   const Numbers& v) const noexcept {
    const auto& in = v.high.short_side;
    for (int j = 0; j < matrix_.cols(); ++j) {
      AccurateSum<Scalar> sum;
      terms[j] = 0;
      if (sparse_.holds_matrix()) {
        sparse_.for_each_in_column(j, [&](int i, Scalar b) {
          sum.add_product(b, v[i]);
          terms[j] += std::abs(b * in[i]);
        });
      } else {
        sum = accurate_dot(matrix_.col(j), in);
        sum.low += dense::dot(matrix_.col(j), v.low.short_side);
        terms[j] =
            dense::sum_of([](auto b, auto x) { return dense::abs(b * x); }, matrix_.col(j), in);
      }
      high[j] = -sum.high;
      low[j] = -sum.low;
    }
  }

  // Calls visit(short line, entry of B) along a long line.
  template <typename Visit>
  void for_each_nonzero(int line, Visit visit) const noexcept {
    const int j = line - matrix_.rows();
    if (sparse_.holds_matrix()) return sparse_.for_each_in_column(j, visit);
    for (int i = 0; i < matrix_.rows(); ++i) {
      if (matrix_(i, j) != 0) visit(i, matrix_(i, j));
    }
  }

  // The lower triangle of out += B diag(weights) B'
  template <typename Out>
  void add_normal_matrix(Out& out, const Scalar* weights) const noexcept {
    if (sparse_.holds_matrix()) return sparse_.add_normal_matrix(out, weights);
    dense::update_normal_matrix(out, matrix_, weights);
  }

 private:
  template <typename Entry>
  void copy_entries(const Entry& entry) noexcept {
    std::fill_n(has_entry_.data(), matrix_.rows() + matrix_.cols(), 0);
    for (int j = 0; j < matrix_.cols(); ++j) {
      for (int i = 0; i < matrix_.rows(); ++i) {
        matrix_(i, j) = rows_are_short_ ? entry(i, j) : -entry(j, i);
        if (matrix_(i, j) != 0) has_entry_[i] = has_entry_[matrix_.rows() + j] = 1;
      }
    }
  }

  dense::Matrix<Scalar, short_lines, long_lines> matrix_;
  dense::SparseColumns<Scalar, long_lines == dynamic> sparse_;
  scaling::Scale<Scalar, short_lines> short_scale_;
  scaling::Scale<Scalar, long_lines> long_scale_;
  dense::Array<std::uint8_t, sum_kind(Variables, Rows)> has_entry_;
  bool rows_are_short_ = capacity(Rows) <= capacity(Variables);
  Scaling scaling_ = Scaling::ruiz;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lp
