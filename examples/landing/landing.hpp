// A powered landing with the least fuel. The state is a point mass's position and velocity. The
// input is its thrust u and a throttle s, with |u| <= s. Limits on s then keep the engine burning,
// and at the answer the two are equal.
#pragma once

#include <pathwise/ocp.hpp>
#include <pathwise/stage_cones.hpp>

namespace example {

template <typename Scalar>
struct Landing {
  static constexpr int horizon = 20, cases = 4, throttle = 3;
  static constexpr Scalar least_throttle = 4, most_throttle = 20;

  struct Traits : pathwise::ocp::DefaultTraits {
    using Cones = pathwise::StageCones<2, 4>;
    // These only save memory.
    static constexpr bool has_stage_models = false, has_soft_rows = false;
  };
  using Solver = pathwise::ocp::Solver<Scalar, 6, 4, horizon, 0, Traits>;
  using State = Eigen::Matrix<Scalar, 6, 1>;

  // Steps of one second.
  template <typename AnySolver>
  static void describe(AnySolver& ocp) {
    using Three = Eigen::Matrix<Scalar, 3, 3>;
    Eigen::Matrix<Scalar, 6, 6> a;
    a << Three::Identity(), Three::Identity(), Three::Zero(), Three::Identity();
    Eigen::Matrix<Scalar, 6, 4> b = decltype(b)::Zero();
    b.template leftCols<3>() << Three::Identity() / 2, Three::Identity();
    ocp.set_model(a, b);
    ocp.set_disturbance(Scalar(-9.81) * b.col(2));
    ocp.set_input_gradient(Eigen::Matrix<Scalar, 4, 1>::Unit(throttle));

    constexpr Scalar any = pathwise::infinite_limit<Scalar>;
    ocp.set_input_limits(Eigen::Matrix<Scalar, 4, 1>(-any, -any, -any, least_throttle),
                         Eigen::Matrix<Scalar, 4, 1>(any, any, any, most_throttle));
    ocp.set_state_limits(horizon, 0, 0);

    // A cone's first row is at least the norm of the others.
    const Eigen::Matrix<Scalar, 4, 4> thrust{
        {0, 0, 0, 1}, {1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}};
    const Eigen::Matrix<Scalar, 3, 6> glide{
        {0, 0, 1, 0, 0, 0}, {1, 0, 0, 0, 0, 0}, {0, 1, 0, 0, 0, 0}};
    ocp.set_cone(0, 0, thrust, 0);
    ocp.set_cone(1, glide, 0, 0);
  }

  static State start(int which) {
    const auto c = static_cast<Scalar>(which);
    return {200 - 100 * c, 100, 400, -10, 15, -40 + 5 * c};
  }

  // The sum of the throttles, as other solvers find it.
  static constexpr Scalar least_fuel[cases] = {Scalar(239.93569), Scalar(234.62631),
                                               Scalar(230.22708), Scalar(226.79374)};
};

}  // namespace example
