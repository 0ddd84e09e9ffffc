// The sweeps that solve with the factors of a Riccati recursion. With a move's input written as
//
//   u_k = K_k x_k + L_k u_k-1 + T_k v_k,
//
// the quadratic part of the cost is 1/2 v'v. A sweep back finds the gradient g_k of a function in
// each input, given that all later inputs follow that law. The feedforward -T T'g minimizes the
// function plus 1/2 v'v, and a sweep forward runs it.
#pragma once

#include "pathwise/detail/ocp/plan.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

enum class Factorization : std::uint8_t { done, singular, indefinite, overflow };

// What a recursion adds to pair k's cost for cones, where there are none.
struct NoMoreCost {
  template <typename AnyHessian>
  static void add_hessian(int /*k*/, AnyHessian& /*pair*/) noexcept {}
  // Calls visit(state, input) for blocks of rows, a row to a column, which each add half their
  // squares. A part that is zero is null.
  template <typename Visit>
  static void for_each_block(int /*k*/, Visit /*visit*/) noexcept {}
};

// An input that the recursion left out has zeros in all three.
template <typename Layout>
struct Gain {
  void reset(const Layout& layout) {
    state.reset(layout.states(), layout.inputs());
    previous.reset(layout.inputs(), layout.inputs());
    root.reset(layout.inputs(), layout.inputs());
  }

  typename Layout::Tall state;                                         // K'
  MemberIf<(Layout::lag > 0), typename Layout::InputSquare> previous;  // L'
  typename Layout::InputSquare root;                                   // T
};

template <typename Layout>
struct Gains {
  void reset(const Layout& layout) {
    reset_each(moves, layout.most_moves(), layout);
    first_root.reset(layout.states(), layout.states());
  }

  // out += K x + L previous
  template <typename Out, typename X, typename U>
  PATHWISE_INLINE void add_feedback(Out&& out, int move, const X& x,
                                    [[maybe_unused]] const U& previous) const noexcept {
    dense::multiply_transposed<Into::add>(out, moves[move].state, x);
    if constexpr (Layout::lag > 0) {
      if (reads_previous)
        dense::multiply_transposed<Into::add>(out, moves[move].previous, previous);
    }
  }

  dense::Array<Gain<Layout>, Layout::move_kind> moves;
  MemberIf<Layout::lag == 0, typename Layout::StateSquare> first_root;  // T of a free first state.
  bool reads_previous = false;
};

template <typename Layout>
struct Feedforward {
  void reset(const Layout& layout) {
    inputs.reset(layout.inputs(), layout.most_moves());
    first_state.reset(layout.states());
  }

  void clear() noexcept {
    dense::clear_matrix(inputs);
    if constexpr (Layout::lag == 0) dense::set_zero(first_state);
  }

  dense::Matrix<typename Layout::Scalar, Layout::input_kind, Layout::move_kind,
                Layout::Input::lanes>
      inputs;
  MemberIf<Layout::lag == 0, typename Layout::State> first_state;
};

// The functions whose gradient a sweep back takes each add their part of a pair, and of a move.

// The limits' values, times their multipliers.
template <typename Data>
struct Forces {
  const typename Data::Scalar* y;

  template <typename Costate, typename AnyWork>
  PATHWISE_INLINE void add_pair([[maybe_unused]] const Data& data, [[maybe_unused]] int k,
                                [[maybe_unused]] Costate& costate,
                                [[maybe_unused]] AnyWork& work) const noexcept {
    if constexpr (Data::Form::has_state_limits) {
      dense::assign_from(work.plain_state, y + data.state_limit(k), dense::Unchanged{});
      dense::add(costate, work.plain_state);
    }
    if constexpr (Data::has_rows) {
      const auto& rows = data.rows_of(k);
      for (int i = 0; i < data.rows(); ++i) {
        const auto multiplier = y[data.row_limit(k) + i];
        if (multiplier == 0) continue;
        dense::add_multiple(costate, multiplier, rows.state.col(i));
        if (data.has_feedthrough) dense::add_multiple(work.gradient, multiplier, rows.input.col(i));
      }
    }
  }

  template <typename AnyWork>
  PATHWISE_INLINE void add_move(const Data& data, int /*k*/, int move,
                                AnyWork& work) const noexcept {
    dense::assign_from(work.plain_input, y + data.input_limit(move), dense::Unchanged{});
    dense::add(work.gradient, work.plain_input);
    if constexpr (Data::Form::has_rate_limits) {
      dense::assign_from(work.plain_input, y + data.rate_limit(move), dense::Unchanged{});
      dense::add(work.gradient, work.plain_input);
      dense::add_multiple(work.earlier_gradient, typename Data::Scalar(-1), work.plain_input);
    }
  }
};

// The cost, at an absolute plan.
template <typename Data, typename AnyPlan>
struct Cost {
  const AnyPlan& plan;

  template <typename Costate, typename AnyWork>
  PATHWISE_INLINE void add_pair(const Data& data, int k, Costate& costate,
                                AnyWork& work) const noexcept {
    data.add_cost(k, plan.state(k + Data::lag), pair_input(data, plan, k), costate, work.gradient,
                  work);
  }

  template <typename AnyWork>
  PATHWISE_INLINE void add_move([[maybe_unused]] const Data& data, [[maybe_unused]] int k,
                                int /*move*/, [[maybe_unused]] AnyWork& work) const noexcept {
    if constexpr (Data::lag > 0) {
      if (!data.has_rate_weight) return;
      weigh_rate(data, plan, k, work);
      dense::add(work.gradient, work.weighted_input);
      dense::add_multiple(work.earlier_gradient, typename Data::Scalar(-1), work.weighted_input);
    }
  }
};

// `sweep_back` for a tiny problem. The functions' parts are summed apart from what is carried.
template <typename Data, typename AnyWork, typename Visit, typename... Functions>
PATHWISE_INLINE void carry_back(const Data& data, const Gains<typename Data::Layout>& gains,
                                AnyWork& work, int last, Visit visit,
                                const Functions&... functions) noexcept {
  Carried<Data, 1> carried(data);
  typename Data::State costate;
  typename Data::Input gradient;
  for (int k = last; k >= 0; --k) {
    const int move = data.move_at(k);
    dense::clear(work.costate);
    dense::clear(work.gradient);
    dense::clear(work.earlier_gradient);
    (functions.add_pair(data, k, work.costate, work), ...);
    if (Data::lag > 0 || k == data.horizon()) carried.state.add(work.costate);
    if (k == data.horizon()) continue;
    if (move >= 0) (functions.add_move(data, k, move, work), ...);
    carried.state.copy_to(costate);
    carried.input.add(work.gradient);
    carried.go_back_through_model(data.models[k]);
    if constexpr (Data::lag == 0) carried.state.add(work.costate);
    carried.input.copy_to(gradient);
    if (move >= 0) carried.go_back_through_gains(gains, move);
    if constexpr (Data::lag > 0) carried.input.add(work.earlier_gradient);
    visit(k, move, gradient, costate);
  }
  carried.state.copy_to(work.costate);
}

// For the sum of the functions, which have no part after pair `last`. Calls visit(k, move, gradient
// in the input, gradient in the next state) at each stage. Leaves that in the first state in
// work.costate.
template <typename Data, typename AnyWork, typename Visit, typename... Functions>
PATHWISE_INLINE void sweep_back(const Data& data, const Gains<typename Data::Layout>& gains,
                                AnyWork& work, int last, Visit visit,
                                const Functions&... functions) noexcept {
  if constexpr (is_tiny<Data> && !dense::is_wide<decltype(work.costate)>)
    return carry_back(data, gains, work, last, visit, functions...);
  dense::clear(work.costate);
  dense::clear(work.gradient);
  if (Data::lag == 0 && last == data.horizon()) {
    (functions.add_pair(data, last, work.costate, work), ...);
    dense::clear(work.gradient);
    --last;
  }
  for (int k = last; k >= 0; --k) {
    const int move = data.move_at(k);
    if constexpr (Data::lag > 0) (functions.add_pair(data, k, work.costate, work), ...);
    dense::transposed_product<Into::add>(work.gradient, data.models[k].b, work.costate);
    dense::transposed_product<Into::assign>(work.earlier_costate, data.models[k].a, work.costate);
    if constexpr (Data::lag == 0) (functions.add_pair(data, k, work.earlier_costate, work), ...);
    const auto& gradient = dense::rounded(work.gradient);
    if (move < 0) {
      dense::set(work.earlier_gradient, work.gradient);
    } else {
      dense::clear(work.earlier_gradient);
      (functions.add_move(data, k, move, work), ...);
      dense::product<Into::add>(work.earlier_costate, gains.moves[move].state, gradient);
      if constexpr (Data::lag > 0) {
        if (gains.reads_previous)
          dense::product<Into::add>(work.earlier_gradient, gains.moves[move].previous, gradient);
      }
    }
    visit(k, move, gradient, dense::rounded(work.costate));
    dense::set(work.costate, work.earlier_costate);
    dense::set(work.gradient, work.earlier_gradient);
  }
}

// out -= T T'gradient. Leaves T'gradient in `scratch`.
template <typename Out, typename Root, typename V>
PATHWISE_INLINE void descend(Out&& out, const Root& root, const V& gradient, V& scratch) noexcept {
  if constexpr (Root::lanes > 1 && dense::is_one_packet(Root::row_kind, Root::lanes)) {
    dense::multiply_packets_transposed<Into::assign>(scratch, root, gradient);
  } else {
    dense::multiply_transposed(scratch, root, gradient);
  }
  dense::multiply<Into::subtract>(out, root, scratch);
}

// The gains, and the last plan that was run with them.
template <typename Data>
struct Sweeps {
  using Scalar = typename Data::Scalar;
  using Layout = typename Data::Layout;

  void reset(const Data& data) {
    gains.reset(data);
    plan.reset(data);
    response.reset(data);
    work.reset(data);
  }

  // Adds the response to multipliers y, which are zero after pair `last`.
  PATHWISE_OUT_OF_LINE void respond(const Data& data, const Scalar* y, int last) noexcept {
    const auto visit = [&](int /*k*/, int move, const auto& gradient,
                           const auto& /*costate*/) PATHWISE_INLINE_LAMBDA {
      if (move >= 0)
        descend(response.inputs.col(move), gains.moves[move].root, gradient, work.input);
    };
    sweep_back(data, gains, work, last, visit, Forces<Data>{y});
    if constexpr (Data::lag == 0) {
      if (data.has_free_first_state())
        descend(response.first_state, gains.first_root, work.costate, work.state);
    }
  }

  // Runs the first `pairs`, from the plan's first state and previous input, and writes their
  // limits' values.
  PATHWISE_OUT_OF_LINE void run(const Data& data, const Feedforward<Layout>& feedforward,
                                bool is_absolute, Scalar* values, int pairs) noexcept {
    if constexpr (Data::lag == 0) {
      if (data.has_free_first_state()) dense::copy(plan.state(0), feedforward.first_state);
    }
    if constexpr (is_tiny<Data>)
      return carry_forward(data, feedforward, is_absolute, values, pairs);
    for (int k = 0; k < pairs; ++k) {
      if (Data::lag > 0 || k < data.horizon()) {
        choose_input(data, feedforward, k);
        find_next_state(data, plan.state(k + 1), plan, k, is_absolute);
      }
      measure_pair(data, plan, k, is_absolute, work, PutInto<Scalar>{values});
    }
  }

  PATHWISE_INLINE void carry_forward(const Data& data, const Feedforward<Layout>& feedforward,
                                     bool is_absolute, Scalar* values, int pairs) noexcept {
    Carried<Data, 1> carried(data);
    carried.state.add(plan.state(0));
    carried.input.add(plan.input(-1));
    for (int k = 0; k < pairs; ++k) {
      typename Carried<Data, 1>::Input chosen{data.inputs()};
      if (const int move = data.move_at(k); move >= 0) chosen.take(feedforward.inputs.col(move));
      carried.run_pair(data, gains, k, chosen, is_absolute,
                       [values](int j, Scalar value) PATHWISE_INLINE_LAMBDA { values[j] = value; });
      if (k == data.horizon()) break;
      carried.input.put_into(plan.input(k).data());
      carried.state.put_into(plan.state(k + 1).data());
    }
  }

  PATHWISE_INLINE void choose_input(const Data& data, const Feedforward<Layout>& feedforward,
                                    int k) noexcept {
    if (const int move = data.move_at(k); move >= 0) {
      dense::copy(plan.input(k), feedforward.inputs.col(move));
      gains.add_feedback(plan.input(k), move, plan.state(k), plan.input(k - 1));
    } else {
      dense::copy(plan.input(k), plan.input(k - 1));
    }
  }

  void start_from_zero() noexcept {
    dense::set_zero(plan.state(0));
    dense::set_zero(plan.input(-1));
  }
  void start_from(const Data& data) noexcept {
    dense::copy(plan.state(0), data.first_state);
    dense::copy(plan.input(-1), data.previous_input);
  }

  // The change of the values of the first `pairs` that multipliers y make.
  void find_change(const Data& data, const Scalar* y, int last, Scalar* values,
                   int pairs) noexcept {
    response.clear();
    respond(data, y, last);
    start_from_zero();
    run(data, response, false, values, pairs);
  }

  Gains<Layout> gains;
  Plan<Layout> plan;
  Feedforward<Layout> response;
  Work<Layout, false> work;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
