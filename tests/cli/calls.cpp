// Help, version and bad calls.
#include "shell.hpp"

namespace pathwise::test {

TEST_CASE("--help and --version succeed") {
  const Shell shell;
  for (const auto& [call, expected] : {std::pair{"--help", "Exit status"},
                                       {"solve --help", "--soft WEIGHT"},
                                       {"--version", "pathwise 0."}}) {
    const Outcome outcome = shell.run(call);
    CHECK(outcome.exit_status == 0);
    CHECK(contains(outcome.output, expected));
  }
}

TEST_CASE("a bad call names its fault and ends with status 2") {
  const Shell shell;
  shell.check_refused("", "subcommand");
  shell.check_refused("slove a.mps", "slove");
  shell.check_refused("solve", "FILE");
  shell.check_refused("solve a.mps --fast", "--fast");
  shell.check_refused("solve a.mps --soft", "--soft");
  shell.check_refused("solve a.mps --soft -1", "negative");
  shell.check_refused("solve a.mps --soft nan", "not a number");
  shell.check_refused("solve a.mps --soft 1,5", "decimal point");
  shell.check_refused("solve a.mps --iteration-limit 1.5", "not whole");
}

TEST_CASE("a bad file gets its name, line and cause, and status 2") {
  const Shell shell;
  shell.write("bad.mps", "ROWS\n N cost\nCOLUMNS\n x cost nan\nENDATA\n");
  shell.check_refused("solve bad.mps --json", "bad.mps: line 4: 'nan' is not a number");
  shell.write("latin.mps", "ROWS\n N co\xFBt\n");
  shell.check_refused("solve latin.mps", "latin.mps: line 2: this is not UTF-8");
  shell.write("model.lp", "Minimize\n a\nEnd\n");
  shell.check_refused("solve model.lp", "CPLEX LP format");
  shell.check_refused("solve absent.mps", "absent.mps: cannot be opened");
  shell.check_refused("solve .", "directory");
}

}  // namespace pathwise::test
