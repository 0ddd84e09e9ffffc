// Runs the stress campaign that docs/reliability.md describes.
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <thread>

#include "stress/entrant.hpp"

namespace pathwise::test::stress {
namespace {

constexpr const char* usage =
    "usage: test_stress campaign COUNT [PART]    COUNT problems and ticks, for names with PART\n"
    "       test_stress list COUNT [PART]        the same, naming every failure and false claim\n"
    "       test_stress problem SEED SOLVER      one problem again\n"
    "       test_stress ticks SEED SOLVER        one run of ticks again\n"
    "       test_stress threads COUNT            COUNT runs of ticks, on two threads at once\n";

constexpr unsigned seconds_of_a_hang = 60;
constexpr long most_flaws_shown = 8;

// The arguments that replay the trial under way.
std::array<char, 100> replay;
bool shows_failures = false;

void report_crash_or_hang(int signal) {
  for (const char* text :
       {signal == SIGALRM ? "HANG: " : "CRASH: ", static_cast<const char*>(replay.data()), "\n"}) {
    if (write(STDOUT_FILENO, text, std::strlen(text)) < 0) break;
  }
  _exit(1);
}

struct Tally {
  std::array<long, 3> solves{}, failures{};  // Of each class.
  long borderline_failures = 0;              // These are in no class.
  long unjudged = 0;
  long false_claims = 0;
  // Of every status and objective. A change that should keep all bits must keep this.
  std::uint64_t digest = 0;

  void add(const Finding& finding) {
    const Answer& answer = finding.answer;
    std::uint64_t bits = 0;
    std::memcpy(&bits, &answer.objective, sizeof bits);
    digest = (digest ^ bits ^ static_cast<std::uint64_t>(answer.status)) * 0x100000001b3U;
    ++solves[finding.drawn];
    if (!answer.is_claim()) {
      ++(answer.is_borderline ? borderline_failures : failures[finding.drawn]);
      if (shows_failures && !answer.is_borderline)
        std::printf("FAILED: %s: tick %d\n", replay.data(), finding.tick);
    }
    if (answer.lacks_exact_answer) ++unjudged;
    if (!answer.flaw.empty() && (++false_claims <= most_flaws_shown || shows_failures)) {
      std::printf("FALSE: %s: tick %d, %s, but %s\n", replay.data(), finding.tick,
                  to_string(answer.status), answer.flaw.c_str());
    }
  }

  [[nodiscard]] long count() const { return solves[ordinary] + solves[harsh] + solves[extreme]; }
  [[nodiscard]] long answered() const {
    return count() - failures[ordinary] - failures[harsh] - failures[extreme] - borderline_failures;
  }
  void print() const {
    std::printf(" | %7ld", count());
    for (const Class each : {ordinary, harsh, extreme}) {
      if (solves[each] == 0) {
        std::printf(" %8s", "-");
      } else {
        std::printf(" %7.3f%%",
                    100 * static_cast<double>(failures[each]) / static_cast<double>(solves[each]));
      }
    }
    std::printf(" %5ld %5ld", borderline_failures, false_claims);
  }
};

// A family with extremes gets half as many of those on top.
Tally run(const char* trial_name, const Entrant& entrant, Findings (*trial)(std::uint64_t),
          long count) {
  Tally tally;
  const auto run_from = [&](long seed, long until) {
    for (; tally.count() < until; ++seed) {
      std::snprintf(replay.data(), replay.size(), "%s %ld %s", trial_name, seed, entrant.name);
      alarm(seconds_of_a_hang);
      for (const Finding& finding : trial(seed)) tally.add(finding);
    }
  };
  run_from(0, count);
  if (entrant.has_extremes) run_from(first_extreme_seed, tally.count() + (count + 1) / 2);
  return tally;
}

bool run_campaign(const Entrants& entrants, long count) {
  for (const int signal : {SIGALRM, SIGSEGV, SIGABRT, SIGFPE, SIGBUS, SIGILL})
    std::signal(signal, report_crash_or_hang);
  long shares = 0;
  for (const Entrant& entrant : entrants) shares += entrant.share;
  std::printf("%-28s | %-46s | %s\n%-28s", "", "problems, honest failures", "warm ticks", "solver");
  for (int half = 0; half < 2; ++half)
    std::printf(" |   count ordinary    harsh  extreme apart false");
  std::printf(" | digest\n");
  long false_claims = 0;
  long answered = 0;
  long solves = 0;
  long unjudged = 0;
  for (const Entrant& entrant : entrants) {
    const long own = (count * entrant.share + shares - 1) / shares;
    const std::array tallies{run("problem", entrant, entrant.solve_problem, own),
                             run("ticks", entrant, entrant.run_ticks, own)};
    std::printf("%-28s", entrant.name);
    for (const Tally& tally : tallies) {
      tally.print();
      false_claims += tally.false_claims;
      solves += tally.count();
      answered += tally.answered();
      unjudged += tally.unjudged;
    }
    const std::uint64_t digest = tallies[0].digest + tallies[1].digest;
    std::printf(" | %08x\n", static_cast<unsigned>(digest ^ digest >> 32));
  }
  std::printf("%ld solves, %ld answered, %ld with no exact answer, %ld false claims\n", solves,
              answered, unjudged, false_claims);
  // Solvers that claimed nothing would never be wrong.
  return false_claims == 0 && 10 * answered >= 9 * solves;
}

bool show(const Findings& findings) {
  constexpr std::array names{"ordinary", "harsh", "extreme"};
  bool is_sound = true;
  for (const auto& [answer, drawn, tick] : findings) {
    std::printf("%2d %s: %s, objective %.10g  %s\n", tick, names[drawn], to_string(answer.status),
                answer.objective, answer.flaw.c_str());
    is_sound = is_sound && answer.flaw.empty();
  }
  return is_sound;
}

// Two solvers of each type do the same work at once, and must agree to the last bit.
bool run_on_two_threads(const Entrants& entrants, long count) {
  const auto is_same = [](const Finding& a, const Finding& b) {
    return a.answer.status == b.answer.status && a.answer.objective == b.answer.objective;
  };
  long differences = 0;
  for (const Entrant& entrant : entrants) {
    for (long seed = 0; seed < count; ++seed) {
      Findings theirs;
      std::thread other([&] { theirs = entrant.run_ticks(seed); });
      const Findings ours = entrant.run_ticks(seed);
      other.join();
      differences += std::equal(ours.begin(), ours.end(), theirs.begin(), is_same) ? 0 : 1;
    }
  }
  std::printf("%zu solver types on two threads, %ld differences\n", entrants.size(), differences);
  return differences == 0;
}

Entrants entrants_named(const std::string& name, bool is_part) {
  Entrants all, chosen;
  for (const auto enter_family :
       {enter_qp, enter_central_path, enter_lp, enter_conic, enter_lcp, enter_smooth, enter_convex,
        enter_projection, enter_sdp, enter_fitting, enter_control, enter_ocp, enter_stage_cones,
        enter_priority})
    enter_family(all);
  for (const Entrant& entrant : all) {
    if (is_part ? std::strstr(entrant.name, name.c_str()) != nullptr : entrant.name == name)
      chosen.push_back(entrant);
  }
  return chosen;
}

int run_command(const std::string& command, const char* number_text, const std::string& name) {
  char* end = nullptr;
  const long number = std::strtol(number_text, &end, 10);
  const bool replays = command == "problem" || command == "ticks";
  const Entrants entrants = entrants_named(name, !replays);
  if (end == number_text || *end != 0 || number < 0 || entrants.empty()) return 2;
  shows_failures = command == "list";
  if (command == "campaign" || shows_failures) return run_campaign(entrants, number) ? 0 : 1;
  if (command == "threads") return run_on_two_threads(entrants, number) ? 0 : 1;
  if (!replays) return 2;
  return show((command == "ticks" ? entrants[0].run_ticks : entrants[0].solve_problem)(number)) ? 0
                                                                                                : 1;
}

}  // namespace
}  // namespace pathwise::test::stress

int main(int count, char** words) {
  namespace stress = pathwise::test::stress;
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  const bool is_complete = count == 3 || count == 4;
  const int code =
      is_complete ? stress::run_command(words[1], words[2], count == 4 ? words[3] : "") : 2;
  if (code == 2) std::fputs(stress::usage, stderr);
  return code;
}
