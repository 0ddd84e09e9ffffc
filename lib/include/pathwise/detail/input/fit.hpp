// Compares the shapes and sizes that a caller gives with those that are needed, and keeps both.
#pragma once

#include <Eigen/Core>
#include <initializer_list>
#include <string_view>

#include "pathwise/detail/extent.hpp"
#include "pathwise/status.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// True if the two agree, as they do by default.
struct Fit {
  Dimensions expected = {};
  Dimensions given = {};

  constexpr operator bool() const noexcept {
    return expected.rows == given.rows && expected.columns == given.columns;
  }

  // For a call with two arguments: the first that does not fit.
  [[nodiscard]] constexpr Fit and_also(const Fit& next) const noexcept {
    return *this ? next : *this;
  }

  // For one that is false.
  [[nodiscard]] constexpr InputError error(std::string_view field, int index = -1,
                                           int column = -1) const noexcept {
    return {field, Fault::wrong_size, index, column, expected, given};
  }
};

// Whether an argument, whose type has passed `takes_matrix`, has this shape.
template <typename Derived>
[[nodiscard]] constexpr Fit has_shape(const Eigen::DenseBase<Derived>& argument, int rows,
                                      int cols) noexcept {
  return {{rows, cols}, {static_cast<int>(argument.rows()), static_cast<int>(argument.cols())}};
}

// The same for a vector, which may be a row or a column.
template <typename Derived>
[[nodiscard]] constexpr Fit has_length(const Eigen::DenseBase<Derived>& argument,
                                       int size) noexcept {
  if (Derived::RowsAtCompileTime != 1 && argument.cols() != 1) return has_shape(argument, size, 1);
  return {{size}, {static_cast<int>(argument.size())}};
}

// What is wrong with one argument of a `resize`.
struct SizeFault {
  Fault fault = Fault::none;
  int expected = -1;
  int given = -1;

  constexpr explicit operator bool() const noexcept { return fault != Fault::none; }

  [[nodiscard]] constexpr InputError error(int place) const noexcept {
    return {"size", fault, place, -1, {expected}, {given}};
  }
};

template <int Kind>
[[nodiscard]] constexpr SizeFault size_fault(int size) noexcept {
  if (Extent<Kind>::holds(size)) return {};
  if (size < 0) return {Fault::negative, is_exact(Kind) ? Kind : -1, size};
  return {size > capacity(Kind) ? Fault::over_capacity : Fault::wrong_size, capacity(Kind), size};
}

template <int Kind>
[[nodiscard]] constexpr SizeFault positive_size_fault(int size) noexcept {
  if (size < 1) return {Fault::not_positive, is_exact(Kind) ? Kind : -1, size};
  return size_fault<Kind>(size);
}

// The first fault among the arguments of a `resize`, with its place as the index.
[[nodiscard]] constexpr InputError first_size_error(
    std::initializer_list<SizeFault> faults) noexcept {
  int place = 0;
  for (const SizeFault& fault : faults) {
    if (fault) return fault.error(place);
    ++place;
  }
  return {};
}

}  // namespace pathwise::PATHWISE_TARGET::detail
