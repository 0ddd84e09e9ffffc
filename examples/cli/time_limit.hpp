// `--time-limit`. A solver reads the clock between its steps, but on a large problem one step, its
// set-up, or the reading of the file can outlast the limit many times. So timed work runs in a
// process of its own, which an alarm ends.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "pathwise/deadline.hpp"
#include "report.hpp"

namespace pathwise::cli {

// Runs from its making until `stop`, and does nothing if there is no limit.
class Alarm {
 public:
  explicit Alarm(std::optional<double> limit);
  Alarm(const Alarm&) = delete;
  Alarm& operator=(const Alarm&) = delete;
  ~Alarm() { stop(); }

  // For the solver. It passes before the alarm rings, so that there is usually an iterate to show.
  [[nodiscard]] const Deadline& deadline() const { return deadline_; }

  // Call this before writing a report or a file, so that none is cut short.
  void stop();

 private:
  Deadline deadline_;
  bool is_set_ = false;
};

// Calls `work` for each file under a new alarm. If that rings, `give_up` gets a report with no x,
// and the next file finds memory as it was before the first. Both return an exit status, and the
// worst is returned.
[[nodiscard]] int run_in_time(const std::vector<std::string>& files, std::optional<double> limit,
                              const std::function<int(const std::string&, Alarm&)>& work,
                              const std::function<int(const Report&)>& give_up);

}  // namespace pathwise::cli
