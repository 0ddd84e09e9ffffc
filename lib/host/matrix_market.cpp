#include "host/matrix_market.hpp"

#include <algorithm>
#include <limits>
#include <vector>

#include "host/input_file.hpp"
#include "host/line_reader.hpp"

namespace pathwise::host {
namespace {

class MatrixMarketParser {
 public:
  MatrixMarketParser(std::string_view text, const std::string& file) : lines_(text, file) {}

  Eigen::MatrixXd parse() {
    read_banner();
    read_sizes();
    is_array_ ? read_array() : read_coordinates();
    if (next_words() || next_word_ < words_.size()) {
      lines_.fail("more than the " + std::to_string(entries_) + " entries that " + why_so_many());
    }
    return matrix_;
  }

 private:
  void read_banner() {
    if (!lines_.next_line()) lines_.fail("the file is empty");
    const std::string banner = lower_case(lines_.line());
    const std::vector<std::string_view> words = split(banner);
    if (words.size() != 5 || words[0] != "%%matrixmarket" || words[1] != "matrix") {
      lines_.fail("the first line must be like '%%MatrixMarket matrix array real general', not " +
                  in_quotes(trimmed(lines_.line())));
    }
    require_one_of(words[2], {"array", "coordinate"}, "the format must be array or coordinate");
    require_one_of(words[3], {"real", "double", "integer", "unsigned-integer", "pattern"},
                   "the entries must be real, integer or pattern");
    require_one_of(words[4], {"general", "symmetric", "hermitian", "skew-symmetric"},
                   "the symmetry must be general, symmetric or skew-symmetric");
    is_array_ = words[2] == "array";
    is_pattern_ = words[3] == "pattern";
    // A real Hermitian matrix is symmetric.
    mirror_ = words[4] == "general" ? 0 : words[4] == "skew-symmetric" ? -1 : 1;
    if (is_pattern_ && (is_array_ || mirror_ < 0)) {
      lines_.fail("a pattern must be in coordinate format, and cannot be skew-symmetric");
    }
  }

  void require_one_of(std::string_view word, std::initializer_list<std::string_view> choices,
                      const std::string& rule) const {
    if (std::count(choices.begin(), choices.end(), word) == 0)
      lines_.fail(rule + ", not " + in_quotes(word));
  }

  void read_sizes() {
    if (!next_words()) lines_.fail("the file ends before the line of sizes");
    expect_words(is_array_ ? 2 : 3, is_array_ ? "rows and columns" : "rows, columns and entries");
    constexpr int most = std::numeric_limits<int>::max();
    const int rows = lines_.integer(words_[0], 0, most, "the number of rows");
    const int cols = lines_.integer(words_[1], 0, most, "the number of columns");
    if (mirror_ != 0 && rows != cols) lines_.fail("a matrix with a symmetry must be square");
    lines_.check_size(static_cast<double>(std::max(rows, 1)) * std::max(cols, 1));
    entries_ = mirror_ == 0 ? rows * cols : rows * (rows + mirror_) / 2;
    if (!is_array_) entries_ = lines_.integer(words_[2], 0, most, "the number of entries");
    matrix_.setZero(rows, cols);
  }

  // Column by column; with a symmetry, the lower triangle only.
  void read_array() {
    const bool is_vector = matrix_.rows() == 1 || matrix_.cols() == 1;
    int count = 0;
    for (int j = 0; j < matrix_.cols(); ++j) {
      for (int i = mirror_ == 0 ? 0 : mirror_ > 0 ? j : j + 1; i < matrix_.rows(); ++i) {
        if (next_word_ == words_.size()) {
          next_entry(count);
          // A line of several could be meant as a row or as a column.
          if (!is_vector) expect_words(1, "one entry of an array");
          next_word_ = 0;
        }
        put(i, j, lines_.number(words_[next_word_++]));
        ++count;
      }
    }
  }

  void read_coordinates() {
    const auto rows = static_cast<int>(matrix_.rows());
    std::vector<bool> is_given(matrix_.size());
    for (int count = 0; count < entries_; ++count) {
      next_entry(count);
      expect_words(is_pattern_ ? 2 : 3, is_pattern_ ? "row and column" : "row, column and value");
      const int i = lines_.integer(words_[0], 1, rows, "the row") - 1;
      const int j =
          lines_.integer(words_[1], 1, static_cast<int>(matrix_.cols()), "the column") - 1;
      const double value = is_pattern_ ? 1 : lines_.number(words_[2]);
      if (mirror_ < 0 && i == j && value != 0)
        lines_.fail("a skew-symmetric matrix has a zero diagonal");
      const int place = mirror_ != 0 && i < j ? i * rows + j : j * rows + i;
      if (is_given[place]) {
        lines_.fail("entry (" + std::to_string(i + 1) + ", " + std::to_string(j + 1) +
                    ") is given twice" +
                    (mirror_ != 0 && i != j ? "; with a symmetry, list one triangle only" : ""));
      }
      is_given[place] = true;
      put(i, j, value);
    }
  }

  void put(int i, int j, double value) {
    matrix_(i, j) = value;
    if (mirror_ != 0 && i != j) matrix_(j, i) = mirror_ * value;
  }

  // Splits the next line that is not a comment. Its words count as taken.
  bool next_words() {
    while (lines_.next_line()) {
      const std::string_view line = lines_.line();
      std::vector<std::string_view> words = split(line.substr(0, line.find('%')));
      if (words.empty()) continue;
      words_ = std::move(words);
      next_word_ = words_.size();
      return true;
    }
    return false;
  }

  void next_entry(int count) {
    if (next_words()) return;
    lines_.fail("the file ends after " + std::to_string(count) + " of the " +
                std::to_string(entries_) + " entries that " + why_so_many());
  }

  void expect_words(std::size_t count, const std::string& what) const {
    if (words_.size() != count)
      lines_.fail("this line must hold just " + what + ", not " +
                  in_quotes(trimmed(lines_.line())));
  }

  [[nodiscard]] std::string why_so_many() const {
    if (!is_array_ || mirror_ == 0) return "the line of sizes announces";
    return mirror_ > 0 ? "a symmetric array has on and below its diagonal"
                       : "a skew-symmetric array has below its diagonal";
  }

  LineReader lines_;
  std::vector<std::string_view> words_;
  std::size_t next_word_ = 0;
  Eigen::MatrixXd matrix_;
  int entries_ = 0;
  int mirror_ = 0;  // The factor from an entry to its mirror image; 0 for a general matrix.
  bool is_array_ = false;
  bool is_pattern_ = false;
};

std::string shape_in_words(const Eigen::MatrixXd& matrix) {
  return std::to_string(matrix.rows()) + " by " + std::to_string(matrix.cols());
}

}  // namespace

Eigen::MatrixXd parse_matrix_market(std::string_view text, const std::string& file) {
  return MatrixMarketParser(text, file).parse();
}

Eigen::MatrixXd read_matrix_market(const std::string& path) {
  return parse_matrix_market(load_file(path), path);
}

LcpModel read_lcp(const std::string& matrix_path, const std::string& offset_path) {
  LcpModel model{read_matrix_market(matrix_path), {}};
  if (model.matrix.rows() != model.matrix.cols())
    throw FileError(matrix_path, "M must be square, and is " + shape_in_words(model.matrix));
  const Eigen::MatrixXd offset = read_matrix_market(offset_path);
  if (offset.size() != model.matrix.rows() || std::min(offset.rows(), offset.cols()) > 1) {
    throw FileError(offset_path, "q must be a vector of M's order, " +
                                     std::to_string(model.matrix.rows()) + ", and is " +
                                     shape_in_words(offset));
  }
  model.offset = Eigen::Map<const Eigen::VectorXd>(offset.data(), offset.size());
  return model;
}

}  // namespace pathwise::host
