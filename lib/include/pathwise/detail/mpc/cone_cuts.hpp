// Brings an input inside the hard cones that read the inputs alone, by moving it again and again to
// the nearest point under their tangent planes. That is Newton's method for inequalities. With the
// plane through the tip as well, one round is enough for a round cone on its own.
#pragma once

#include "pathwise/detail/mpc/thresholds.hpp"
#include "pathwise/detail/ocp/cones/data.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

template <typename Data>
class ConeCuts {
 public:
  using Scalar = typename Data::Scalar;

  // Data that is not finite is passed over.
  [[nodiscard]] static bool holds(const Data& data, int k, const Scalar* input) noexcept {
    bool is_inside = true;
    for (int i = 0; i < count; ++i) {
      Scalar value[size];
      is_inside = is_inside && !(evaluate(data, k, i, input, value) && Cone::excess(value) > 0);
    }
    return is_inside;
  }

  // The QP has its bounds and the limits of the outputs. move() takes the input to its solution, or
  // returns false.
  template <typename Qp, typename Move>
  static void bring_inside(const Data& data, int k, const Scalar* input, Qp& qp,
                           Move move) noexcept {
    for (int i = 0; i < data.rows(); ++i) qp.set_row(i, data.rows_of(k).input.col(i).eigen());
    // The planes lie inside by more than the QP's tolerance, unless there is no room for that.
    Scalar share = cut_margin * qp_tolerance<Scalar>;
    for (int round = 0; round < most_cut_rounds; ++round) {
      for (int i = 0; i < count; ++i) cut(data, k, i, input, share, qp);
      if (move() ? holds(data, k, input) : std::exchange(share, Scalar(0)) == 0) return;
    }
  }

 private:
  using Cone = stagewise::Cone<typename Data::Layout>;
  static constexpr int count = Data::Form::Cones::count, size = Cone::size;

  // Returns whether cone i counts.
  [[nodiscard]] static bool evaluate(const Data& data, int k, int i, const Scalar* input,
                                     Scalar* value) noexcept {
    const Cone& cone = data.cones.at(k, i);
    bool counts = cone.is_set && data.cones.is_of_inputs(k * count + i);
    for (int r = 0; counts && r < size; ++r) {
      value[r] = cone.offset[r];
      for (int c = 0; c < data.inputs(); ++c) value[r] += cone.input(c, r) * input[c];
      counts = std::isfinite(value[r]);
    }
    return counts;
  }

  template <typename Qp>
  static void cut(const Data& data, int k, int i, const Scalar* input, Scalar share,
                  Qp& qp) noexcept {
    using Column = EigenVector<Scalar, Data::input_kind>;
    const Cone& cone = data.cones.at(k, i);
    const int first = data.rows() + 2 * i;
    Scalar value[size];
    if (!evaluate(data, k, i, input, value)) {
      for (const int row : {first, first + 1}) {
        qp.set_row(row, Column::Zero(data.inputs()));
        qp.set_row_limits(row, -infinity<Scalar>, infinity<Scalar>);
      }
      return;
    }
    const Scalar beyond = Cone::excess(value), radius = beyond + value[0];
    const Scalar terms =
        cone.terms([](int /*c*/) { return Scalar(0); }, [&](int c) { return std::abs(input[c]); });
    const Scalar margin = beyond > 0 ? share * (terms + dense::max_abs(cone.offset)) : 0;
    Eigen::Matrix<Scalar, size, 1> normal = Eigen::Matrix<Scalar, size, 1>::Unit(0);
    for (const int row : {first, first + 1}) {
      qp.set_row(row, cone.input.eigen().lazyProduct(normal));
      qp.set_row_limits(row, margin - normal.dot(cone.offset.eigen()), infinity<Scalar>);
      for (int r = 1; r < size && radius > 0; ++r) normal[r] = -value[r] / radius;
    }
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::control
