// One dimension of any of the three kinds, and the arithmetic on kinds.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <limits>

#include "pathwise/sizes.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

constexpr bool is_exact(int kind) noexcept { return kind >= 0; }

constexpr bool is_kind(int kind) noexcept { return kind >= dynamic || kind <= no_capacity; }

// The largest size of a kind. What is no kind gets 1, so that its refusal is the only error.
constexpr int capacity(int kind) noexcept {
  if (kind == dynamic) return std::numeric_limits<int>::max();
  return is_exact(kind) ? kind : is_kind(kind) ? no_capacity - kind : 1;
}

// The kind that holds any size up to this kind's largest.
constexpr int at_most(int kind) noexcept {
  return kind == dynamic ? dynamic : up_to(capacity(kind));
}

// The kind that holds `combine` of two sizes, for a `combine` that rises with each.
template <typename Combine>
constexpr int combined_kind(int a, int b, Combine combine) noexcept {
  if (a == dynamic || b == dynamic) return dynamic;
  const int largest = combine(capacity(a), capacity(b));
  return is_exact(a) && is_exact(b) ? largest : up_to(largest);
}
constexpr int sum_kind(int a, int b) noexcept {
  return combined_kind(a, b, [](int x, int y) { return x + y; });
}
constexpr int product_kind(int a, int b) noexcept {
  return combined_kind(a, b, [](int x, int y) { return x * y; });
}
constexpr int min_kind(int a, int b) noexcept {
  return combined_kind(a, b, [](int x, int y) { return std::min(x, y); });
}

// A size that converts to int, and is a constant where its kind is exact. A capacity starts
// full and a dynamic size starts at 0.
template <int Kind, bool Exact = is_exact(Kind)>
class Extent {
 public:
  constexpr Extent() noexcept = default;
  constexpr explicit Extent(int size) noexcept : size_(size) {}
  constexpr operator int() const noexcept { return size_; }
  static constexpr bool holds(Eigen::Index size) noexcept {
    return size >= 0 && size <= capacity(Kind);
  }

 private:
  int size_ = Kind == dynamic ? 0 : capacity(Kind);
};

template <int Kind>
class Extent<Kind, true> {
 public:
  constexpr Extent() noexcept = default;
  constexpr explicit Extent(int /*size*/) noexcept {}
  constexpr operator int() const noexcept { return Kind; }
  static constexpr bool holds(Eigen::Index size) noexcept { return size == Kind; }
};

constexpr int eigen_size(int kind) noexcept { return is_exact(kind) ? kind : Eigen::Dynamic; }
constexpr int eigen_capacity(int kind) noexcept {
  return kind == dynamic ? Eigen::Dynamic : capacity(kind);
}

// The Eigen types of results. Only a dynamic kind puts them on the heap.
template <typename Scalar, int Rows, int Cols>
using EigenMatrix =
    Eigen::Matrix<Scalar, eigen_size(Rows), eigen_size(Cols),
                  capacity(Rows) == 1 && capacity(Cols) != 1 ? Eigen::RowMajor : Eigen::ColMajor,
                  eigen_capacity(Rows), eigen_capacity(Cols)>;
template <typename Scalar, int Size>
using EigenVector = EigenMatrix<Scalar, Size, 1>;

}  // namespace pathwise::PATHWISE_TARGET::detail
