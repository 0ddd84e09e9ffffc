// A matrix of the caller's, copied or borrowed, behind one set of row operations.
#pragma once

#include "pathwise/detail/dense/accurate.hpp"
#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/dense/costs.hpp"
#include "pathwise/detail/dense/entries.hpp"
#include "pathwise/detail/dense/magnitudes.hpp"
#include "pathwise/detail/dense/products.hpp"
#include "pathwise/detail/dense/symmetry.hpp"
#include "pathwise/detail/dense/transposed.hpp"
#include "pathwise/options.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// sum + 0 * entry, which is a NaN unless the entry is finite. The zero must come from `as_rounded`:
// a compiler that may reassociate would drop the product, or add up the entries first.
template <typename P>
[[nodiscard]] PATHWISE_INLINE P add_nothing(P sum, P zero, P entry) noexcept {
  return as_rounded(sum + zero * entry);
}

template <typename Scalar, int Rows, int Cols, Storage Where>
class RowMatrix;

// Each row is contiguous and padded.
template <typename Scalar, int Rows, int Cols>
class RowMatrix<Scalar, Rows, Cols, Storage::copied> {
 public:
  void reset(int rows, int cols) { transposed_.reset(cols, rows); }

  template <typename Derived>
  PATHWISE_INLINE void set(const Eigen::MatrixBase<Derived>& matrix) noexcept {
    if constexpr (capacity(Rows) == 0) {
      return;
    } else if constexpr (dense::is_contiguous<Derived> && Derived::IsRowMajor) {
      set_lines(matrix.derived());
    } else if constexpr (dense::is_contiguous<Derived>) {
      dense::assign_transposed(transposed_, matrix.derived().data(),
                               matrix.derived().outerStride());
    } else {
      transposed_.eigen().transpose() = dense::without_temporary(matrix.derived());
    }
  }

  // Returns whether it stored the transpose, which is quicker from a column-major matrix.
  template <typename Derived>
  PATHWISE_INLINE bool set_symmetric(const Eigen::MatrixBase<Derived>& matrix) noexcept {
    if constexpr (dense::is_contiguous<Derived>) {
      set_lines(matrix.derived());
      return !Derived::IsRowMajor;
    } else {
      transposed_.eigen() = dense::without_temporary(matrix.derived());
      return true;
    }
  }

  template <typename Derived>
  void set_row(int i, const Eigen::MatrixBase<Derived>& row) noexcept {
    dense::assign(transposed_.col(i), row);
  }

  [[nodiscard]] Scalar operator()(int i, int j) const noexcept { return transposed_(j, i); }
  [[nodiscard]] const auto& transposed() const noexcept { return transposed_; }

  template <int Lanes>
  [[nodiscard]] PATHWISE_INLINE auto diagonal_packet(int first) const noexcept {
    return dense::diagonal_packet(transposed_, first);
  }

  // out = A x
  template <dense::Into Mode = dense::Into::assign, typename Out, typename X>
  PATHWISE_INLINE void multiply(Out&& out, const X& x) const noexcept {
    if constexpr (capacity(Rows) > 0) dense::multiply_transposed<Mode>(out, transposed_, x);
  }

  // The same for a symmetric matrix.
  template <typename Out, typename X>
  PATHWISE_INLINE void multiply_symmetric(Out&& out, const X& x) const noexcept {
    dense::multiply(out, transposed_, x);
  }

  // out (=, +=) A'y, for a y that is mostly zero. With vectors, a pass over all rows is quicker
  // than the branches that would skip some.
  template <dense::Into Mode, typename Out, typename Y>
  PATHWISE_INLINE void combine_rows(Out& out, const Y& y) const noexcept {
    if constexpr (capacity(Cols) <= dense::by_target(0, 8 * Out::lanes)) {
      dense::multiply<Mode>(out, transposed_, y);
    } else {
      dense::multiply_sparse<Mode>(out, transposed_, y);
    }
  }

  // out += factor * row i
  template <typename Out>
  PATHWISE_INLINE void add_row(Out&& out, Scalar factor, int i) const noexcept {
    dense::add_scaled(out, factor, transposed_.col(i));
  }

  template <typename Out>
  PATHWISE_INLINE void copy_row(Out&& out, int i) const noexcept {
    dense::copy(out, transposed_.col(i));
  }

  // |row i|'|x|
  template <typename X>
  [[nodiscard]] Scalar terms(int i, const X& x) const noexcept {
    return dense::absolute_dot(x, transposed_.col(i));
  }

  [[nodiscard]] bool is_zero_row(int i) const noexcept {
    return dense::max_abs(transposed_.col(i)) == 0;
  }

  // The largest magnitude in each column.
  template <typename Out>
  void find_column_sizes(Out& out) const noexcept {
    dense::set_zero(out);
    for (int i = 0; i < transposed_.cols(); ++i) {
      dense::transform(
          out, [](auto most, auto a) { return dense::max(dense::abs(a), most); }, out,
          transposed_.col(i));
    }
  }

  [[nodiscard]] bool all_finite() const noexcept {
    using P = dense::PacketIn<decltype(transposed_)>;
    const P zero = as_rounded(P{});
    P zeros{};
    for (int i = 0; i < transposed_.cols(); ++i) {
      P row{};
      dense::for_each_packet([&](int /*j*/, P a) { row = add_nothing(row, zero, a); },
                             transposed_.col(i));
      zeros += row;
    }
    return dense::lane_sum(zeros) == 0;
  }

 private:
  template <typename Derived>
  PATHWISE_INLINE void set_lines(const Derived& matrix) noexcept {
    for (int i = 0; i < transposed_.cols(); ++i) {
      dense::assign_from(transposed_.col(i), matrix.data() + i * matrix.outerStride(),
                         dense::Unchanged{});
    }
  }

  dense::Matrix<Scalar, Cols, Rows> transposed_;
};

// Either order, with no padding, so its kernels are the scalar ones.
template <typename Scalar, int Rows, int Cols>
class RowMatrix<Scalar, Rows, Cols, Storage::borrowed> : dense::Sized<Rows, 0>,
                                                         dense::Sized<Cols, 1> {
 public:
  void reset(int rows, int cols) noexcept {
    static_cast<dense::Sized<Rows, 0>&>(*this) = dense::Sized<Rows, 0>(rows);
    static_cast<dense::Sized<Cols, 1>&>(*this) = dense::Sized<Cols, 1>(cols);
    entries_ = nullptr;
  }

  template <typename Derived>
  void borrow(const Eigen::MatrixBase<Derived>& matrix) noexcept {
    entries_ = matrix.derived().data();
    const auto outer = static_cast<int>(matrix.derived().outerStride());
    row_stride_ = Derived::IsRowMajor ? outer : 1;
    column_stride_ = Derived::IsRowMajor ? 1 : outer;
  }

  [[nodiscard]] Scalar operator()(int i, int j) const noexcept {
    return entries_[i * row_stride_ + j * column_stride_];
  }

  template <int Lanes>
  [[nodiscard]] auto diagonal_packet(int first) const noexcept {
    Scalar diagonal[Lanes] = {};
    for (int l = 0; l < Lanes && first + l < rows(); ++l)
      diagonal[l] = (*this)(first + l, first + l);
    return dense::load<Lanes>(diagonal);
  }

  template <dense::Into Mode = dense::Into::assign, typename Out, typename X>
  void multiply(Out&& out, const X& x) const noexcept {
    if (row_stride_ == 1) {
      dense::multiply<Mode>(out, Lines<Rows, Cols>(entries_, rows(), cols(), column_stride_), x);
    } else {
      dense::multiply_transposed<Mode>(out,
                                       Lines<Cols, Rows>(entries_, cols(), rows(), row_stride_), x);
    }
  }

  template <typename Out, typename X>
  void multiply_symmetric(Out&& out, const X& x) const noexcept {
    const int stride = std::max(row_stride_, column_stride_);
    dense::multiply(out, Lines<Rows, Cols>(entries_, rows(), cols(), stride), x);
  }

  template <dense::Into Mode, typename Out, typename Y>
  void combine_rows(Out&& out, const Y& y) const noexcept {
    if (column_stride_ == 1) {
      dense::multiply_sparse<Mode>(out, Lines<Cols, Rows>(entries_, cols(), rows(), row_stride_),
                                   y);
    } else {
      dense::multiply_transposed<Mode>(
          out, Lines<Rows, Cols>(entries_, rows(), cols(), column_stride_), y);
    }
  }

  template <typename Out>
  void add_row(Out&& out, Scalar factor, int i) const noexcept {
    for (int j = 0; j < cols(); ++j) out[j] += factor * (*this)(i, j);
  }

  template <typename Out>
  PATHWISE_SHARED void copy_row(Out&& out, int i) const noexcept {
    dense::gather(out, [&](int j) { return (*this)(i, j); });
  }

  template <typename X>
  [[nodiscard]] PATHWISE_SHARED Scalar terms(int i, const X& x) const noexcept {
    Scalar sum = 0;
    for (int j = 0; j < cols(); ++j) sum += std::abs((*this)(i, j) * x[j]);
    return sum;
  }

  [[nodiscard]] PATHWISE_SHARED bool is_zero_row(int i) const noexcept {
    for (int j = 0; j < cols(); ++j) {
      if ((*this)(i, j) != 0) return false;
    }
    return true;
  }

  template <typename Out>
  void find_column_sizes(Out& out) const noexcept {
    for (int j = 0; j < cols(); ++j) {
      out[j] = 0;
      for (int i = 0; i < rows(); ++i) out[j] = dense::max(std::abs((*this)(i, j)), out[j]);
    }
  }

  [[nodiscard]] PATHWISE_OUT_OF_LINE bool all_finite() const noexcept {
    const Scalar zero = as_rounded(Scalar(0));
    Scalar zeros = 0;
    for (int i = 0; i < rows(); ++i) {
      for (int j = 0; j < cols(); ++j) zeros = add_nothing(zeros, zero, (*this)(i, j));
    }
    return zeros == 0;
  }

 private:
  template <int Length, int Count>
  using Lines = dense::Panel<const Scalar, Length, Count, 1, dynamic>;

  [[nodiscard]] int rows() const noexcept { return dense::Sized<Rows, 0>::extent(); }
  [[nodiscard]] int cols() const noexcept { return dense::Sized<Cols, 1>::extent(); }

  const Scalar* entries_ = nullptr;
  int row_stride_ = 0;
  int column_stride_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
