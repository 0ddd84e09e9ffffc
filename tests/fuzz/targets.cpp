#include "fuzz/targets.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

#include "host/image.hpp"
#include "host/input_file.hpp"
#include "host/matrix_market.hpp"
#include "host/mps.hpp"
#include "host/sdpa.hpp"
#include "host/size_limit.hpp"
#include "host/text.hpp"
#include "support/scratch.hpp"

namespace pathwise::test {
namespace {

void promised(bool holds, const char* promise) {
  if (!holds) throw std::logic_error(std::string("a reader broke its promise: ") + promise);
}

// A few bytes can ask for a huge matrix, and to scan it would starve the search.
bool looks_finite(const Eigen::MatrixXd& matrix) {
  const double* const first = matrix.data();
  return std::all_of(first, first + std::min<Eigen::Index>(matrix.size(), 10'000),
                     [](double entry) { return std::isfinite(entry); });
}

void promise_symmetric(const Eigen::MatrixXd& matrix, int order) {
  promised(matrix.rows() == order && matrix.cols() == order, "square matrices of the right order");
  promised(looks_finite(matrix) && matrix == matrix.transpose(), "finite symmetric matrices");
}

void promise_limits(const Eigen::VectorXd& lower, const Eigen::VectorXd& upper, std::size_t names) {
  promised(lower.size() == upper.size() && lower.size() == static_cast<Eigen::Index>(names),
           "two limits for each name");
  for (int i = 0; i < lower.size(); ++i) {
    promised(lower[i] <= upper[i] && lower[i] < HUGE_VAL && upper[i] > -HUGE_VAL,
             "limits in order");
  }
}

void feed_mps(std::string_view bytes) {
  const host::MpsModel model = host::parse_mps(bytes, "input");
  const int n = model.variable_count(), m = model.row_count();
  promised(model.rows.cols() == n && model.lower.size() == n && model.row_lower.size() == m,
           "sizes that agree");
  promised(
      looks_finite(model.rows) && looks_finite(model.gradient) && std::isfinite(model.constant),
      "finite coefficients");
  promise_limits(model.lower, model.upper, model.variable_names.size());
  promise_limits(model.row_lower, model.row_upper, model.row_names.size());
  if (model.has_hessian() && bytes.find("*pathwise:hessian") == std::string_view::npos)
    promise_symmetric(model.hessian, n);
  for (const host::QuadraticRow& term : model.quadratic_rows) {
    promised(term.row >= 0 && term.row < m, "quadratic terms on rows that exist");
    promise_symmetric(term.matrix, n);
  }
}

void feed_matrix_market(std::string_view bytes) {
  const Eigen::MatrixXd matrix = host::parse_matrix_market(bytes, "input");
  promised(static_cast<double>(matrix.size()) <= host::max_dense_entries, "the size limit");
  promised(looks_finite(matrix), "finite entries");
}

void feed_sdpa(std::string_view bytes) {
  promised(!host::is_sdpa(bytes, "input") || bytes.find_first_of("0123456789") != bytes.npos,
           "SDPA files with a number in them");
  const host::SdpaModel model = host::parse_sdpa(bytes, "input");
  promised(looks_finite(model.cost), "finite costs");
  for (const auto& [matrix, block, row, column, value] : model.entries) {
    promised(matrix >= 0 && matrix <= model.variable_count() && std::isfinite(value),
             "finite entries of matrices that exist");
    promised(0 <= row && row <= column && column < model.block_orders.at(block),
             "entries in a block's upper triangle");
  }
}

void feed_image(std::string_view bytes) {
  const host::Image image = host::parse_image(bytes, "input");
  promised(host::parse_image(host::to_bytes(image), "output").levels == image.levels,
           "levels that can be written");
}

// Decompression, which comes before every reader, and the text of every message.
void feed_loader(std::string_view bytes) {
  static const Scratch scratch;
  const std::string text =
      host::printable(host::load_file(scratch.write("in", std::string(bytes))));
  promised(host::printable(text) == text, "valid UTF-8");
}

}  // namespace

bool feed_reader(const std::string& reader, std::string_view bytes) {
  static const std::map<std::string, void (*)(std::string_view)> targets{
      {"loader", feed_loader}, {"matrix-market", feed_matrix_market},
      {"mps", feed_mps},       {"image", feed_image},
      {"sdpa", feed_sdpa},
  };
  try {
    targets.at(reader)(bytes);
    return true;
  } catch (const host::FileError& error) {
    promised(!error.cause().empty() && host::printable(error.cause()) == error.cause(),
             "a printable cause");
    return false;
  }
}

}  // namespace pathwise::test
