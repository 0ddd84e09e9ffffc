#include "time_limit.hpp"

#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstring>
#include <new>
#include <system_error>

#include "console.hpp"
#include "host/file_name.hpp"

namespace pathwise::cli {
namespace {

// The alarm rings halfway to twice the limit, which leaves the system time to free the memory. It
// never rings before a small problem can have been read.
constexpr double alarm_over_limit = 1.5;
constexpr double earliest_alarm_seconds = 0.02;
constexpr double longest_limit_seconds = 1e8;  // Some systems' timers take no more.

std::chrono::microseconds in_microseconds(double seconds) {
  const std::chrono::duration<double> wait(std::min(seconds, longest_limit_seconds));
  return std::chrono::duration_cast<std::chrono::microseconds>(wait);
}

// A wait of 0 clears it.
void set_timer(std::chrono::microseconds wait) {
  itimerval timer{};
  timer.it_value.tv_sec = wait.count() / std::micro::den;
  timer.it_value.tv_usec = static_cast<suseconds_t>(wait.count() % std::micro::den);
  setitimer(ITIMER_REAL, &timer, nullptr);
}

void require_call(bool succeeded) {
  if (!succeeded) throw std::system_error(errno, std::generic_category(), "--time-limit");
}

// How far the work has come.
struct Tally {
  std::size_t file = 0;
  int exit_status = exit_answered;

  void add(int status) {
    exit_status = std::max(exit_status, status);
    ++file;
  }
};

// In memory that the worker shares, for the rest of the run.
Tally& shared_tally() {
  void* const page =
      mmap(nullptr, sizeof(Tally), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  require_call(page != MAP_FAILED);
  return *new (page) Tally;
}

// Returns 0 in the worker. The command's caller may have ignored or blocked the signals.
pid_t start_worker() {
  std::signal(SIGCHLD, SIG_DFL);
  std::signal(SIGALRM, SIG_DFL);
  sigset_t alarm_only;
  sigemptyset(&alarm_only);
  sigaddset(&alarm_only, SIGALRM);
  sigprocmask(SIG_UNBLOCK, &alarm_only, nullptr);

  const pid_t worker = fork();
  require_call(worker >= 0);
#ifdef __linux__
  if (worker == 0) prctl(PR_SET_PDEATHSIG, SIGKILL);  // Whoever kills the command ends its work.
#endif
  return worker;
}

Report overdue_report(const std::string& file) {
  Report report;
  report.name = host::file_stem(file);
  report.file = file;
  report.status = Status::time_limit;
  return report;
}

}  // namespace

Alarm::Alarm(std::optional<double> limit) : is_set_(limit.has_value()) {
  if (!limit) return;
  deadline_ = Deadline::after(in_microseconds(*limit));
  set_timer(in_microseconds(std::max(alarm_over_limit * *limit, earliest_alarm_seconds)));
}

void Alarm::stop() {
  if (is_set_) set_timer({});
  is_set_ = false;
}

int run_in_time(const std::vector<std::string>& files, std::optional<double> limit,
                const std::function<int(const std::string&, Alarm&)>& work,
                const std::function<int(const Report&)>& give_up) {
  Tally own;
  Tally& tally = limit ? shared_tally() : own;
  while (tally.file < files.size()) {
    const pid_t worker = limit ? start_worker() : 0;
    if (worker == 0) {
      while (tally.file < files.size()) {
        Alarm alarm(limit);
        tally.add(work(files[tally.file], alarm));
      }
      break;
    }
    int ending = 0;
    require_call(waitpid(worker, &ending, 0) == worker);
    if (WIFEXITED(ending)) return WEXITSTATUS(ending);

    erase_progress();
    if (WTERMSIG(ending) != SIGALRM) {
      print_error(std::string("the work was ended by a signal: ") + strsignal(WTERMSIG(ending)));
      return std::max(tally.exit_status, exit_unsolved);
    }
    const std::string& file = files.at(tally.file);
    print_error(file + ": the time ran out in the middle of the work, so there is no x");
    tally.add(give_up(overdue_report(file)));
  }
  return tally.exit_status;
}

}  // namespace pathwise::cli
