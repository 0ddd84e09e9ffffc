// Names the command's subcommands, flags, choices and JSON keys, which are permanent.
#include "samples.hpp"
#include "shell.hpp"

namespace pathwise::test {
namespace {

using Words = std::vector<std::string>;

void write_one_of_each(const Shell& shell) {
  const std::string array = "%%MatrixMarket matrix array real general\n1 1\n";
  const std::string one_row = "NAME one\nROWS\n N cost\n L cap\nCOLUMNS\n x cost -1";
  shell.write("qp", corner_qps);
  shell.write("lp", one_row + " cap 1\nRHS\n rhs cap 1\nENDATA\n");
  shell.write("ray", one_row + " cap -1\nENDATA\n");
  shell.write("qcqp", one_row + "\nRHS\n rhs cap 1\nQCMATRIX cap\n x x 1\nENDATA\n");
  shell.write("sdp", "1\n1\n1\n1\n1 1 1 1 1\n");
  shell.write("one", array + "1\n");
  shell.write("minus", array + "-1\n");
  shell.write("image", "P2 2 1 9 3 4");
}

TEST_CASE("every flag and choice is taken") {
  const Shell shell;
  write_one_of_each(shell);
  const std::string limits = " --tolerance 1e-6 --iteration-limit 99 --time-limit 99";
  Words calls{"--help",
              "--version",
              "solve qp qp --soft 9 --float --warm --json",
              "solve qp" + limits,
              "solve - <qp",
              "solve lp --kernel psi9:p=1,q=2",
              "solve lp --kernel psi10:sigma=2,tau=2,theta=0.9,epsilon=1e-7",
              "path qp --csv table --svg plot --soft 9 --time-limit 99 --json",
              "lcp one minus --json" + limits,
              "denoise image out --rho 1 --loss squared --time-limit 99 --json",
              "denoise image out --rho 1 --loss poisson"};
  for (const char* method : {"penalty", "self-dual", "safe-fast", "kantorovich"})
    calls.push_back(std::string("solve lp --method ") + method);
  for (const char* method : {"lemke", "safe-fast", "kantorovich"})
    calls.push_back(std::string("lcp one minus --method ") + method);
  for (int number = 1; number <= 10; ++number)
    calls.push_back("solve lp --kernel psi" + std::to_string(number));
  for (const std::string& call : calls) {
    const Outcome outcome = shell.run(call);
    INFO(call, ": ", outcome.errors);
    CHECK(outcome.exit_status == 0);
  }
  CHECK(contains(shell.read("table"),
                 "rho,event,constraint,state,objective,violation,"
                 "x[x],x[y],y[cap],z[x],z[y]"));
}

TEST_CASE("every JSON key is printed") {
  const Shell shell;
  write_one_of_each(shell);
  const Words always{"name",       "file", "method",          "status",           "objective",
                     "iterations", "x",    "row_multipliers", "bound_multipliers"};
  const std::vector<std::pair<std::string, Words>> calls{
      {"solve qp", {"primal_residual", "dual_residual", "x_error"}},
      {"solve qp --method kantorovich --soft 9", {"iteration_bound"}},
      {"solve qp --tolerance 2", {"error"}},
      {"solve ray", {"ray"}},
      {"solve sdp", {"gap"}},
      {"path qcqp", {"last_rho", "fading"}},
      {"lcp one minus", {"w", "residual"}},
      {"lcp minus minus", {"certificate"}},
      {"denoise image out --rho 9", {"rho", "flat_from"}}};
  for (const auto& call : calls) {
    const Outcome outcome = shell.run(call.first + " --json");
    INFO(call.first, ": ", outcome.errors);
    const nlohmann::json answer = nlohmann::json::parse(outcome.output);
    for (const Words& keys : {always, call.second}) {
      for (const std::string& key : keys) CHECK_MESSAGE(answer.contains(key), key);
    }
  }
}

}  // namespace
}  // namespace pathwise::test
