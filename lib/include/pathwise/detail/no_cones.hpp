// The default of the trait `Cones`, in whose place stage_cones.hpp has `StageCones`.
#pragma once

#include "pathwise/detail/target.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

struct ConeAccess;

struct NoCones {
  static constexpr int count = 0, cuts = 0;

  template <typename Plain, typename Scalar, int States, int Inputs, int Horizon>
  using OcpResult = Plain;
  template <typename Plain, typename Scalar, int Horizon>
  using MpcResult = Plain;

  template <typename Solver>
  struct MpcSetters {
    template <typename... Arguments>
    static void set_cone(const Arguments&... /*arguments*/) noexcept {
      static_assert(sizeof...(Arguments) == 0,
                    "pathwise: set_cone needs `using Cones = pathwise::StageCones<count, size>` in "
                    "the traits, from <pathwise/stage_cones.hpp>");
    }
  };
  template <typename Solver>
  using OcpSetters = MpcSetters<Solver>;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
