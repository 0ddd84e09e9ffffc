// Second-order cones on the stages of `ocp::Solver` and `mpc::Solver`. Include this beside either,
// and name the room for them in the traits:
//
//   struct Traits : pathwise::mpc::DefaultTraits {
//     using Cones = pathwise::StageCones<4, 3>;
//   };
//
// The solver then has `set_cone` and the other setters of detail/ocp/cones/setters.hpp.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/mpc/cone_cuts.hpp"
#include "pathwise/detail/ocp/cones/driver.hpp"
#include "pathwise/detail/ocp/cones/setters.hpp"

namespace pathwise::PATHWISE_TARGET {

// A solver's result, with the multipliers z of its cones. They are inside the cones, and the
// Lagrangian has -z'v. Column k is stage k's, with cone i from row i * Size on. With `infeasible`
// they are part of the certificate.
template <typename Plain, typename Scalar, int Entries, int Stages>
struct ConeResult : Plain {
  detail::EigenMatrix<Scalar, Entries, Stages> cone_multipliers;
};

// With `unbounded` the plan is feasible, and its cost falls for ever along this change of it.
template <typename Plain, typename Scalar, int States, int Inputs, int Horizon>
struct RayResult : Plain {
  detail::EigenMatrix<Scalar, Inputs, Horizon> input_ray;
  detail::EigenMatrix<Scalar, States, detail::sum_kind(Horizon, 1)> state_ray;
};

// At most Count cones at each stage, each with at most Size rows.
template <int Count, int Size>
struct StageCones {
  static_assert(Count >= 1 && Size >= 2,
                "pathwise: StageCones takes plain numbers: at least 1 cone, of at least 2 rows");
  static constexpr int count = Count, size = Size;

  // The rest is for the solvers.
  static constexpr int cuts = 2 * Count;
  template <typename Plain, typename Scalar, int States, int Inputs, int Horizon>
  using OcpResult = RayResult<ConeResult<Plain, Scalar, Count * Size, detail::sum_kind(Horizon, 1)>,
                              Scalar, States, Inputs, Horizon>;
  template <typename Plain, typename Scalar, int Horizon>
  using MpcResult = ConeResult<Plain, Scalar, Count * Size, Horizon>;
  template <typename Solver>
  using OcpSetters = detail::stagewise::TerminalConeSetters<Solver>;
  template <typename Solver>
  using MpcSetters = detail::stagewise::StageConeSetters<Solver>;
  template <typename Layout>
  using Data = detail::stagewise::ConeData<Layout>;
  template <typename Problem>
  using Driver = detail::stagewise::ConeDriver<Problem>;
  template <typename Problem>
  using Cuts = detail::control::ConeCuts<Problem>;
};

}  // namespace pathwise::PATHWISE_TARGET

#include "pathwise/detail/restore_macros.hpp"
