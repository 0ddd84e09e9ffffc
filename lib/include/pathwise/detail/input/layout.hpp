// Numbers the bounds and the rows as one list of constraints c_j'x, so that methods treat them
// alike: first the bounds, then padding up to a whole packet, then the rows.
#pragma once

#include "pathwise/detail/dense/storage.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// Stands in for a member that the traits leave out.
struct Absent {
  template <typename... Sizes>
  constexpr void reset(const Sizes&... /*sizes*/) noexcept {}
};
template <bool Present, typename Member>
using MemberIf = std::conditional_t<Present, Member, Absent>;

template <typename ScalarType, int Variables, int Rows, bool HasBounds>
class Layout : dense::Sized<Variables, 0>, dense::Sized<Rows, 1> {
 public:
  using Scalar = ScalarType;
  static constexpr int variable_kind = Variables;
  static constexpr int row_kind = Rows;
  static constexpr bool has_bounds = HasBounds;
  static constexpr bool has_rows = capacity(Rows) > 0;
  // The most constraints that can be independent.
  static constexpr int active_kind = min_kind(Variables, sum_kind(HasBounds ? Variables : 0, Rows));
  static constexpr int variable_lanes = dense::lanes_for<Scalar>(Variables);
  static constexpr int row_lanes = dense::lanes_for<Scalar>(Rows);
  static constexpr int lanes = HasBounds ? std::max(variable_lanes, row_lanes) : row_lanes;
  static constexpr int kind = !HasBounds  ? Rows
                              : !has_rows ? Variables
                                          : combined_kind(Variables, Rows, [](int n, int m) {
                                              return dense::padded(n, lanes) + m;
                                            });

  using VariableVector = dense::Vector<Scalar, Variables>;
  using RowVector = dense::Vector<Scalar, Rows>;
  using Stacked = dense::Vector<Scalar, kind, lanes>;  // One entry for each constraint.

  constexpr Layout() noexcept = default;
  constexpr Layout(int variables, int rows) noexcept
      : dense::Sized<Variables, 0>(variables), dense::Sized<Rows, 1>(rows) {}

  [[nodiscard]] constexpr int variables() const noexcept {
    return dense::Sized<Variables, 0>::extent();
  }
  [[nodiscard]] constexpr int rows() const noexcept { return dense::Sized<Rows, 1>::extent(); }
  [[nodiscard]] constexpr int bounds() const noexcept { return HasBounds ? variables() : 0; }
  [[nodiscard]] constexpr int first_row() const noexcept {
    return has_rows ? dense::padded(bounds(), lanes) : bounds();
  }
  [[nodiscard]] constexpr int size() const noexcept { return first_row() + rows(); }
  [[nodiscard]] constexpr bool is_bound(int j) const noexcept {
    return HasBounds && (!has_rows || j < first_row());
  }

  // The constraint after j, passing over the padding.
  [[nodiscard]] constexpr int next(int j) const noexcept {
    return j + 1 == bounds() ? first_row() : j + 1;
  }

  // The two parts of a stacked vector or column.
  template <typename V>
  [[nodiscard]] auto bounds_of(V&& stacked) const noexcept {
    using Element = std::remove_pointer_t<decltype(stacked.data())>;
    return dense::Span < Element, HasBounds ? Variables : 0,
           variable_lanes > (stacked.data(), bounds(), stacked.width());
  }
  template <typename V>
  [[nodiscard]] auto rows_of(V&& stacked) const noexcept {
    using Element = std::remove_pointer_t<decltype(stacked.data())>;
    return dense::Span<Element, Rows, row_lanes>(stacked.data() + first_row(), rows(),
                                                 stacked.width());
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail
