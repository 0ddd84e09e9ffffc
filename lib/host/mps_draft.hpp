// What an MPS file says, as it says it, and the step from there to a dense model.
#pragma once

#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "host/mps.hpp"
#include "host/mps_syntax.hpp"

namespace pathwise::host::mps {

struct Row {
  std::string_view name;
  char type = 'n';  // n, e, l or g.
  std::optional<double> rhs = {}, range = {};
  int line = 0;  // Of its last right-hand side or range.
  // From our own comment lines.
  std::optional<std::pair<double, double>> exact_limits = {};
  double weight = std::numeric_limits<double>::infinity(), quadratic_weight = 0;
};

struct Column {
  std::string_view name;
  std::optional<double> lower = {};
  double upper = std::numeric_limits<double>::infinity();
  int line = 0;  // Of its last bound.
};

struct Entry {
  int row, column, line;
  double value;
};

struct QuadraticSection {
  Section kind;
  int row;
  std::vector<Entry> entries;
};

// The names point into the file's text.
struct Draft {
  std::string file;
  std::string_view name;
  bool is_maximization = false;
  int objective = -1;  // Among the rows, which include those of type N.
  std::vector<Row> rows;
  std::vector<Column> columns;
  std::vector<Entry> entries;
  std::vector<QuadraticSection> quadratics;
  std::vector<Entry> mirror_entries;  // Of the objective's matrix, where it is not symmetric.
  std::vector<std::string> warnings;

  void warn(int line, const std::string& text) {
    warnings.emplace_back(FileError(file, line, text).what());
  }
};

// Throws FileError for what no one line shows: repeats, crossed bounds, a missing triangle.
[[nodiscard]] MpsModel to_model(Draft draft);

}  // namespace pathwise::host::mps
