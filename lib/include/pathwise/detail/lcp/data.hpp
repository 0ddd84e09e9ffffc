// Complementarity problems as the caller gave them.
#pragma once

#include "pathwise/detail/input/changes.hpp"
#include "pathwise/detail/input/faults.hpp"
#include "pathwise/detail/input/row_matrix.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lcp {

// One or two square matrices, and a vector. `Names` lists their names in that order.
template <typename ScalarType, int Pairs, int Free, Storage Where, typename Names>
class Data {
 public:
  using Scalar = ScalarType;
  static constexpr int kind = sum_kind(Pairs, Free);
  using Vector = dense::Vector<Scalar, kind>;

  static constexpr bool is_borrowed = Where == Storage::borrowed;
  static constexpr Fields vector_field = 1 << Names::matrices;
  static constexpr Fields matrix_fields = vector_field - 1;

  [[nodiscard]] bool has_size(int pairs, int free) const noexcept {
    return !size_error_ && pairs == pairs_ && free == this->free();
  }

  // Forgets all data. A size that cannot be held is reported by `take_error` until the next call,
  // and meanwhile the old size stays.
  void reset(int pairs, int free) {
    size_error_ = first_size_error({size_fault<Pairs>(pairs), size_fault<Free>(free)});
    if (!size_error_) {
      pairs_ = Extent<Pairs>(pairs);
      free_ = Extent<Free>(free);
    }
    for (auto& matrix : transposes_) matrix.reset(size(), size());
    vector_.reset(size());
    changes_.reset(size() > 0 ? matrix_fields | vector_field : 0);
  }

  [[nodiscard]] int pairs() const noexcept { return pairs_; }
  [[nodiscard]] int free() const noexcept { return free_; }
  [[nodiscard]] int size() const noexcept { return pairs_ + free_; }

  template <typename Derived>
  void set_matrix(int k, const Eigen::MatrixBase<Derived>& matrix) noexcept {
    if constexpr (may_copy<Where>() && takes_matrix<Scalar, kind, kind, Derived>()) {
      if (record_matrix(k, matrix))
        transposes_[k].set(dense::without_temporary(matrix.derived()).transpose());
    }
  }

  template <typename Matrix>
  void borrow_matrix(int k, Matrix&& matrix) noexcept {
    if constexpr (may_borrow<Where, Matrix>() &&
                  takes_matrix<Scalar, kind, kind, std::decay_t<Matrix>>()) {
      if (record_matrix(k, matrix)) transposes_[k].borrow(matrix.transpose());
    }
  }

  template <typename Derived>
  void set_vector(const Eigen::MatrixBase<Derived>& vector) noexcept {
    if constexpr (takes_vector<Scalar, kind, Derived>()) {
      if (changes_.record(vector_field, has_length(vector, size()))) dense::assign(vector_, vector);
    }
  }

  // Looks only at what changed.
  [[nodiscard]] PATHWISE_INLINE bool is_valid() const noexcept {
    bool is_valid = !size_error_ && changes_.is_complete() && dense::all_finite(vector_);
    for (int k = 0; k < Names::matrices; ++k)
      is_valid = is_valid && (!changes_.has(field(k)) || transposes_[k].all_finite());
    return is_valid;
  }

  // Why it is not.
  [[nodiscard]] PATHWISE_RARE InputError take_error() noexcept {
    if (size_error_) return size_error_;
    if (!changes_.is_complete()) return changes_.take_error(name);
    for (int k = 0; k < Names::matrices; ++k) {
      const auto own_entry = [&](int i, int j) { return entry(k, i, j); };
      if (const InputError error = find_non_finite(Names::of[k], size(), size(), own_entry))
        return error;
    }
    return find_non_finite(name(vector_field), size(), [this](int i) { return vector_[i]; });
  }

  [[nodiscard]] Changes& changes() noexcept { return changes_; }
  [[nodiscard]] const Vector& vector() const noexcept { return vector_; }
  [[nodiscard]] Scalar entry(int k, int i, int j) const noexcept { return transposes_[k](j, i); }

  // Of a matrix that is copied.
  [[nodiscard]] const auto& matrix(int k) const noexcept { return transposes_[k].transposed(); }

  template <typename Out>
  void copy_column(Out&& out, int k, int j) const noexcept {
    transposes_[k].copy_row(out, j);
  }

 private:
  static constexpr Fields field(int k) noexcept { return static_cast<Fields>(1 << k); }
  static constexpr std::string_view name(Fields of) noexcept { return Names::of[of / 2]; }

  template <typename Derived>
  bool record_matrix(int k, const Eigen::MatrixBase<Derived>& matrix) noexcept {
    return changes_.record(field(k), has_shape(matrix, size(), size()));
  }

  RowMatrix<Scalar, kind, kind, Where> transposes_[Names::matrices];
  Vector vector_;
  Extent<Pairs> pairs_;
  Extent<Free> free_;
  Changes changes_;
  InputError size_error_;
};

// w = M x + q
struct MixedNames {
  static constexpr int matrices = 1;
  static constexpr std::string_view of[] = {"matrix", "offset"};
};

// Q x + R w = b
struct HorizontalNames {
  static constexpr int matrices = 2;
  static constexpr std::string_view of[] = {"x_matrix", "w_matrix", "right_side"};
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lcp
