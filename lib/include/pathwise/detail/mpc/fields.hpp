// The fields of an MPC problem, and the shapes that its setters take.
#pragma once

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/input/changes.hpp"
#include "pathwise/detail/input/faults.hpp"

namespace pathwise::PATHWISE_TARGET::detail::mpc_field {

inline constexpr Fields model = 1, state_weight = 2, input_weight = 4, terminal_weight = 8,
                        state_reference = 16, input_reference = 32, disturbance = 64,
                        input_limits = 128, rate_limits = 256, output_matrix = 512,
                        output_limits = 1024, output_penalties = 2048;

// What the gains depend on, and what the feedforward inputs depend on.
inline constexpr Fields of_gains = model | state_weight | input_weight | terminal_weight;
inline constexpr Fields of_feedforward = of_gains | state_reference | input_reference | disturbance;
inline constexpr Fields any = 0xFFFF;

constexpr std::string_view name(Fields field) noexcept {
  constexpr std::string_view names[] = {"model",           "state_weight",    "input_weight",
                                        "terminal_weight", "state_reference", "input_reference",
                                        "disturbance",     "input_limits",    "rate_limits",
                                        "output_matrix",   "output_limits",   "output_penalties"};
  return names[place_of(field)];
}

// Whether an argument is one column for all stages, or has a column for each.
template <typename Derived>
[[nodiscard]] Fit has_stage_columns(const Eigen::DenseBase<Derived>& argument, int size,
                                    int horizon) noexcept {
  return has_shape(argument, size, argument.cols() == 1 ? 1 : horizon);
}

template <typename Derived>
[[nodiscard]] auto entry_at_stage(const Eigen::MatrixBase<Derived>& argument, int i,
                                  int stage) noexcept {
  return dense::without_temporary(argument.derived())(i, argument.cols() == 1 ? 0 : stage);
}

}  // namespace pathwise::PATHWISE_TARGET::detail::mpc_field
