#include "host/matrix_market.hpp"

#include "refusal.hpp"

namespace pathwise::test {
namespace {

Eigen::MatrixXd market(const std::string& kind, const std::string& body) {
  return host::parse_matrix_market("%%MatrixMarket matrix " + kind + "\n" + body, "m.mtx");
}

bool is_same_matrix(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) {
  return a.rows() == b.rows() && a.cols() == b.cols() && a == b;
}

TEST_CASE("Matrix Market: both formats, with each symmetry") {
  const Eigen::MatrixXd general{{1, 0, 5}, {2, 4, 0}};
  CHECK(is_same_matrix(market("array real general", "2 3\n1\n2\n0\n4\n5\n0\n"), general));
  CHECK(is_same_matrix(market("coordinate integer general", "2 3 4\n1 3 5\n1 1 1\n2 1 2\n2 2 4\n"),
                       general));
  const Eigen::MatrixXd symmetric{{1, 2}, {2, 3}};
  CHECK(is_same_matrix(market("array real symmetric", "2 2\n1\n2\n3\n"), symmetric));
  CHECK(is_same_matrix(market("coordinate real symmetric", "2 2 3\n1 1 1\n2 1 2\n2 2 3\n"),
                       symmetric));
  CHECK(is_same_matrix(market("coordinate real symmetric", "2 2 3\n1 1 1\n1 2 2\n2 2 3\n"),
                       symmetric));
  CHECK(is_same_matrix(market("array real hermitian", "%\n2 2\n1\n2\n3\n"), symmetric));
  CHECK(is_same_matrix(
      market("coordinate unsigned-integer symmetric", "2 2 3\n1 1 1\n2 1 2\n2 2 3\n"), symmetric));
  const Eigen::MatrixXd skew{{0, -1, -2}, {1, 0, -3}, {2, 3, 0}};
  CHECK(is_same_matrix(market("array real skew-symmetric", "3 3\n1\n2\n3\n"), skew));
  CHECK(is_same_matrix(market("coordinate real skew-symmetric", "3 3 3\n2 1 1\n3 1 2\n3 2 3\n"),
                       skew));
  CHECK(is_same_matrix(market("coordinate pattern general", "1 2 1\n1 2\n"),
                       Eigen::MatrixXd{{0, 1}}));
  CHECK(market("array real general", "0 0\n").size() == 0);
}

TEST_CASE("Matrix Market: a file as people save it") {
  const std::string text =
      "\xEF\xBB\xBF%%MATRIXMARKET\tMatrix Array Real General\r\n% q\r\n\r\n 3\t1\r\n1.0D+01 "
      "-2\r\n% last\r\n+.5";
  CHECK(is_same_matrix(host::parse_matrix_market(text, "q.mtx"), Eigen::Vector3d(10, -2, 0.5)));
}

TEST_CASE("Matrix Market: each fault gets its line and cause") {
  const auto refuses = [](const std::string& kind, const std::string& body, int line,
                          const std::string& cause) {
    check_refusal([&] { market(kind, body); }, line, cause);
  };
  refuses("array real", "1 1\n1\n", 1, "first line");
  refuses("array complex general", "1 1\n1 0\n", 1, "'complex'");
  refuses("array complex hermitian", "1 1\n1 0\n", 1, "'complex'");
  refuses("array real upper", "1 1\n1\n", 1, "'upper'");
  refuses("array pattern general", "1 1\n", 1, "coordinate");
  refuses("array real general", "% nothing\n", 2, "sizes");
  refuses("array real general", "2 2 4\n", 2, "rows and columns");
  refuses("array real general", "-1 1\n", 2, "number of rows");
  refuses("array real general", "100000 100000\n", 2, "too large");
  refuses("array real symmetric", "2 3\n", 2, "square");
  refuses("array real general", "2 1\n1\n", 3, "ends after 1 of the 2");
  refuses("array real general", "2 1\n1 2 3\n", 3, "more than the 2");
  refuses("array real general", "2 2\n1 2\n3 4\n", 3, "one entry");
  refuses("array real general", "1 1\n1,5\n", 3, "decimal");
  refuses("array real general", "1 1\nnan\n", 3, "not a number");
  refuses("array real skew-symmetric", "2 2\n0\n1\n0\n", 4, "below its diagonal");
  refuses("coordinate real general", "2 2 1\n0 1 1\n", 3, "the row");
  refuses("coordinate real general", "2 2 1\n1 1\n", 3, "value");
  refuses("coordinate real general", "2 2 2\n1 1 1\n1 1 2\n", 4, "twice");
  refuses("coordinate real symmetric", "2 2 2\n2 1 1\n1 2 1\n", 4, "one triangle");
  refuses("coordinate real skew-symmetric", "2 2 1\n1 1 1\n", 3, "zero diagonal");
}

}  // namespace
}  // namespace pathwise::test
