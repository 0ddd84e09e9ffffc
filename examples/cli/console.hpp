// What the command says, and how it ends.
#pragma once

#include <chrono>
#include <string>
#include <vector>

namespace pathwise::cli {

// The worst of several is the largest.
inline constexpr int exit_answered = 0;  // Optimal, infeasible or unbounded.
inline constexpr int exit_unsolved = 1;
inline constexpr int exit_bad_input = 2;

// One line on standard error.
void print_error(const std::string& message);
void print_warnings(const std::vector<std::string>& messages);

// "a, b, c".
[[nodiscard]] std::string listed(const std::vector<std::string>& words);
// "1 row", "2 rows".
[[nodiscard]] std::string counted(long count, const std::string& noun);

// Erases the line of a Progress that could not do so itself.
void erase_progress();

// One line on standard error that is rewritten as work goes on, and erased at the end. It appears
// only on a terminal, and only once the work has proved long. It also times the work.
class Progress {
 public:
  explicit Progress(std::string subject);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  // Cheap enough for every iteration: `describe` is called only when the line is redrawn.
  template <typename Describe>
  void update(const Describe& describe) {
    if (is_terminal_ && seconds() >= next_draw_) draw(describe());
  }

  // An observer for any solver, which counts its steps.
  template <typename Step>
  void operator()(const Step& /*step*/) {
    ++steps_;
    update([&] { return "iteration " + std::to_string(steps_); });
  }

  [[nodiscard]] double seconds() const;

 private:
  void draw(const std::string& state);

  std::string subject_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double next_draw_ = 0.25;
  long steps_ = 0;
  bool is_terminal_;
  bool is_drawn_ = false;
};

}  // namespace pathwise::cli
