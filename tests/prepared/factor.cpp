// The factor of the working set, by multiplying its solutions back.
#include <doctest/doctest.h>

#include "mpc/problem.hpp"
#include "pathwise/detail/dense/growing_ldlt.hpp"

namespace pathwise::test {
namespace {

constexpr int most_rows = 11;
using Factor = detail::dense::GrowingLdlt<double, up_to(most_rows)>;

TEST_CASE("the growing factor solves with the rows that it has gained and not lost") {
  Random random(1);
  const MatrixXd whole = random.semidefinite(most_rows, most_rows, 100);
  Factor factor;
  factor.reset(most_rows);
  Factor::Slots b, out;
  std::vector<int> members{0, 1, 2, 3, 4}, others{5, 6, 7, 8, 9, 10};
  const auto fill = [&](auto part, int c) { part.eigen() = whole.col(c).head(part.size()); };
  CHECK(!factor.assign(5, fill, [](int c) { return c == 4 ? endless : 0; }));
  REQUIRE(factor.assign(5, fill, [](int /*c*/) { return 0; }));
  for (int turn = 0; turn < 200; ++turn) {
    const int size = factor.size();
    const MatrixXd gram = whole(members, members);
    const bool grows = size < 2 || (size < most_rows && random.chance(0.5));
    std::vector<int>&from = grows ? others : members, &to = grows ? members : others;
    const int i = random.integer(0, static_cast<int>(from.size()) - 1), j = from[i];
    VectorXd right_side = VectorXd::Unit(size, grows ? 0 : i), solution;
    if (grows) {
      b.head(size).eigen() = right_side = whole(members, j);
      const double square = factor.solve(b, out);
      solution = out.head(size).eigen();
      factor.append(out, whole(j, j) - square);
    } else {
      const double diagonal = factor.remove(i, out, b, 0);
      solution = out.head(size).eigen();
      solution[size - 1] = std::exchange(solution[i], diagonal);
      if (i == size - 1) solution[i] = diagonal;
    }
    REQUIRE(distance(times(gram, solution), right_side) < 1e-11);
    to.push_back(j);
    from[i] = from.back();
    from.pop_back();
  }
}

// Takes rows in a given order, and refuses the last.
struct InOrder {
  void fill(double* out, int i) const { VectorXd::Map(out, most_rows) = whole.col(i); }
  bool take(int i, double pivot) {
    CHECK(i == order[taken]);
    CHECK(pivot == doctest::Approx(rest(i, i)));
    rest -= times(rest.col(i), rest.row(i)) / pivot;
    return ++taken < order.size();
  }
  [[nodiscard]] bool prefers(int i, double /*entry*/) const { return i == order[taken]; }

  MatrixXd whole;
  std::vector<int> order;
  MatrixXd rest = whole;
  std::size_t taken = 0;
};

TEST_CASE("the growing factor takes in rows as they are chosen") {
  Random random(2);
  const std::vector<int> order{7, 2, 10, 0, 5, 9, 1, 8, 3, 6, 4};
  Factor factor;
  factor.reset(most_rows);
  for (int size = most_rows - 1; size > 0; --size) {
    InOrder chooser{random.semidefinite(most_rows, most_rows, 100), {&order[0], &order[size] + 1}};
    factor.clear();
    factor.assign_chosen(chooser);
    REQUIRE(factor.size() == size);
    chooser.order.pop_back();
    const MatrixXd gram = chooser.whole(chooser.order, chooser.order);
    Factor::Slots b, out;
    b.head(size).eigen() = random.vector(size);
    factor.solve(b, out);
    CHECK(distance(times(gram, VectorXd(out.head(size).eigen())), VectorXd(b.head(size).eigen())) <
          1e-11);

    // The square is that of one choice of signs.
    const double square = factor.largest_square([&](int slot) { return std::abs(b[slot]); });
    double nearest = endless;
    for (int signs = 0; signs < 1 << size; ++signs) {
      for (int i = 0; i < size; ++i) b[i] = std::copysign(b[i], (signs >> i & 1) - 0.5);
      nearest = std::min(nearest, std::abs(factor.solve(b, out) - square));
    }
    CHECK(nearest < 1e-12 * square);
  }
}

}  // namespace
}  // namespace pathwise::test
