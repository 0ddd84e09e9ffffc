// The whole-body ticks as least-squares levels, with all rows and limits passed anew on each.
#include <memory>

#include "harness/benchmark.hpp"
#include "priority/in_turn.hpp"
#include "whole_body/controller.hpp"

namespace pathwise::bench {
namespace {

using example::WholeBody;
using Ticks = std::vector<WholeBody>;
using Answers = std::vector<WholeBody::Point>;

template <typename Solver>
class Loop {
 public:
  Loop(const Ticks& ticks, const Answers& reference, bool is_warm)
      : ticks_(ticks), reference_(reference), is_warm_(is_warm) {}

  void solve(int tick) { is_solved_ = solver_.solve(ticks_[tick], is_warm_ && tick > 0); }

  [[nodiscard]] double error(int tick) const {
    if (!is_solved_) return no_answer;
    const WholeBody::Point& expected = reference_[tick];
    return (solver_.x() - expected).cwiseAbs().maxCoeff() / expected.cwiseAbs().maxCoeff();
  }

 private:
  const Ticks& ticks_;
  const Answers& reference_;
  Solver solver_;
  bool is_warm_, is_solved_ = false;
};

class Ours {
 public:
  bool solve(const WholeBody& tick, bool is_warm) {
    priority::Options<double> options;
    options.start = is_warm ? Start::warm : Start::cold;
    result_ = &controller_.solve(tick, options);
    return result_->has_solution();
  }
  [[nodiscard]] const WholeBody::Point& x() const { return result_->x; }

 private:
  example::WholeBodyController controller_;
  const example::WholeBodyController::Solver::Result* result_ = nullptr;
};

template <typename Solver>
Answers answers_of(const Ticks& ticks) {
  const auto solver = std::make_unique<Solver>();
  Answers answers;
  for (const WholeBody& tick : ticks) {
    solver->solve(tick, !answers.empty());
    answers.push_back(solver->x());
  }
  return answers;
}

template <typename Solver>
void enter(std::vector<Contender>& contenders, const std::string& name, const Ticks& ticks,
           const Answers& reference) {
  for (const bool is_warm : {true, false}) {
    contenders.push_back(contender_of(name + (is_warm ? "-warm" : "-cold"),
                                      std::make_shared<Loop<Solver>>(ticks, reference, is_warm)));
  }
}

// Each solver's error is its distance from the other's warm answer; with no peer, from its own.
void measure_all(Benchmark& benchmark) {
  if (!benchmark.wants("whole-body")) return;
  Ticks ticks;
  for (int tick = 0; tick < WholeBody::ticks; ++tick) ticks.emplace_back(tick);
  const Answers ours = answers_of<Ours>(ticks);
  std::vector<Contender> contenders;
#ifdef PATHWISE_HAS_DAQP
  const Answers theirs = answers_of<LevelsInTurn>(ticks);
  enter<Ours>(contenders, "pathwise", ticks, theirs);
  enter<LevelsInTurn>(contenders, "daqp", ticks, ours);
#else
  enter<Ours>(contenders, "pathwise", ticks, ours);
#endif
  benchmark.measure("whole-body", WholeBody::ticks, contenders);
}

}  // namespace
}  // namespace pathwise::bench

int main(int argc, char** argv) {
  pathwise::bench::Effort effort;
  effort.seconds_each = 1;
  return pathwise::bench::run(argc, argv, pathwise::bench::measure_all, effort);
}
