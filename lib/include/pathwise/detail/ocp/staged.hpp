// Data that is one for all stages or one for each, and the weights among it.
#pragma once

#include <optional>

#include "pathwise/detail/dense/matrix_products.hpp"
#include "pathwise/detail/dense/symmetry.hpp"
#include "pathwise/detail/dense/wide.hpp"
#include "pathwise/detail/input/faults.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// A stage that a setter was given. None means all of them.
using Stage = std::optional<int>;
inline constexpr Stage all_stages;

// Resets `count` elements that each have a `reset` of their own.
template <typename T, int Kind, typename... Sizes>
void reset_each(dense::Array<T, Kind>& array, int count, const Sizes&... sizes) {
  if constexpr (Kind == dynamic) array.reset(static_cast<std::size_t>(count));
  for (int k = 0; k < count; ++k) array[k].reset(sizes...);
}

// A kind of 1 has room only for one for all.
template <typename T, int Kind>
class Staged {
 public:
  template <typename... Sizes>
  void reset(int stages, const Sizes&... sizes) {
    count_ = std::clamp(stages, 1, capacity(Kind));
    reset_each(slots_, count_, sizes...);
    varies_ = false;
  }

  // The one to write to.
  [[nodiscard]] T& claim(Stage stage) noexcept {
    for (int k = 1; stage && !varies_ && k < count_; ++k) slots_[k] = slots_[0];
    varies_ = stage.has_value();
    return slots_[stage.value_or(0)];
  }

  [[nodiscard]] const T& operator[](int stage) const noexcept {
    return slots_[Kind != 1 && varies_ ? stage : 0];
  }
  [[nodiscard]] int distinct() const noexcept { return varies_ ? count_ : 1; }

  // The first error that check(each) returns, with its stage.
  template <typename Check>
  [[nodiscard]] InputError find_error(Check check) noexcept {
    for (int k = 0; k < distinct(); ++k) {
      if (InputError error = check(slots_[k])) {
        error.stage = varies_ ? k : -1;
        return error;
      }
    }
    return {};
  }

 private:
  dense::Array<T, Kind> slots_;
  int count_ = 0;
  bool varies_ = false;
};

template <typename M>
[[nodiscard]] InputError find_bad_entry(std::string_view field, const M& matrix) noexcept {
  if (dense::all_entries_finite(matrix)) return {};
  return find_non_finite(field, matrix.rows(), matrix.cols(), matrix);
}

// Whether an entry is the same at all stages, as after a call for all. Its error then names none.
template <typename Scalar>
[[nodiscard]] PATHWISE_RARE bool is_uniform(const Scalar* entry, std::ptrdiff_t stride,
                                            int stages) noexcept {
  for (int k = 1; k < stages; ++k) {
    const Scalar other = entry[k * stride];
    if (other != *entry && !(std::isnan(other) && std::isnan(*entry))) return false;
  }
  return true;
}

// For a matrix with a column for each stage.
template <typename M>
[[nodiscard]] InputError find_bad_stage(std::string_view field, const M& matrix) noexcept {
  InputError error = find_bad_entry(field, matrix);
  const auto& columns = matrix.eigen();
  if (error && !is_uniform(columns.data() + error.index, columns.outerStride(), matrix.cols()))
    error.stage = error.column;
  return error;
}

// A symmetric matrix. Most are diagonal, and then much cheaper.
template <typename Scalar, int Kind>
struct Weight {
  static constexpr int kind = Kind;

  void reset(int size) {
    matrix.reset(size, size);
    diagonal.reset(size);
    is_diagonal = true;
  }

  // After `matrix` was written. Mirror entries that differ within their tolerance get their mean.
  [[nodiscard]] InputError survey(std::string_view field) noexcept {
    const int size = matrix.cols();
    if (!dense::is_symmetric(matrix)) {
      if (const InputError error = find_bad_entry(field, matrix)) return error;
      if (const InputError error = find_asymmetry(field, size, matrix)) return error;
      dense::symmetrize(matrix);
    }
    is_diagonal = true;
    for (int j = 0; j < size; ++j) {
      diagonal[j] = matrix(j, j);
      for (int i = 0; is_diagonal && i < j; ++i) is_diagonal = matrix(i, j) == 0;
    }
    return {};
  }

  // out = matrix * x. Returns half of x'out.
  template <typename Out, typename X>
  PATHWISE_INLINE Scalar weigh(Out& out, const X& x) const noexcept {
    if (is_diagonal) {
      dense::set_diagonal_product(out, diagonal, x);
    } else {
      dense::product<dense::Into::assign>(out, matrix, x);
    }
    const auto& at = dense::rounded(x);
    const Scalar square = dense::dot(dense::rounded(out), at);
    // Along a weak direction of a full matrix, the terms cancel.
    const bool has_digits =
        is_diagonal || rounding<Scalar> * dense::weighted_square(at, diagonal) <=
                           default_accuracy<Scalar> * square;
    return (has_digits ? square : accurate_square(at)) / 2;
  }

  template <typename X>
  [[nodiscard]] PATHWISE_RARE Scalar accurate_square(const X& x) const noexcept {
    AccurateSum<Scalar> sum;
    for (int j = 0; j < matrix.cols(); ++j) sum.add_product(x[j], accurate_dot(matrix.col(j), x));
    return sum.value();
  }

  dense::Matrix<Scalar, Kind, Kind> matrix;
  dense::Vector<Scalar, Kind> diagonal;
  bool is_diagonal = true;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
