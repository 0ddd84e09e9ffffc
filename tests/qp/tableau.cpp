// The path mends whatever the tableau gets wrong, so the tableau's own answers are tested here,
// and its guesses by the iterations that they save.
#include <memory>

#include "solvers.hpp"

namespace pathwise::test {
namespace {

template <int Variables, int Rows>
class BareTableau {
 public:
  explicit BareTableau(const QpProblem& p) {
    data_.reset(p.variables(), p.rows());
    set_.reset(data_);
    kkt_.reset(data_, set_);
    tableau_.reset(data_);
    x_.reset(data_.variables());
    y_.reset(data_.size());
    data_.set_hessian(p.h);
    data_.set_rows(p.a);
    REQUIRE(kkt_.factorize(data_));
    typename Data::VariableVector squared_lengths;
    squared_lengths.reset(p.variables());
    squared_lengths.eigen() = -kkt_.negated_inverse().eigen().diagonal();
    kkt_.take_bound_norms(data_, squared_lengths);
    kkt_.forget_columns(data_);
  }

  // For a problem with the first one's matrices. Infinite if the tableau gives up.
  double error(const QpProblem& p) {
    data_.set_gradient(p.g);
    data_.set_bounds(p.lower, p.upper);
    data_.set_row_limits(p.row_lower, p.row_upper);
    if (!tableau_.solve(data_, kkt_, set_, tableau_.sides(),
                        [](int, int, double) { return true; })) {
      tableau_.reset(data_);
      return endless;
    }
    tableau_.extract(data_, kkt_.inverse_norms, x_, y_);
    qp::Result<double, dynamic, dynamic> answer;
    answer.x = x_.eigen();
    answer.row_multipliers = data_.rows_of(y_).eigen();
    answer.bound_multipliers = data_.bounds_of(y_).eigen();
    return optimality_error(p, answer);
  }

 private:
  using Data =
      detail::QpData<double, Variables, Rows, Storage::copied, Storage::copied, true, false>;
  using Kkt = detail::penalty::RangeSpaceKkt<Data, detail::at_most(Variables), automatic>;

  Data data_;
  typename Kkt::Set set_;
  Kkt kkt_;
  detail::penalty::Tableau<Data> tableau_;
  typename Data::VariableVector x_;
  typename Data::Stacked y_;
};

template <int Variables, int Rows>
void check_bare_tableau(int variables, int rows) {
  constexpr int ticks = 8;
  int given_up = 0;
  for (int seed = 0; seed < trials(250); ++seed) {
    CAPTURE(seed);
    Random random(static_cast<std::uint64_t>(seed));
    QpProblem p = build_qp({variables, rows, -1, 100, 0.2}, random).problem;
    const auto tableau = std::make_unique<BareTableau<Variables, Rows>>(p);
    for (int tick = 0; tick < ticks; ++tick) {
      const double error = tableau->error(p);
      given_up += error == endless ? 1 : 0;
      CHECK((error == endless || error < 1e-10));
      p.g += (tick % 4 == 3 ? 3 : 0.05) * random.vector(variables);
    }
  }
  CHECK(20 * given_up < ticks * trials(250));
}

TEST_CASE("the tableau alone follows a drifting and jumping gradient") {
  check_bare_tableau<up_to(16), up_to(16)>(15, 4);
  check_bare_tableau<64, 0>(64, 0);
}

// A horizon of 15 variables, whose gradient pushes each to +1, to -1 or to neither.
class MovingLimits {
 public:
  MovingLimits() {
    p_.h.setIdentity();
    p_.lower.setConstant(-1);
    p_.upper.setOnes();
    for (double& entry : p_.g) entry = push();
    load(*solver_, p_);
  }

  // Those that are new at the end are left free.
  int iterations_after_shift(int stage, bool tells_solver = false) {
    p_.g.head(15 - stage) = p_.g.tail(15 - stage).eval();
    p_.g.tail(stage).setZero();
    if (tells_solver) solver_->shift(stage, 0);
    return iterations();
  }

  int iterations_after_reversal() {
    p_.g = -p_.g;
    return iterations();
  }

  [[nodiscard]] int active() const { return static_cast<int>((p_.g.array() != 0).count()); }

 private:
  double push() { return 2.0 * random_.integer(-1, 1); }

  int iterations() {
    solver_->set_gradient(p_.g);
    CHECK(optimality_error(p_, solver_->solve()) < 1e-14);
    return solver_->result().iterations;
  }

  Random random_{3};
  QpProblem p_{15, 0};
  std::unique_ptr<TableauQp> solver_ = std::make_unique<TableauQp>();
};

TEST_CASE("the default start finds the length of a horizon's stages") {
  for (const int stage : {1, 2}) {
    MovingLimits horizon;
    horizon.iterations_after_shift(stage);
    CHECK(horizon.iterations_after_shift(stage) > 0);
    for (int tick = 0; tick < 3; ++tick) CHECK(horizon.iterations_after_shift(stage) == 0);
    CHECK(horizon.active() > 0);
    // A shift that it is told of replaces the one that it found.
    CHECK(horizon.iterations_after_shift(stage, true) == 0);
  }
}

TEST_CASE("a warm start that is all wrong takes no more iterations than a cold one") {
  MovingLimits horizon;
  for (int tick = 0; tick < 4; ++tick)
    CHECK(horizon.iterations_after_reversal() == horizon.active());
}

}  // namespace
}  // namespace pathwise::test
