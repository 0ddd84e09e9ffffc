// Storage that is shared or packed.
#include <doctest/doctest.h>

#include "ocp/problem.hpp"
#include "pathwise/detail/ocp/packed_weights.hpp"

namespace pathwise::test {
namespace {

using Packed = detail::stagewise::PackedWeights<double, up_to(6), 4>;

void set_weight(Packed& weights, detail::stagewise::Stage stage, const MatrixXd& matrix) {
  weights.claim(stage).matrix.eigen() = matrix;
  weights.keep("weight");
}

InputError find_error(Packed& weights) {
  return weights.find_error([](auto& weight) { return weight.survey("weight"); });
}

TEST_CASE("ocp: packed weights come back as they were set, in any order") {
  Random random(1);
  Packed weights;
  weights.reset(4, 5);
  std::vector<MatrixXd> given(4, MatrixXd::Zero(5, 5));
  for (int turn = 0; turn < 100; ++turn) {
    MatrixXd matrix = MatrixXd::NullaryExpr(5, 5, [&] { return random.integer(1, 99); });
    matrix = turn % 3 == 0 ? MatrixXd(matrix.diagonal().asDiagonal()) : matrix + matrix.transpose();
    if (const int stage = random.integer(-1, 3); stage >= 0) {
      set_weight(weights, stage, given[stage] = matrix);
    } else {
      set_weight(weights, {}, matrix);
      given.assign(4, matrix);
    }
    REQUIRE(!find_error(weights));
    const int stage = random.integer(0, 3);
    CHECK(weights[stage].matrix.eigen() == given[stage]);
    CHECK(weights[stage].diagonal.eigen() == given[stage].diagonal());
    CHECK(weights[stage].is_diagonal == given[stage].isDiagonal(0));
  }
}

TEST_CASE("ocp: a fault in the triangle that packing drops is still named") {
  Packed weights;
  weights.reset(4, 5);
  const MatrixXd good = MatrixXd::Identity(5, 5);
  for (const auto& [entry, fault] :
       {std::pair{1.0, Fault::not_symmetric}, std::pair{std::nan(""), Fault::not_a_number}}) {
    MatrixXd bad = good;
    bad(3, 1) = entry;
    set_weight(weights, 2, bad);
    set_weight(weights, 3, good);
    const InputError error = find_error(weights);
    CHECK(error.field == "weight");
    CHECK(error.fault == fault);
    CHECK(std::tuple{error.stage, error.index, error.column} == std::tuple{2, 3, 1});
    set_weight(weights, 2, good);
    CHECK(!find_error(weights));
    CHECK(weights[2].matrix.eigen() == good);
  }
}

}  // namespace
}  // namespace pathwise::test
