// The Gram matrix C H^-1 C' of a warm start's limits, from one sweep back with a lane for each.
//
// In the coordinates v of sweeps.hpp H is the identity, and a limit's row is T'g at each move. So
// each move adds the products of those, and no sweep forward is needed.
#pragma once

#include "pathwise/detail/ocp/sweeps.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// With one model the factors seldom change, and with no vectors a large one costs too much code.
template <typename Data>
inline constexpr bool has_gram = Data::Form::has_stage_models &&
                                 (dense::vector_bytes > 0 || is_tiny<Data>);

// For at most `Most` limits.
template <typename Data, int Most, int Lanes>
class Gram {
 public:
  using Scalar = typename Data::Scalar;

  [[nodiscard]] static int most_limits([[maybe_unused]] const Data& data) noexcept {
    return Most == dynamic ? most_gram_limits_per_stage * data.horizon() : Most;
  }

  void reset([[maybe_unused]] const Data& data) {
    if constexpr (Most == dynamic) {
      const auto most = static_cast<std::size_t>(most_limits(data));
      entries_.reset((most / Lanes + 2) * static_cast<std::size_t>(block_size(data)));
      has_begun_.reset(most / Lanes + 1);
      first_at_.reset(static_cast<std::size_t>(data.pairs()));
      next_.reset(most);
    }
  }

  // Adds the lower triangle for the limits limit(0) to limit(count - 1) to padded columns.
  template <typename Limit>
  PATHWISE_OUT_OF_LINE void add_to(Scalar* out, std::ptrdiff_t stride, const Data& data,
                                   const Gains<typename Data::Layout>& gains, int count,
                                   Limit limit) noexcept {
    const int block_count = dense::packet_count(count, Lanes);
    std::fill_n(entries_.data(), block_count * block_size(data), Scalar(0));
    std::fill_n(has_begun_.data(), block_count, 0);
    std::fill_n(first_at_.data(), data.pairs(), none);
    int last = 0;
    for (int c = 0; c < count; ++c) {
      const int stage = data.place(limit(c)).stage;
      next_[c] = std::exchange(first_at_[stage], static_cast<Index>(c));
      last = std::max(last, stage);
    }

    for (int k = last; k >= 0; --k) {
      for (int c = first_at_[k]; c != none; c = next_[c]) enter(data, c, limit(c), true);
      for (int b = 0; b < block_count && k < data.horizon(); ++b) {
        if (has_begun_[b] != 0) go_back(data, gains, k, block(data, b), block(data, block_count));
      }
      for (int c = first_at_[k]; c != none; c = next_[c]) enter(data, c, limit(c), false);
      if (data.move_at(k) >= 0) add_products(out, stride, data, count);
    }
  }

 private:
  using P = dense::Packet<Scalar, Lanes>;
  using Index = std::conditional_t<(capacity(Most) < 255), std::uint8_t, unsigned>;
  static constexpr Index none = capacity(Most) < 255 ? 255 : std::numeric_limits<int>::max();
  static constexpr int block_kind =
      Most == dynamic ? dynamic : dense::packet_count(Most, Lanes) + 1;

  // The gradients of as many limits as there are lanes, with a packet for each entry.
  struct Block {
    Scalar *state, *input, *v;
  };

  [[nodiscard]] PATHWISE_INLINE static int block_size(const Data& data) noexcept {
    return (data.states() + 2 * data.inputs()) * Lanes;
  }
  [[nodiscard]] PATHWISE_INLINE Block block(const Data& data, int b) noexcept {
    Scalar* const state = entries_.data() + b * block_size(data);
    Scalar* const input = state + data.states() * Lanes;
    return {state, input, input + data.inputs() * Lanes};
  }

  // Adds the part of a limit's gradient that the sweep meets before its stage's model, or after.
  void enter(const Data& data, int c, int j, bool is_before) noexcept {
    const Block own = block(data, c / Lanes);
    const int lane = c % Lanes;
    const auto [section, k, entry] = data.place(j);
    has_begun_[c / Lanes] = 1;
    if (section == Section::rows) {
      const auto& rows = data.rows_of(k);
      for (int i = 0; is_before && i < data.inputs(); ++i)
        own.input[i * Lanes + lane] = rows.input(i, entry);
      for (int i = 0; is_before == (Data::lag > 0) && i < data.states(); ++i)
        own.state[i * Lanes + lane] += rows.state(i, entry);
    } else if (section == Section::states) {
      if (!is_before) own.state[entry * Lanes + lane] = 1;
    } else if (is_before || section == Section::rates) {
      own.input[entry * Lanes + lane] += is_before ? 1 : -1;
    }
  }

  // Entry i of `out` becomes that of `start`, if there is one, plus the sum of factor(i, j) x_j.
  template <int Kind, typename Factor>
  PATHWISE_INLINE static void combine(Scalar* __restrict out, int rows, const Scalar* start,
                                      Factor factor, const Scalar* __restrict x,
                                      int columns) noexcept {
    const auto take = [&](auto length, int first) PATHWISE_INLINE_LAMBDA {
      constexpr int count = decltype(length)::value;
      P sums[count];
      PATHWISE_UNROLL
      for (int i = 0; i < count; ++i)
        sums[i] = start == nullptr ? P{} : dense::load<Lanes>(start + (first + i) * Lanes);
      for (int j = 0; j < columns; ++j) {
        const P entry = dense::load<Lanes>(x + j * Lanes);
        PATHWISE_UNROLL
        for (int i = 0; i < count; ++i) sums[i] += factor(first + i, j) * entry;
      }
      PATHWISE_UNROLL
      for (int i = 0; i < count; ++i) dense::store(out + (first + i) * Lanes, sums[i]);
    };
    dense::for_each_run<is_exact(Kind) ? 12 : 4, Kind, 1>(rows, take);
  }

  PATHWISE_INLINE static void go_back(const Data& data, const Gains<typename Data::Layout>& gains,
                                      int k, Block own, Block spare) noexcept {
    const int n = data.states(), m = data.inputs(), move = data.move_at(k);
    const auto plain = [](const auto& matrix) PATHWISE_INLINE_LAMBDA {
      return [&matrix](int i, int j) PATHWISE_INLINE_LAMBDA { return matrix(i, j); };
    };
    const auto transposed = [](const auto& matrix) PATHWISE_INLINE_LAMBDA {
      return [&matrix](int i, int j) PATHWISE_INLINE_LAMBDA { return matrix(j, i); };
    };
    combine<Data::input_kind>(spare.input, m, own.input, transposed(data.models[k].b), own.state,
                              n);
    combine<Data::state_kind>(spare.state, n, nullptr, transposed(data.models[k].a), own.state, n);
    if (move < 0) {
      std::copy_n(spare.state, (n + m) * Lanes, own.state);
      return;
    }
    const auto& gain = gains.moves[move];
    combine<Data::input_kind>(own.v, m, nullptr, transposed(gain.root), spare.input, m);
    combine<Data::state_kind>(own.state, n, spare.state, plain(gain.state), spare.input, m);
    if constexpr (Data::lag > 0) {
      if (gains.reads_previous)
        return combine<Data::input_kind>(own.input, m, nullptr, plain(gain.previous), spare.input,
                                         m);
    }
    for (int i = 0; i < m; ++i) dense::store(own.input + i * Lanes, P{});
  }

  PATHWISE_INLINE void add_products(Scalar* out, std::ptrdiff_t stride, const Data& data,
                                    int count) noexcept {
    for (int b = 0; b * Lanes < count; ++b) {
      if (has_begun_[b] == 0) continue;
      const Scalar* __restrict const v = block(data, b).v;
      for (int left = 0; left <= b; ++left) {
        if (has_begun_[left] == 0) continue;
        const Scalar* __restrict const factors = block(data, left).v;
        const int width = std::min(Lanes, count - left * Lanes);
        for (int lane = 0; lane < width; ++lane) {
          Scalar* const to = out + (left * Lanes + lane) * stride + b * Lanes;
          P sum = dense::load<Lanes>(to);
          for (int i = 0; i < data.inputs(); ++i)
            sum += factors[i * Lanes + lane] * dense::load<Lanes>(v + i * Lanes);
          dense::store(to, sum);
        }
      }
    }
  }

  // The last block is spare.
  dense::Array<Scalar,
               product_kind(product_kind(block_kind, Lanes),
                            sum_kind(Data::state_kind, product_kind(Data::input_kind, 2))),
               sizeof(P)>
      entries_;
  dense::Array<std::uint8_t, block_kind> has_begun_;
  // The limits of each stage, as a linked list.
  dense::Array<Index, Most == dynamic ? dynamic : Data::point_kind> first_at_;
  dense::Array<Index, Most> next_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
