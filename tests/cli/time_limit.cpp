// `--time-limit`, on work that never looks at the clock: the reading of a pipe that nobody writes.
#include "samples.hpp"
#include "shell.hpp"

namespace pathwise::test {
namespace {

// Without the alarm, the command would wait until `timeout` ends it.
const std::string with_silent_pipe = "test -p silent || mkfifo silent; trap '' ALRM; timeout 60";

TEST_CASE("the time limit ends any subcommand, and no file is written") {
  const Shell shell;
  for (const std::string call : {"solve silent", "lcp silent silent", "path silent --csv out",
                                 "denoise silent out --rho 1"}) {
    const Outcome outcome = shell.run(call + " --time-limit 0.01 --json", with_silent_pipe);
    INFO(call, ": ", outcome.errors);
    CHECK(outcome.exit_status == 1);
    CHECK(contains(outcome.errors, "silent: the time ran out"));
    CHECK(outcome.objects().at(0)["status"] == "time_limit");
    CHECK(outcome.objects().at(0)["x"].empty());
    CHECK(shell.file_count() == 1);
  }
  CHECK(contains(shell.run("solve silent --time-limit 0", with_silent_pipe).output,
                 "silent: time_limit"));
}

TEST_CASE("a file that runs out of time does not lose the others' results, or their status") {
  const Shell shell;
  shell.write("corner.qps", corner_qps);
  const Outcome outcome = shell.run(
      "solve corner.qps absent silent corner.qps --warm --json --time-limit 2", with_silent_pipe);
  CHECK(outcome.exit_status == 2);
  const std::vector<nlohmann::json> answers = outcome.objects();
  REQUIRE(answers.size() == 3);
  check_numbers(answers[0]["x"], {1, 1});
  CHECK(answers[1]["status"] == "time_limit");
  check_numbers(answers[2]["x"], {1, 1});

  const Outcome bad = shell.run("lcp absent absent --time-limit 99");
  CHECK(bad.exit_status == 2);
  CHECK(bad.errors == "pathwise: absent: cannot be opened: No such file or directory\n");
}

}  // namespace
}  // namespace pathwise::test
