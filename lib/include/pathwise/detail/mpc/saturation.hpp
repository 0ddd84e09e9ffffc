// Brings an input that no solve has vouched for within its limits, then its rate limits, and then
// the hard limits of the outputs that read the inputs alone, such as a friction pyramid, and
// any such cones.
#pragma once

#include "pathwise/detail/ocp/plan.hpp"
#include "pathwise/qp_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail::control {

template <int Inputs>
struct NearestInputTraits : qp::DefaultTraits {
  static constexpr bool has_soft_rows = false, has_fallback = false;
  static constexpr int max_active = Inputs == dynamic ? automatic : capacity(Inputs);
  static constexpr int cached_columns = 0;
};

// `Qp` has a variable for each input and a row for each output, and then those of the cones' cuts.
template <typename Data, typename Qp>
class Saturation {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) {
    if constexpr (can_project) nearest_.resize(data.inputs(), data.rows() + Cones::cuts);
    project_ = nullptr;
    if constexpr (Data::has_cones) expect_rows_of_inputs();
  }

  // Called through a pointer, so that a program with no D links no QP solver.
  void expect_rows_of_inputs() noexcept {
    if constexpr (can_project) project_ = &Saturation::project;
  }

  // For the input of stage k. `before` is the input before it, which stage 0 may lack.
  PATHWISE_OUT_OF_LINE void apply(const Data& data, int k, Scalar* input,
                                  const Scalar* before) noexcept {
    if (k == 0 && !data.has_previous_input) before = nullptr;
    for (int i = 0; i < data.inputs(); ++i) input[i] = clamp(data, k, i, input[i], before);
    if (project_ != nullptr) (this->*project_)(data, k, input, before);
  }

 private:
  using Cones = typename Data::Form::Cones;
  static constexpr bool can_project = Data::has_rows || Data::has_cones;

  static Scalar clamp(const Data& data, int k, int i, Scalar input, const Scalar* before) noexcept {
    return data.clamp_input(
        k, i, input, before == nullptr ? std::numeric_limits<Scalar>::quiet_NaN() : before[i]);
  }

  // If the rows cannot be met, or their data is bad, the input stays.
  PATHWISE_RARE void project(const Data& data, int k, Scalar* input,
                             const Scalar* before) noexcept {
    constexpr Scalar endless = infinity<Scalar>;
    const Eigen::Map<const EigenVector<Scalar, Data::input_kind>> given(input, data.inputs());
    const auto& rows = data.rows_of(k).input;
    bool is_violated = false;
    for (int i = 0, j = data.row_limit(k); i < data.rows(); ++i, ++j) {
      const bool counts = data.is_row_of_inputs(j);
      const Scalar lower = counts ? data.limits.lower[j] - data.row_offsets(i, k) : -endless;
      const Scalar upper = counts ? data.limits.upper[j] - data.row_offsets(i, k) : endless;
      nearest_.set_row_limits(i, lower, upper);
      is_violated = is_violated || excess(rows.col(i).eigen().dot(given), lower, upper) > 0;
    }
    if constexpr (Data::has_cones)
      is_violated = is_violated || !Cones::template Cuts<Data>::holds(data, k, input);
    if (!is_violated) return;
    using Square = EigenMatrix<Scalar, Data::input_kind, Data::input_kind>;
    nearest_.set_hessian(Square::Identity(data.inputs(), data.inputs()));
    for (int i = 0; i < data.inputs(); ++i)
      nearest_.set_bounds(i, clamp(data, k, i, -endless, before),
                          clamp(data, k, i, endless, before));
    const auto move_to_nearest = [&] {
      nearest_.set_gradient(-given);
      const auto& result = nearest_.solve();
      const bool is_near =
          result.has_solution() ||
          (result.status == Status::numerical_failure &&
           result.primal_residual <= rounding<Scalar> * given.cwiseAbs().maxCoeff());
      if (is_near) std::copy_n(result.x.data(), data.inputs(), input);
      return is_near;
    };
    if constexpr (Data::has_cones) {
      Cones::template Cuts<Data>::bring_inside(data, k, input, nearest_, move_to_nearest);
    } else {
      nearest_.set_rows(rows.eigen().transpose());
      move_to_nearest();
    }
  }

  MemberIf<can_project, Qp> nearest_;
  void (Saturation::*project_)(const Data&, int, Scalar*, const Scalar*) noexcept = nullptr;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::control
