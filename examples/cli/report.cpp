#include "report.hpp"

#include <algorithm>
#include <cmath>

#include "console.hpp"
#include "host/output_file.hpp"
#include "host/text.hpp"

namespace pathwise::cli {
namespace {

using Names = std::vector<std::string>;

constexpr std::size_t most_entries_shown = 8;

bool has_point(Status status) {
  return status != Status::infeasible && status != Status::not_convex &&
         status != Status::invalid_input;
}

bool has_objective(const Report& report) {
  return has_point(report.status) && report.status != Status::unbounded &&
         std::isfinite(report.objective);
}

std::string with_spaces(std::string identifier) {
  std::replace(identifier.begin(), identifier.end(), '_', ' ');
  return identifier;
}

std::string name_at(const Names& names, std::size_t i) {
  return i < names.size() ? names[i] : "[" + std::to_string(i) + "]";
}

std::string text_of(Dimensions dimensions) {
  return std::to_string(dimensions.rows) +
         (dimensions.columns < 0 ? "" : " by " + std::to_string(dimensions.columns));
}

std::string explanation_of(const Report& report) {
  const InputError& error = report.error;
  const Names& names =
      host::starts_with(error.field, "row") ? report.row_names : report.variable_names;
  std::string place(error.field);
  if (error.index >= 0) place += " at " + name_at(names, error.index);
  if (error.column >= 0) place += ", " + name_at(report.variable_names, error.column);
  std::string fault = place + ": " + with_spaces(to_string(error.fault));
  if (error.expected.rows < 0) return fault;
  return fault + (error.fault == Fault::over_capacity ? ", at most " : ", expected ") +
         text_of(error.expected) + ", given " + text_of(error.given);
}

const char* meaning_of(Status status) {
  switch (status) {
    case Status::infeasible:
      return " (no point meets the constraints)";
    case Status::unbounded:
      return " (the objective improves without end)";
    case Status::not_convex:
      return " (the method needs a convex problem)";
    case Status::iteration_limit:
    case Status::time_limit:
      return " (stopped early; x is not a solution)";
    case Status::numerical_failure:
      return " (no answer could be verified)";
    default:
      return "";
  }
}

std::string labelled_line(const std::string& label, const std::string& text) {
  constexpr std::size_t width = 13;
  return "  " + label + std::string(width - std::min(label.size(), width - 1), ' ') +
         host::printable(text) + "\n";
}

// Where there are too many to show, zeros are the first to go.
std::string entry_lines(const std::string& label, const Numbers& values, const Names& names,
                        bool hides_zeros) {
  hides_zeros = hides_zeros || values.size() > most_entries_shown;
  std::string text;
  std::size_t count = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if ((hides_zeros && values[i] == 0) || ++count > most_entries_shown) continue;
    text += labelled_line(count == 1 ? label : "",
                          name_at(names, i) + " = " + host::format_number(values[i], 9));
  }
  const std::size_t zeros = values.size() - count;
  Names rest;
  if (count > most_entries_shown)
    rest.push_back(std::to_string(count - most_entries_shown) + " more");
  if (zeros > 0) rest.push_back(counted(static_cast<long>(zeros), "zero"));
  if (rest.empty()) return text;
  return text + labelled_line(count == 0 ? label : "", "(" + listed(rest) + ")");
}

std::string duration_text(double seconds) {
  return seconds < 0.9995 ? host::format_number(1e3 * seconds, 3) + " ms"
                          : host::format_number(seconds, 4) + " s";
}

std::vector<Field> fields_of(const Report& report) {
  std::vector<Field> fields{{"name", report.name},
                            {"status", std::string(to_string(report.status))},
                            {"objective", has_objective(report) ? report.objective : std::nan("")},
                            {"iterations", report.iterations},
                            {"x", report.x},
                            {"row_multipliers", report.row_multipliers},
                            {"bound_multipliers", report.bound_multipliers}};
  if (report.status == Status::unbounded) fields.push_back({"ray", report.ray});
  if (report.error) fields.push_back({"error", explanation_of(report)});
  if (report.primal_residual) fields.push_back({"primal_residual", *report.primal_residual});
  if (report.dual_residual) fields.push_back({"dual_residual", *report.dual_residual});
  if (report.x_error) fields.push_back({"x_error", *report.x_error});
  fields.insert(fields.end(), report.extras.begin(), report.extras.end());
  fields.push_back({"method", report.method});
  fields.push_back({"file", report.file});
  return fields;
}

}  // namespace

std::string text_for_people(const Report& report) {
  std::string text = host::printable(report.name) + ": " + to_string(report.status) +
                     meaning_of(report.status) + "\n";
  if (report.method.empty()) return text + labelled_line("file", report.file);
  text += labelled_line("problem", report.size + ", from " + report.file);
  text += labelled_line("method", report.method + ", " + counted(report.iterations, "iteration") +
                                      ", " + duration_text(report.seconds));
  if (has_objective(report)) {
    text += labelled_line("objective", host::format_number(report.objective, 12));
  }
  if (has_objective(report) && report.primal_residual && report.dual_residual) {
    text +=
        labelled_line("residuals", "primal " + host::format_number(*report.primal_residual, 2) +
                                       ", dual " + host::format_number(*report.dual_residual, 2));
  }
  if (report.status == Status::optimal && report.x_error) {
    text += labelled_line("x error",
                          std::isfinite(*report.x_error)
                              ? "about " + host::format_number(*report.x_error, 1) + " of its size"
                              : "unknown (x may not be unique)");
  }
  for (const auto& [key, value] : report.extras) {
    const std::string label = with_spaces(key);
    if (const auto* count = std::get_if<int>(&value)) {
      text += labelled_line(label, std::to_string(*count));
    } else if (const auto* number = std::get_if<double>(&value)) {
      text += labelled_line(label, host::format_number(*number, 6));
    } else if (const auto* words = std::get_if<std::string>(&value)) {
      text += labelled_line(label, *words);
    }
  }
  if (has_point(report.status)) text += entry_lines("x", report.x, report.variable_names, false);
  if (report.status == Status::unbounded) {
    text += entry_lines("ray", report.ray, report.variable_names, true);
  }
  if (report.status == Status::infeasible) {
    text += entry_lines("row proof", report.row_multipliers, report.row_names, true);
    text += entry_lines("bound proof", report.bound_multipliers, report.variable_names, true);
  }
  return text;
}

int conclude(const Report& report) {
  const Status status = report.status;
  if (status == Status::invalid_input) {
    print_error(report.file + ": the solver refuses " + explanation_of(report));
    return exit_bad_input;
  }
  const bool is_answer =
      status == Status::optimal || status == Status::infeasible || status == Status::unbounded;
  return is_answer ? exit_answered : exit_unsolved;
}

int print_report(const Report& report, bool as_json) {
  host::write_file("-", as_json ? to_json(fields_of(report)) + "\n" : text_for_people(report));
  return conclude(report);
}

}  // namespace pathwise::cli
