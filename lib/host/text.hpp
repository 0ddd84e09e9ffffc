// Small operations on text. None of them depends on the locale.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pathwise::host {

inline constexpr std::string_view blanks = " \t\v\f";

[[nodiscard]] inline bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

[[nodiscard]] std::string_view trimmed(std::string_view text);

// The runs of characters between separators; none is empty.
[[nodiscard]] std::vector<std::string_view> split(std::string_view text,
                                                  std::string_view separators = blanks);

// Changes A to Z only.
[[nodiscard]] std::string lower_case(std::string_view text);

// How many bytes come before the first that is zero or not UTF-8.
[[nodiscard]] std::size_t valid_text_length(std::string_view bytes);

// Valid UTF-8, with U+FFFD in place of a control character or a stray byte.
[[nodiscard]] std::string printable(std::string_view text);

// For a message: printable, cut short if long, and between quotes.
[[nodiscard]] std::string in_quotes(std::string_view text);

// The shortest text that reads back as the same number.
[[nodiscard]] std::string format_number(double value);

// As printf's %g.
[[nodiscard]] std::string format_number(double value, int significant_digits);

}  // namespace pathwise::host
