// Each width of the archive's kernels that this processor can run, whatever the build's own flags.
#include "pathwise/detail/dense/kernel_table.hpp"

#include "cases.hpp"

#if defined(PATHWISE_HAS_WIDTHS) && !defined(PATHWISE_NO_VECTORS)
namespace pathwise::test {
namespace {

using detail_abi::Into;
using detail_abi::Shape;
using Eigen::MatrixXd;

// Columns that are padded with zeros to 16 bytes, with NaN between them: a kernel that reads beyond
// the padding gets a wrong answer, and one that writes there is seen too.
template <typename Scalar>
class Fenced {
 public:
  explicit Fenced(const MatrixXd& entries, int padding_bytes = 16)
      : rows_(int(entries.rows())),
        cols_(int(entries.cols())),
        padded_(detail::dense::padded(rows_, padding_bytes / int{sizeof(Scalar)})),
        stride_(padded_ + 16),
        memory_(std::size_t(stride_) * (cols_ + 1), std::numeric_limits<Scalar>::quiet_NaN()) {
    for (int j = 0; j < cols_; ++j) {
      for (int i = 0; i < padded_; ++i) column(j)[i] = i < rows_ ? Scalar(entries(i, j)) : 0;
    }
  }

  Scalar* column(int j = 0) { return memory_.data() + j * stride_; }
  [[nodiscard]] int stride() const { return stride_; }
  [[nodiscard]] Shape shape(Into mode = Into::assign) const {
    return {rows_, cols_, stride_, mode};
  }

  bool holds(const MatrixXd& expected) {
    const double allowed = Case<Scalar, dynamic>::tolerance * (1 + expected.norm());
    bool is_right = true;
    for (int j = 0; j <= cols_; ++j) {
      for (int i = 0; i < stride_; ++i) {
        const auto value = static_cast<double>(column(j)[i]);
        is_right &= j == cols_ || i >= padded_ ? std::isnan(value)
                    : i >= rows_               ? value == 0
                                               : std::abs(value - expected(i, j)) <= allowed;
      }
    }
    return is_right;
  }

 private:
  int rows_, cols_, padded_, stride_;
  std::vector<Scalar> memory_;
};

MatrixXd times(const MatrixXd& a, const MatrixXd& b) { return a * b; }

MatrixXd deposited(const MatrixXd& old, const MatrixXd& sum, Into mode) {
  return double(mode != Into::assign) * old + (mode == Into::subtract ? -1 : 1) * sum;
}

template <typename Scalar>
void check_products(const detail_abi::KernelsOf<Scalar>& kernels, int rows, int cols, int count,
                    Into mode) {
  Random random(rows + cols);
  const MatrixXd a = random.matrix(rows, cols), b = random.matrix(cols, count);
  const MatrixXd c = random.matrix(rows, count), u = c.col(0), x = b.col(0);
  Fenced<Scalar> in_a(a), in_b(b), in_bt(b.transpose()), in_u(u);
  std::vector<const Scalar*> listed(cols);
  for (int j = 0; j < cols; ++j) listed[j] = in_a.column(j);

  const auto check = [&](const MatrixXd& old, const MatrixXd& sum, auto run) {
    Fenced<Scalar> out(old);
    run(out.column(), out.stride());
    return out.holds(deposited(old, sum, mode));
  };
  const Shape shape = in_a.shape(mode);
  CHECK(check(u, times(a, x), [&](Scalar* out, int) {
    kernels.multiply(out, in_a.column(), in_b.column(), shape);
  }));
  CHECK(check(u, times(a, x), [&](Scalar* out, int) {
    kernels.combine_columns(out, listed.data(), in_b.column(), shape);
  }));
  CHECK(check(x, times(a.transpose(), u), [&](Scalar* out, int) {
    kernels.multiply_transposed(out, in_a.column(), in_u.column(), shape);
  }));
  CHECK(check(c, times(a, b), [&](Scalar* out, int stride) {
    kernels.multiply_matrices(out, stride, in_a.column(), shape,
                              {in_b.column(), 1, in_b.stride(), count});
  }));
  CHECK(check(c, times(a, b), [&](Scalar* out, int stride) {
    kernels.combine_into_matrix(out, stride, listed.data(), shape,
                                {in_bt.column(), in_bt.stride(), 1, count});
  }));
  kernels.subtract_outer_product(in_a.column(), in_u.column(), in_b.column(), shape);
  CHECK(in_a.holds(a - times(u, x.transpose())));
}

template <typename Scalar>
void check_search(const detail_abi::KernelsOf<Scalar>& kernels, int size) {
  const MatrixXd ones = MatrixXd::Ones(size, 1);
  Fenced<Scalar> values(ones / 2), lower(-ones), upper(ones), weights(ones);
  const auto search = [&](Scalar floor) {
    return kernels.find_farthest_outside(floor, values.column(), lower.column(), upper.column(),
                                         weights.column(), size);
  };
  CHECK(search(0) == -1);
  for (int i = 0; i < size; ++i) {
    values.column()[i] = Scalar(i % 2 == 0 ? 2 + i : -2 - i);
    CHECK(search(0) == i);
  }
  CHECK(search(Scalar(size * size + 1)) == -1);
}

template <typename Scalar>
void check_squares(const detail_abi::KernelsOf<Scalar>& kernels, int size) {
  Random random(size);
  const MatrixXd root = random.matrix(size, size), identity = MatrixXd::Identity(size, size);
  const MatrixXd product = times(root, root.transpose());
  const MatrixXd m = (product + product.transpose()) / size + identity;
  Fenced<Scalar> general(root, 64), square(m, 64), out(m, 64), pivots(MatrixXd::Zero(size, 4), 64);
  Fenced<Scalar> multipliers = pivots;
  kernels.copy_transposed(out.column(), general.column(), general.shape());
  CHECK(out.holds(root.transpose()));

  const MatrixXd exchanged = m.colwise().reverse(), x = root.col(0);
  Fenced<Scalar> factor(exchanged, 64), side(times(exchanged, x)), scratch(x, 64), inverses(x);
  std::vector<int> exchanges(size);
  REQUIRE(
      kernels.factorize_lu(factor.column(), inverses.column(), exchanges.data(), factor.shape()));
  kernels.solve_lu(side.column(), scratch.column(), factor.column(), inverses.column(),
                   exchanges.data(), factor.shape());
  CHECK(side.holds(x));

  CHECK(kernels.is_symmetric(square.column(), square.shape(), 0));
  Fenced<Scalar> skewed = square;
  skewed.column()[size - 1] += Scalar(1e-3);
  CHECK(kernels.is_symmetric(skewed.column(), square.shape(), 0) == (size == 1));
  CHECK(kernels.is_symmetric(skewed.column(), square.shape(), Scalar(1e-2)));

  REQUIRE(kernels.invert(square.column(), pivots.column(), multipliers.column(), square.shape()));
  MatrixXd inverse(size, size);
  for (int j = 0; j < size; ++j) {
    for (int i = 0; i < size; ++i) inverse(i, j) = -static_cast<double>(square.column(j)[i]);
  }
  CHECK((times(m, inverse) - identity).norm() <= Case<Scalar, dynamic>::tolerance);
  CHECK(!kernels.invert(square.column(), pivots.column(), multipliers.column(), square.shape()));
}

TEST_CASE_TEMPLATE("each width's kernels agree with Eigen, and keep within the padding", Scalar,
                   float, double) {
  for (int width = 0; width <= static_cast<int>(widest_vector_width()); ++width) {
    CAPTURE(width);
    const detail_abi::KernelsOf<Scalar>& kernels = *detail_abi::kernel_tables[width];
    for (int rows = 0; rows < 150; rows += rows < 36 ? 1 : 13) {
      CAPTURE(rows);
      for (const Into mode : {Into::assign, Into::add, Into::subtract})
        check_products(kernels, rows, (rows + int(mode)) % 11, 1 + rows % 7, mode);
      check_search(kernels, rows);
      if (rows > 0 && rows < 70) check_squares(kernels, rows);
    }
  }
}

}  // namespace
}  // namespace pathwise::test
#endif
