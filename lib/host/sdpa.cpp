#include "host/sdpa.hpp"

#include <array>
#include <limits>
#include <map>

#include "host/file_name.hpp"
#include "host/line_reader.hpp"
#include "host/numbers.hpp"

namespace pathwise::host {
namespace {

bool is_sdpa_comment(std::string_view line) {
  return starts_with(line, "\"") || starts_with(line, "*");
}

class SdpaParser {
 public:
  SdpaParser(std::string_view text, const std::string& file) : reader_(text, file) {}

  SdpaModel parse() {
    model_.name = file_stem(reader_.file());
    const int variables = read_count("the number of variables");
    read_blocks(read_count("the number of blocks"), variables);
    model_.cost.resize(variables);
    read_list(variables, "costs", [&](int k, Word word) { model_.cost(k) = reader_.number(word); });
    if (!next_data_line()) reader_.fail("the file ends before its matrices");
    if (starts_with(trimmed(reader_.line()), "{")) {
      read_dense_matrices();
    } else {
      read_sparse_matrices();
    }
    return std::move(model_);
  }

 private:
  using Word = std::string_view;
  static constexpr Word punctuation = " \t\v\f,(){}";
  static constexpr int largest = std::numeric_limits<int>::max();

  struct FileBlock {
    int order = 0;
    bool is_diagonal = false;
    int first = 0;  // Among the model's blocks.
  };

  bool next_data_line() {
    while (reader_.next_line()) {
      const Word line = trimmed(reader_.line());
      if (lower_case(line) == "*integer") reader_.fail("integer variables are not supported");
      if (!is_sdpa_comment(line)) return true;
    }
    return false;
  }

  // The line's words, up to a remark such as "= mDIM".
  [[nodiscard]] std::vector<Word> words() const {
    return split(reader_.line().substr(0, reader_.line().find_first_of("=*\"")), punctuation);
  }

  // A list starts on a new line and may run over several. Text may follow it, but no number.
  template <typename Take>
  void read_list(int count, const std::string& what, Take take) {
    for (int taken = 0; taken < count;) {
      if (!next_data_line()) reader_.fail("the file ends before all its " + what);
      for (const Word word : words()) {
        if (taken < count) {
          take(taken++, word);
        } else if (parse_number(word)) {
          reader_.fail("expected " + std::to_string(count) + " " + what +
                       " but found more; is one missing above, or a comma a decimal mark?");
        } else {
          break;
        }
      }
    }
  }

  int read_count(const std::string& what) {
    if (!next_data_line()) reader_.fail("the file ends before " + what);
    const std::vector<Word> found = words();
    const int count = reader_.integer(found.empty() ? reader_.line() : found[0], 1, largest, what);
    reader_.check_size(count);
    return count;
  }

  void read_blocks(int count, int variables) {
    // A solver holds the matrices, and a Newton system of their size and m x m more.
    double entries = static_cast<double>(variables) * variables;
    read_list(count, "block sizes", [&](int /*k*/, Word word) {
      const int size = reader_.integer(word, -largest, largest, "a block size");
      if (size == 0) reader_.fail("a block size is 0");
      const FileBlock block{std::abs(size), size < 0, static_cast<int>(model_.block_orders.size())};
      entries += (variables + 1.0) * block.order * (block.is_diagonal ? 1 : block.order);
      reader_.check_size(entries);
      blocks_.push_back(block);
      model_.block_orders.insert(model_.block_orders.end(), block.is_diagonal ? block.order : 1,
                                 block.is_diagonal ? 1 : block.order);
    });
  }

  void add(int matrix, const FileBlock& block, int i, int j, double value) {
    if (value == 0) return;
    if (block.is_diagonal) {
      model_.entries.push_back({matrix, block.first + i, 0, 0, value});
    } else {
      model_.entries.push_back({matrix, block.first, std::min(i, j), std::max(i, j), value});
    }
  }

  void read_sparse_matrices() {
    std::map<std::array<int, 4>, int> lines_by_place;
    do {
      const std::vector<Word> fields = words();
      if (fields.size() < 5 || (fields.size() > 5 && parse_number(fields[5]))) {
        reader_.fail("expected 5 numbers (matrix, block, row, column, value) but found " +
                     std::to_string(fields.size()) +
                     (fields.size() > 5 ? "; is a comma a decimal mark?" : ""));
      }
      const int block_count = static_cast<int>(blocks_.size());
      const int matrix = reader_.integer(fields[0], 0, model_.variable_count(), "the matrix");
      const int number = reader_.integer(fields[1], 1, block_count, "the block");
      const FileBlock& block = blocks_[number - 1];
      const int i = reader_.integer(fields[2], 1, block.order, "the row") - 1;
      const int j = reader_.integer(fields[3], 1, block.order, "the column") - 1;
      if (block.is_diagonal && i != j)
        reader_.fail("an entry off the diagonal of a diagonal block");
      const auto [place, is_new] = lines_by_place.insert(
          {{matrix, number, std::min(i, j), std::max(i, j)}, reader_.line_number()});
      if (!is_new) {
        reader_.fail("line " + std::to_string(place->second) +
                     " gave this entry or its mirror already; list one triangle, once");
      }
      add(matrix, block, i, j, reader_.number(fields[4]));
    } while (next_data_line());
  }

  // Every entry of each block row by row, or only the diagonal of a diagonal block.
  void read_dense_matrices() {
    std::vector<Word> line = words();
    std::size_t used = 0;
    const auto has_word = [&] {
      for (; used == line.size(); used = 0, line = words()) {
        if (!next_data_line()) return false;
      }
      return true;
    };
    const auto next_number = [&] {
      if (!has_word()) reader_.fail("the file ends inside its matrices");
      return reader_.number(line[used++]);
    };
    for (int matrix = 0; matrix <= model_.variable_count(); ++matrix) {
      for (const FileBlock& block : blocks_) read_dense_block(matrix, block, next_number);
    }
    if (has_word()) reader_.fail("more entries than the matrices hold");
  }

  template <typename NextNumber>
  void read_dense_block(int matrix, const FileBlock& block, NextNumber next_number) {
    if (block.is_diagonal) {
      for (int i = 0; i < block.order; ++i) add(matrix, block, i, i, next_number());
      return;
    }
    Eigen::MatrixXd values(block.order, block.order);
    for (int i = 0; i < block.order; ++i) {
      for (int j = 0; j < block.order; ++j) {
        values(i, j) = next_number();
        if (j >= i) {
          add(matrix, block, i, j, values(i, j));
        } else if (values(i, j) != values(j, i)) {
          reader_.fail("matrix " + std::to_string(matrix) + " is not symmetric");
        }
      }
    }
  }

  LineReader reader_;
  SdpaModel model_;
  std::vector<FileBlock> blocks_;
};

}  // namespace

bool is_sdpa(std::string_view text, const std::string& file) {
  const std::string ending = file_ending(file);
  if (ending == ".mps" || ending == ".qps") return false;
  if (ending == ".dat-s") return true;
  for (LineReader reader(text, file); reader.next_line();) {
    const std::string_view line = trimmed(reader.line());
    if (!is_sdpa_comment(line)) return line.find_first_of("0123456789") == 0;
  }
  return false;
}

SdpaModel parse_sdpa(std::string_view text, const std::string& file) {
  return SdpaParser(text, file).parse();
}

}  // namespace pathwise::host
