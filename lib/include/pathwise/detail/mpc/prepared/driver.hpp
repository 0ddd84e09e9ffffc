// One solve of a prepared problem. It stands where ocp/driver.hpp does in an MPC tick, with nothing
// to factorize and no fallback.
//
// It runs the regulator, and if that breaks a limit, follows the path. The plan is `optimal` if the
// estimate of its error is within the accuracy. Otherwise another pass starts from it: once in
// plain arithmetic, which mends what the Gram matrix lacks, and then with the plan as a base.
#pragma once

#include "pathwise/detail/mpc/driver.hpp"
#include "pathwise/detail/mpc/prepared/path.hpp"
#include "pathwise/detail/ocp/call.hpp"

namespace pathwise::PATHWISE_TARGET::detail::prepared {

template <typename Data>
class Driver {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& /*data*/) noexcept {}

  // Notes what depends on the changes.
  [[nodiscard]] PATHWISE_RARE stagewise::Factorization absorb(Data& data,
                                                              stagewise::Changed changed) noexcept {
    restart();
    needs_regulator_ = needs_regulator_ || changed.vectors;
    if (changed.vectors || changed.limits) workspace.has_base = false;
    if (changed.limits) {
      widest_range_ = 0;
      for (int j = 0; j < data.rate_limit(0); ++j) {
        const Scalar range = data.limits.upper[j] - data.limits.lower[j];
        if (range < infinity<Scalar>) widest_range_ = dense::max(range, widest_range_);
      }
      data.any_soft = false;
      for (int j = data.first_soft(); j < data.limit_count(); ++j)
        data.any_soft |= !data.is_hard(j);
      path_.take_limits(data, workspace.forces, std::exchange(is_new_, false));
    }
    return stagewise::Factorization::done;
  }

  // The first state is new, so that a solve which was cut short starts over.
  void restart() noexcept { is_on_path_ = false; }
  // The next solve is of the next tick.
  void end_tick() noexcept { owes_shift_ = true; }

  PATHWISE_RARE void forget(const Data& /*data*/) noexcept {
    restart();
    workspace.has_base = false;
    clear_multipliers();
  }

  // The next solve starts with the soft limits that the workspace's measured plan is beyond.
  void guess_from_plan(const Data& data) noexcept {
    clear_multipliers();
    for (int j = data.first_soft(); j < data.limit_count(); ++j) {
      const Scalar value = workspace.values[j];
      if (data.is_hard(j) || excess(value, data.limits.lower[j], data.limits.upper[j]) <= 0)
        continue;
      workspace.multipliers[j] =
          value > data.limits.upper[j] ? data.penalties[j] : -data.penalties[j];
      has_multipliers_ = true;
    }
  }

  void prepare(const Data& data, bool /*shifts*/, bool /*will_last*/) noexcept {
    if (!is_on_path_ && std::exchange(needs_regulator_, false)) workspace.find_regulator(data);
  }

  // With `optimal` the workspace has the absolute plan, its values and its multipliers. With
  // `infeasible` its forces are the certificate. After a limit, solving again resumes.
  template <typename Observer>
  [[nodiscard]] PATHWISE_RARE Status solve(const Data& data, Scalar tolerance, bool shifts,
                                           Budget& budget, Observer& observer) noexcept {
    const stagewise::Call<Data, Observer> call{data, tolerance, budget, observer};
    if (!is_on_path_) start(data, shifts);
    Status status = run_passes(call);
    // A guess may hold limits that nearly depend on each other, where a path would not have.
    if (Data::can_conflict && status == Status::numerical_failure && is_warm_) {
      start(data, shifts);
      status = run_passes(call);
    }
    return status;
  }

  // After any other status: leaves the regulator, and as the plan the least of the Lagrangian for
  // the last multipliers. Returns a cost that no feasible plan is under.
  PATHWISE_RARE Scalar take_iterate(const Data& data, Scalar /*tolerance*/) noexcept {
    const bool had_base = std::exchange(workspace.has_base, false);
    const bool was_pushed = std::exchange(workspace.is_pushed, false);
    const auto& y = workspace.multipliers;
    const Scalar terms = workspace.terms() + workspace.run(data, &y) +
                         workspace.estimate.survey(workspace.sweeps.plan);
    Scalar value = stagewise::cost_of(data, workspace.sweeps.plan, workspace.sweeps.work);
    for (int j = 0; j < data.limit_count(); ++j) {
      if (y[j] == 0) continue;
      value += y[j] * (workspace.values[j] - data.limits.at(j, y[j])) -
               std::abs(y[j]) * workspace.estimate.noise(data, j);
      if (const Scalar beyond = data.is_hard(j) ? 0 : std::abs(y[j]) - data.penalties[j];
          beyond > 0)
        value -= beyond * beyond / (2 * data.quadratic_penalty(j));
    }
    workspace.has_base = had_base;
    workspace.is_pushed = was_pushed;
    value -= 2 * epsilon<Scalar> * terms;
    return std::isfinite(value) ? value : -infinity<Scalar>;
  }

  // After `optimal`.
  template <typename Out>
  [[nodiscard]] Status feedback_gain(const Data& data, Out& gain) noexcept {
    if (!has_shape(gain, data.inputs(), data.states())) return Status::invalid_input;
    auto& sweeps = workspace.sweeps;
    for (int j = 0; j < data.states(); ++j) {
      sweeps.start_from_zero();
      sweeps.plan.states(j, 0) = 1;
      workspace.run_change(data, nullptr);
      if (has_multipliers_) {
        dense::set_zero(workspace.forces);
        path_.keep_on_limits(workspace);
        workspace.run_change(data, &workspace.forces);
      }
      for (int i = 0; i < data.inputs(); ++i) gain(i, j) = sweeps.plan.input(0)[i];
    }
    return Status::optimal;
  }

  [[nodiscard]] bool has_multipliers() const noexcept { return has_multipliers_; }

  Workspace<Data> workspace;
  Scalar objective = 0;  // With `optimal`.
  Scalar error = 0;
  Scalar largest_violation = 0;

 private:
  PATHWISE_RARE void clear_multipliers() noexcept {
    dense::set_zero(workspace.multipliers);
    has_multipliers_ = false;
    path_.unload();
  }

  template <typename Call>
  [[nodiscard]] Status run_passes(const Call& call) noexcept {
    const Data& data = call.data;
    Verdict verdict = go_on;
    while (!verdict) {
      if (!is_on_path_ && !begin_pass(data)) break;
      const Outcome outcome = is_on_path_
                                  ? path_.follow(data, workspace, call.budget, call.tolerance, call)
                                  : Outcome::finished;
      if (outcome == Outcome::interrupted) return call.budget.stop_status();
      if (outcome == Outcome::blocked) verdict = Status::infeasible;
      if (outcome != Outcome::finished) break;
      verdict = judge_pass(data, call.tolerance);
    }
    restart();
    if (verdict != Status::optimal) {
      path_.take_limits(data, workspace.values, true);
      workspace.has_base = false;
      if (verdict != Status::infeasible) clear_multipliers();
    }
    return verdict.value_or(Status::numerical_failure);
  }

  void start(const Data& data, bool shifts) noexcept {
    // A base that has multipliers in its cost was for one solve only.
    if (std::exchange(base_has_multipliers_, false)) workspace.has_base = false;
    workspace.is_pushed = false;
    prepare(data, shifts, true);
    if (std::exchange(owes_shift_, false) && shifts && has_multipliers_) shift_multipliers(data);
    is_warm_ = has_multipliers_;
    passes_ = 0;
    has_coasted_ = false;
  }

  // Each limit takes the side of the one a stage later. The last stage keeps its own, so that a
  // steady set keeps its factor.
  PATHWISE_OUT_OF_LINE void shift_multipliers(const Data& data) noexcept {
    auto& y = workspace.multipliers;
    const auto kind = [&](int j) PATHWISE_INLINE_LAMBDA {
      const int sign = y[j] > 0 ? 1 : y[j] < 0 ? -1 : 0;
      return !data.is_hard(j) && std::abs(y[j]) >= data.penalties[j] ? 2 * sign : sign;
    };
    const auto shift = [&](int first, int end, int stage) {
      for (int j = first; path_.is_loaded() && j + stage < end; ++j) {
        if (kind(j) != kind(j + stage)) path_.unload();
      }
      if (first < end)
        dense::copy_scalars<dynamic>(y.data() + first, y.data() + first + stage,
                                     end - first - stage);
    };
    shift(0, data.rate_limit(0), data.inputs());
    shift(data.rate_limit(0), data.row_limit(0), data.inputs());
    shift(data.row_limit(0), data.limit_count(), data.rows());
  }

  // In the last run, or -1 if that overflowed.
  [[nodiscard]] PATHWISE_OUT_OF_LINE int count_broken_limits(const Data& data) const noexcept {
    const auto& [lower, upper] = workspace.limits(data);
    int count = 0;
    Scalar nothing = 0;
    for (int j = 0; j < data.limit_count(); ++j) {
      const Scalar value = workspace.values[j];
      nothing += 0 * value;
      if (value < lower[j] || value > upper[j]) ++count;
    }
    return nothing == 0 ? count : -1;
  }

  // Runs the regulator. A pass that meets no limit needs no path. Returns false after an overflow.
  [[nodiscard]] bool begin_pass(const Data& data) noexcept {
    (void)workspace.run(data, nullptr);
    const int broken = count_broken_limits(data);
    if (broken < 0) return false;
    is_on_path_ = base_has_multipliers_ || broken > 0;
    if (is_on_path_) {
      if (passes_ == 0) largest_free_input_ = workspace.largest_input();
      has_multipliers_ = true;
      path_.begin(data, workspace, base_has_multipliers_);
    } else if (has_multipliers_) {
      clear_multipliers();
    }
    return true;
  }

  // Accepts the pass's plan, or makes it the base of the next, or gives up.
  [[nodiscard]] Verdict judge_pass(const Data& data, Scalar tolerance) noexcept {
    auto& estimate = workspace.estimate;
    Scalar terms = workspace.terms();
    if (std::exchange(is_on_path_, false))
      terms += workspace.run(data, &workspace.forces, !workspace.has_base);
    const Scalar force =
        unit_rounding<Scalar> * std::sqrt(terms + estimate.survey(workspace.sweeps.plan));
    const Scalar clamps = std::sqrt(workspace.squared_clamps);
    const Scalar distance = distance_from_limits(data, force + clamps);
    const Scalar free_off = estimate.reach * force + estimate.input_noise();
    // The clamps are measured, and so need no margin.
    const Scalar doubt =
        estimate.reach * std::sqrt(force * force + distance * distance) + estimate.input_noise();
    const Scalar off = stagewise::estimate_margin * doubt + estimate.reach * clamps;
    const Scalar largest = workspace.largest_input();
    // Only what the inputs with no limits have beyond their error counts for their size.
    if (passes_ == 0) {
      largest_free_input_ =
          dense::max((has_multipliers_ ? largest_free_input_ : largest) - free_off, Scalar(0));
    }
    const Scalar size = size_of_point(largest, widest_range_, largest_free_input_);
    error = dense::max(off / size, rounding<Scalar>);
    const Scalar allowed = accuracy_for(tolerance, qp_tolerance<Scalar>) * size;
    if (off <= allowed && accept(data, size, tolerance)) return Status::optimal;
    if (++passes_ == most_passes || !std::isfinite(off)) return Status::numerical_failure;
    // No correction makes an input exactly zero, so inputs that may all be are tried as that.
    const bool coasts = !has_multipliers_ && largest <= off && !has_coasted_;
    has_coasted_ = has_coasted_ || coasts;
    base_has_multipliers_ = has_multipliers_;
    if (passes_ == 1 && has_multipliers_ && !workspace.has_base && off > allowed &&
        stagewise::estimate_margin * free_off < allowed) {
      workspace.keep_pushes(terms);
    } else {
      workspace.rebase(data, coasts);
    }
    return go_on;
  }

  // How far v is from where its limits would put it, given the force of rounding. The lengths of
  // inputs are alike, so there the limit that is farthest off stands for all.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar distance_from_limits(const Data& data,
                                                                 Scalar force) noexcept {
    const auto& limits = workspace.limits(data);
    const auto off = [&](int j)
                         PATHWISE_INLINE_LAMBDA { return off_limit(data, limits, j, force); };
    Scalar farthest = 0;
    for (int j = 0; j < data.limit_count(); ++j) {
      const Scalar length = workspace.estimate.lengths[j];
      if (length == 0 ||
          (Data::can_conflict && has_multipliers_ && path_.member(data, j).side != 0))
        continue;
      if (const Scalar own = off(j); !(own <= farthest * length)) farthest = own / length;
    }
    if (!has_multipliers_) return farthest;
    const Scalar magnification = path_.magnification();
    if (!std::isfinite(magnification)) return magnification;
    if constexpr (Data::can_conflict) return magnification * farthest + path_.response_to(off);
    return magnification * farthest;
  }

  // How far a limit may have to move to suit the plan and its multiplier.
  [[nodiscard]] PATHWISE_INLINE Scalar off_limit(const Data& data,
                                                 const typename Data::Limits& limits, int j,
                                                 Scalar force) const noexcept {
    const Scalar value = workspace.values[j], noise = workspace.estimate.noise(data, j);
    if (const auto [side, given] = path_.member(data, j); has_multipliers_ && side != 0) {
      const Scalar missed = std::abs(value - limits.at(j, Scalar(side)) - given) + noise;
      return Data::has_rows ? missed + epsilon<Scalar> * std::abs(given) : missed;
    }
    const Scalar doubt = noise + workspace.estimate.lengths[j] * force;
    if (data.is_hard(j)) return excess(value, limits.lower[j], limits.upper[j]) + doubt;
    const Scalar cap = data.quadratic_penalty(j) > 0 ? infinity<Scalar> : data.penalties[j];
    return excess(value, limits.lower[j], limits.upper[j], workspace.multipliers[j], cap) + doubt;
  }

  // Makes the plan absolute, and checks it. If it fails, it is no longer a change of the base.
  [[nodiscard]] bool accept(const Data& data, Scalar size, Scalar tolerance) noexcept {
    auto& sweeps = workspace.sweeps;
    if (workspace.has_base) {
      objective = workspace.make_absolute(data);
      if (!stagewise::settle_answer(data, workspace, size, tolerance, error))
        objective = infinity<Scalar>;
    } else {
      objective = stagewise::cost_of(data, sweeps.plan, sweeps.work);
    }
    if constexpr (Data::can_conflict) {
      objective += stagewise::penalty_of(data, workspace.values);
      largest_violation = stagewise::largest_hard_violation(data, workspace.values);
      if (largest_violation > 0 && !stagewise::meets_hard_limits(data, workspace, size, tolerance))
        objective = infinity<Scalar>;
    }
    if (!std::isfinite(objective)) workspace.has_base = false;
    return std::isfinite(objective);
  }

  Scalar widest_range_ = 0;  // Of the inputs' that are finite.
  Scalar largest_free_input_ = 0;
  int passes_ = 0;
  bool is_new_ = true;
  bool is_warm_ = false;
  bool is_on_path_ = false;
  bool needs_regulator_ = true;
  bool has_multipliers_ = false;
  bool base_has_multipliers_ = false;
  bool has_coasted_ = false;
  bool owes_shift_ = false;
  Path<Data> path_;
};

// Stands for the QP that brings an input within the rows of D, where there is no D.
struct NoProjection {
  void resize(int /*inputs*/, int /*outputs*/) noexcept {}
};

// The whole tick, unless the tables were refused.
template <typename Data, typename Qp>
struct DriverOf {
  using Type =
      MpcDriver<Data, std::conditional_t<Data::has_feedthrough, Qp, NoProjection>, Driver<Data>>;
};
template <typename Qp>
struct DriverOf<Absent, Qp> {
  using Type = Absent;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::prepared
