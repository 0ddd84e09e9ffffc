// `pathwise solve` on quadratic programs, and what it does with every kind of file.
#include "samples.hpp"
#include "shell.hpp"

namespace pathwise::test {

TEST_CASE("solve reports a QP's answer in the file's order, with its constant") {
  const Shell shell;
  shell.write("corner.qps", corner_qps);
  for (const std::string options : {"", " --method penalty", " --float"}) {
    const nlohmann::json answer = shell.answer("solve corner.qps" + options);
    const double tolerance = options == " --float" ? 1e-5 : 1e-12;
    CHECK(answer["name"] == "corner");
    CHECK(answer["status"] == "optimal");
    CHECK(answer["iterations"] > 0);
    CHECK(answer["objective"].get<double>() == doctest::Approx(5).epsilon(tolerance));
    check_numbers(answer["x"], {1, 1}, tolerance);
    check_numbers(answer["row_multipliers"], {2}, tolerance);
    check_numbers(answer["bound_multipliers"], {0, 2}, tolerance);
  }
  const Outcome for_people = shell.run("solve corner.qps");
  CHECK(for_people.errors.empty());
  for (const char* part :
       {"corner: optimal\n", "2 variables, 1 row", "objective    5\n", "y = 1\n"}) {
    CHECK(contains(for_people.output, part));
  }
}

TEST_CASE("a maximum keeps its sign, and JSON keeps every digit") {
  const Shell shell;
  shell.write("max.qps",
              "OBJSENSE MAX\nROWS\n N gain\nCOLUMNS\n x gain 1\nQUADOBJ\n x x -3\nENDATA\n");
  const nlohmann::json answer = shell.answer("solve max.qps");
  CHECK(answer["objective"].get<double>() == doctest::Approx(1.0 / 6).epsilon(1e-15));
  check_numbers(answer["x"], {1.0 / 3}, 1e-15);
}

TEST_CASE("a file's comment lines make a row soft") {
  // minimize x^2 / 2 - 4x + d + q d^2 / 2, where d = x - 1: x = (3 + q) / (1 + q).
  const std::string head = "ROWS\n N c\n L r\nCOLUMNS\n x c -4 r 1\nRHS\n b r 1\nQUADOBJ\n x x 1\n";
  const Shell shell;
  shell.write("linear.qps", head + "*pathwise:weight r 1\nENDATA\n");
  shell.write("both.qps", head + "*pathwise:weight r 1 3\nENDATA\n");
  check_numbers(shell.answer("solve linear.qps")["x"], {3});
  check_numbers(shell.answer("path linear.qps")["x"], {3});
  const nlohmann::json both = shell.answer("solve both.qps");
  check_numbers(both["x"], {1.5});
  check_numbers(both["row_multipliers"], {2.5});
  CHECK(both["objective"].get<double>() == doctest::Approx(-4));
  check_numbers(shell.answer("solve both.qps --soft 2")["x"], {2});
  shell.check_refused("path both.qps", "quadratic weights");
}

TEST_CASE("--soft prices the rows and leaves the bounds hard") {
  const Shell shell;
  shell.write("corner.qps", corner_qps);
  const nlohmann::json answer = shell.answer("solve corner.qps --soft 1");
  check_numbers(answer["x"], {1.5, 1});
  CHECK(answer["objective"].get<double>() == doctest::Approx(0.25 + 4 + 0.5));
}

TEST_CASE("infeasible and unbounded are answers, and come with their proofs") {
  const Shell shell;
  shell.write("clash.qps", clash_qps);
  const nlohmann::json clash = shell.answer("solve clash.qps");
  CHECK(clash["status"] == "infeasible");
  CHECK(clash["objective"].is_null());
  const double high = clash["row_multipliers"][1];
  CHECK(high > 0);
  check_numbers(clash["row_multipliers"], {-high, high});

  shell.write("open.qps", "ROWS\n N c\nCOLUMNS\n x c 1\n y c -1\nQUADOBJ\n x x 1\nENDATA\n");
  const nlohmann::json open = shell.answer("solve open.qps");
  CHECK(open["status"] == "unbounded");
  CHECK(open["ray"][1] > 0);
}

TEST_CASE("a problem left unsolved ends with status 1, and refused data with 2") {
  const Shell shell;
  shell.write("saddle.qps", replaced(corner_qps, "y y 2", "y y -2"));
  CHECK(shell.answer("solve saddle.qps", 1)["status"] == "not_convex");
  shell.write("corner.qps", corner_qps);
  CHECK(shell.answer("solve corner.qps --iteration-limit 0", 1)["status"] == "iteration_limit");
  CHECK(shell.answer("solve corner.qps --time-limit 0", 1)["status"] == "time_limit");
  shell.write("huge.qps", replaced(corner_qps, "y cost -6", "y cost -6e99"));
  CHECK(shell.answer("solve huge.qps --float", 2)["error"] == "gradient at y: infinite");
  shell.check_refused("solve corner.qps --method simplex", "'simplex' is not one of");
  shell.check_refused("solve corner.qps --method self-dual", "does not take a quadratic objective");
}

TEST_CASE("a bad file does not lose the others' results") {
  const Shell shell;
  shell.write("corner.qps", corner_qps);
  shell.write("bad.qps", replaced(corner_qps, "cap 2", "cap 2,5"));
  shell.write("clash.qps", clash_qps);
  const Outcome outcome = shell.run("solve corner.qps bad.qps absent.qps clash.qps --json");
  CHECK(outcome.exit_status == 2);
  CHECK(contains(outcome.errors, "bad.qps: line 9: '2,5' has a comma"));
  CHECK(contains(outcome.errors, "absent.qps"));
  const std::vector<nlohmann::json> answers = outcome.objects();
  REQUIRE(answers.size() == 2);
  CHECK(answers[0]["status"] == "optimal");
  CHECK(answers[1]["file"] == "clash.qps");
}

TEST_CASE("--warm gives each tick its cold answer, whatever changes, and saves work") {
  const Shell shell;
  const std::vector<std::string> ticks{corner_qps,
                                       replaced(corner_qps, "x cost -4", "x cost -4.1"),
                                       replaced(corner_qps, "cap 2", "cap 9"),
                                       replaced(corner_qps, "x x 2", "x x 8"),
                                       replaced(corner_qps, "-4 cap 1", "-4 cap 3"),
                                       replaced(corner_qps, "bnd y 1", "bnd y 7"),
                                       clash_qps,
                                       corner_qps};
  std::string call = "solve --json";
  for (std::size_t k = 0; k < ticks.size(); ++k) {
    call.append(" ").append(shell.write(std::to_string(k) + ".qps", ticks[k]));
  }
  for (const char* soft : {"", " --soft 3"}) {
    const std::vector<nlohmann::json> cold = shell.run(call + soft).objects();
    const std::vector<nlohmann::json> warm = shell.run(call + soft + " --warm").objects();
    REQUIRE(warm.size() == ticks.size());
    for (std::size_t k = 0; k < ticks.size(); ++k) {
      CHECK(warm[k]["status"] == cold.at(k)["status"]);
      if (cold[k]["status"] == "optimal") check_numbers(warm[k]["x"], cold[k]["x"]);
    }
    CHECK(warm[1]["iterations"] < cold[1]["iterations"]);
  }
}

TEST_CASE("names stay text in JSON, whatever their bytes") {
  const Shell shell;
  for (const auto& [written, read] : {std::pair{"007", "007"},
                                      {"a\"b\\c", "a\"b\\c"},
                                      {"déjà", "déjà"},
                                      {"a\x1Bz", "a\uFFFDz"}}) {
    shell.write("named.qps", replaced(corner_qps, "corner", written));
    CHECK(shell.answer("solve named.qps")["name"] == read);
  }
}

TEST_CASE("a gzipped file is read, a warning is given, and a lost report is an error") {
  const Shell shell;
  shell.write("low.qps", replaced(corner_qps, " MI bnd y\n UP bnd y 1", " UP bnd y -1"));
  const Outcome outcome = shell.run("solve low.qps.gz --json", "gzip low.qps;");
  check_numbers(outcome.objects().at(0)["x"], {2, -1});
  CHECK(contains(outcome.errors, "warning: low.qps.gz: line 11"));
  CHECK(shell.answer("solve - <low.qps.gz")["name"] == "corner");
  shell.check_refused("solve low.qps.gz >&-", "standard output: cannot be written");
}

}  // namespace pathwise::test
