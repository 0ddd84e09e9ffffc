// The sizes of a stage-wise problem, and the numbers of its limits.
//
// Costs and rows act on pairs (x_k+lag, u_k). With a lag of 0 there is a last pair, which has no
// input. With a lag of 1 the stages are also tied by the rates u_k - u_k-1, and a stage may hold
// the input before it; one that does not is a move.
//
// The limits are numbered in four sections, each stage by stage: inputs, rates, states and rows.
#pragma once

#include <cstdint>

#include "pathwise/detail/input/layout.hpp"
#include "pathwise/options.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

enum class Section : std::uint8_t { inputs, rates, states, rows };

struct Place {
  Section section;
  int stage;
  int entry;
};

// A `Form` has `lag`, `max_moves`, `has_rate_limits`, `has_state_limits`, `has_soft_rows`,
// `has_stage_models` and `Cones`.
template <typename ScalarType, int States, int Inputs, int Horizon, int Rows, typename FormType>
class Layout : dense::Sized<States, 0>,
               dense::Sized<Inputs, 1>,
               dense::Sized<Horizon, 2>,
               dense::Sized<Rows, 3> {
 public:
  using Scalar = ScalarType;
  using Form = FormType;
  static constexpr int lag = Form::lag;
  static constexpr bool has_rows = capacity(Rows) > 0;
  static constexpr bool has_cones = Form::Cones::count > 0;
  static constexpr int state_kind = States, input_kind = Inputs, horizon_kind = Horizon,
                       row_kind = Rows;
  static constexpr int point_kind = sum_kind(Horizon, 1);
  static constexpr int move_kind =
      Form::max_moves == automatic ? Horizon : min_kind(Horizon, Form::max_moves);
  static constexpr int stored_kind = Form::has_stage_models ? Horizon : 1;

  static constexpr int input_limit_kind = product_kind(Inputs, move_kind);
  static constexpr int rate_limit_kind = Form::has_rate_limits ? input_limit_kind : 0;
  static constexpr int state_limit_kind =
      Form::has_state_limits ? product_kind(States, point_kind) : 0;
  static constexpr int row_limit_kind =
      has_rows ? product_kind(Rows, sum_kind(Horizon, 1 - lag)) : 0;
  static constexpr int limit_kind = sum_kind(sum_kind(input_limit_kind, rate_limit_kind),
                                             sum_kind(state_limit_kind, row_limit_kind));
  // With a lag, only rows can be soft.
  static constexpr int soft_kind = !Form::has_soft_rows ? 0
                                   : lag == 0           ? limit_kind
                                                        : row_limit_kind;
  static constexpr bool has_soft = capacity(soft_kind) > 0;

  static constexpr bool is_dynamic = limit_kind == dynamic || States == dynamic;

  // The inputs and a free first state, unless a size is dynamic.
  static constexpr int most_variables() noexcept {
    return is_dynamic ? 0 : capacity(input_limit_kind) + (1 - lag) * capacity(States);
  }

  using State = dense::Vector<Scalar, States>;
  using Input = dense::Vector<Scalar, Inputs>;
  using Row = dense::Vector<Scalar, Rows>;
  using Signals = dense::Vector<Scalar, limit_kind>;  // An entry for each limit.
  using StateSquare = dense::Matrix<Scalar, States, States>;
  using InputSquare = dense::Matrix<Scalar, Inputs, Inputs>;
  using Tall = dense::Matrix<Scalar, States, Inputs>;

  // The first stages are the moves.
  void set_sizes(int states, int inputs, int horizon, int rows) {
    static_cast<dense::Sized<States, 0>&>(*this) = dense::Sized<States, 0>(states);
    static_cast<dense::Sized<Inputs, 1>&>(*this) = dense::Sized<Inputs, 1>(inputs);
    static_cast<dense::Sized<Horizon, 2>&>(*this) = dense::Sized<Horizon, 2>(horizon);
    static_cast<dense::Sized<Rows, 3>&>(*this) = dense::Sized<Rows, 3>(rows);
    if constexpr (lag > 0) {
      move_at_.reset(static_cast<std::size_t>(this->horizon()));
      stage_of_.reset(static_cast<std::size_t>(most_moves()));
      set_moves(most_moves(), [](int /*move*/) { return 1; });
    }
  }

  // Each move lasts length(move) stages, and the last one to the end.
  template <typename Length>
  void set_moves(int count, Length length) noexcept {
    std::fill_n(move_at_.data(), horizon(), -1);
    std::fill_n(stage_of_.data(), most_moves(), 0);
    for (int move = 0, k = 0; move < count; k += length(move++)) {
      move_at_[k] = move;
      stage_of_[move] = k;
    }
    moves_ = count;
  }

  [[nodiscard]] int states() const noexcept { return dense::Sized<States, 0>::extent(); }
  [[nodiscard]] int inputs() const noexcept { return dense::Sized<Inputs, 1>::extent(); }
  [[nodiscard]] int horizon() const noexcept { return dense::Sized<Horizon, 2>::extent(); }
  [[nodiscard]] int rows() const noexcept { return dense::Sized<Rows, 3>::extent(); }
  [[nodiscard]] int pairs() const noexcept { return horizon() + 1 - lag; }

  // Limits are numbered for the most moves, and those of moves that are not in use are infinite.
  [[nodiscard]] int most_moves() const noexcept {
    return Form::max_moves == automatic ? horizon() : std::min(horizon(), int{Form::max_moves});
  }
  [[nodiscard]] int moves() const noexcept { return lag > 0 ? moves_ : horizon(); }

  // -1 for a stage that holds its input, and for the last pair if that has none.
  [[nodiscard]] int move_at(int stage) const noexcept {
    if constexpr (lag > 0) return stage < horizon() ? move_at_[stage] : -1;
    return stage < horizon() ? stage : -1;
  }
  [[nodiscard]] int stage_of(int move) const noexcept {
    if constexpr (lag > 0) return stage_of_[move];
    return move;
  }

  // The number of the first limit of a move, a state or a pair.
  [[nodiscard]] int input_limit(int move) const noexcept { return move * inputs(); }
  [[nodiscard]] int rate_limit(int move) const noexcept { return input_limit(most_moves() + move); }
  [[nodiscard]] int state_limit(int k) const noexcept {
    return rate_limit(Form::has_rate_limits ? most_moves() : 0) + k * states();
  }
  [[nodiscard]] int row_limit(int k) const noexcept {
    return state_limit(Form::has_state_limits ? horizon() + 1 : 0) + k * rows();
  }
  [[nodiscard]] int limit_count() const noexcept { return row_limit(pairs()); }
  [[nodiscard]] int first_soft() const noexcept {
    return !has_soft ? limit_count() : lag == 0 ? 0 : row_limit(0);
  }
  [[nodiscard]] bool is_input(int j) const noexcept { return j < rate_limit(0); }

  [[nodiscard]] Place place(int j) const noexcept {
    if constexpr (has_rows) {
      if (const int i = j - row_limit(0); i >= 0) return {Section::rows, i / rows(), i % rows()};
    }
    if (const int i = j - state_limit(0); Form::has_state_limits && i >= 0)
      return {Section::states, i / states(), i % states()};
    const int i = is_input(j) ? j : j - rate_limit(0);
    return {is_input(j) ? Section::inputs : Section::rates, stage_of(i / inputs()), i % inputs()};
  }

 private:
  MemberIf<(lag > 0), dense::Array<int, Horizon>> move_at_;
  MemberIf<(lag > 0), dense::Array<int, move_kind>> stage_of_;
  int moves_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
