// The text of the header that holds a prepared MPC.
#pragma once

#include <charconv>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "pathwise/detail/mpc/prepared/format.hpp"
#include "pathwise/status.hpp"

namespace pathwise::PATHWISE_TARGET::detail::prepared {

struct Table {
  std::string_view name;
  Eigen::MatrixXd copies;  // A column for each.
};

// The members of the struct, in the order of their kinds.
struct Contents {
  std::vector<std::pair<std::string_view, int>> numbers;
  std::vector<std::pair<std::string_view, bool>> flags;
  std::vector<int> move_blocks;
  std::vector<Table> tables;
};

// The name is the only text of the caller's that is written, and with its suffix it is no keyword.
[[nodiscard]] inline InputError find_name_error(std::string_view name) noexcept {
  if (name.empty()) return {"name", Fault::not_set};
  for (std::size_t i = 0; i < name.size(); ++i) {
    const char c = name[i];
    const bool is_letter = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
    if (!is_letter && (i == 0 || (c != '_' && (c < '0' || c > '9'))))
      return {"name", Fault::out_of_range, static_cast<int>(i)};
  }
  return {};
}

// The shortest that reads back as the same number, in any locale.
template <typename Scalar>
[[nodiscard]] std::string literal_of(Scalar number) {
  if (number == 0) return "0";
  char digits[32];
  std::string text(digits, std::to_chars(std::begin(digits), std::end(digits), number).ptr);
  if (text.find_first_of(".e") == std::string::npos) text += ".0";
  return std::is_same_v<Scalar, float> ? text + "F" : text;
}

// In braces, on lines that start with the indent.
template <typename Item>
void append_list(std::string& text, std::string_view indent, Eigen::Index count, Item item) {
  constexpr std::size_t line_width = 96;
  text += "{";
  for (Eigen::Index i = 0; i < count; ++i) {
    const std::string next = item(i);
    if (i > 0) {
      const bool fits = text.size() - text.rfind('\n') + next.size() <= line_width;
      text.append(fits ? ", " : ",\n").append(fits ? "" : indent);
    }
    text += next;
  }
  text += "}";
}

template <typename Scalar>
[[nodiscard]] std::string header_text(std::string_view name, const Contents& contents) {
  std::string text =
      "// A prepared MPC, from pathwise::mpc::write_header. Write it again rather than edit it.\n"
      "// clang-format off\n"
      "#pragma once\n\nstruct ";
  const auto declare = [&text](std::string_view type, std::string_view member) -> std::string& {
    return text.append("  static constexpr ").append(type).append(" ").append(member);
  };
  text.append(name).append("_data {\n");
  declare("int", "format_version = ").append(std::to_string(format_version)).append(";\n");
  text +=
      std::is_same_v<Scalar, float> ? "  using Scalar = float;\n" : "  using Scalar = double;\n";
  for (const auto& [member, number] : contents.numbers)
    declare("int", member).append(" = ").append(std::to_string(number)).append(";\n");
  for (const auto& [member, holds] : contents.flags)
    declare("bool", member).append(holds ? " = true;\n" : " = false;\n");
  declare("int", "move_blocks[] = ");
  append_list(text, "      ", static_cast<Eigen::Index>(contents.move_blocks.size()),
              [&](Eigen::Index move) { return std::to_string(contents.move_blocks[move]); });
  text += ";\n";
  for (const Table& table : contents.tables) {
    const Eigen::MatrixXd& copies = table.copies;
    declare("Scalar", table.name).append("[").append(std::to_string(copies.cols())).append("][");
    text.append(std::to_string(copies.rows())).append("] = {");
    for (Eigen::Index k = 0; k < copies.cols(); ++k) {
      text += k == 0 ? "\n      " : ",\n      ";
      append_list(text, "       ", copies.rows(),
                  [&](Eigen::Index i) { return literal_of(static_cast<Scalar>(copies(i, k))); });
    }
    text += "};\n";
  }
  return text + "};\n// clang-format on\n";
}

}  // namespace pathwise::PATHWISE_TARGET::detail::prepared
