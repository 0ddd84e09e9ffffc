// Reads the sections of an MPS file into a draft, taking the file to be in one form.
#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>

#include "host/line_reader.hpp"
#include "host/mps_draft.hpp"
#include "host/mps_syntax.hpp"

namespace pathwise::host::mps {

class Parser {
 public:
  Parser(std::string_view text, const std::string& file, Form form);

  // Call it once. Throws FileError.
  [[nodiscard]] Draft parse();

 private:
  using Index = std::unordered_map<std::string_view, int>;

  // The first set of a section is the one that counts.
  struct SetChoice {
    std::string_view name;
    bool has_warned = false;
  };

  void begin_section(const Header& header);
  void begin_quadratic(const Header& header);
  void refuse_sections_after_the_end();

  void read_data();
  void read_sense(std::string_view word);
  void read_row(const Fields& fields);
  void read_column(const Fields& fields);
  void read_row_values(const Fields& fields);
  void read_bound(Fields fields);
  void read_quadratic(const Fields& fields);

  void read_comment();
  void read_own_comment(const Fields& fields);
  [[nodiscard]] bool is_comment() const;
  [[nodiscard]] bool is_known_name(std::string_view word) const;
  [[nodiscard]] Fields without_remark(Fields fields) const;
  [[nodiscard]] bool is_chosen_set(std::string_view name);
  [[nodiscard]] int row_named(std::string_view name) const;
  [[nodiscard]] int column_named(std::string_view name) const;
  [[noreturn]] void fail_expecting(const std::string& expected) const;
  void check_size() const;

  LineReader lines_;
  Form form_;
  Section section_ = Section::none;
  bool has_sense_section_ = false;
  Draft draft_;
  Index row_index_, column_index_;
  std::string_view objective_name_;
  std::map<Section, SetChoice> sets_;
  std::set<int> quadratic_rows_;
};

}  // namespace pathwise::host::mps
