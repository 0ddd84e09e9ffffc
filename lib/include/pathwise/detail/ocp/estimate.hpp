// A cheap estimate of the error in a plan that was found in plain arithmetic.
//
// Rounding leaves the plan exact for slightly other data. Errors in the gains and the sweeps act as
// forces, which move v by no more than their own size, and an error in a limit's value moves that
// limit. Each is a rounding of its terms, and those of different terms add up as squares.
//
// Forces and distances are measured in v, where the cost is 1/2 v'v. A limit's length is how far a
// v of unit size can move its value. A few plans with random v give all the lengths at once.
#pragma once

#include "pathwise/detail/ocp/riccati.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// The squared terms that a feedforward was found from.
template <typename Scalar>
struct Terms {
  Scalar of_plan = 0;  // Weighted by the stiffness, so that the condition magnifies their rounding.
  Scalar of_forces = 0;
};

template <typename Data>
class Estimate {
 public:
  using Scalar = typename Data::Scalar;
  using Signals = typename Data::Signals;
  using Layout = typename Data::Layout;

  void reset(const Data& data) {
    lengths.reset(data.limit_count());
    for (auto* vector : {&state_variance, &state_extent_}) vector->reset(data.states());
    for (auto* vector : {&input_variance, &input_extent_}) vector->reset(data.inputs());
  }

  // After a factorization. Overwrites `values`, and calls each visit() with each random plan.
  template <typename... Visit>
  PATHWISE_OUT_OF_LINE void measure(const Data& data, const Riccati<Data>& riccati,
                                    Sweeps<Data>& sweeps, Signals& values,
                                    Visit... visit) noexcept {
    reset(data);
    Scalar first_state_variance = 0;
    if (sizeof...(Visit) == 0 && probes_abreast && !data.has_free_first_state()) {
      if constexpr (probes_abreast) probe_abreast(data, sweeps.gains);
    } else {
      first_state_variance = probe_in_turn(data, sweeps, values, visit...);
    }

    reach = std::sqrt(first_state_variance);
    for (int j = 0; j < data.limit_count(); ++j) {
      lengths[j] = std::sqrt(lengths[j]);
      if (data.is_input(j)) reach = dense::max(lengths[j], reach);
    }
    condition = dense::max(dense::dot(riccati.state_stiffness, state_variance) +
                               dense::dot(riccati.input_stiffness, input_variance),
                           Scalar(1));
    // Stages that are alike round alike, and such errors add up faster than squares.
    const Scalar coherence = (1 + std::sqrt(Scalar(data.horizon()))) / 2;
    rounding_ = epsilon<Scalar> * coherence;
    // A whole rounding, not the mean one: weights on the rates leave one slow mode that holds the
    // condition, and then nothing averages out.
    magnification_ = least_roundings + coherence * std::sqrt(condition);
    largest_row_sum_ = 2;
    if constexpr (Data::has_rows) {
      for (int k = 0; k < data.row_blocks.distinct(); ++k) note_rows(data, data.row_blocks[k]);
      note_rows(data, data.rows_of(data.pairs() - 1));
    }
  }

  // Takes in a plan, and returns its squared terms.
  PATHWISE_OUT_OF_LINE Scalar survey(const Data& data, const Riccati<Data>& riccati,
                                     const Plan<Layout>& plan) noexcept {
    const auto take = [&](auto& extent, const auto& stiffness, const auto& matrix) {
      dense::PacketIn<decltype(extent)> sum{};
      const auto take_entries = [&](int i, auto weight) PATHWISE_INLINE_LAMBDA {
        decltype(weight) largest{}, squares{};
        for (int k = 0; k <= data.horizon(); ++k) {
          const auto x = dense::load<dense::lanes_of<decltype(weight)>>(&matrix(i, k));
          largest = dense::max(dense::abs(x), largest);
          squares += x * weight * x;
        }
        dense::store(extent.data() + i, largest);
        sum += squares;
      };
      dense::for_each_packet(take_entries, stiffness);
      return dense::lane_sum(sum);
    };
    return take(state_extent_, riccati.state_stiffness, plan.states) +
           take(input_extent_, riccati.input_stiffness, plan.inputs);
  }

  // The force that rounding leaves on a plan with these terms.
  [[nodiscard]] Scalar force(Terms<Scalar> terms) const noexcept {
    return epsilon<Scalar> * magnification_ * std::sqrt(terms.of_plan) +
           rounding_ * std::sqrt(terms.of_forces);
  }

  // The part of such a force by which rounding also moves each limit, in its own lengths.
  [[nodiscard]] Scalar shift(Scalar force) const noexcept { return force / magnification_; }

  // After `survey`: the size of the terms of a limit's value, and its rounding.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar terms(const Data& data, int j) const noexcept {
    return terms_of(
        data, data.place(j), [&](int i) { return state_extent_[i]; },
        [&](int i) { return input_extent_[i]; });
  }
  [[nodiscard]] Scalar noise(const Data& data, int j, Scalar value) const noexcept {
    return rounding_ * ((data.is_input(j) ? 0 : terms(data, j)) + std::abs(value));
  }

  // After `survey`: how far v would move for a limit that is not active, but may be violated.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar overlooked(const Data& data,
                                                       const typename Data::Limits& limits,
                                                       const Signals& values, const Signals& y,
                                                       Scalar force) const noexcept {
    const Scalar most_noise =
        2 * rounding_ * largest_row_sum_ *
        dense::max(dense::max_abs(state_extent_), dense::max_abs(input_extent_));
    const auto is_clear = [&](auto value, auto lower, auto upper, auto multiplier, auto penalty,
                              auto length) PATHWISE_INLINE_LAMBDA {
      const auto doubt = most_noise + rounding_ * dense::abs(value) + length * force;
      const auto off = excess(value, lower, upper, multiplier, penalty) + doubt;
      const auto size = dense::abs(multiplier);
      const decltype(value) zero{};
      return (size > 0 ? (size == penalty ? off : zero) : length > 0 ? off : zero) <= 0;
    };
    if (!data.any_quadratic &&
        dense::all_of(is_clear, values, limits.lower, limits.upper, y, data.penalties, lengths))
      return 0;
    Scalar farthest = 0;
    for (int j = 0; j < data.limit_count(); ++j) {
      if (lengths[j] == 0 || (y[j] != 0 && std::abs(y[j]) != data.penalties[j])) continue;
      const Scalar cap = data.quadratic_penalty(j) > 0 ? infinity<Scalar> : data.penalties[j];
      const Scalar off =
          excess(values[j], limits.lower[j], limits.upper[j], y[j], cap) + lengths[j] * force;
      if (off + most_noise + rounding_ * std::abs(values[j]) > 0)
        farthest = dense::max((off + noise(data, j, values[j])) / lengths[j], farthest);
    }
    return farthest;
  }

  Signals lengths;
  typename Layout::State state_variance;  // Squared lengths, as a mean over the stages.
  typename Layout::Input input_variance;
  Scalar reach = 0;      // The largest length of an input, or of a free first state.
  Scalar condition = 1;  // Of a stage's quadratic, with its diagonal scaled to 1.

 private:
  static constexpr int probe_lanes =
      std::min(dense::lanes_for<Scalar>(spread_probes), spread_probes);
  static constexpr bool probes_abreast =
      is_tiny<Data> || (can_carry<Data> && probe_lanes == spread_probes);
  static constexpr Scalar per_probe = Scalar(1) / spread_probes;

  // An entry of v has a random sign, and a size from 1/2 to 3/2.
  [[nodiscard]] PATHWISE_INLINE static Scalar draw_entry(std::uint32_t& seed) noexcept {
    seed = seed * 1664525U + 1013904223U;
    const Scalar uniform = Scalar(static_cast<int>(seed >> 16) - 32768) / 32768;
    return uniform + std::copysign(Scalar(0.5), uniform);
  }

  // These two leave the squared lengths and the variances. This returns that of the first state.
  template <typename... Visit>
  [[nodiscard]] Scalar probe_in_turn(const Data& data, Sweeps<Data>& sweeps, Signals& values,
                                     Visit... visit) noexcept {
    const auto add_square = [](auto& sum, Scalar share, const auto& vector) {
      dense::transform(
          sum, [share](auto old, auto x) { return old + share * x * x; }, sum, vector);
    };
    const Scalar per_stage = per_probe / Scalar(data.horizon());
    std::uint32_t seed = 1;
    Scalar first_state_variance = 0;
    for (int probe = 0; probe < spread_probes; ++probe) {
      draw_plan(data, sweeps, seed, values);
      add_square(lengths, per_probe, values);
      (visit(), ...);
      for (int k = 0; k < data.horizon(); ++k) {
        add_square(state_variance, per_stage, sweeps.plan.state(k + 1));
        add_square(input_variance, per_stage, sweeps.plan.input(k));
      }
      const Scalar first = dense::max_abs(sweeps.plan.state(0));
      first_state_variance += per_probe * first * first;
    }
    return first_state_variance;
  }

  void probe_abreast(const Data& data, const Gains<Layout>& gains) noexcept {
    using Probes = Carried<Data, probe_lanes>;
    using P = typename Probes::P;
    const Scalar per_stage = per_probe / Scalar(data.horizon());
    std::uint32_t seed = 1;
    const auto draw = [&](int /*i*/) PATHWISE_INLINE_LAMBDA {
      return draw_packet(seed, std::make_integer_sequence<int, probe_lanes>{});
    };
    const auto put = [&](int j, P value) PATHWISE_INLINE_LAMBDA {
      lengths[j] += dense::lane_sum(per_probe * value * value);
    };
    const auto add_squares = [&](auto& sums, const auto& entries) PATHWISE_INLINE_LAMBDA {
      sums.set([&](int i) PATHWISE_INLINE_LAMBDA {
        return sums[i] + per_stage * entries[i] * entries[i];
      });
    };
    Probes squares(data);
    for (int first = 0; first < spread_probes; first += probe_lanes) {
      Probes probes(data);
      for (int k = 0; k < data.pairs(); ++k) {
        typename Probes::Input v{data.inputs()}, chosen{data.inputs()};
        if (const int move = data.move_at(k); move >= 0) {
          v.set(draw);
          chosen.add_product(gains.moves[move].root, v);
        }
        probes.run_pair(data, gains, k, chosen, false, put);
        if (k == data.horizon()) break;
        add_squares(squares.state, probes.state);
        add_squares(squares.input, probes.input);
      }
    }
    const auto add_up = [](auto& out, const auto& sums) PATHWISE_INLINE_LAMBDA {
      sums.for_each([&](int i) PATHWISE_INLINE_LAMBDA { out[i] = dense::lane_sum(sums[i]); });
    };
    add_up(state_variance, squares.state);
    add_up(input_variance, squares.input);
  }

  template <int... Lane>
  [[nodiscard]] PATHWISE_INLINE static auto draw_packet(
      std::uint32_t& seed, std::integer_sequence<int, Lane...> /*lanes*/) noexcept {
    return dense::Packet<Scalar, probe_lanes>{(void(Lane), draw_entry(seed))...};
  }

  static void draw_plan(const Data& data, Sweeps<Data>& sweeps, std::uint32_t& seed,
                        Signals& values) noexcept {
    const auto draw = [&](int /*i*/) { return draw_entry(seed); };
    auto& work = sweeps.work;
    for (int move = 0; move < data.moves(); ++move) {
      for (int i = 0; i < data.inputs(); ++i) work.input[i] = draw(i);
      dense::multiply(sweeps.response.inputs.col(move), sweeps.gains.moves[move].root, work.input);
    }
    if constexpr (Data::lag == 0) {
      if (data.has_free_first_state()) {
        dense::gather(work.state, draw);
        dense::multiply(sweeps.response.first_state, sweeps.gains.first_root, work.state);
      }
    }
    sweeps.start_from_zero();
    sweeps.run(data, sweeps.response, false, values.data(), data.pairs());
  }

  void note_rows(const Data& data, const typename Data::Rows& rows) noexcept {
    const auto size = [](auto entry) { return dense::abs(entry); };
    for (int i = 0; i < data.rows(); ++i) {
      largest_row_sum_ = dense::max(
          dense::sum_of(size, rows.state.col(i)) + dense::sum_of(size, rows.input.col(i)),
          largest_row_sum_);
    }
  }

  typename Layout::State state_extent_;  // The largest magnitudes in the plan last surveyed.
  typename Layout::Input input_extent_;
  Scalar rounding_ = 0, magnification_ = 1;
  Scalar largest_row_sum_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
