#include "host/text.hpp"

#include <utf8.h>

#include <algorithm>
#include <array>
#include <charconv>

namespace pathwise::host {
namespace {

template <typename... Format>
std::string number_to_text(double value, Format... format) {
  std::array<char, 64> buffer{};
  const double unsigned_zero = value == 0 ? 0 : value;
  return {
      buffer.data(),
      std::to_chars(buffer.data(), buffer.data() + buffer.size(), unsigned_zero, format...).ptr};
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(blanks) + 1 - first);
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> words;
  for (std::size_t first = text.find_first_not_of(separators); first != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(separators, first);
    words.push_back(text.substr(first, end - first));
    first = text.find_first_not_of(separators, end);
  }
  return words;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return result;
}

std::size_t valid_text_length(std::string_view bytes) {
  return std::min(utf8::find_invalid(bytes), std::min(bytes.find('\0'), bytes.size()));
}

std::string printable(std::string_view text) {
  std::u32string codes = utf8::utf8to32(utf8::replace_invalid(text));
  for (char32_t& code : codes) {
    const bool is_control = code < 0x20 || (code >= 0x7F && code < 0xA0);
    const bool is_barred_from_xml = code == 0xFFFE || code == 0xFFFF;
    if (is_control || is_barred_from_xml) code = code == '\t' ? U' ' : U'\uFFFD';
  }
  return utf8::utf32to8(codes);
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t longest = 60;
  return "'" + printable(text.substr(0, longest)) + (text.size() > longest ? "...'" : "'");
}

std::string format_number(double value) { return number_to_text(value); }

std::string format_number(double value, int significant_digits) {
  return number_to_text(value, std::chars_format::general, significant_digits);
}

}  // namespace pathwise::host
