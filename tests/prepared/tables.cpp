// What the compiler makes of constant tables, against Eigen's products with the tables themselves.
#include <doctest/doctest.h>

#include "mpc/problem.hpp"
#include "pathwise/detail/dense/wide.hpp"
#include "pathwise/detail/mpc/prepared/gram.hpp"
#include "prepared/cart_data.hpp"

namespace pathwise::test {
namespace {

namespace dense = detail::dense;
namespace prepared = detail::prepared;

// Its second row and third column are empty.
constexpr double sparse_table[1][12] = {{1, 0, -0.5, 0, 0, 3, 0, 0, 0, 0.25, 0, 0}};

TEST_CASE("a sparse constant has the products of its table") {
  static_assert(prepared::is_sparse<sparse_table>() && !prepared::is_sparse<cart_data::gram>());
  const auto matrix = prepared::model_at<3, 4, sparse_table>(0);
  const Eigen::Map<const Eigen::Matrix<double, 3, 4>> whole(sparse_table[0]);
  const Eigen::Vector4d x(1, 2, 3, 4);
  dense::Vector<double, 3, 1> rows;
  dense::Vector<double, 4, 1> columns;
  dense::fill(rows, 7.0);
  columns.eigen() = x;
  dense::product<dense::Into::assign>(rows, matrix, columns);
  CHECK(rows.eigen() == whole * x);
  dense::transposed_product<dense::Into::add>(columns, matrix, rows);
  CHECK(columns.eigen() == x + whole.transpose() * (whole * x));
}

TEST_CASE("the triangle of a Gram matrix serves for all of it") {
  constexpr int order = std::size(cart_data::lengths[0]);
  using Gram = prepared::Gram<cart_data, order, true>;
  using Vector = Eigen::Matrix<float, order, 1>;
  const Eigen::Map<const Eigen::Matrix<float, order, order>> whole(cart_data::gram[0]);
  Vector x = Vector::LinSpaced(-1, 2), row, rest = x;
  x[3] = 0;
  const Vector expected = rest - whole.lazyProduct(x);
  Gram::subtract_product(rest.data(), x.data());
  CHECK(rest.isApprox(expected));
  for (int i = 0; i < order; ++i) {
    Gram::copy_row(row.data(), i);
    CHECK(row == whole.col(i));
    CHECK(Gram::dot(i, x.data()) == doctest::Approx(static_cast<double>(whole.col(i).dot(x))));
    for (int j = 0; j < order; ++j) CHECK(Gram::at(i, j) == whole(i, j));
  }
}

}  // namespace
}  // namespace pathwise::test
