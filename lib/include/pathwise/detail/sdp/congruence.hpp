// T F T' for one block F of a matrix, at a cost in proportion to the rows of F that are not zero.
#pragma once

#include "pathwise/detail/sdp/data.hpp"
#include "pathwise/detail/sdp/squares.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

template <typename Shape>
class Congruence {
 public:
  using Scalar = typename Shape::Scalar;

  void reset(int largest_order) { slots_.reset(static_cast<std::size_t>(largest_order)); }

  // T is the workspace's outer factor, and the result's lower triangle goes to its middle.
  void form(const SdpProblem<Shape>& problem, const Block& block, const Term& term,
            Workspace<Shape>& work) noexcept {
    // Each such row gets a slot: a column of `half` for that of T F, and of `spare` for that of T.
    std::fill_n(slots_.data(), block.order, -1);
    int count = 0;
    const auto add = [&](int row, int column, Scalar value) {
      if (slots_[row] < 0) {
        slots_[row] = count++;
        dense::set_zero(work.half.col(slots_[row]));
        dense::copy(work.spare.col(slots_[row]), work.outer.col(row));
      }
      dense::add_scaled(work.half.col(slots_[row]), value, work.outer.col(column));
    };
    problem.for_each_nonzero(block, term, [&](int i, int j, Scalar value) {
      add(i, j, value);
      if (i != j) add(j, i, value);
    });
    dense::multiply_panels(work.middle, work.half, work.spare, count, dense::Part::lower);
  }

 private:
  dense::Array<int, Shape::block> slots_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
