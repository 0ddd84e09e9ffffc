// The factor of the working set, by multiplying its solutions back.
#include <doctest/doctest.h>

#include "mpc/problem.hpp"
#include "pathwise/detail/dense/growing_ldlt.hpp"

namespace pathwise::test {
namespace {

TEST_CASE("the growing factor solves with the rows that it has gained and not lost") {
  constexpr int most = 11;
  using Factor = detail::dense::GrowingLdlt<double, up_to(most)>;
  Random random(1);
  const MatrixXd whole = random.semidefinite(most, most, 100);
  Factor factor;
  factor.reset(most);
  Factor::Slots b, out;
  std::vector<int> members{0, 1, 2, 3, 4}, others{5, 6, 7, 8, 9, 10};
  const auto fill = [&](auto part, int c) { part.eigen() = whole.col(c).head(part.size()); };
  CHECK(!factor.assign(5, fill, [](int c) { return c == 4 ? endless : 0; }));
  REQUIRE(factor.assign(5, fill, [](int /*c*/) { return 0; }));
  for (int turn = 0; turn < 200; ++turn) {
    const int size = factor.size();
    const MatrixXd gram = whole(members, members);
    const bool grows = size < 2 || (size < most && random.chance(0.5));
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

}  // namespace
}  // namespace pathwise::test
