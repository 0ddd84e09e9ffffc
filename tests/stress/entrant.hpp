// The two trials that every solver type goes through. A family of problems is a `Case` with
//
//   Case(random, setting)       draws a problem
//   expected                    what its construction knows
//   change(field, random, step) changes one of its `fields`, and returns whether that has entries
//   set<Scalar>(solver, field)  gives the solver that field, in the problem's odd units
//   solve(solver, options)      solves, and checks the claim against the data in natural units
//   has_extremes                if it is there, the family also draws for `setting.is_extreme`
#pragma once

#include <memory>
#include <vector>

#include "pathwise/options.hpp"
#include "pathwise/sizes.hpp"
#include "stress/answer.hpp"

namespace pathwise::test::stress {

enum Class : std::uint8_t { ordinary, harsh, extreme };

inline Class class_of(const Setting& setting) {
  return setting.is_extreme ? extreme : setting.is_harsh ? harsh : ordinary;
}

struct Finding {
  Answer answer;
  Class drawn = ordinary;
  int tick = 0;
};
using Findings = std::vector<Finding>;

struct Entrant {
  const char* name;
  int share;  // Of the campaign. Slow solvers get less.
  bool has_extremes;
  Findings (*solve_problem)(std::uint64_t seed);
  Findings (*run_ticks)(std::uint64_t seed);
};
using Entrants = std::vector<Entrant>;

inline constexpr int ticks_per_seed = 20;
inline constexpr long first_extreme_seed = 1'000'000'000;

template <typename Case, typename = void>
inline constexpr bool draws_extremes = false;
template <typename Case>
inline constexpr bool draws_extremes<Case, std::enable_if_t<Case::has_extremes>> = true;

enum class Sizes : std::uint8_t { any, exact };

template <typename Base, Method Named>
struct By : Base {
  static constexpr Method method = Named;
};

template <typename Solver>
struct Tracing : Solver {
  const auto& solve(const typename Solver::Options& options) {
    return this->trace_path(NoObserver{}, options);
  }
};

template <typename Case, typename Solver, Sizes Taken>
class Trials {
  using Options = typename Solver::Options;
  using Scalar = decltype(Options::tolerance);
  using Reference = typename Case::Reference;

 public:
  // One problem, against its construction, or else against the family's default solver.
  static Findings solve_problem(std::uint64_t seed) {
    Random random(seed);
    const Setting setting = draw_setting(seed, random, 12);
    const Case problem(random, setting);
    Answer answer = solve_cold<Solver>(problem);
    answer.require(answer.status != Status::invalid_input, "good input was refused");
    answer.require_agreement(problem.expected, problem.expected.margin, setting.accuracy());
    if (!answer.is_judged && !setting.is_extreme && !problem.expected.is_claim() &&
        !std::is_same_v<Solver, Reference>)
      compare(answer, solve_cold<Reference>(problem), setting);
    return {{answer, class_of(setting)}};
  }

  // One solver's life, in which each good tick is compared with a new solver's answer. Changes move
  // the solution by up to the condition number, so that is kept where objectives can be compared.
  static Findings run_ticks(std::uint64_t seed) {
    Random random(seed);
    const auto solver = std::make_unique<Solver>();
    Setting setting;
    std::unique_ptr<Case> problem;
    Findings findings;
    for (int tick = 0; tick < ticks_per_seed; ++tick) {
      if (tick == 0 || random.chance(0.15)) {
        setting = draw_setting(seed, random, std::is_same_v<Scalar, float> ? 2 : 4);
        problem = std::make_unique<Case>(random, setting);
        problem->template set<Scalar>(*solver, every_field);
      } else {
        update(*problem, *solver, random);
      }
      std::string mishap;
      if (random.chance(0.1)) mishap = pass_a_nan(*problem, *solver, random);
      if (random.chance(0.2)) mishap += cut_short(*problem, *solver, random);
      if (random.chance(0.3)) update(*problem, *solver, random);

      Answer answer = problem->solve(*solver, Options{});
      answer.require(answer.status != Status::invalid_input, "good input was refused");
      answer.require(mishap.empty(), mishap);
      compare(answer, solve_cold<Solver>(*problem), setting);
      findings.push_back({answer, class_of(setting), tick});
    }
    return findings;
  }

 private:
  static Setting draw_setting(std::uint64_t seed, Random& random, double most_condition_decades) {
    Setting setting{std::is_same_v<Scalar, float>, Taken == Sizes::exact};
    if (draws_extremes<Case> && seed >= first_extreme_seed) {
      setting.draw_extreme(random);
    } else {
      setting.draw(random, most_condition_decades);
    }
    return setting;
  }

  template <typename Chosen>
  static Answer solve_cold(const Case& problem) {
    const auto solver = std::make_unique<Chosen>();
    problem.template set<decltype(Chosen::Options::tolerance)>(*solver, every_field);
    return problem.solve(*solver, typename Chosen::Options{});
  }

  static void compare(Answer& answer, const Answer& cold, const Setting& setting) {
    answer.require(cold.flaw.empty(), "in the cold solve, " + cold.flaw);
    answer.require_agreement(cold, std::min(answer.margin, cold.margin), setting.accuracy());
  }

  static void update(Case& problem, Solver& solver, Random& random) {
    const int field = random.integer(0, Case::fields - 1);
    problem.change(field, random, std::pow(10, random.uniform(-3, 0)));
    problem.template set<Scalar>(solver, field);
  }

  // This and the next return what went wrong, if anything did.
  static std::string pass_a_nan(const Case& problem, Solver& solver, Random& random) {
    const int field = random.integer(0, Case::fields - 1);
    Case spoilt = problem;
    if (!spoilt.change(field, random, std::nan(""))) return {};
    spoilt.template set<Scalar>(solver, field);
    const Status status = spoilt.solve(solver, Options{}).status;
    problem.template set<Scalar>(solver, field);
    return status == Status::invalid_input ? "" : "a NaN passed in field " + std::to_string(field);
  }

  static std::string cut_short(const Case& problem, Solver& solver, Random& random) {
    Options options;
    if (random.chance(0.5)) {
      options.iteration_limit = random.integer(0, 6);
    } else {
      options.deadline = Deadline::after_ticks(static_cast<port::Ticks>(random.integer(0, 6)));
    }
    const std::string flaw = problem.solve(solver, options).flaw;
    return flaw.empty() ? "" : "in the cut solve, " + flaw;
  }
};

template <typename Case, typename Solver = typename Case::Reference, Sizes Taken = Sizes::any>
void enter(Entrants& entrants, const char* name, int share) {
  using Chosen = Trials<Case, Solver, Taken>;
  entrants.push_back({name, share, draws_extremes<Case>, Chosen::solve_problem, Chosen::run_ticks});
}

void enter_qp(Entrants& entrants);
void enter_central_path(Entrants& entrants);
void enter_lp(Entrants& entrants);
void enter_lcp(Entrants& entrants);
void enter_smooth(Entrants& entrants);
void enter_convex(Entrants& entrants);
void enter_projection(Entrants& entrants);
void enter_sdp(Entrants& entrants);
void enter_fitting(Entrants& entrants);
void enter_control(Entrants& entrants);
void enter_conic(Entrants& entrants);
void enter_ocp(Entrants& entrants);
void enter_stage_cones(Entrants& entrants);
void enter_priority(Entrants& entrants);

}  // namespace pathwise::test::stress
