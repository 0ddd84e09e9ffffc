// `pathwise solve` on files whose QCMATRIX sections are second-order cones.
#include "shell.hpp"

namespace pathwise::test {
namespace {

// The point nearest to (6, 8, 5) with x^2 + y^2 <= z^2 is (4.5, 6, 7.5). There (x - 6) + 2 w x = 0,
// so the row's multiplier w is 1/6.
const std::string plain_cone_file =
    "NAME plain\nROWS\n N COST\n L FAR\n L CONE\nCOLUMNS\n X COST -6 FAR 1\n Y COST -8\n"
    " Z COST -5\nRHS\n B FAR 100\nBOUNDS\n FR B X\n FR B Y\nQUADOBJ\n X X 1\n Y Y 1\n Z Z 1\n"
    "QCMATRIX CONE\n X X 1\n Y Y 1\n Z Z -1\nENDATA\n";

// minimize t + 4u  subject to  x = 2 and x^2 <= t u.  The answer is t = 4, u = 1, with w = 1.
const std::string rotated_cone_file =
    "NAME rotated\nROWS\n N COST\n L CONE\nCOLUMNS\n X COST 0\n T COST 1\n U COST 4\nRHS\n"
    "BOUNDS\n FX B X 2\nQCMATRIX CONE\n X X 1\n T U -0.5\n U T -0.5\nENDATA\n";

}  // namespace

TEST_CASE("a plain cone is solved, and its multiplier is that of the file's row") {
  const Shell shell;
  shell.write("a.qps", plain_cone_file);
  for (const std::string options : {"", "--float", "--method self-dual"}) {
    const nlohmann::json answer = shell.answer("solve a.qps " + options);
    check_numbers(answer["x"], {4.5, 6, 7.5}, 1e-4);
    check_numbers(answer["row_multipliers"], {0, 1.0 / 6}, 1e-4);
  }
  shell.check_refused("solve a.qps --method penalty", "cones");

  const std::string negated =
      replaced(replaced(plain_cone_file, "L CONE", "G CONE"), "CONE\n X X 1\n Y Y 1\n Z Z -1",
               "CONE\n X X -1\n Y Y -1\n Z Z 1");
  shell.write("lower.qps", negated);
  check_numbers(shell.answer("solve lower.qps")["row_multipliers"], {0, -1.0 / 6});

  const std::string downward = replaced(plain_cone_file, " FR B Y", " FR B Y\n MI B Z\n UP B Z 0");
  shell.write("down.qps", replaced(downward, "Z COST -5", "Z COST 5"));
  check_numbers(shell.answer("solve down.qps")["x"], {4.5, 6, -7.5});

  shell.write("b.qps", replaced(plain_cone_file, "Z COST -5", "Z COST -6"));
  const auto ticks = shell.run("solve a.qps b.qps --warm --json").objects();
  check_numbers(ticks.at(1)["x"], {4.8, 6.4, 8});
  CHECK(ticks[1]["iterations"] < shell.answer("solve b.qps")["iterations"]);
}

TEST_CASE("a rotated cone is solved, also beside a convex quadratic row") {
  const Shell shell;
  shell.write("a.qps", rotated_cone_file);
  const nlohmann::json answer = shell.answer("solve a.qps");
  check_numbers(answer["x"], {2, 4, 1});
  check_numbers(answer["row_multipliers"], {1});

  // t^2 + t <= 6 gives t = u = 2. Then 4 = 2w, and 1 - 2w + 5v = 0.
  std::string both = replaced(rotated_cone_file, " L CONE", " L CONE\n L CAP");
  both = replaced(replaced(both, "T COST 1", "T COST 1 CAP 1"), "RHS", "RHS\n B CAP 6");
  shell.write("b.qps", replaced(both, "ENDATA", "QCMATRIX CAP\n T T 1\nENDATA"));
  const nlohmann::json capped = shell.answer("solve b.qps");
  check_numbers(capped["x"], {2, 2, 2});
  check_numbers(capped["row_multipliers"], {2, 0.6});
}

TEST_CASE("what a cone adds at its tip, or to a certificate, is given apart") {
  const Shell shell;
  shell.write("tip.qps", replaced(plain_cone_file, "Z COST -5", "Z COST 20"));
  const nlohmann::json tip = shell.answer("solve tip.qps");
  check_numbers(tip["x"], {0, 0, 0}, 1e-300);
  const double on_bound = tip["bound_multipliers"][2];
  check_numbers(tip["cone_terms"], {6, 8, -20 - on_bound, 0});

  shell.write("none.qps", replaced(replaced(plain_cone_file, "L FAR", "G FAR"), " FR B Y",
                                   " FR B Y\n UP B Z 99"));
  const nlohmann::json proof = shell.answer("solve none.qps");
  CHECK(proof["status"] == "infeasible");
  const double far = proof["row_multipliers"][0], cap = proof["bound_multipliers"][2];
  check_numbers(proof["cone_terms"], {-far, 0, -cap, 0});
  CHECK(cap >= -far);
  CHECK(100 * far + 99 * cap < 0);
}

TEST_CASE("a cone's quadratic is not convex with a free head, a penalty or two limits") {
  const Shell shell;
  shell.write("free.qps", replaced(plain_cone_file, " FR B Y", " FR B Y\n FR B Z"));
  shell.write("equal.qps", replaced(plain_cone_file, "L CONE", "E CONE"));
  shell.write("wide.qps", replaced(plain_cone_file, "FAR 100", "FAR 100 CONE 1"));
  shell.write("a.qps", plain_cone_file);
  for (const std::string call : {"free.qps", "equal.qps", "wide.qps", "a.qps --soft 1"}) {
    const nlohmann::json answer = shell.answer("solve " + call, 1);
    CHECK(answer["status"] == "not_convex");
    CHECK(contains(answer["error"].get<std::string>(), "CONE"));
  }
}

}  // namespace pathwise::test
