#include "support/shared_data.hpp"

#include <fstream>
#include <iostream>
#include <iterator>
#include <sstream>

namespace pathwise::test {
namespace {

bool was_a_set_absent = false;

std::vector<std::string> csv_fields(const std::string& line) {
  std::vector<std::string> fields(1);
  bool quoted = false;
  for (const char c : line) {
    if (c == '"') {
      quoted = !quoted;
    } else if (c == ',' && !quoted) {
      fields.emplace_back();
    } else if (c != '\r') {
      fields.back() += c;
    }
  }
  return fields;
}

}  // namespace

std::string data_path(const std::string& set, const std::string& file) {
  return PATHWISE_DATA_DIR "/" + set + "/" + file;
}

std::vector<Reference> references(const std::string& set, const std::string& table) {
  std::ifstream file(data_path(set, table));
  std::string line;
  std::getline(file, line);
  const std::vector<std::string> columns = csv_fields(line);
  std::vector<Reference> rows;
  while (std::getline(file, line)) {
    const std::vector<std::string> fields = csv_fields(line);
    Reference& row = rows.emplace_back();
    for (std::size_t i = 0; i < columns.size(); ++i)
      row[columns[i]] = i < fields.size() ? fields[i] : "";
  }
  if (rows.empty()) {
    std::cout << "SKIPPED: no public data at " << data_path(set, "") << '\n';
    was_a_set_absent = true;
  }
  return rows;
}

bool has_missed_data() { return was_a_set_absent; }

std::vector<double> numbers_in(const std::string& field) {
  std::istringstream text(field);
  return {std::istream_iterator<double>(text), std::istream_iterator<double>()};
}

}  // namespace pathwise::test
