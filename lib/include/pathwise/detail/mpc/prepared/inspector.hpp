// Reads the problem that a prepared `mpc::Solver` holds, a number at a time, whatever its sizes and
// traits.
#pragma once

#include <cstdint>

#include "pathwise/detail/scalar.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// C and D are transposed. A vector is a matrix of one column.
enum class MpcPart : std::uint8_t {
  state_matrix,
  input_matrix,
  output_matrix,
  feedthrough,
  state_weight,
  terminal_weight,
  input_weight,
  output_weight,
  rate_weight,
  state_reference,
  input_reference,
  output_reference,
  disturbance,
  output_disturbance,
  // The lower and upper limits, or the linear and quadratic penalties, are two columns.
  input_limits,
  rate_limits,
  output_limits,
  output_penalties,
  // These are one number.
  is_move,
  terminal_source,
};

struct MpcInspector {
  // Entry (i, j) at stage k.
  template <typename Solver>
  [[nodiscard]] static auto read(Solver& solver, MpcPart part, int k, int i, int j) noexcept
      -> decltype(void(solver.data_), double()) {
    if (part == MpcPart::terminal_source) return static_cast<int>(solver.driver_.terminal_source());
    return static_cast<double>(read_data(solver.data_, part, k, i, j));
  }
  // The same for a solver that is compiled in the archive.
  template <typename Solver>
  [[nodiscard]] static auto read(Solver& solver, MpcPart part, int k, int i, int j) noexcept
      -> decltype(void(solver.link_), double()) {
    return solver.link_.engine->read(static_cast<int>(part), k, i, j);
  }

 private:
  template <typename Data, typename Scalar = typename Data::Scalar>
  [[nodiscard]] static Scalar read_data(Data& data, MpcPart part, int k, int i, int j) noexcept {
    const auto of_pair = [&](auto pair) {
      return (j == 0 ? pair.first : pair.second)[k * pair.size + i];
    };
    if constexpr (Data::has_state_weight) {
      if (part == MpcPart::state_weight) return data.state_cost.weights[k].matrix(i, j);
      if (part == MpcPart::terminal_weight) return data.terminal.matrix(i, j);
      if (part == MpcPart::state_reference) return data.state_cost.reference(i, k);
    }
    if (part == MpcPart::rate_limits) {
      if constexpr (Data::has_rate_limits) return of_pair(data.rate_limits());
      return j == 0 ? -infinity<Scalar> : infinity<Scalar>;
    }
    if (part == MpcPart::state_matrix) return data.models[k].a(i, j);
    if (part == MpcPart::input_matrix) return data.models[k].b(i, j);
    if (part == MpcPart::input_weight) return data.input_cost.weights[k].matrix(i, j);
    if (part == MpcPart::rate_weight) return data.rate_weights[k].matrix(i, j);
    if (part == MpcPart::input_reference) return data.input_cost.reference(i, k);
    if (part == MpcPart::disturbance) return data.drift(i, k);
    if (part == MpcPart::input_limits) return of_pair(data.input_limits());
    if constexpr (Data::has_rows) {
      if (part == MpcPart::output_matrix) return data.rows_of(k).state(i, j);
      if (part == MpcPart::feedthrough) return data.rows_of(k).input(i, j);
      if (part == MpcPart::output_weight) return data.output_cost.weights[k].matrix(i, j);
      if (part == MpcPart::output_reference) return data.output_cost.reference(i, k);
      if (part == MpcPart::output_disturbance) return data.row_offsets(i, k);
      if (part == MpcPart::output_limits) return of_pair(data.output_limits());
      if (part == MpcPart::output_penalties) return of_pair(data.output_penalties());
    }
    return part == MpcPart::is_move && data.move_at(k) >= 0 ? 1 : 0;
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail
