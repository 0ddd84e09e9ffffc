// The order in which a complementarity solver tries its methods.
#pragma once

#include <array>
#include <cstdint>

#include "pathwise/options.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lcp {

enum class Stage : std::uint8_t {
  none,              // The data needed no method.
  principal_pivots,  // A short cut before the plan.
  block_pivots,
  lemke,
  central_path,
  certificate,
  enumeration,
  confirmation,  // Seeks a certificate against a solution that only the tolerance makes feasible.
};

struct Attempt {
  Stage stage;
  std::uint8_t variant;  // Picks Lemke's covering vector, or the size of the central path's start.
};

// Each plan ends with a certificate, and only that one may have a narrow margin.
template <Method Named, bool HasFallback>
constexpr auto make_plan() noexcept {
  constexpr Attempt blocks{Stage::block_pivots, 0};
  constexpr Attempt certificate{Stage::certificate, 0};
  [[maybe_unused]] constexpr auto lemke = [](std::uint8_t k) { return Attempt{Stage::lemke, k}; };
  [[maybe_unused]] constexpr auto path = [](std::uint8_t k) {
    return Attempt{Stage::central_path, k};
  };
  if constexpr (Named == Method::automatic && HasFallback) {
    return std::array{blocks,   lemke(0), certificate, path(0), Attempt{Stage::enumeration, 0},
                      lemke(1), lemke(2), path(1),     path(2), certificate};
  } else if constexpr (Named == Method::automatic) {
    return std::array{blocks, lemke(0), certificate};
  } else if constexpr (Named == Method::lemke && HasFallback) {
    return std::array{lemke(0), certificate, lemke(1), lemke(2), certificate};
  } else if constexpr (Named == Method::lemke) {
    return std::array{lemke(0), certificate};
  } else if constexpr (HasFallback) {
    return std::array{path(0), certificate, path(1), path(2), path(3), certificate};
  } else {
    return std::array{path(0), certificate};
  }
}

}  // namespace pathwise::PATHWISE_TARGET::detail::lcp
