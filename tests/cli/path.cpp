// `pathwise path`.
#include "samples.hpp"
#include "shell.hpp"

namespace pathwise::test {
namespace {

// Of a file with no quoted fields.
std::vector<std::vector<std::string>> csv_cells(const std::string& text) {
  std::vector<std::vector<std::string>> rows;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream cells(line);
    rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, ',');) rows.back().push_back(cell);
  }
  return rows;
}

void check_path_point(const std::vector<std::string>& cells, const std::string& event,
                      const std::vector<double>& expected) {
  REQUIRE(cells.size() == expected.size() + 3);
  CHECK(cells[1] + "/" + cells[2] + "/" + cells[3] == event);
  nlohmann::json numbers = nlohmann::json::array({std::stod(cells[0])});
  for (std::size_t i = 4; i < cells.size(); ++i) numbers.push_back(std::stod(cells[i]));
  check_numbers(numbers, expected);
}

}  // namespace

// With y <= 2 in the corner problem, x = (2 - rho/2, 3 - rho) until y reaches 2 at rho = 1. It
// stays there while its multiplier 2 - rho falls to 0, and then x = (2, 3) - rho/2 until rho = 3.
TEST_CASE("path writes every event, as CSV and as SVG") {
  const Shell shell;
  shell.write("corner.qps", replaced(corner_qps, "bnd y 1", "bnd y 2"));
  const Outcome outcome = shell.run("path corner.qps --csv out.csv --svg out.svg");
  CHECK(outcome.exit_status == 0);
  CHECK(contains(outcome.output, "exit bound y, now inside"));

  const std::string csv = shell.read("out.csv");
  CHECK(
      contains(csv, "rho,event,constraint,state,objective,violation,x[x],x[y],y[cap],z[x],z[y]\n"));
  const auto rows = csv_cells(csv);
  REQUIRE(rows.size() == 6);
  check_path_point(rows[1], "start//", {0, 0, 4, 2, 3, 0, 0, 0});
  check_path_point(rows[2], "hit/bound y/at_upper", {1, 1.25, 1.5, 1.5, 2, 1, 0, 1});
  check_path_point(rows[3], "exit/bound y/inside", {2, 2, 1, 1, 2, 2, 0, 0});
  check_path_point(rows[4], "hit/row cap/at_upper", {3, 4.5, 0, 0.5, 1.5, 3, 0, 0});
  check_path_point(rows[5], "end//", {3, 4.5, 0, 0.5, 1.5, 3, 0, 0});
  for (const char* text : {">penalty weight ρ<", ">hit bound y<", ">exit bound y<", ">row cap<"}) {
    CHECK(contains(shell.read("out.svg"), text));
  }
  CHECK(shell.run("path corner.qps --csv -").output == csv);
  CHECK(shell.run("path corner.qps --csv /dev/stdout").output == csv);
  check_numbers(shell.answer("path corner.qps --soft 2.5")["x"], {0.75, 1.75});
}

TEST_CASE("the path of an infeasible problem ends at the least violation") {
  const Shell shell;
  shell.write("clash.qps", clash_qps);
  CHECK(shell.answer("path clash.qps --csv out.csv")["status"] == "infeasible");
  CHECK(std::stod(csv_cells(shell.read("out.csv")).back().at(5)) == doctest::Approx(2));
}

TEST_CASE("names stay text in CSV and SVG") {
  const Shell shell;
  shell.write("odd.qps", replaced(corner_qps, "cap", "=1,\"<é&"));
  CHECK(shell.run("path odd.qps --csv out.csv --svg out.svg").exit_status == 0);
  CHECK(contains(shell.read("out.csv"), ",\"y[=1,\"\"<é&]\","));
  CHECK(contains(shell.read("out.csv"), ",\"row =1,\"\"<é&\","));
  CHECK(contains(shell.read("out.svg"), ">row =1,\"&lt;é&amp;<"));
}

TEST_CASE("a path that cannot be traced or written leaves the old files alone") {
  const Shell shell;
  shell.write("corner.qps", corner_qps);
  shell.write("flat.qps", replaced(corner_qps, " y y 2\n", ""));
  shell.write("linear.mps", replaced(corner_qps, "QUADOBJ\n x x 2\n y y 2\n", ""));
  shell.write("saddle.qps", replaced(corner_qps, "y y 2", "y y -2"));
  shell.write("out.csv", "old");
  shell.check_refused("path flat.qps --csv out.csv", "positive definite");
  shell.check_refused("path linear.mps --csv out.csv", "positive definite");
  shell.check_refused("path corner.qps --csv out.csv --svg absent/out.svg", "absent/out.svg");
  shell.check_refused("path corner.qps --csv out.csv --svg out.csv", "two outputs");
  shell.check_refused("path corner.qps --csv ./corner.qps", "is the input");
  CHECK(shell.answer("path saddle.qps --csv out.csv", 1)["status"] == "not_convex");
  // Room for the CSV, but not for the plot.
  CHECK(shell.run("path corner.qps --csv out.csv --svg out.svg", "ulimit -f 2;").exit_status == 2);
  CHECK(shell.read("out.csv") == "old");
  CHECK(shell.file_count() == 5);
}

}  // namespace pathwise::test
