// What each section of an MPS file means, and the spellings that must not change it.
#include <doctest/doctest.h>

#include <limits>

#include "host/text.hpp"
#include "mps_sample.hpp"
#include "support/text_edits.hpp"

namespace pathwise::test {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

// Column by column.
template <typename Matrix>
bool holds(const Matrix& matrix, const std::vector<double>& entries) {
  return std::vector<double>(matrix.data(), matrix.data() + matrix.size()) == entries;
}

host::MpsModel check_is_sample(const std::string& text) {
  CAPTURE(text);
  host::MpsModel model = model_of(text);
  CHECK(holds(model.hessian, {2, 1, 1, 4}));
  CHECK(holds(model.gradient, {10, -2}));
  CHECK(model.constant == 7);
  CHECK(holds(model.rows, {1, 3, 2, -1}));
  CHECK(holds(model.row_lower, {1, 0.5}));
  CHECK(holds(model.row_upper, {4, unlimited}));
  CHECK(holds(model.lower, {0, -unlimited}));
  CHECK(holds(model.upper, {9, unlimited}));
  return model;
}

std::string sample_with(const std::string& from, const std::string& to) {
  return replaced(sample_qps, from, to);
}

}  // namespace

TEST_CASE("an MPS file gives its problem and its names") {
  const host::MpsModel model = check_is_sample(sample_qps);
  CHECK(model.name == "sample");
  CHECK(host::lower_case(model.variable_names.at(1) + model.row_names.at(1)) == "yneed");
  CHECK(model.file_objective(1) == 8);
  CHECK(model.warnings.empty());
  CHECK(model_of(sample_with("NAME sample\n", "")).name == "in");
  CHECK(model_of(sample_with("sample", "my model  (a title)")).name == "my model");
  CHECK_FALSE(model_of(sample_with(" X X 2\n X Y 1\n Y Y 4\n", "")).has_hessian());
}

TEST_CASE("MPS files as people save them give the clean file's problem") {
  check_is_sample("\xEF\xBB\xBF" + sample_qps);
  check_is_sample(host::lower_case(sample_qps));
  check_is_sample(sample_qps + "That is all.\n\x1A");
  const std::vector<std::pair<const char*, const char*>> respellings{
      {"\n", "\r\n"},
      {"\n", "\r"},
      {"\n", "  \n\n \t\n"},
      {"\n", "\n* a comment\n"},
      {"\n", "\n   * an indented comment\n"},
      {" ", "\t"},
      {"\n ", "\n"},
      {"\n ", "\n    "},
      {"\n", "\n  "},
      {"ENDATA\n", "ENDATA"},
      {" 10 ", " 1.0D+01 "},
      {" 0.5", " +.5e0"},
      {" B ", " "},
      {"\n B ", "\nRHS "},
      {" BND ", " "},
      {" FR BND Y", " FR BND Y 0"},
      {" FR BND Y", " FR Y 0"},
      {" FR BND Y", " MI BND Y"},
      {" FR BND Y", " LO BND Y -1e30\n UP BND Y Infinity"},
      {" X NEED 3\n Y COST -2 CAP 2\n", " Y COST -2 CAP 2\n X NEED 3\n"},
      {" X NEED 3", " X NEED 3 $ a remark"},
      {"X", "*X$"},
      {"CAP", "$CAP"},
      {"CAP", "RHS"},
      {"NEED", "débit*"},
      {"NEED", "65"},
      {"ROWS\n", "OBJSENSE\n MIN\nROWS\n"},
      {"ROWS\n", "OBJNAME\n COST\nROWS\n N OTHER\n"},
      {" X Y 1", " Y X 1"},
      {"QUADOBJ\n", "QMATRIX\n Y X 1\n"},
      {"QUADOBJ\n", "QSECTION\n"},
      {"QUADOBJ\n", "QSECTION COST\n"},
      {"QUADOBJ\n", "QSECTION COST\n Y X 1\n"},
  };
  for (const auto& [from, to] : respellings) {
    CHECK(check_is_sample(sample_with(from, to)).warnings.empty());
  }
}

TEST_CASE("fixed form allows spaces in names, blank names and card numbers") {
  const host::MpsModel model = check_is_sample(
      "NAME          FIXED\n"
      "ROWS\n"
      " N  THE COST\n"
      "  L ROW 1\n"
      " G  ROW 2     $ a remark\n"
      "COLUMNS\n"
      "    X 1       THE COST           10.   ROW 1               1.           CARD0007\n"
      "              ROW 2               3.\n"
      "    X 2       THE COST           -2.   ROW 1     2.000000000000000\n"
      "    X 2       ROW 2              -1.\n"
      "RHS\n"
      "              ROW 1               4.   ROW 2               .5\n"
      "              THE COST           -7.\n"
      "RANGES\n"
      "    RNG 1     ROW 1               3.\n"
      "BOUNDS\n"
      " UP           X 1                 9.\n"
      " FR           X 2\n"
      "QUADOBJ\n"
      "    X 1       X 1                 2.   X 2                 1.\n"
      "    X 2       X 2                 4.\n"
      "ENDATA\n");
  CHECK(model.row_names.at(1) == "ROW 2");
}

TEST_CASE("a second N row is dropped, and a second set is ignored aloud") {
  const std::string text =
      replaced(sample_with(" L CAP", " N SPARE\n L CAP"), " X NEED 3", " X NEED 3 SPARE 5");
  CHECK(check_is_sample(replaced(text, "COST -7", "COST -7 SPARE 1")).row_count() == 2);
  const host::MpsModel model = check_is_sample(sample_with("RANGES", " OTHER CAP 99\nRANGES"));
  CHECK(contains(model.warnings.at(0), "line 14: the set 'OTHER' is ignored"));
}

TEST_CASE("a maximization becomes a minimization") {
  for (const char* sense : {"OBJSENSE MAX\n", "OBJSENSE\n    MAX\n", "objsense\nmaximize\n"}) {
    const host::MpsModel model = model_of(sample_with("ROWS\n", sense + std::string("ROWS\n")));
    CHECK(holds(model.gradient, {-10, 2}));
    CHECK(holds(model.hessian, {-2, -1, -1, -4}));
    CHECK(model.file_objective(-1) == 8);
  }
}

TEST_CASE("PuLP's comment gives the sense, unless a section does") {
  const auto maximizes = [](const std::string& first_line, const std::string& before_rows) {
    const std::string text = first_line + sample_with("ROWS\n", before_rows + "ROWS\n");
    return holds(model_of(text).gradient, {-10, 2});
  };
  CHECK(maximizes("*SENSE:Maximize\n", ""));
  CHECK(maximizes("\xEF\xBB\xBF* Sense: MAX \r\n", ""));
  CHECK(maximizes("*SENSE:Minimize\n", "OBJSENSE MAX\n"));
  CHECK_FALSE(maximizes("*SENSE:Minimize\n", ""));
  CHECK_FALSE(maximizes("*SENSE:Maximize\n", "OBJSENSE\n MIN\n"));
  CHECK_FALSE(maximizes("", "OBJSENSE MIN\n*SENSE:Maximize\n"));
  CHECK_FALSE(maximizes("* In one sense: maximize\n* Sense: maximize nothing\n", ""));
}

TEST_CASE("a range's side follows the row's type, and on an E row its sign") {
  struct Case {
    std::string type, range;
    double lower, upper;
  };
  for (const Case& row :
       {Case{"L", "-3", 1, 4}, Case{"G", "3", 4, 7}, Case{"G", "-3", 4, 7}, Case{"E", "3", 4, 7},
        Case{"E", "-3", 1, 4}, Case{"E", "0", 4, 4}, Case{"E", "-1e30", -unlimited, 4}}) {
    const host::MpsModel model = model_of(
        replaced(sample_with(" L CAP", " " + row.type + " CAP"), "R CAP 3", "R CAP " + row.range));
    CHECK(model.row_lower[0] == row.lower);
    CHECK(model.row_upper[0] == row.upper);
  }
}

TEST_CASE("each bound type sets its own side") {
  struct Case {
    const char* lines;
    double lower, upper;
    std::size_t warnings = 0;
  };
  for (const Case& bound :
       {Case{" LO BND X -2", -2, unlimited}, Case{" FX BND X -2", -2, -2},
        Case{" UP BND X 0", 0, 0}, Case{" UP BND X 3\n MI BND X", -unlimited, 3},
        Case{" UP BND X 3\n PL BND X", 0, unlimited}, Case{" UP BND X -2\n LO BND X -5", -5, -2},
        Case{" UP BND X -2", -unlimited, -2, 1}}) {
    const host::MpsModel model = model_of(sample_with(" UP BND X 9", bound.lines));
    CHECK(model.lower[0] == bound.lower);
    CHECK(model.upper[0] == bound.upper);
    CHECK(model.warnings.size() == bound.warnings);
  }
}

TEST_CASE("QCMATRIX adds x'Qx to a row, and QSECTION half of it") {
  const host::MpsModel model = check_is_sample(sample_with(
      "ENDATA", "QSECTION NEED\n X X -2\n Y X 1\nQCMATRIX CAP\n X X 2\n X Y 1\n Y X 1\nENDATA"));
  REQUIRE(model.quadratic_rows.size() == 2);
  CHECK(model.quadratic_rows[0].row == 0);
  CHECK(holds(model.quadratic_rows[0].matrix, {2, 1, 1, 0}));
  CHECK(holds(model.quadratic_rows[1].matrix, {-1, 0.5, 0.5, 0}));
}

}  // namespace pathwise::test
