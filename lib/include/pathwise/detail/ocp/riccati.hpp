// The Riccati recursion, which factorizes a stage-wise problem with no limits.
//
// The cost from the next stage on is a quadratic P in the next state and, with a lag, in this
// input. Through the model it becomes one in this state and input, whose block in the input is S =
// R + B'PB. Eliminating the input gives the gains and the earlier P.
#pragma once

#include "pathwise/detail/ocp/sweeps.hpp"
#include "pathwise/detail/ocp/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data>
class Riccati {
 public:
  using Scalar = typename Data::Scalar;
  using Layout = typename Data::Layout;

  void reset(const Data& data) {
    cost.reset(data);
    product.reset(data.states(), data.states());
    for (auto* square : {&s_, &rate_}) square->reset(data.inputs(), data.inputs());
    tall_.reset(data.states(), data.inputs());
    state_stiffness.reset(data.states());
    input_stiffness.reset(data.inputs());
  }

  // Each limit's value adds half its square to the cost, times its weight if there are `weights`.
  template <typename More = NoMoreCost>
  [[nodiscard]] PATHWISE_OUT_OF_LINE Factorization factorize(const Data& data, Gains<Layout>& gains,
                                                             const Scalar* weights,
                                                             More more = {}) noexcept {
    gains.reads_previous =
        data.has_rate_weight || (Data::Form::has_rate_limits && weights != nullptr);
    is_coupled_ = Data::lag > 0 &&
                  (gains.reads_previous || data.has_feedthrough || data.moves() < data.horizon());
    if constexpr (Data::lag > 0 && Data::has_cones) is_coupled_ |= data.cones.any_mixed;
    dense::set_zero(state_stiffness);
    dense::set_zero(input_stiffness);
    cost.clear();
    if constexpr (Data::lag == 0) add_pair(data, data.horizon(), weights, more);
    for (int k = data.horizon() - 1; k >= 0; --k) {
      if constexpr (Data::lag > 0) add_pair(data, k, weights, more);
      go_through_model(data.models[k]);
      if constexpr (Data::lag == 0) add_pair(data, k, weights, more);
      const int move = data.move_at(k);
      if (move >= 0 && !eliminate_input(data, k, move, weights, gains)) return failure(s_);
      // Otherwise an unstable model would magnify the part that is not symmetric.
      dense::copy_transposed(product, cost.xx);
      dense::transform_matrix(
          cost.xx, [](auto a, auto b) { return (a + b) / 2; }, cost.xx, product);
    }
    keep_diagonal(state_stiffness, cost.xx);
    if (!dense::all_entries_finite(cost.xx)) return Factorization::overflow;
    if constexpr (Data::lag == 0) {
      const auto none = [](int /*i*/) { return false; };
      if (data.has_free_first_state() && !divide_by_root(cost.xx, none, gains.first_root))
        return Factorization::singular;
    }
    return Factorization::done;
  }

  // The largest diagonal entries that the recursion met. They are the terms of its roundings.
  typename Layout::State state_stiffness;
  typename Layout::Input input_stiffness;

  // Free for any use between factorizations.
  Hessian<Layout> cost;
  typename Layout::StateSquare product;

 private:
  template <typename Square>
  [[nodiscard]] Factorization failure(const Square& square) const noexcept {
    return dense::all_entries_finite(square) && dense::all_entries_finite(cost.xx)
               ? Factorization::singular
               : Factorization::overflow;
  }

  template <typename Vector, typename Square>
  PATHWISE_INLINE static void keep_diagonal(Vector& largest, const Square& square) noexcept {
    const auto keep = [&](int i, auto old) PATHWISE_INLINE_LAMBDA {
      dense::store(largest.data() + i,
                   dense::max(dense::abs(dense::diagonal_packet(square, i)), old));
    };
    dense::for_each_packet(keep, largest);
  }

  template <typename Square>
  static void add_to_diagonal(Square& square, const Scalar* entries) noexcept {
    for (int i = 0; i < square.cols(); ++i) square(i, i) += entries[i];
  }

  template <typename More>
  void add_pair(const Data& data, int k, const Scalar* weights, More more) noexcept {
    data.add_hessian(k, cost);
    more.add_hessian(k, cost);
    more.for_each_block(k, [&](const auto* state, const auto* input) {
      if (state != nullptr) dense::multiply_by_transpose<Into::add>(cost.xx, *state, *state);
      if (input != nullptr) dense::multiply_by_transpose<Into::add>(cost.uu, *input, *input);
      if (state != nullptr && input != nullptr)
        dense::multiply_by_transpose<Into::add>(cost.xu, *state, *input);
    });
    if (weights != nullptr) {
      if constexpr (Data::Form::has_state_limits)
        add_to_diagonal(cost.xx, weights + data.state_limit(k));
      for (int i = 0; Data::has_rows && i < data.rows(); ++i) {
        if (const Scalar weight = weights[data.row_limit(k) + i]; weight > 0)
          cost.add_rows(data.rows_of(k), i, i, weight, data.has_feedthrough);
      }
    }
    keep_diagonal(state_stiffness, cost.xx);
  }

  // From a quadratic in the next state and the input to one in the state and the input.
  void go_through_model(const typename Data::Model& model) noexcept {
    auto& through_b = tall_;
    if constexpr (Data::lag == 0) dense::clear_matrix(cost.uu);
    dense::multiply_matrices(through_b, cost.xx, model.b);
    if (is_coupled_) {
      dense::add_matrix(through_b, cost.xu);
      dense::multiply_matrices_transposed<Into::add>(cost.uu, cost.xu, model.b);
    }
    dense::multiply_matrices_transposed<Into::add>(cost.uu, model.b, through_b);
    if (is_coupled_) dense::multiply_matrices_transposed(cost.xu, model.a, through_b);
    dense::multiply_matrices(product, cost.xx, model.a);
    dense::copy_transposed(cost.xx, product);
    if (!is_coupled_) dense::multiply_matrices(cost.xu, cost.xx, model.b);
    dense::multiply_matrices(product, cost.xx, model.a);
    cost.xx = product;
    if constexpr (Data::lag > 0) keep_diagonal(state_stiffness, cost.xx);
  }

  // Leaves a quadratic in the state and the previous input.
  [[nodiscard]] bool eliminate_input(const Data& data, int k, int move, const Scalar* weights,
                                     Gains<Layout>& gains) noexcept {
    Gain<Layout>& gain = gains.moves[move];
    auto& cross = tall_;
    s_ = cost.uu;
    cross = cost.xu;
    dense::clear_matrix(cost.uu);
    if (weights != nullptr) add_to_diagonal(s_, weights + data.input_limit(move));
    if constexpr (Data::lag > 0) {
      if (gains.reads_previous) {
        cost.uu = data.rate_weight(k).matrix;
        if (Data::Form::has_rate_limits && weights != nullptr)
          add_to_diagonal(cost.uu, weights + data.rate_limit(move));
        dense::add_matrix(s_, cost.uu);
        rate_ = cost.uu;
      }
    }
    keep_diagonal(input_stiffness, s_);

    const auto is_fixed = [&](int i) { return data.is_fixed(data.input_limit(move) + i); };
    const bool has_root = Data::lag > 0 && gains.reads_previous
                              ? divide_by_root(s_, is_fixed, gain.root, cross, rate_)
                              : divide_by_root(s_, is_fixed, gain.root, cross);
    if (!has_root) return false;
    dense::clear_matrix(gain.state);
    dense::multiply_by_transpose<Into::subtract>(gain.state, cross, gain.root);
    dense::multiply_by_transpose<Into::subtract>(cost.xx, cross, cross);
    if constexpr (Data::lag > 0) {
      if (gains.reads_previous) {
        dense::multiply_by_transpose(gain.previous, rate_, gain.root);
        dense::multiply_by_transpose(cost.xu, cross, rate_);
        dense::multiply_by_transpose<Into::subtract>(cost.uu, rate_, rate_);
      } else {
        dense::clear_matrix(cost.xu);
      }
    }
    return true;
  }

  // With square = L L', sets root = L'^-1 and multiplies each panel by it. Overwrites the square.
  template <typename Square, typename IsLeftOut, typename... Panels>
  [[nodiscard]] static bool divide_by_root(Square& square, IsLeftOut is_left_out, Square& root,
                                           Panels&... panels) noexcept {
    for (int j = 0; j < square.cols(); ++j) {
      const auto for_each_panel = [&](auto visit) PATHWISE_INLINE_LAMBDA {
        visit(root);
        (visit(panels), ...);
      };
      if (is_left_out(j)) {
        dense::set_zero(square.col(j));
        for_each_panel([&](auto& panel) { dense::set_zero(panel.col(j)); });
        continue;
      }
      const Scalar diagonal = square(j, j);
      dense::multiply_by_row<Into::subtract>(square.col(j), square, square, j, j);
      const Scalar pivot = square(j, j);
      if (!(pivot > least_pivot_share<Scalar> * std::abs(diagonal))) return false;
      const auto scaled = [scale = 1 / std::sqrt(pivot)](auto entry) { return scale * entry; };
      dense::transform(square.col(j), scaled, square.col(j));
      dense::set_zero(root.col(j));
      dense::set_entry(root.col(j), j, Scalar(1));
      for_each_panel([&](auto& panel) PATHWISE_INLINE_LAMBDA {
        dense::multiply_by_row<Into::subtract>(panel.col(j), panel, square, j, j);
        dense::transform(panel.col(j), scaled, panel.col(j));
      });
    }
    return true;
  }

  typename Layout::InputSquare s_, rate_;
  typename Layout::Tall tall_;
  bool is_coupled_ = false;  // Whether P may have a cross term.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
