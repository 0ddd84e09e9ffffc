// The nonzeros of a mostly empty dense matrix, listed column by column for quicker products.
#pragma once

#include "pathwise/detail/dense/normal_matrix.hpp"

namespace pathwise::PATHWISE_TARGET::detail::dense {

// The list is on the heap, so only a dynamic size enables it. Disabled, it holds no matrix.
template <typename Scalar, bool Enabled>
class SparseColumns {
 public:
  void reset(int rows, int cols) {
    room_ = static_cast<int>(std::min<std::ptrdiff_t>(std::ptrdiff_t{rows} * cols / sparsity,
                                                      std::numeric_limits<int>::max()));
    holds_matrix_ = false;
    if constexpr (Enabled) {
      nonzeros_.reset(static_cast<std::size_t>(room_));
      starts_.reset(static_cast<std::size_t>(cols) + 1);
    }
  }

  // Lists the matrix if it is sparse enough.
  template <typename M>
  void index([[maybe_unused]] const M& matrix) noexcept {
    if constexpr (Enabled) {
      holds_matrix_ = false;
      cols_ = matrix.cols();
      int count = 0;
      for (int j = 0; j < cols_; ++j) {
        for (int i = 0; i < matrix.rows(); ++i) {
          if (matrix(i, j) == 0) continue;
          if (count == room_) return;
          nonzeros_[count++] = {matrix(i, j), i};
        }
        starts_[j + 1] = count;
      }
      holds_matrix_ = true;
    }
  }

  [[nodiscard]] bool holds_matrix() const noexcept { return Enabled && holds_matrix_; }

  // Calls visit(row, value).
  template <typename Visit>
  void for_each_in_column(int j, Visit visit) const noexcept {
    for (int p = starts_[j]; p < starts_[j + 1]; ++p) visit(nonzeros_[p].row, nonzeros_[p].value);
  }

  // out += A in
  template <typename Out, typename In>
  void add_product(Out& out, const In& in) const noexcept {
    for (int j = 0; j < cols_; ++j) {
      for (int p = starts_[j]; p < starts_[j + 1]; ++p)
        out[nonzeros_[p].row] += nonzeros_[p].value * in[j];
    }
  }

  // out -= A' in
  template <typename Out, typename In>
  void subtract_transposed_product(Out& out, const In& in) const noexcept {
    for (int j = 0; j < cols_; ++j) {
      Scalar sum = 0;
      for (int p = starts_[j]; p < starts_[j + 1]; ++p)
        sum += nonzeros_[p].value * in[nonzeros_[p].row];
      out[j] -= sum;
    }
  }

  // The lower triangle of out += A diag(weights) A'
  template <typename Out>
  void add_normal_matrix(Out& out, const Scalar* weights) const noexcept {
    for (int j = 0; j < cols_; ++j) {
      for (int p = starts_[j]; p < starts_[j + 1]; ++p) {
        Scalar* const column = &out(0, nonzeros_[p].row);
        const Scalar factor = weights[j] * nonzeros_[p].value;
        for (int q = p; q < starts_[j + 1]; ++q)
          column[nonzeros_[q].row] += factor * nonzeros_[q].value;
      }
    }
  }

 private:
  // With more than one nonzero in so many entries, the vectorized dense kernels are as quick.
  static constexpr int sparsity = 12;
  static constexpr int kind = Enabled ? dynamic : 0;

  struct Nonzero {
    Scalar value;
    int row;
  };

  Array<Nonzero, kind> nonzeros_;
  Array<int, kind> starts_;
  int room_ = 0;
  int cols_ = 0;
  bool holds_matrix_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::dense
