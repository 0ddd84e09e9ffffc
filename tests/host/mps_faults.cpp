// A malformed or ambiguous MPS file is refused with its line and cause.
#include <doctest/doctest.h>

#include "mps_sample.hpp"
#include "refusal.hpp"

namespace pathwise::test {

TEST_CASE("a file in LP format is called that, and an MPS file under a title is not") {
  for (const char* text : {"Maximize\n obj: 2 a\nSubject To\n c: a <= 4\nEnd\n",
                           "\\* From PuLP *\\\r\n\r\nMinimize\r\nOBJ: a\r\nEnd\r\n",
                           "\xEF\xBB\xBF MIN a\nST\n a >= 1\nEND", "max: 2 a;\nc: a <= 4;\n"}) {
    check_refusal([&] { (void)host::parse_mps(text, "model"); }, 0, "CPLEX LP format");
  }
  check_refusal([&] { (void)host::parse_mps("Minimum cost\n" + sample_qps, "model"); }, 1,
                "expected an MPS section");
}

TEST_CASE("a spoilt MPS file gets its line and cause") {
  struct Case {
    const char *from, *to;
    int line;
    const char* cause;
  };
  const std::vector<Case> cases{
      {"NEED 3", "NEED nan", 8, "'nan' is not a number"},
      {"NEED 3", "NEED inf", 8, "infinite"},
      {"NEED 3", "NEED 1e999", 8, "range of a double"},
      {"NEED 3", "NEED 3x", 8, "'3x' is not a number"},
      {"0.5", "0,5", 12, "decimal point"},
      {"X 9", "X NaN", 17, "not a number"},
      {"COST -7", "COST inf", 13, "infinite"},
      {"NEED 3", "NEED", 8, "pairs of a row and a value"},
      {"NEED 0.5", "NEED", 12, "pairs of a row and a value"},
      {"X 9", "X", 17, "a value for this bound"},
      {"X NEED", "X NED", 8, "'NED' is not in ROWS"},
      {"NEED 3", "NEED 3 $TYPO 1", 8, "'$TYPO' is not in ROWS"},
      {"BND X", "BND Z", 17, "'Z' is not in COLUMNS"},
      {"X Y 1", "X Z 1", 21, "'Z' is not in COLUMNS"},
      {" G NEED", " K NEED", 5, "row type 'K'"},
      {" G NEED", " G CAP", 5, "listed twice"},
      {"X NEED 3", "X CAP 3", 8, "second entry"},
      {"COST -7", "CAP 5", 13, "second value"},
      {" UP BND", " XX BND", 17, "bound type 'XX'"},
      {" FR BND Y", " BV BND Y", 18, "integer"},
      {" FR BND Y", " LO BND X 10", 18, "lower limit 10"},
      {" FR BND Y", " LO BND Y 1e30", 18, "lower limit inf"},
      {" X NEED 3", " M1 'MARKER' 'INTORG'", 8, "integer variables"},
      {"RANGES", "RANGERS", 14, "'RANGERS' is unknown"},
      {"QUADOBJ", "SOS", 19, "not supported"},
      {"ROWS\n", "OBJSENSE UP\nROWS\n", 2, "MAX or MIN"},
      {"ROWS\n", "OBJNAME CAP\nROWS\n", 7, "no row of type N"},
      {"NAME sample", "Minimize x + y", 1, "an MPS section"},
      {" Y Y 4", " Y X 1", 22, "both triangles"},
      {" Y Y 4", " X X 1", 22, "given twice"},
      {"QUADOBJ", "QMATRIX", 21, "other triangle"},
      {"QUADOBJ", "QMATRIX\n Y X 3", 20, "other triangle"},
      {"QUADOBJ", "QCMATRIX", 19, "name of a row"},
      {"ENDATA", "QMATRIX\nENDATA", 23, "second quadratic section"},
      {"ENDATA\n", "", 22, "ENDATA"},
      {"QUADOBJ", "ENDATA\nQUADOBJ", 20, "follows ENDATA"},
  };
  for (const Case& spoilt : cases) {
    check_refusal([&] { model_of(replaced(sample_qps, spoilt.from, spoilt.to)); }, spoilt.line,
                  spoilt.cause);
  }
  check_refusal([] { model_of(""); }, 0, "empty");
  check_refusal([] { model_of("NAME\nENDATA\n"); }, 2, "no variables");
}

TEST_CASE("a fault in a fixed-form file is not blamed on the spaces in its names") {
  check_refusal([] { model_of("ROWS\n N  ROW 1\nCOLUMNS\n    X 1       ROW 1     1,5\nENDATA"); },
                4, "decimal point");
}

TEST_CASE("an MPS file cut anywhere before its end is refused") {
  for (std::size_t size = 0; size + 1 < sample_qps.size(); size += 3) {
    CHECK_THROWS_AS(model_of(sample_qps.substr(0, size)), host::FileError);
  }
}

TEST_CASE("an MPS file is refused at the line where it outgrows the size limit") {
  std::string text = "ROWS\n N COST\nCOLUMNS\n";
  for (int j = 0; j < 5000; ++j) text += " X" + std::to_string(j) + " COST 1\n";
  CHECK(model_of(text + "ENDATA").variable_count() == 5000);
  check_refusal([&] { model_of(text + "QUADOBJ\n X0 X0 1\nENDATA"); }, 5004, "limit is 25000000");
}

}  // namespace pathwise::test
