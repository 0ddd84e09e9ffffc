// The sizes and the gains of a prepared MPC. Its tables are the same for every target, so they are
// not padded, and nor are the vectors that meet them.
#pragma once

#include "pathwise/detail/mpc/data.hpp"
#include "pathwise/detail/mpc/prepared/format.hpp"
#include "pathwise/detail/ocp/sweeps.hpp"
#include "pathwise/mpc_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail {
namespace prepared {

template <typename Tables>
struct Form : mpc::DefaultTraits {
  static constexpr bool has_rate_limits = Tables::has_rate_limits;
  static constexpr int max_moves = Tables::moves;
};

template <typename Tables>
using PaddedLayout = stagewise::Layout<typename Tables::Scalar, Tables::states, Tables::inputs,
                                       Tables::horizon, Tables::outputs, MpcForm<Form<Tables>>>;

template <typename TablesType>
struct Layout : PaddedLayout<TablesType> {
  using Tables = TablesType;
  template <int Size>
  using Vector = dense::Vector<typename Tables::Scalar, Size, 1>;
  using State = Vector<Tables::states>;
  using Input = Vector<Tables::inputs>;
  using Row = Vector<Tables::outputs>;
  using Signals = Vector<PaddedLayout<Tables>::limit_kind>;
};

}  // namespace prepared

// The sweeps read the gains where they are stored.
template <typename Tables>
struct stagewise::Gains<prepared::Layout<Tables>> {
  using Scalar = typename Tables::Scalar;
  static constexpr int n = Tables::states, m = Tables::inputs;

  struct Move {
    prepared::Stored<Scalar, n, m> state;
    prepared::Stored<Scalar, m, m> previous, root, inverse_root;
  };
  struct Moves {
    [[nodiscard]] Move operator[](int move) const noexcept {
      using prepared::matrix_at;
      return {matrix_at<n, m>(Tables::gain, move), matrix_at<m, m>(Tables::previous_gain, move),
              matrix_at<m, m>(Tables::root, move), matrix_at<m, m>(Tables::inverse_root, move)};
    }
  };

  template <typename Out, typename X, typename U>
  PATHWISE_INLINE static void add_feedback(Out&& out, int move, const X& x,
                                           [[maybe_unused]] const U& previous) noexcept {
    dense::multiply_transposed<Into::add>(out, moves[move].state, x);
    if constexpr (reads_previous)
      dense::multiply_transposed<Into::add>(out, moves[move].previous, previous);
  }

  static constexpr Moves moves{};
  static constexpr bool reads_previous = Tables::has_rate_weight;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
