#include "console.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>
#include <utility>

#include "host/text.hpp"

namespace pathwise::cli {
namespace {

constexpr const char* erase_line = "\r\033[K";

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

void print_error(const std::string& message) {
  std::fprintf(stderr, "pathwise: %s\n", host::printable(message).c_str());
}

void print_warnings(const std::vector<std::string>& messages) {
  for (const std::string& message : messages) print_error("warning: " + message);
}

std::string listed(const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word : words) text.append(text.empty() ? "" : ", ").append(word);
  return text;
}

std::string counted(long count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

void erase_progress() {
  if (isatty(STDERR_FILENO) != 0) std::fputs(erase_line, stderr);
}

Progress::Progress(std::string subject)
    : subject_(std::move(subject)), is_terminal_(isatty(STDERR_FILENO) != 0) {}

Progress::~Progress() {
  if (is_drawn_) erase_progress();
}

double Progress::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void Progress::draw(const std::string& state) {
  std::string line =
      subject_ + ": " + state + ", " + std::to_string(static_cast<int>(seconds())) + " s";
  // A line that wraps cannot be erased. Its end says the most.
  if (const std::size_t width = terminal_width() - 1; line.size() > width) {
    line.erase(0, line.size() - width);
  }
  std::fprintf(stderr, "%s%s", erase_line, host::printable(line).c_str());
  is_drawn_ = true;
  next_draw_ = seconds() + 0.1;
}

}  // namespace pathwise::cli
