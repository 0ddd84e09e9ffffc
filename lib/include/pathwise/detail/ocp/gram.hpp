// The Gram matrix C H^-1 C' of a warm start's limits, from one sweep back with a lane for each.
//
// In the coordinates v of sweeps.hpp H is the identity, and a limit's row is T'g at each move. So
// each move adds the products of those, and no sweep forward is needed.
#pragma once

#include "pathwise/detail/ocp/sweeps.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// With one model the factors seldom change, and with no vectors a large one costs too much code.
template <typename Data>
inline constexpr bool has_gram = can_carry<Data>&& Data::Form::has_stage_models &&
                                 (dense::vector_bytes > 0 || is_tiny<Data>);

// For at most `Most` limits.
template <typename Data, int Most, int Lanes>
class Gram {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& /*data*/) noexcept {}

  // Adds the lower triangle for the limits limit(0) to limit(count - 1) to padded columns.
  template <typename Limit>
  PATHWISE_OUT_OF_LINE void add_to(Scalar* out, std::ptrdiff_t stride, const Data& data,
                                   const Gains<typename Data::Layout>& gains, int count,
                                   Limit limit) noexcept {
    const int block_count = dense::packet_count(count, Lanes);
    std::fill_n(blocks_, block_count, Block{});
    std::fill_n(first_at_, data.pairs(), none);
    int last = 0;
    for (int c = 0; c < count; ++c) {
      const int stage = data.place(limit(c)).stage;
      next_[c] = std::exchange(first_at_[stage], static_cast<Index>(c));
      last = std::max(last, stage);
    }

    for (int k = last; k >= 0; --k) {
      for (int c = first_at_[k]; c != none; c = next_[c]) enter(data, c, limit(c), true);
      for (int b = 0; b < block_count && k < data.horizon(); ++b) {
        if (blocks_[b].has_begun) go_back(data, gains, k, blocks_[b]);
      }
      for (int c = first_at_[k]; c != none; c = next_[c]) enter(data, c, limit(c), false);
      if (data.move_at(k) >= 0)
        add_products(out, stride, count, typename Sweep::Input{data.inputs()});
    }
  }

 private:
  using Sweep = Carried<Data, Lanes>;
  using P = typename Sweep::P;
  using Index = std::conditional_t<(Most <= 255), std::uint8_t, int>;
  static constexpr Index none = Most;

  struct alignas(P) Block {
    Scalar state[capacity(Data::state_kind) * Lanes];
    Scalar input[capacity(Data::input_kind) * Lanes];
    Scalar v[capacity(Data::input_kind) * Lanes];
    bool has_begun;
  };

  // Adds the part of a limit's gradient that the sweep meets before its stage's model, or after.
  void enter(const Data& data, int c, int j, bool is_before) noexcept {
    Block& block = blocks_[c / Lanes];
    const int lane = c % Lanes;
    const auto [section, k, entry] = data.place(j);
    block.has_begun = true;
    if (section == Section::rows) {
      const auto& rows = data.rows_of(k);
      for (int i = 0; is_before && i < data.inputs(); ++i)
        block.input[i * Lanes + lane] = rows.input(i, entry);
      for (int i = 0; is_before == (Data::lag > 0) && i < data.states(); ++i)
        block.state[i * Lanes + lane] += rows.state(i, entry);
    } else if (section == Section::states) {
      if (!is_before) block.state[entry * Lanes + lane] = 1;
    } else if (is_before || section == Section::rates) {
      block.input[entry * Lanes + lane] += is_before ? 1 : -1;
    }
  }

  PATHWISE_INLINE static void go_back(const Data& data, const Gains<typename Data::Layout>& gains,
                                      int k, Block& block) noexcept {
    const auto load = [](auto& entries, const auto& from) PATHWISE_INLINE_LAMBDA {
      entries.set([&](int i)
                      PATHWISE_INLINE_LAMBDA { return dense::load<Lanes>(from + i * Lanes); });
    };
    Sweep sweep(data);
    load(sweep.state, block.state);
    load(sweep.input, block.input);
    sweep.go_back_through_model(data.models[k]);
    if (const int move = data.move_at(k); move >= 0) {
      typename Sweep::Input v{data.inputs()};
      v.add_transposed(gains.moves[move].root, sweep.input);
      v.put_into(block.v);
      sweep.go_back_through_gains(gains, move);
    }
    sweep.state.put_into(block.state);
    sweep.input.put_into(block.input);
  }

  PATHWISE_INLINE void add_products(Scalar* out, std::ptrdiff_t stride, int count,
                                    typename Sweep::Input v) const noexcept {
    for (int b = 0; b * Lanes < count; ++b) {
      if (!blocks_[b].has_begun) continue;
      v.set([&](int i)
                PATHWISE_INLINE_LAMBDA { return dense::load<Lanes>(blocks_[b].v + i * Lanes); });
      for (int left = 0; left <= b; ++left) {
        if (!blocks_[left].has_begun) continue;
        const int width = std::min(Lanes, count - left * Lanes);
        for (int lane = 0; lane < width; ++lane) {
          Scalar* const to = out + (left * Lanes + lane) * stride + b * Lanes;
          P sum = dense::load<Lanes>(to);
          v.for_each([&](int i) PATHWISE_INLINE_LAMBDA {
            sum += blocks_[left].v[i * Lanes + lane] * v[i];
          });
          dense::store(to, sum);
        }
      }
    }
  }

  Block blocks_[dense::packet_count(Most, Lanes)];
  Index first_at_[capacity(Data::point_kind)];  // The limits of each stage, as a linked list.
  Index next_[Most];
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
