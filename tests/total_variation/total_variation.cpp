#include <doctest/doctest.h>

#include "denoising.hpp"
#include "support/effort.hpp"
#include "support/fake_clock.hpp"
#include "support/heap_watch.hpp"
#include "support/random.hpp"
#include "support/refusal.hpp"

namespace pathwise::test {
namespace {

const Eigen::MatrixXd nine_pixels{{1, 2, 9}, {3, 8, 7}, {0, 6, 5}};
const Eigen::MatrixXd nine_pixels_at_1{{2.5, 3, 7}, {2.5, 6, 6}, {2, 6, 6}};

Denoiser denoiser_of(const Eigen::MatrixXd& image, double rho = HUGE_VAL) {
  Denoiser solver(static_cast<int>(image.rows()), static_cast<int>(image.cols()));
  solver.set_image(image);
  solver.set_rho(rho);
  return solver;
}

}  // namespace

// The paper's change of variables gives (10/3, 13/3, 7/3, 6) here, and is flat only from 3.5.
TEST_CASE("four pixels") {
  auto solver = denoiser_of(Eigen::MatrixXd{{0, 4}, {2, 10}}, 2);
  CHECK(solver.solve().x == Eigen::MatrixXd{{3, 4}, {3, 6}});
  CHECK(solver.result().objective == 25);
  solver.set_rho(100);
  CHECK(solver.solve().rho == 3);
}

TEST_CASE_TEMPLATE("nine pixels, with no allocation at any kind of size", Solver, Denoiser,
                   total_variation::Solver<double, 3, 3>,
                   total_variation::Solver<float, up_to(4), up_to(5)>) {
  using Scalar = decltype(Solver::Result::rho);
  Solver solver(3, 3);
  const auto& result = solver.result();
  CHECK(allocations_during([&] {
          solver.set_image(nine_pixels.cast<Scalar>());
          solver.set_rho(infinite_limit<decltype(solver.result().rho)>);
          solver.solve();
        }) == 0);
  CHECK(result.has_solution());
  CHECK(static_cast<double>(result.rho) == doctest::Approx(29.0 / 9).epsilon(1e-7));
  solver.set_rho(1);
  CHECK(solver.solve().x.template cast<double>() == nine_pixels_at_1);
  CHECK(result.has_solution());
}

TEST_CASE("seeded images and signals close the duality gap all along their paths") {
  Random random(1);
  for (int trial = 0; trial < trials(600); ++trial) {
    CAPTURE(trial);
    const Loss loss = trial % 2 == 0 ? Loss::squared : Loss::poisson;
    Eigen::MatrixXd image(random.integer(1, 12), random.integer(1, 12));
    // Few levels make ties, and a scale makes them inexact.
    const int levels = random.chance(0.5) ? 3 : 1000;
    const double scale = random.chance(0.5) ? 1 : random.scale(8);
    for (double& pixel : image.reshaped()) pixel = scale * random.integer(1, levels);
    const bool is_squared = loss == Loss::squared;
    const double unit = is_squared ? scale * levels : 1;

    auto solver = denoiser_of(image);
    solver.set_loss(loss);
    for (const double share : {0.0, 0.03, 0.2, 0.1, 1.0, 1e4}) {
      solver.set_rho(share * unit);
      const auto& result = solver.solve();
      REQUIRE(result.has_solution());
      CHECK(duality_gap(image, loss, share * unit, result) <= 1e-11 * scale * levels * unit);
    }
  }
}

TEST_CASE("a large offset costs no accuracy") {
  auto solver = denoiser_of(nine_pixels.array() + 1e15, 1);
  CHECK(solver.solve().has_solution());
  CHECK((solver.result().x.array() - 1e15).matrix() == nine_pixels_at_1);
}

TEST_CASE("an image that overflows gets no claim") {
  CHECK(denoiser_of(nine_pixels * 1e307).solve().status == Status::numerical_failure);
}

TEST_CASE("a stopped path is exact where it stands, and resumes to the same bits") {
  Random random(2);
  Eigen::MatrixXd image = random.matrix(6, 5);
  SUBCASE("among its events") {}
  SUBCASE("in a jump") { image = random.matrix(20, 20); }
  const auto whole = denoiser_of(image, 0.8).solve();
  for (const Status stop : {Status::iteration_limit, Status::time_limit}) {
    fake_clock() = {};
    auto solver = denoiser_of(image, 0.8);
    const auto& result = solver.result();
    int seen = 0;
    do {
      Denoiser::Options options;
      if (stop == Status::iteration_limit) options.iteration_limit = 3;
      if (stop == Status::time_limit) options.deadline = Deadline::after_ticks(0);
      solver.solve(options, [&](const total_variation::Iteration<double>&) { ++seen; });
      REQUIRE(result.iterations <= 3);
      CHECK(duality_gap(image, Loss::squared, result.rho, result) < 1e-12);
    } while (result.status == stop);
    CHECK(result.has_solution());
    CHECK(seen == whole.iterations);
    CHECK(result.x == whole.x);
  }
}

TEST_CASE("a jump lands on the traced path, and finds where it becomes flat") {
  Random random(3);
  int jumps = 0;
  for (int trial = 0; trial < trials(100); ++trial) {
    CAPTURE(trial);
    Eigen::MatrixXd image(random.integer(10, 20), random.integer(10, 20));
    const int levels = random.chance(0.5) ? 2 : 200;
    for (double& pixel : image.reshaped()) pixel = random.integer(0, levels);
    const Loss loss = trial % 2 == 0 ? Loss::squared : Loss::poisson;
    const double unit = loss == Loss::squared ? levels : 2;
    auto solver = denoiser_of(image, trial % 3 == 0 ? HUGE_VAL : unit * random.uniform(0.1, 0.4));
    solver.set_loss(loss);
    const auto solved = solver.solve();
    const auto& traced = solver.trace_path(NoObserver{});
    REQUIRE(solved.has_solution());
    CHECK(solved.rho == doctest::Approx(traced.rho).epsilon(1e-12));
    CHECK((solved.x - traced.x).cwiseAbs().maxCoeff() <= 1e-12 * levels);
    jumps += solved.iterations != traced.iterations;
  }
  CHECK(3 * jumps > trials(100));
}

TEST_CASE("images that are mostly zero close the duality gap, also where dark pixels jump") {
  Random random(2);
  for (int trial = 0; trial < trials(300); ++trial) {
    CAPTURE(trial);
    const Loss loss = trial % 4 == 0 ? Loss::squared : Loss::poisson;
    Eigen::MatrixXd image(random.integer(1, 24), random.integer(1, 24));
    const double lit = random.uniform(0, 0.5);
    for (double& pixel : image.reshaped()) pixel = random.chance(lit) ? random.integer(1, 3) : 0;
    auto solver = denoiser_of(image);
    solver.set_loss(loss);
    for (const double rho : {0.125, 0.25, 0.3, 0.5, 1.0, 2.1}) {
      solver.set_rho(rho);
      REQUIRE(solver.solve().has_solution());
      CHECK(duality_gap(image, loss, rho, solver.result()) <= 1e-9);
      CHECK(solver.result().iterations <= 10 * image.size());
    }
  }
}

// Two pixels 1 and 5 move towards each other at rate 1, and meet at rho = 2.
TEST_CASE("the traced path of a signal") {
  auto solver = denoiser_of(Eigen::Vector2d(1, 5));
  solver.solve();
  std::vector<std::tuple<PathEvent, double, int, double, double>> seen;
  solver.trace_path([&](const PathPoint<double>& point) {
    seen.emplace_back(point.event, point.rho, point.index, point.x(0), point.x(1));
  });
  CHECK(seen == decltype(seen){{PathEvent::start, 0, -1, 1, 5},
                               {PathEvent::hit, 2, 0, 3, 3},
                               {PathEvent::end, 2, -1, 3, 3}});
}

TEST_CASE("an empty image has an answer, once it has a rho") {
  Denoiser solver;
  check_refusal(solver.solve(), {"rho", Fault::not_set});
  solver.set_rho(1);
  CHECK(solver.solve().has_solution());
}

TEST_CASE("bad input to a denoiser is named, and the solver stays usable") {
  auto solver = denoiser_of(nine_pixels, 1);
  solver.solve();
  Eigen::MatrixXd image = nine_pixels;
  InputError expected;
  SUBCASE("NaN") {
    image(1, 2) = std::nan("");
    solver.set_image(image);
    expected = {"image", Fault::not_a_number, 1, 2};
  }
  SUBCASE("a negative count") {
    image(2, 0) = -1;
    solver.set_image(image);
    solver.set_loss(Loss::poisson);
    expected = {"image", Fault::negative, 2, 0};
  }
  SUBCASE("another shape") {
    solver.set_image(image.topRows(2));
    expected = {"image", Fault::wrong_size};
  }
  SUBCASE("no image") {
    solver.resize(3, 2);
    expected = {"image", Fault::not_set};
  }
  SUBCASE("a negative rho") {
    solver.set_rho(-1);
    expected = {"rho", Fault::negative};
  }
  SUBCASE("too many pixels") {
    solver.resize(1 << 20, 1 << 20);
    expected = {"size", Fault::over_capacity, 1};
  }
  check_refusal(solver.solve(), expected);

  solver.resize(3, 3);
  solver.set_image(nine_pixels);
  solver.set_loss(Loss::squared);
  solver.set_rho(1);
  CHECK(solver.solve().x == nine_pixels_at_1);
}

}  // namespace pathwise::test
