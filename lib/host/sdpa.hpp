// Reads semidefinite programs in SDPA's sparse or dense format. docs/sdp.md gives the conventions.
#pragma once

#include <Eigen/Core>
#include <string>
#include <string_view>
#include <vector>

#include "host/file_error.hpp"
#include "host/input_file.hpp"

namespace pathwise::host {

// minimize c'x   subject to   x_1 F_1 + ... + x_m F_m - F_0  positive semidefinite
// A diagonal block of the file has become as many blocks of order 1.
struct SdpaModel {
  struct Entry {
    int matrix = 0;  // 0 for F_0. The other indices count from 0, and row <= column.
    int block = 0;
    int row = 0;
    int column = 0;
    double value = 0;
  };

  std::string name;
  Eigen::VectorXd cost;
  std::vector<int> block_orders;
  std::vector<Entry> entries;

  [[nodiscard]] int variable_count() const { return static_cast<int>(cost.size()); }

  // Sets all the data of an sdp::Solver that has this model's sizes and no other entries.
  template <typename Solver>
  void set_data(Solver& solver) const {
    using Scalar = decltype(solver.result().objective);
    solver.set_gradient(cost.cast<Scalar>());
    for (const auto& [matrix, block, row, column, value] : entries) {
      if (matrix == 0) {
        solver.set_constant(block, row, column, static_cast<Scalar>(value));
      } else {
        solver.set_coefficient(matrix - 1, block, row, column, static_cast<Scalar>(value));
      }
    }
  }
};

// By the ending .dat-s, or else by a number as the first word that is not a comment.
[[nodiscard]] bool is_sdpa(std::string_view text, const std::string& file);

// Both throw FileError. `file` names the text in messages.
[[nodiscard]] SdpaModel parse_sdpa(std::string_view text, const std::string& file);
[[nodiscard]] inline SdpaModel read_sdpa(const std::string& path) {
  return parse_sdpa(load_file(path), path);
}

}  // namespace pathwise::host
