// Runs on the desktop, and writes the quadrotor's controller as a header for firmware in float.
#include <iostream>
#include <pathwise/mpc_header.hpp>

#include "../../quadrotor/controller.hpp"
#include "host/output_file.hpp"

int main(int argc, char** argv) try {
  if (argc != 2) {
    std::cerr << "usage: write_quadrotor HEADER\n";
    return 2;
  }
  using Plant = example::Quadrotor<double>;
  static pathwise::mpc::Solver<double, Plant::states, Plant::inputs, 10> mpc;
  example::describe_quadrotor<double>(mpc);
  const pathwise::InputError error = pathwise::mpc::write_header<float>(
      mpc, "quadrotor",
      [&](std::string_view text) { pathwise::host::write_file(argv[1], std::string(text)); });
  if (error) std::cerr << error.field << ": " << to_string(error.fault) << '\n';
  return error ? 1 : 0;
} catch (const std::exception& failure) {
  std::cerr << failure.what() << '\n';
  return 2;
}
