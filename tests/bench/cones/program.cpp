#include "program.hpp"

#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <memory>

namespace pathwise::bench {
namespace {

constexpr double allowed_peer_error = 1e-2;

// One line of JSON. A block of rows is its count and its entries that are not zero.
void write_program(std::ostream& out, const Program& program) {
  const Eigen::IOFormat list(Eigen::FullPrecision, Eigen::DontAlignCols, ",", ",", "", "", "[",
                             "]");
  out << std::setprecision(17) << "{\"weights\":" << program.weights.format(list)
      << ",\"targets\":" << program.targets.format(list)
      << ",\"costs\":" << program.costs.format(list);
  for (const auto& [name, blocks] : {std::pair{"equalities", &program.equalities},
                                     {"inequalities", &program.inequalities},
                                     {"cones", &program.cones}}) {
    out << ",\"" << name << "\":[";
    for (const Eigen::MatrixXd& block : *blocks) {
      out << (&block == blocks->data() ? "[" : ",[") << block.rows();
      for (int i = 0; i < block.rows(); ++i) {
        for (int j = 0; j < block.cols(); ++j) {
          if (block(i, j) != 0) out << ',' << i << ',' << j << ',' << block(i, j);
        }
      }
      out << ']';
    }
    out << ']';
  }
  out << "}\n";
}

struct PeerTick {
  double nanoseconds = 0;
  Eigen::VectorXd x;  // Empty if the peer failed.
};

std::vector<PeerTick> run_peer(const std::string& peer, int ticks,
                               const std::function<Program(int)>& program_of) {
  const std::string stem =
      std::filesystem::temp_directory_path() / ("pathwise-cones-" + std::to_string(getpid()));
  const std::string programs = stem + ".json", answers = stem + ".txt";
  {
    std::ofstream out(programs);
    for (int tick = 0; tick < ticks; ++tick) write_program(out, program_of(tick));
  }
  const std::string command = "'" PATHWISE_PEER_PYTHON "' '" PATHWISE_PEER_SCRIPT "' " + peer +
                              " <'" + programs + "' >'" + answers + "'";
  const int status = std::system(command.c_str());
  std::vector<PeerTick> results(ticks);
  std::ifstream in(answers);
  for (PeerTick& result : results) {
    int size = 0;
    in >> result.nanoseconds >> size;
    result.x.resize(size);
    for (double& entry : result.x) in >> entry;
  }
  std::filesystem::remove(programs);
  std::filesystem::remove(answers);
  if (status != 0 || !in) throw std::runtime_error(peer + " did not run");
  return results;
}

}  // namespace

void add_peers(std::vector<Contender>& contenders, int ticks,
               const std::function<Program(int)>& program_of, const PeerError& error_of) {
  if (!std::filesystem::exists(PATHWISE_PEER_PYTHON)) return;
  for (const std::string peer : {"ECOS", "Clarabel"}) {
    const auto results = std::make_shared<std::vector<PeerTick>>();
    const auto run_if_new = [=] {
      if (results->empty()) *results = run_peer(peer, ticks, program_of);
    };
    const auto error = [=](int tick) {
      const Eigen::VectorXd& x = (*results)[tick].x;
      return x.size() == 0 ? no_answer : error_of(tick, x);
    };
    contenders.push_back({peer, run_if_new, [](int /*tick*/) {}, error, allowed_peer_error,
                          [=](int tick) { return (*results)[tick].nanoseconds; }});
  }
}

}  // namespace pathwise::bench
