#include "host/mps_parser.hpp"

#include <algorithm>
#include <utility>

#include "host/numbers.hpp"

namespace pathwise::host::mps {
namespace {

constexpr std::string_view own_comment = "*pathwise:";

bool means_maximum(std::string_view word) {
  return word == "max" || word == "maximize" || word == "maximise";
}

bool means_minimum(std::string_view word) {
  return word == "min" || word == "minimize" || word == "minimise";
}

}  // namespace

Parser::Parser(std::string_view text, const std::string& file, Form form)
    : lines_(text, file), form_(form) {
  draft_.file = file;
}

Draft Parser::parse() {
  while (section_ != Section::endata && lines_.next_line()) {
    if (is_comment()) {
      read_comment();
    } else if (const std::optional<Header> header = parse_header(lines_.line(), section_)) {
      begin_section(*header);
    } else {
      read_data();
    }
  }
  if (section_ == Section::none) lines_.fail("the file is empty: it has no MPS section");
  if (section_ != Section::endata) lines_.fail("the file ends without ENDATA; is it cut short?");
  if (draft_.columns.empty()) lines_.fail("the problem has no variables: no COLUMNS were given");
  refuse_sections_after_the_end();
  return std::move(draft_);
}

void Parser::begin_section(const Header& header) {
  if (header.section == Section::unsupported) {
    lines_.fail("the section " + in_quotes(header.keyword) + " is unknown or not supported");
  }
  const bool concerns_rows = header.section == Section::rows || header.section == Section::objname;
  if (concerns_rows && !draft_.rows.empty()) {
    lines_.fail(in_quotes(header.keyword) + " is out of place: the rows were listed already");
  }
  if (section_ == Section::rows && !objective_name_.empty() && draft_.objective < 0) {
    lines_.fail("OBJNAME names " + in_quotes(objective_name_) + ", which is no row of type N");
  }
  section_ = header.section;
  if (section_ == Section::name) draft_.name = problem_name(header.argument);
  if (section_ == Section::objsense && !header.argument.empty()) read_sense(header.argument);
  if (section_ == Section::objname) objective_name_ = header.argument;
  if (section_ >= Section::quadobj && section_ <= Section::qcmatrix) begin_quadratic(header);
}

void Parser::begin_quadratic(const Header& header) {
  if (section_ == Section::qcmatrix && header.argument.empty()) {
    fail_expecting("QCMATRIX and the name of a row");
  }
  const int row = header.argument.empty() ? draft_.objective : row_named(header.argument);
  if (!quadratic_rows_.insert(row).second) {
    lines_.fail("a second quadratic section for the same row or objective");
  }
  draft_.quadratics.push_back({section_, row, {}});
  check_size();
}

// Some writers append the Hessian after ENDATA. To ignore it would solve another problem.
void Parser::refuse_sections_after_the_end() {
  while (lines_.next_line()) {
    const std::optional<Header> header = parse_header(lines_.line(), Section::endata);
    if (header && header->section != Section::unsupported && header->section != Section::endata) {
      lines_.fail(in_quotes(header->keyword) + " follows ENDATA; a file holds one problem");
    }
  }
}

void Parser::read_data() {
  const auto fields = [&] { return without_remark(data_fields(lines_, form_, section_)); };
  switch (section_) {
    case Section::none:
    case Section::name:
      fail_expecting("an MPS section, such as NAME or ROWS");
    case Section::objsense:
      return read_sense(trimmed(lines_.line()));
    case Section::objname:
      objective_name_ = trimmed(lines_.line());
      return;
    case Section::rows:
      return read_row(fields());
    case Section::columns:
      return read_column(fields());
    case Section::rhs:
    case Section::ranges:
      return read_row_values(fields());
    case Section::bounds:
      return read_bound(fields());
    default:
      return read_quadratic(fields());
  }
}

void Parser::read_sense(std::string_view word) {
  const std::string sense = lower_case(word);
  draft_.is_maximization = means_maximum(sense);
  if (!draft_.is_maximization && !means_minimum(sense)) fail_expecting("MAX or MIN for OBJSENSE");
  has_sense_section_ = true;
}

// PuLP gives the sense in a comment, as "*SENSE:Maximize". An OBJSENSE section wins over it.
void Parser::read_comment() {
  if (starts_with(lines_.line(), own_comment)) return read_own_comment(split(lines_.line()));
  const std::string comment = lower_case(trimmed(lines_.line()).substr(1));
  const std::size_t colon = comment.find(':');
  const std::string_view text = comment;
  if (has_sense_section_ || colon == std::string::npos || trimmed(text.substr(0, colon)) != "sense")
    return;
  const std::string_view sense = trimmed(text.substr(colon + 1));
  if (means_maximum(sense) || means_minimum(sense)) draft_.is_maximization = means_maximum(sense);
}

// What qp::write_qps knows of a problem beyond the format. To skip a line would change the problem.
void Parser::read_own_comment(const Fields& fields) {
  const std::string_view keyword = fields[0].substr(own_comment.size());
  if (keyword == "limits" && fields.size() == 4) {
    draft_.rows[row_named(fields[1])].exact_limits = {lines_.number_or_infinity(fields[2]),
                                                      lines_.number_or_infinity(fields[3])};
  } else if (keyword == "weight" && (fields.size() == 3 || fields.size() == 4)) {
    Row& row = draft_.rows[row_named(fields[1])];
    row.weight = lines_.number_or_infinity(fields[2]);
    row.quadratic_weight = fields.size() == 4 ? lines_.number(fields[3]) : 0;
    if (row.weight < 0 || row.quadratic_weight < 0)
      lines_.fail("the row " + in_quotes(row.name) + " has a negative weight");
  } else if (keyword == "hessian" && fields.size() == 4) {
    draft_.mirror_entries.push_back({column_named(fields[1]), column_named(fields[2]),
                                     lines_.line_number(), lines_.number(fields[3])});
    check_size();
  } else {
    fail_expecting("*pathwise:limits, *pathwise:weight or *pathwise:hessian, and its fields");
  }
}

void Parser::read_row(const Fields& fields) {
  if (fields.size() != 2) fail_expecting("a row's type and name");
  const std::string type = lower_case(fields[0]);
  if (type != "n" && type != "e" && type != "l" && type != "g") {
    lines_.fail("the row type " + in_quotes(fields[0]) + " is not N, E, L or G");
  }
  const int row = static_cast<int>(draft_.rows.size());
  if (!row_index_.emplace(fields[1], row).second) {
    lines_.fail("the row " + in_quotes(fields[1]) + " is listed twice");
  }
  draft_.rows.push_back({fields[1], type[0]});
  const bool is_wanted = objective_name_.empty() || objective_name_ == fields[1];
  if (type == "n" && draft_.objective < 0 && is_wanted) draft_.objective = row;
}

void Parser::read_column(const Fields& fields) {
  if (fields.size() > 1 && row_index_.count(fields[1]) == 0) {
    const std::string word = lower_case(fields[1]);
    if (word == "'marker'" || word == "marker") {
      lines_.fail("a MARKER line: integer variables are not supported");
    }
  }
  if ((fields.size() != 3 && fields.size() != 5) || (fields[0].empty() && draft_.entries.empty())) {
    fail_expecting("a column's name, then one or two pairs of a row and a value");
  }
  int column = static_cast<int>(draft_.columns.size());
  if (fields[0].empty()) {
    column = draft_.entries.back().column;
  } else if (const auto [known, is_new] = column_index_.emplace(fields[0], column); is_new) {
    draft_.columns.push_back({fields[0]});
    check_size();
  } else {
    column = known->second;
  }
  for (std::size_t i = 1; i < fields.size(); i += 2) {
    draft_.entries.push_back(
        {row_named(fields[i]), column, lines_.line_number(), lines_.number(fields[i + 1])});
  }
}

// RHS and RANGES. The set's name may be left out.
void Parser::read_row_values(const Fields& fields) {
  const bool lacks_value = fields.size() % 2 == 0 && !fields.empty() &&
                           row_index_.count(fields.back()) != 0 && row_index_.count(fields[0]) == 0;
  if (fields.size() < 2 || fields.size() > 5 || lacks_value) {
    fail_expecting("a set's name, then one or two pairs of a row and a value");
  }
  const std::size_t first = fields.size() % 2;
  const bool is_chosen = is_chosen_set(first == 1 ? fields[0] : "");
  for (std::size_t i = first; i < fields.size(); i += 2) {
    Row& row = draft_.rows[row_named(fields[i])];
    const double value =
        row.type == 'n' ? lines_.number(fields[i + 1]) : lines_.number_or_infinity(fields[i + 1]);
    if (!is_chosen) continue;
    std::optional<double>& slot = section_ == Section::rhs ? row.rhs : row.range;
    if (slot) lines_.fail("the row " + in_quotes(row.name) + " has a second value in this section");
    slot = value;
    row.line = lines_.line_number();
  }
}

// The set's name may be left out, and a type that needs no value may still have one.
void Parser::read_bound(Fields fields) {
  if (fields.size() < 2 || fields.size() > 4) {
    fail_expecting("a bound's type, set, column and value");
  }
  const std::string type = lower_case(fields[0]);
  if (type == "bv" || type == "li" || type == "ui" || type == "sc" || type == "si") {
    lines_.fail("the bound type " + in_quotes(fields[0]) +
                ": integer and semi-continuous variables are not supported");
  }
  const bool needs_value = type == "lo" || type == "up" || type == "fx";
  if (!needs_value && type != "fr" && type != "mi" && type != "pl") {
    lines_.fail("the bound type " + in_quotes(fields[0]) + " is not LO, UP, FX, FR, MI or PL");
  }
  const auto is_column = [&](std::size_t i) { return column_index_.count(fields[i]) != 0; };
  const bool lacks_set =
      fields.size() == 2 || (fields.size() == 3 && is_column(1) && (needs_value || !is_column(2)));
  if (lacks_set) fields.insert(fields.begin() + 1, "");
  if (fields.size() == 3 && parse_number(fields[2]) && !is_column(2)) fields[2] = fields[1];

  Column& column = draft_.columns[column_named(fields[2])];
  if (needs_value && fields.size() < 4) fail_expecting("a value for this bound");
  const double value = fields.size() == 4 ? lines_.number_or_infinity(fields[3]) : 0;
  if (!is_chosen_set(fields[1])) return;

  constexpr double infinity = std::numeric_limits<double>::infinity();
  if (type == "lo" || type == "fx") column.lower = value;
  if (type == "up" || type == "fx") column.upper = value;
  if (type == "mi" || type == "fr") column.lower = -infinity;
  if (type == "pl" || type == "fr") column.upper = infinity;
  column.line = lines_.line_number();
}

void Parser::read_quadratic(const Fields& fields) {
  if (fields.size() != 3 && fields.size() != 5) fail_expecting("two columns' names and a value");
  const int first = column_named(fields[0]);
  for (std::size_t i = 1; i < fields.size(); i += 2) {
    draft_.quadratics.back().entries.push_back(
        {first, column_named(fields[i]), lines_.line_number(), lines_.number(fields[i + 1])});
  }
}

// Names may start with '*', so an indented comment needs a lone one, and no known name after it.
bool Parser::is_comment() const {
  if (starts_with(lines_.line(), "*")) return true;
  if (!starts_with(trimmed(lines_.line()), "*")) return false;
  const Fields words = split(lines_.line());
  return words[0] == "*" && (words.size() == 1 || !is_known_name(words[1]));
}

bool Parser::is_known_name(std::string_view word) const {
  return row_index_.count(word) + column_index_.count(word) != 0;
}

// From the third field on, a '$' starts a remark, unless it starts a known name or what
// looks like a pair of a name and a value.
Fields Parser::without_remark(Fields fields) const {
  for (std::size_t i = 2; i < fields.size(); ++i) {
    if (!starts_with(fields[i], "$")) continue;
    const bool is_pair =
        fields[i].size() > 1 && i + 2 == fields.size() && parse_number(fields[i + 1]);
    if (!is_known_name(fields[i]) && !is_pair) fields.resize(i);
  }
  return fields;
}

bool Parser::is_chosen_set(std::string_view name) {
  SetChoice& set = sets_[section_];
  if (set.name.empty()) set.name = name;
  if (name.empty() || lower_case(name) == lower_case(set.name)) return true;
  if (!std::exchange(set.has_warned, true)) {
    draft_.warn(lines_.line_number(), "the set " + in_quotes(name) + " is ignored: only " +
                                          in_quotes(set.name) + ", the section's first, is used");
  }
  return false;
}

int Parser::row_named(std::string_view name) const {
  const auto found = row_index_.find(name);
  if (found == row_index_.end()) lines_.fail("the row " + in_quotes(name) + " is not in ROWS");
  return found->second;
}

int Parser::column_named(std::string_view name) const {
  const auto found = column_index_.find(name);
  if (found == column_index_.end()) {
    lines_.fail("the column " + in_quotes(name) + " is not in COLUMNS");
  }
  return found->second;
}

void Parser::fail_expecting(const std::string& expected) const {
  lines_.fail("expected " + expected + ", but found " + in_quotes(trimmed(lines_.line())));
}

void Parser::check_size() const {
  const auto count = [](const auto& list) { return static_cast<double>(list.size()); };
  const double n = count(draft_.columns);
  const double squares =
      std::max(count(draft_.quadratics), draft_.mirror_entries.empty() ? 0. : 1.);
  lines_.check_size(n * count(draft_.rows) + n * n * squares);
}

}  // namespace pathwise::host::mps
