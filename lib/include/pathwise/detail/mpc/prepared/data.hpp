// An MPC problem whose fixed part is in tables.
#pragma once

#include "pathwise/detail/mpc/prepared/cost.hpp"

namespace pathwise::PATHWISE_TARGET::detail::prepared {

template <typename Tables, typename Traits>
class Data
    : public MpcData<typename Tables::Scalar, Tables::states, Tables::inputs, Tables::horizon,
                     Tables::outputs, Form<Tables>, Cost<Tables, Traits::has_stage_references>> {
 public:
  using Scalar = typename Tables::Scalar;

  // Every move can be on a limit, and every soft output can have its twin there too.
  static constexpr int most_members =
      Tables::moves * Tables::inputs +
      (Tables::has_quadratic_penalties ? Tables::horizon * Tables::outputs : 0);
  static constexpr int member_kind =
      up_to(Traits::max_active == automatic ? most_members
                                            : std::min(int{Traits::max_active}, most_members));

  // Once, while all is still zero.
  void take_first_values() noexcept {
    this->reset(Tables::states, Tables::inputs, Tables::horizon, Tables::outputs);
    this->changes.reset(0);
    take_vectors<Tables::state_reference>(this->state_cost.reference);
    take_vectors<Tables::input_reference>(this->input_cost.reference);
    take_vectors<Tables::disturbance>(this->drift);
    take_pair(this->input_limits(), Tables::input_lower, Tables::input_upper);
    if constexpr (Tables::has_rate_limits)
      take_pair(this->rate_limits(), Tables::rate_lower, Tables::rate_upper);
    if constexpr (Tables::outputs > 0) {
      take_vectors<Tables::output_reference>(this->output_cost.reference);
      take_vectors<Tables::output_disturbance>(this->row_offsets);
      take_pair(this->output_limits(), Tables::output_lower, Tables::output_upper);
      take_pair(this->output_penalties(), Tables::linear_penalties, Tables::quadratic_penalties);
    }
  }

 private:
  template <const auto& Table>
  static constexpr bool is_zero() noexcept {
    bool all_are = true;
    for (const auto& copy : Table) {
      for (const Scalar entry : copy) all_are = all_are && entry == 0;
    }
    return all_are;
  }

  template <const auto& Table, typename M>
  static void take_vectors([[maybe_unused]] M& out) noexcept {
    static_assert(
        std::size(Table) <= M::column_kind,
        "pathwise: the prepared data differs by stage, and so needs has_stage_references");
    if constexpr (!is_zero<Table>()) {
      for (int k = 0; k < out.cols(); ++k) std::copy_n(copy_for(Table, k), out.rows(), &out(0, k));
    }
  }

  template <typename First, typename Second>
  static void take_pair(stagewise::Destination<Scalar> to, const First& first,
                        const Second& second) noexcept {
    for (int j = 0; j < to.size * to.stages; ++j) {
      to.first[j] = AsLimit<Scalar>{}(copy_for(first, j / to.size)[j % to.size]);
      to.second[j] = AsLimit<Scalar>{}(copy_for(second, j / to.size)[j % to.size]);
    }
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::prepared
