#include "host/mps.hpp"

#include <set>

#include "host/mps_parser.hpp"

namespace pathwise::host {
namespace {

// Such a file opens with a comment in its own style or with the objective's sense, as "Maximize" or
// lp_solve's "max:". A title above an MPS file may too, but then the file has a ROWS section.
bool is_lp_format(std::string_view text, const std::string& file) {
  static const std::set<std::string> senses{"min", "minimize", "minimise", "minimum",
                                            "max", "maximize", "maximise", "maximum"};
  LineReader lines(text, file);
  if (!lines.next_line()) return false;
  const std::string_view first = trimmed(lines.line());
  const bool is_comment = starts_with(first, "\\") || starts_with(first, "/*");
  const std::string word = lower_case(first.substr(0, first.find_first_of(" \t:")));
  if (!is_comment && senses.count(word) == 0) return false;
  while (lines.next_line()) {
    if (lower_case(trimmed(lines.line())) == "rows") return false;
  }
  return true;
}

// Nothing in a file names its form, and columns that line up prove nothing. But a fixed-form file
// is also a free-form one unless a name has a space in it or is left out, and then it fails as
// free form. When both readings fail, the one that got further knows the real fault.
mps::Draft parse_either_form(std::string_view text, const std::string& file) {
  try {
    return mps::Parser(text, file, mps::Form::free).parse();
  } catch (const FileError& as_free) {
    try {
      return mps::Parser(text, file, mps::Form::fixed).parse();
    } catch (const FileError& as_fixed) {
      throw FileError(as_fixed.line() > as_free.line() ? as_fixed : as_free);
    }
  }
}

}  // namespace

Eigen::MatrixXd MpsModel::dense_hessian() const {
  if (has_hessian()) return hessian;
  return Eigen::MatrixXd::Zero(variable_count(), variable_count());
}

MpsModel parse_mps(std::string_view text, const std::string& file) {
  if (is_lp_format(text, file)) {
    throw FileError(file,
                    "this is CPLEX LP format (or lp_solve's), which is not read; "
                    "export the model as MPS");
  }
  return mps::to_model(parse_either_form(text, file));
}

}  // namespace pathwise::host
