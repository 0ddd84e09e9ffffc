// What became of one problem, whichever solver had it.
#pragma once

#include <limits>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "json.hpp"
#include "pathwise/status.hpp"

namespace pathwise::cli {

struct Report {
  std::string name, file;
  std::string size;    // For people, as "3 variables, 2 rows".
  std::string method;  // Empty if the work was cut off, and left nothing but a status.
  double seconds = 0;

  Status status = Status::not_run;
  InputError error;
  int iterations = 0;
  double objective = std::numeric_limits<double>::quiet_NaN();
  std::optional<double> primal_residual, dual_residual;
  std::optional<double> x_error;
  Numbers x, row_multipliers, bound_multipliers;
  Numbers ray;  // Shown only when unbounded.

  std::vector<std::string> variable_names, row_names;  // Without them, entries are numbered.
  std::vector<Field> extras;                           // People see those that are not lists.
};

// From any Eigen vector.
template <typename Vector>
Numbers numbers_of(const Vector& vector) {
  Numbers numbers(vector.size());
  for (int i = 0; i < vector.size(); ++i) numbers[i] = static_cast<double>(vector[i]);
  return numbers;
}

template <typename Result, typename = void>
inline constexpr bool has_x_error = false;
template <typename Result>
inline constexpr bool has_x_error<Result, std::void_t<decltype(Result::x_error)>> = true;

// The fields that every solver's result has, and the error in x if it has that.
template <typename Result>
Report report_of(const Result& result) {
  Report report;
  report.status = result.status;
  report.error = result.error;
  report.iterations = result.iterations;
  report.objective = static_cast<double>(result.objective);
  report.x = numbers_of(result.x);
  if constexpr (has_x_error<Result>) report.x_error = static_cast<double>(result.x_error);
  return report;
}

// And those of a solver with rows and bounds.
template <typename Result>
Report constrained_report_of(const Result& result) {
  Report report = report_of(result);
  report.row_multipliers = numbers_of(result.row_multipliers);
  report.bound_multipliers = numbers_of(result.bound_multipliers);
  report.ray = numbers_of(result.ray);
  report.primal_residual = static_cast<double>(result.primal_residual);
  report.dual_residual = static_cast<double>(result.dual_residual);
  return report;
}

// Prints it for people or as a line of JSON, and returns the exit status that it earns. Refused
// input is also explained on standard error.
[[nodiscard]] int print_report(const Report& report, bool as_json);

// The two steps of that, for a command whose standard output is taken.
[[nodiscard]] std::string text_for_people(const Report& report);
[[nodiscard]] int conclude(const Report& report);

}  // namespace pathwise::cli
