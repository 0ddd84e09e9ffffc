// The state and the input that a sweep carries from stage to stage, with a register for each entry.
//
// The dense kernels spread one vector over the lanes, and each product then waits for sums across
// them and for memory. Here a lane is a sweep of its own, and nothing crosses lanes. So several
// sweeps cost as much as one, and with a few states even one alone is quicker.
#pragma once

#include "pathwise/detail/ocp/stages.hpp"
#include "pathwise/detail/ocp/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// Whether the entries fit the registers, or nearly, and the matrices are the problem's own.
template <typename Data>
inline constexpr bool can_carry =
    std::is_base_of_v<Stages<typename Data::Layout>, Data> && !Data::is_dynamic &&
    capacity(Data::state_kind) + std::int64_t{capacity(Data::input_kind)} <= most_carried_entries;

// Whether that is best for a single sweep too.
template <typename Data>
inline constexpr bool is_tiny = can_carry<Data>&& is_exact(Data::state_kind) &&
                                is_exact(Data::input_kind) &&
                                std::int64_t{Data::state_kind} *
                                        (Data::state_kind + std::int64_t{2} * Data::input_kind) <=
                                    most_tiny_products;

template <typename Data, int Lanes>
struct Carried {
  using Scalar = typename Data::Scalar;
  using P = dense::Packet<Scalar, Lanes>;

  template <int Kind>
  struct Entries {
    template <typename Visit>
    PATHWISE_INLINE void for_each(Visit visit) const noexcept {
      if constexpr (is_exact(Kind)) {
        for_each(visit, std::make_integer_sequence<int, Kind>{});
      } else {
        for (int i = 0; i < size; ++i) visit(i);
      }
    }
    template <typename Visit, int... I>
    PATHWISE_INLINE static void for_each(Visit visit,
                                         std::integer_sequence<int, I...> /*all*/) noexcept {
      (visit(I), ...);
    }

    template <typename Entry>
    PATHWISE_INLINE void set(Entry entry) noexcept {
      for_each([&](int i) PATHWISE_INLINE_LAMBDA { at[i] = entry(i); });
    }
    template <typename V>
    PATHWISE_INLINE void take(const V& vector) noexcept {
      set([&](int i) PATHWISE_INLINE_LAMBDA { return dense::broadcast<Lanes>(vector[i]); });
    }
    template <typename V>
    PATHWISE_INLINE void add(const V& vector) noexcept {
      set([&](int i) PATHWISE_INLINE_LAMBDA { return at[i] + vector[i]; });
    }

    // These add matrix * x and matrix' * x.
    template <typename M, typename X>
    PATHWISE_INLINE void add_product(const M& matrix, const X& x) noexcept {
      x.for_each([&](int j) PATHWISE_INLINE_LAMBDA {
        set([&](int i) PATHWISE_INLINE_LAMBDA { return at[i] + matrix(i, j) * x[j]; });
      });
    }
    template <typename M, typename X>
    PATHWISE_INLINE void add_transposed(const M& matrix, const X& x) noexcept {
      add_product([&](int i, int j) PATHWISE_INLINE_LAMBDA { return matrix(j, i); }, x);
    }

    PATHWISE_INLINE void put_into(Scalar* out) const noexcept {
      for_each([&](int i) PATHWISE_INLINE_LAMBDA { dense::store(out + i * Lanes, at[i]); });
    }
    // With one lane: into a padded vector, by whole packets.
    template <typename Out>
    PATHWISE_INLINE void copy_to(Out& out) const noexcept {
      PATHWISE_UNROLL
      for (int i = 0; i < Kind; i += Out::lanes) {
        dense::store(out.data() + i,
                     dense::load_first<true>(at + i, Kind - i,
                                             std::make_integer_sequence<int, Out::lanes>{}));
      }
    }

    PATHWISE_INLINE P operator[](int i) const noexcept { return at[i]; }

    int size;
    P at[capacity(Kind)] = {};
  };
  using State = Entries<Data::state_kind>;
  using Input = Entries<Data::input_kind>;

  PATHWISE_INLINE explicit Carried(const Data& data) noexcept
      : state{data.states()}, input{data.inputs()} {}

  // Forward, through pair k. `chosen` is a move's feedforward. Calls put(j, value) for each limit.
  template <typename AnyGains, typename Put>
  PATHWISE_INLINE void run_pair(const Data& data, const AnyGains& gains, int k, Input chosen,
                                bool is_absolute, Put put) noexcept {
    if (const int move = data.move_at(k); move >= 0) {
      chosen.add_transposed(gains.moves[move].state, state);
      if constexpr (Data::lag > 0) {
        if (gains.reads_previous) chosen.add_transposed(gains.moves[move].previous, input);
      }
      input.for_each([&](int i) PATHWISE_INLINE_LAMBDA {
        put(data.input_limit(move) + i, chosen[i]);
        if constexpr (Data::Form::has_rate_limits)
          put(data.rate_limit(move) + i, chosen[i] - input[i]);
      });
      input = chosen;
    }
    if constexpr (Data::lag == 0) measure(data, k, is_absolute, put);
    if (k == data.horizon()) return;
    State next{data.states()};
    if (is_absolute && data.has_drift) next.take(data.drift.col(k));
    next.add_product(data.models[k].a, state);
    next.add_product(data.models[k].b, input);
    state = next;
    if constexpr (Data::lag > 0) measure(data, k, is_absolute, put);
  }

  // Backward, the entries are gradients. This goes from the next state to the state and the input,
  template <typename Model>
  PATHWISE_INLINE void go_back_through_model(const Model& model) noexcept {
    input.add_transposed(model.b, state);
    State earlier{state.size};
    earlier.add_transposed(model.a, state);
    state = earlier;
  }
  // and this from a move's input to its state and the previous input.
  template <typename AnyGains>
  PATHWISE_INLINE void go_back_through_gains(const AnyGains& gains, int move) noexcept {
    state.add_product(gains.moves[move].state, input);
    Input earlier{input.size};
    if constexpr (Data::lag > 0) {
      if (gains.reads_previous) earlier.add_product(gains.moves[move].previous, input);
    }
    input = earlier;
  }

  // The terminal rows have a D of zero.
  template <typename Put>
  PATHWISE_INLINE void measure_rows(const Data& data, int k, [[maybe_unused]] bool is_absolute,
                                    Put put) const noexcept {
    const auto& rows = data.rows_of(k);
    for (int r = 0; r < data.rows(); ++r) {
      P value{};
      state.for_each([&](int i) PATHWISE_INLINE_LAMBDA { value += rows.state(i, r) * state[i]; });
      if (data.has_feedthrough)
        input.for_each([&](int i) PATHWISE_INLINE_LAMBDA { value += rows.input(i, r) * input[i]; });
      if constexpr (Data::lag > 0) {
        if (is_absolute) value += data.row_offsets(r, k);
      }
      put(data.row_limit(k) + r, value);
    }
  }

  State state;
  Input input;

 private:
  template <typename Put>
  PATHWISE_INLINE void measure(const Data& data, int k, [[maybe_unused]] bool is_absolute,
                               [[maybe_unused]] Put put) const noexcept {
    if constexpr (Data::Form::has_state_limits)
      state.for_each([&](int i) PATHWISE_INLINE_LAMBDA { put(data.state_limit(k) + i, state[i]); });
    if constexpr (Data::has_rows) measure_rows(data, k, is_absolute, put);
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
