// The mistakes that every solver refuses at compile time, each with one sentence.
//
// The functions are for `if constexpr`. They return false after their sentence, so that the code
// that they guard adds no errors of its own.
#pragma once

#include <type_traits>

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/scalar.hpp"
#include "pathwise/options.hpp"
#include "pathwise/path.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <int... Kinds>
struct AtLeastOne;
template <int... Kinds>
struct AtLeastZero;

// A solver's first base, so that these errors come before any other.
template <typename Scalar, typename Traits, typename Defaults, typename Needed,
          typename Optional = AtLeastZero<>>
struct Checked;

template <typename Scalar, typename Traits, typename Defaults, int... Needed, int... Optional>
struct Checked<Scalar, Traits, Defaults, AtLeastOne<Needed...>, AtLeastZero<Optional...>> {
  static_assert(is_scalar<Scalar>, "pathwise: the scalar type must be float or double");
  static_assert((is_kind(Needed) && ...) && (is_kind(Optional) && ...),
                "pathwise: a size cannot be negative; give a number, up_to(number) or dynamic");
  static_assert(((capacity(Needed) > 0) && ...),
                "pathwise: only a count of rows, constraints or outputs can be 0");
  static_assert(std::is_base_of_v<Defaults, Traits>,
                "pathwise: traits must derive from the DefaultTraits of the solver's namespace");
};

// A solver's base, if it builds a QP of its own from the caller's data.
template <typename Traits>
struct CopiesMatrices {
  static_assert(Traits::hessian_storage == Storage::copied &&
                    Traits::row_storage == Storage::copied,
                "pathwise: this solver cannot borrow; leave the traits' storage as it is");
};

// A solver's base, if it has no other method.
template <typename Traits>
struct PenaltyOnly {
  static_assert(Traits::method == Method::automatic || Traits::method == Method::penalty,
                "pathwise: this solver takes only Method::penalty");
};

template <typename Derived>
std::true_type derives_from_matrix(const Eigen::MatrixBase<Derived>*);
std::false_type derives_from_matrix(const void*);

template <typename Argument>
constexpr bool is_matrix_expression() noexcept {
  constexpr bool is_matrix = decltype(derives_from_matrix(std::declval<Argument*>()))::value;
  static_assert(is_matrix,
                "pathwise: the argument is no Eigen matrix; use an Eigen::Map or .matrix()");
  return is_matrix;
}

// Whether an argument of this type can ever have the shape that the two kinds give.
template <typename Scalar, int Rows, int Cols, typename Derived>
constexpr bool takes_matrix() noexcept {
  if constexpr (is_matrix_expression<Derived>()) {
    constexpr int rows = Derived::RowsAtCompileTime, cols = Derived::ColsAtCompileTime;
    constexpr bool has_scalar = std::is_same_v<typename Derived::Scalar, Scalar>;
    constexpr bool has_rows = rows == Eigen::Dynamic || Extent<Rows>::holds(rows);
    constexpr bool can_fit = has_rows && (cols == Eigen::Dynamic || Extent<Cols>::holds(cols));
    constexpr bool is_diagonal = has_rows && Rows == Cols && cols == 1;
    static_assert(has_scalar,
                  "pathwise: the argument's scalar type is not the solver's; use .cast<...>()");
    static_assert(can_fit || is_diagonal,
                  "pathwise: the argument's fixed size does not fit the solver's");
    static_assert(can_fit || !is_diagonal,
                  "pathwise: a square matrix is needed; for a diagonal one use .asDiagonal()");
    return has_scalar && can_fit;
  } else {
    return false;
  }
}

// The same for a vector, which may be a row or a column.
template <typename Scalar, int Size, typename Derived>
constexpr bool takes_vector() noexcept {
  if constexpr (!is_matrix_expression<Derived>()) {
    return false;
  } else if constexpr (Derived::RowsAtCompileTime == 1) {
    return takes_matrix<Scalar, 1, Size, Derived>();
  } else {
    return takes_matrix<Scalar, Size, 1, Derived>();
  }
}

template <Storage Where>
constexpr bool may_copy() noexcept {
  static_assert(
      Where == Storage::copied,
      "pathwise: the traits say that this matrix is borrowed; call borrow_..., not set_...");
  return Where == Storage::copied;
}

// A Map owns nothing, so it alone may be borrowed as a temporary.
template <typename Type>
inline constexpr bool is_map = false;
template <typename Plain, int Options, typename Stride>
inline constexpr bool is_map<Eigen::Map<Plain, Options, Stride>> = true;

// Here and below, `Argument` is what a forwarding reference deduces.
template <typename Argument>
constexpr bool outlives_call() noexcept {
  constexpr bool lasts = std::is_lvalue_reference_v<Argument> || is_map<std::decay_t<Argument>>;
  static_assert(lasts, "pathwise: a temporary cannot be borrowed");
  return lasts;
}

template <Storage Where, typename Argument>
constexpr bool may_borrow() noexcept {
  static_assert(Where == Storage::borrowed,
                "pathwise: borrow_... needs Storage::borrowed for this matrix in the traits");
  if constexpr (Where == Storage::borrowed && outlives_call<Argument>()) {
    constexpr bool is_stored = dense::is_contiguous<std::decay_t<Argument>>;
    static_assert(is_stored,
                  "pathwise: only a stored matrix, or a Map or block of one, can be borrowed");
    return is_stored;
  } else {
    return false;
  }
}

template <typename Observer, typename Iteration>
constexpr bool observes_iterations() noexcept {
  constexpr bool observes = std::is_invocable_v<Observer&, const Iteration&>;
  static_assert(observes, "pathwise: the observer must take the solver's const Iteration&");
  return observes;
}

template <typename Observer, typename Scalar>
constexpr bool observes_path() noexcept {
  constexpr bool observes = std::is_invocable_v<Observer&, const PathPoint<Scalar>&>;
  static_assert(observes, "pathwise: a path's observer must take a const PathPoint<Scalar>&");
  return observes;
}

}  // namespace pathwise::PATHWISE_TARGET::detail
