#include "host/line_reader.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/numbers.hpp"
#include "host/size_limit.hpp"

namespace pathwise::host {

LineReader::LineReader(std::string_view text, std::string file)
    : rest_(text), file_(std::move(file)) {
  if (const std::size_t length = valid_text_length(text); length < text.size()) {
    line_number_ = 1 + static_cast<int>(std::count(text.begin(), text.begin() + length, '\n'));
    fail("this is not UTF-8 text; if the file is in UTF-16 or Latin-1, save it as UTF-8");
  }
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  while (starts_with(rest_, byte_order_mark)) rest_.remove_prefix(byte_order_mark.size());
}

bool LineReader::next_line() {
  while (!rest_.empty()) {
    std::size_t length = 0;
    while (length < rest_.size() && rest_[length] != '\n' && rest_[length] != '\r') ++length;
    line_ = rest_.substr(0, length);
    const std::size_t ending = starts_with(rest_.substr(length), "\r\n") ? 2 : 1;
    rest_.remove_prefix(std::min(length + ending, rest_.size()));
    ++line_number_;
    if (!trimmed(line_).empty()) return true;
  }
  line_ = {};
  return false;
}

void LineReader::fail(const std::string& cause) const {
  throw FileError(file_, line_number_, cause);
}

double LineReader::number(std::string_view word) const {
  const double value = number_or_infinity(word);
  if (std::isinf(value)) fail(why_not_a_number(word));
  return value;
}

double LineReader::number_or_infinity(std::string_view word) const {
  const std::optional<double> value = parse_number(word);
  if (!value) fail(why_not_a_number(word));
  return *value;
}

int LineReader::integer(std::string_view word, int lowest, int highest,
                        std::string_view what) const {
  const std::optional<double> value = parse_number(word);
  if (!value || *value != std::floor(*value) || *value < lowest || *value > highest) {
    fail(std::string(what) + " must be a whole number from " + std::to_string(lowest) + " to " +
         std::to_string(highest) + ", not " + in_quotes(word));
  }
  return static_cast<int>(*value);
}

void LineReader::check_size(double dense_entries) const {
  if (dense_entries > max_dense_entries) fail("the problem is " + why_too_large(dense_entries));
}

}  // namespace pathwise::host
