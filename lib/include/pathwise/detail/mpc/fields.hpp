// The fields of an MPC problem.
#pragma once

#include "pathwise/detail/input/changes.hpp"

namespace pathwise::PATHWISE_TARGET::detail::mpc_field {

inline constexpr Fields model = 1, state_weight = 2, input_weight = 4, terminal_weight = 8,
                        state_reference = 16, input_reference = 32, disturbance = 64,
                        input_limits = 128, rate_limits = 256, output_matrix = 512,
                        output_limits = 1024, output_penalties = 2048, output_weight = 4096,
                        rate_weight = 8192, output_reference = 16384, output_disturbance = 32768;

inline constexpr Fields of_terminal_weight =
    model | state_weight | input_weight | terminal_weight | output_weight;
inline constexpr Fields of_matrices = of_terminal_weight | output_matrix | rate_weight;
inline constexpr Fields of_vectors =
    state_reference | input_reference | disturbance | output_reference | output_disturbance;
inline constexpr Fields of_limits = input_limits | rate_limits | output_limits | output_penalties;
inline constexpr Fields any = 0xFFFF;

constexpr std::string_view name(Fields field) noexcept {
  constexpr std::string_view names[] = {
      "model",           "state_weight",    "input_weight",     "terminal_weight",
      "state_reference", "input_reference", "disturbance",      "input_limits",
      "rate_limits",     "output_matrix",   "output_limits",    "output_penalties",
      "output_weight",   "rate_weight",     "output_reference", "output_disturbance"};
  return names[place_of(field)];
}

}  // namespace pathwise::PATHWISE_TARGET::detail::mpc_field
