// The forms that the setters of a stage-wise problem take, and their copies.
//
// A matrix is an Eigen expression, a vector's `asDiagonal()`, or a number if it is 1 by 1. A weight
// may be a number at any size, for that multiple of the identity. Vectors are a number for all
// entries, a column for all stages, or a column for each.
#pragma once

#include "pathwise/detail/input/changes.hpp"
#include "pathwise/detail/ocp/staged.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Argument>
inline constexpr bool is_number = std::is_arithmetic_v<Argument>;

template <typename Scalar, typename Argument>
[[nodiscard]] decltype(auto) as_expression(const Argument& argument) noexcept {
  if constexpr (is_number<Argument>) {
    return Eigen::Matrix<Scalar, 1, 1>(static_cast<Scalar>(argument));
  } else if constexpr (std::is_base_of_v<Eigen::DiagonalBase<Argument>, Argument>) {
    return as_matrix(argument);
  } else if constexpr (is_matrix_expression<Argument>()) {
    return argument.derived();
  } else {
    return argument;
  }
}

template <typename Scalar, typename Argument>
using Expression = std::decay_t<decltype(as_expression<Scalar>(std::declval<const Argument&>()))>;

// Records a call for one of `stages`, or for all. Returns whether its data is to be taken.
[[nodiscard]] inline bool accept(Changes& changes, Fields field, Stage stage, int stages,
                                 Fit fits) noexcept {
  return stage ? changes.record_entry(field, *stage, stages, fits) : changes.record(field, fits);
}

// Whether an argument can have the shape of a matrix of this type, and whether it has.
template <typename M, typename Argument>
constexpr bool takes() noexcept {
  using Scalar = typename M::Scalar;
  return takes_matrix<Scalar, M::row_kind, M::column_kind, Expression<Scalar, Argument>>();
}
template <typename Scalar, typename Argument>
[[nodiscard]] Fit fits_matrix(const Argument& argument, int rows, int cols) noexcept {
  return has_shape(as_expression<Scalar>(argument), rows, cols);
}

template <typename M, typename Argument>
void copy_matrix(M& out, const Argument& argument) noexcept {
  const auto& given = as_expression<typename M::Scalar>(argument);
  using Given = std::decay_t<decltype(given)>;
  if constexpr (dense::is_contiguous<Given> && !Given::IsRowMajor) {
    for (int j = 0; j < out.cols(); ++j)
      dense::assign_from(out.col(j), given.data() + j * given.outerStride(), dense::Unchanged{});
  } else {
    out.eigen() = dense::without_temporary(given);
  }
}

template <typename M, typename Argument>
void copy_transpose(M& out, const Argument& argument) noexcept {
  out.eigen().transpose() = dense::without_temporary(as_expression<typename M::Scalar>(argument));
}

// claim() returns the `Weight` to write to.
template <typename Scalar, int Kind, typename Argument, typename Claim>
void set_weight(Changes& changes, Fields field, Stage stage, int stages, int size,
                const Argument& argument, Claim claim) noexcept {
  if constexpr (is_number<Argument>) {
    if (!accept(changes, field, stage, stages, {})) return;
    auto& matrix = claim().matrix;
    dense::clear_matrix(matrix);
    for (int i = 0; i < size; ++i) matrix(i, i) = static_cast<Scalar>(argument);
  } else if constexpr (takes<dense::Matrix<Scalar, Kind, Kind>, Argument>()) {
    if (accept(changes, field, stage, stages, fits_matrix<Scalar>(argument, size, size)))
      copy_matrix(claim().matrix, argument);
  }
}

template <typename Scalar, int Kind, int Stages, typename Argument>
constexpr bool takes_columns() noexcept {
  if constexpr (is_number<Argument>) {
    return true;
  } else {
    return takes_matrix<Scalar, Kind, at_most(Stages), Argument>();
  }
}

template <typename Argument>
[[nodiscard]] Fit fits_columns([[maybe_unused]] const Argument& argument, [[maybe_unused]] int size,
                               [[maybe_unused]] int stages) noexcept {
  if constexpr (is_number<Argument>) {
    return {};
  } else {
    return has_shape(argument, size, argument.cols() == 1 ? 1 : stages);
  }
}

template <typename Scalar, typename Argument>
[[nodiscard]] PATHWISE_INLINE Scalar entry_at(const Argument& argument, [[maybe_unused]] int i,
                                              [[maybe_unused]] int stage) noexcept {
  if constexpr (is_number<Argument>) {
    return static_cast<Scalar>(argument);
  } else {
    return dense::without_temporary(argument.derived())(i, argument.cols() == 1 ? 0 : stage);
  }
}

// Takes a vector for one column of `out`,
template <typename M, typename Argument>
PATHWISE_SHARED void set_columns(Changes& changes, Fields field, int stage, M& out,
                                 const Argument& argument) noexcept {
  using Scalar = typename M::Scalar;
  if constexpr (takes_columns<Scalar, M::row_kind, M::column_kind, Argument>()) {
    if (!changes.record_entry(field, stage, out.cols(), fits_columns(argument, out.rows(), 1)))
      return;
    for (int i = 0; i < out.rows(); ++i) out(i, stage) = entry_at<Scalar>(argument, i, 0);
  }
}

// or for each. A loop may give the same on every tick, and pays only when it differs.
template <typename M, typename Argument>
void set_columns(Changes& changes, Fields field, Stage stage, M& out,
                 const Argument& argument) noexcept {
  using Scalar = typename M::Scalar;
  if (stage) return set_columns(changes, field, *stage, out, argument);
  if constexpr (takes_columns<Scalar, M::row_kind, M::column_kind, Argument>()) {
    const Fit fits = fits_columns(argument, out.rows(), out.cols());
    if ((!fits || !changes.is_complete()) && !changes.record(field, fits)) return;
    bool differs = false;
    for (int k = 0; k < out.cols(); ++k) {
      for (int i = 0; i < out.rows(); ++i) {
        const auto value = entry_at<Scalar>(argument, i, k);
        differs |= out(i, k) != value;
        out(i, k) = value;
      }
    }
    if (differs) changes.record(field, true);
  }
}

// Where a pair of arguments goes: two arrays with `size` entries for each stage.
template <typename Scalar>
struct Destination {
  Scalar* first;
  Scalar* second;
  int size;
  int stages;     // That one call can name,
  int all_count;  // and that a call for all stages sets.
};

// Takes a lower and an upper limit, or a linear and a quadratic penalty.
template <int Kind, int Stages, typename Scalar, typename First, typename Second>
void set_pair(Changes& changes, Fields field, Stage stage, Destination<Scalar> to,
              const First& first, const Second& second) noexcept {
  if constexpr (takes_columns<Scalar, Kind, Stages, First>() &&
                takes_columns<Scalar, Kind, Stages, Second>()) {
    const int count = stage ? 1 : to.all_count;
    const Fit fits =
        fits_columns(first, to.size, count).and_also(fits_columns(second, to.size, count));
    if (!accept(changes, field, stage, to.stages, fits)) return;
    const int size = is_exact(Kind) ? Kind : to.size;
    for (int k = 0; k < count; ++k) {
      const int offset = stage.value_or(k) * size;
      for (int i = 0; i < size; ++i) {
        to.first[offset + i] = AsLimit<Scalar>{}(entry_at<Scalar>(first, i, k));
        to.second[offset + i] = AsLimit<Scalar>{}(entry_at<Scalar>(second, i, k));
      }
    }
  }
}

// That of place j in such a destination.
template <typename Scalar>
[[nodiscard]] PATHWISE_RARE InputError pair_error(std::string_view field, Fault fault,
                                                  const Destination<Scalar>& in, int j) noexcept {
  const int k = j / in.size;
  const bool is_for_all = k == 0 && is_uniform(in.first + j, in.size, in.all_count) &&
                          is_uniform(in.second + j, in.size, in.all_count);
  return {field, fault, j % in.size, k, {}, {}, is_for_all ? -1 : k};
}

// The first fault(first, second) there.
template <typename Scalar, typename FaultOf>
[[nodiscard]] InputError find_pair_error(std::string_view field, Destination<Scalar> in,
                                         FaultOf fault_of) noexcept {
  for (int j = 0; j < in.size * in.stages; ++j) {
    if (const Fault fault = fault_of(in.first[j], in.second[j]); fault != Fault::none)
      return pair_error(field, fault, in, j);
  }
  return {};
}

template <typename Scalar>
[[nodiscard]] PATHWISE_SHARED InputError find_limit_error(std::string_view field,
                                                          Destination<Scalar> in) noexcept {
  return find_pair_error(field, in,
                         [](Scalar lower, Scalar upper) { return limit_fault(lower, upper); });
}

template <typename Scalar>
[[nodiscard]] Fault penalty_fault(Scalar linear, Scalar quadratic) noexcept {
  if (linear < 0 || quadratic < 0) return Fault::negative;
  return std::isnan(linear) ? Fault::not_a_number : coefficient_fault(quadratic);
}

template <typename Scalar>
[[nodiscard]] InputError find_penalty_error(std::string_view field,
                                            Destination<Scalar> in) noexcept {
  return find_pair_error(
      field, in, [](Scalar linear, Scalar quadratic) { return penalty_fault(linear, quadratic); });
}

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
