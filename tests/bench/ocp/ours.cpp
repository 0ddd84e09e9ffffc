// pathwise::mpc at the sizes SIZES. A tick gives it a model for every stage, and whatever else
// differs from tick to tick in the loop.
#include "ocp/loops.hpp"

namespace pathwise::bench {
namespace {

template <int States, int Inputs, int Horizon, int Outputs, bool HasRateLimits>
class OurLoop {
 public:
  explicit OurLoop(const StagedLoop& loop) : loop_(loop) {
    const test::MpcProblem& p = loop.ticks[0];
    const test::MpcProblem::Stage& common = p.stages[0];
    mpc_.set_state_weight(common.q);
    mpc_.set_terminal_weight(p.p);
    mpc_.set_input_weight(common.r);
    if (p.stages.back().r != common.r) mpc_.set_input_weight(Horizon - 1, p.stages.back().r);
    if (!common.rate_weight.isZero(0)) mpc_.set_rate_weight(common.rate_weight);
    if constexpr (HasRateLimits) mpc_.set_rate_limits(p.rate_limits.lower, p.rate_limits.upper);
    mpc_.set_output_matrix(common.c, common.d);
    mpc_.set_output_penalties(p.penalties);
    for (const test::MpcProblem& tick : loop.ticks) {
      moves_inputs_ |= tick.input_limits.upper != p.input_limits.upper;
      moves_outputs_ |= tick.output_limits.lower != p.output_limits.lower;
      moves_references_ |=
          tick.state_reference != p.state_reference || tick.disturbance != p.disturbance;
    }
  }

  void solve(int tick) {
    const test::MpcProblem& p = loop_.ticks[tick];
    typename Mpc::Options options;
    if (tick == 0) {
      options.start = Start::cold;
      mpc_.set_previous_input(p.previous_input);
    }
    for (int k = 0; k < Horizon; ++k) mpc_.set_model(k, p.a[k], p.b[k]);
    if (tick == 0 || moves_inputs_)
      mpc_.set_input_limits(p.input_limits.lower, p.input_limits.upper);
    if (tick == 0 || moves_outputs_)
      mpc_.set_output_limits(p.output_limits.lower, p.output_limits.upper);
    if (moves_references_) {
      mpc_.set_state_reference(p.state_reference);
      mpc_.set_input_reference(p.input_reference);
      mpc_.set_disturbance(p.disturbance);
    }
    mpc_.solve(p.state, options);
  }

  [[nodiscard]] double error(int tick) const {
    return mpc_.result().has_solution() ? loop_.error(tick, mpc_.result().inputs) : no_answer;
  }

 private:
  using Mpc = mpc::Solver<double, States, Inputs, Horizon, Outputs, LoopTraits<HasRateLimits>>;

  const StagedLoop& loop_;
  Mpc mpc_;
  bool moves_inputs_ = false, moves_outputs_ = false, moves_references_ = false;
};

}  // namespace

template <int States, int Inputs, int Horizon, int Outputs, bool HasRateLimits>
Contender our_contender(const StagedLoop& loop) {
  return contender_of(
      "pathwise", std::make_shared<OurLoop<States, Inputs, Horizon, Outputs, HasRateLimits>>(loop));
}

template Contender our_contender<SIZES>(const StagedLoop&);

}  // namespace pathwise::bench
