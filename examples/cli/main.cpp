// The `pathwise` command. docs/command.md is its manual. A subcommand is one file that returns a
// Command, and a line here. A method is one that returns a Report, and a row in methods.cpp.
#include <csignal>

#include "command.hpp"

int main(int argc, char** argv) {
  // A write that fails must return, so that unfinished output files are removed.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);

  using namespace pathwise::cli;
  const std::vector<Command> commands{
      solve_command(),
      path_command(),
      denoise_command(),
      lcp_command(),
  };
  return run_command(commands, argc, argv);
}
