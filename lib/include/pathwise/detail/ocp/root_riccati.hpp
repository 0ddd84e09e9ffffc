// The Riccati recursion on the triangular root of each stage's quadratic, by plane rotations.
//
// It is several times slower than the plain one, but no heavy weight cancels in it. So it can hold
// any row on its limit by a weight beyond the inverse of a rounding, with no decision about rank.
#pragma once

#include "pathwise/detail/ocp/sweeps.hpp"
#include "pathwise/detail/ocp/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// A stage's variables are its input, its state and, with a lag, its previous input.
template <typename Data>
class RootRiccati {
 public:
  using Scalar = typename Data::Scalar;
  using Layout = typename Data::Layout;

  void reset(const Data& data) {
    const int size = data.states() + (1 + Data::lag) * data.inputs();
    for (Square* square : {&root_, &later_}) square->reset(size, size);
    row_.reset(size);
  }

  // Each limit's value times root_weight(j) adds half its square to the cost. An input whose weight
  // is infinite is left out. A pivot must keep `least_share` of its squared length.
  template <typename RootWeight, typename More = NoMoreCost>
  [[nodiscard]] PATHWISE_RARE Factorization factorize(const Data& data, Sweeps<Data>& sweeps,
                                                      Hessian<Layout>& scratch,
                                                      RootWeight root_weight, Scalar least_share,
                                                      More more = {}) noexcept {
    Gains<Layout>& gains = sweeps.gains;
    gains.reads_previous = Data::lag > 0;
    const int inputs = data.inputs(), previous = inputs + data.states();
    for (int k = data.horizon(); k >= 0; --k) {
      const int move = data.move_at(k);
      const auto is_held = [&](int i) {
        return move < 0 || root_weight(data.input_limit(move) + i) == infinity<Scalar>;
      };
      const auto fold = [&] {
        for (int i = 0; i < inputs; ++i) row_[i] = is_held(i) ? 0 : row_[i];
        fold_row();
      };
      later_ = root_;
      const auto has_root = [&](Scalar diagonal_factor) {
        assemble(data, k, scratch, more);
        for (int i = 0; i < inputs; ++i) {
          for (int j = 0; is_held(i) && j < size(); ++j) root_(i, j) = root_(j, i) = 0;
        }
        for (int j = 0; j < size(); ++j) root_(j, j) *= diagonal_factor;
        return take_root();
      };
      if (!has_root(1) && !Data::is_convex) {
        // A small pivot magnifies the rounding in later ones, so only a larger diagonal can tell.
        if (!has_root(1 + symmetry_tolerance<Scalar>)) return Factorization::indefinite;
        (void)has_root(1);
      }
      for (int j = inputs; k < data.horizon() && j < size(); ++j) {
        if (later_(j, j) == 0) continue;
        go_through_model(data, k, j, sweeps.work);
        fold();
      }
      for_each_limit(data, k, root_weight, fold);
      if (k >= Data::lag) {
        more.for_each_block(k - Data::lag, [&](const auto* state, const auto* input) {
          for_each_row(data, state, input, fold);
        });
      }
      if (!dense::all_entries_finite(root_)) return Factorization::overflow;
      if (move < 0) continue;

      Gain<Layout>& gain = gains.moves[move];
      if (!invert(0, is_held, least_share, gain.root)) return Factorization::singular;
      find_feedback(inputs, gain.state);
      if constexpr (Data::lag > 0) find_feedback(previous, gain.previous);
    }
    if constexpr (Data::lag == 0) {
      const auto none = [](int /*i*/) { return false; };
      if (data.has_free_first_state() && !invert(inputs, none, least_share, gains.first_root))
        return Factorization::singular;
    }
    return Factorization::done;
  }

 private:
  static constexpr int kind =
      sum_kind(Data::state_kind, product_kind(Data::input_kind, 1 + Data::lag));
  using Square = dense::Matrix<Scalar, kind, kind>;

  [[nodiscard]] int size() const noexcept { return row_.size(); }

  // Where the input of the pair that has this stage's state begins.
  [[nodiscard]] static int pair_input_place(const Data& data) noexcept {
    return Data::lag * (data.inputs() + data.states());
  }

  template <typename More>
  void assemble(const Data& data, int k, Hessian<Layout>& pair, More more) noexcept {
    const int x = data.inputs(), u = pair_input_place(data);
    dense::clear_matrix(root_);
    pair.clear();
    if (k >= Data::lag) {
      data.add_hessian(k - Data::lag, pair);
      more.add_hessian(k - Data::lag, pair);
    }
    for (int i = 0; i < data.states(); ++i) {
      for (int j = 0; j < data.states(); ++j) root_(x + j, x + i) = pair.xx(j, i);
      for (int j = 0; j < data.inputs(); ++j)
        root_(x + i, u + j) = root_(u + j, x + i) = pair.xu(i, j);
    }
    for (int i = 0; i < data.inputs(); ++i) {
      for (int j = 0; j < data.inputs(); ++j) {
        root_(u + j, u + i) = pair.uu(j, i);
        if constexpr (Data::lag > 0) {
          if (!data.has_rate_weight || data.move_at(k) < 0) continue;
          const Scalar weight = root_(j, i) = data.rate_weight(k).matrix(j, i);
          root_(u + j, u + i) += weight;
          root_(j, u + i) = root_(u + j, i) = -weight;
        }
      }
    }
  }

  // Cholesky's method, in which a pivot within rounding leaves a column of zeros. Returns whether
  // the matrix was semidefinite.
  [[nodiscard]] bool take_root() noexcept {
    bool is_semidefinite = true;
    for (int j = 0; j < size(); ++j) {
      const Scalar diagonal = root_(j, j);
      if (diagonal <= 0) is_semidefinite = is_semidefinite && dense::max_abs(root_.col(j)) == 0;
      dense::multiply_by_row<Into::subtract>(root_.col(j), root_, root_, j, j);
      const Scalar pivot = root_(j, j);
      is_semidefinite = is_semidefinite && pivot >= -symmetry_tolerance<Scalar> * diagonal;
      const Scalar scale =
          pivot > least_pivot_share<Scalar> * diagonal && pivot > 0 ? 1 / std::sqrt(pivot) : 0;
      for (int i = 0; i < size(); ++i) root_(i, j) = i < j ? 0 : scale * root_(i, j);
    }
    return is_semidefinite;
  }

  // Sets the row to column j of the next stage's root, in this stage's variables.
  void go_through_model(const Data& data, int k, int j, Work<Layout, false>& work) noexcept {
    const int inputs = data.inputs(), previous = inputs + data.states();
    dense::assign_from(work.costate, &later_(inputs, j), dense::Unchanged{});
    dense::multiply_transposed(work.state, data.models[k].a, work.costate);
    dense::multiply_transposed(work.input, data.models[k].b, work.costate);
    dense::set_zero(row_);
    std::copy_n(work.state.data(), data.states(), &row_[inputs]);
    for (int i = 0; i < inputs; ++i) {
      const Scalar own = Data::lag > 0 ? later_(previous + i, j) : 0;
      row_[data.move_at(k) < 0 ? previous + i : i] = work.input[i] + own;
    }
  }

  // Sets the row to each weighted limit on this stage's variables in turn, and calls fold().
  template <typename RootWeight, typename Fold>
  void for_each_limit(const Data& data, int k, RootWeight root_weight, Fold fold) noexcept {
    const int x = data.inputs(), u = pair_input_place(data), move = data.move_at(k);
    const auto take = [&](int first, int count, auto write) {
      for (int i = 0; i < count; ++i) {
        const Scalar weight = root_weight(first + i);
        if (weight == 0 || weight == infinity<Scalar>) continue;
        dense::set_zero(row_);
        write(i, weight);
        fold();
      }
    };
    if (move >= 0) take(data.input_limit(move), x, [&](int i, Scalar weight) { row_[i] = weight; });
    if constexpr (Data::Form::has_rate_limits) {
      const auto write = [&](int i, Scalar weight) { row_[u + i] = -(row_[i] = weight); };
      if (move >= 0) take(data.rate_limit(move), x, write);
    }
    if constexpr (Data::Form::has_state_limits)
      take(data.state_limit(k), data.states(), [&](int i, Scalar weight) { row_[x + i] = weight; });
    if constexpr (Data::has_rows) {
      if (k < Data::lag) return;
      const auto& rows = data.rows_of(k - Data::lag);
      take(data.row_limit(k - Data::lag), data.rows(), [&](int i, Scalar weight) {
        for (int c = 0; c < data.states(); ++c) row_[x + c] = weight * rows.state(c, i);
        for (int c = 0; c < data.inputs(); ++c) row_[u + c] = weight * rows.input(c, i);
      });
    }
  }

  // The same for the rows of a block, of which one part may be null.
  template <typename OfState, typename OfInput, typename Fold>
  void for_each_row(const Data& data, const OfState* state, const OfInput* input,
                    Fold fold) noexcept {
    for (int i = 0; i < OfState::column_kind; ++i) {
      dense::set_zero(row_);
      if (state != nullptr) std::copy_n(&(*state)(0, i), data.states(), &row_[data.inputs()]);
      if (input != nullptr)
        std::copy_n(&(*input)(0, i), data.inputs(), &row_[pair_input_place(data)]);
      fold();
    }
  }

  // Adds the row's square to the quadratic.
  PATHWISE_OUT_OF_LINE void fold_row() noexcept {
    for (int j = 0; j < size(); ++j) {
      if (row_[j] == 0) continue;
      // Scaled, since the squares of heavy rows may overflow.
      const Scalar largest = dense::max(std::abs(root_(j, j)), std::abs(row_[j]));
      const Scalar a = root_(j, j) / largest, b = row_[j] / largest;
      const Scalar scale = 1 / std::sqrt(a * a + b * b), cosine = a * scale, sine = b * scale;
      const auto rotate = [&](int i, auto column, auto row) PATHWISE_INLINE_LAMBDA {
        dense::store(&root_(i, j), cosine * column + sine * row);
        dense::store(&row_[i], cosine * row - sine * column);
      };
      dense::for_each_packet(rotate, root_.col(j), row_);
      dense::set_entry(row_, j, Scalar(0));
    }
  }

  // Solves with the transpose of the diagonal block from `first` on, in which 0 marks a variable
  // that is left out. x(i) holds the right side.
  template <typename X>
  void substitute(int first, int count, X x) const noexcept {
    for (int i = count - 1; i >= 0; --i) {
      Scalar sum = x(i);
      for (int j = i + 1; j < count; ++j) sum -= root_(first + j, first + i) * x(j);
      x(i) = root_(first + i, first + i) == 0 ? 0 : sum / root_(first + i, first + i);
    }
  }

  template <typename IsHeld, typename Out>
  [[nodiscard]] bool invert(int first, IsHeld is_held, Scalar least_share,
                            Out& out) const noexcept {
    dense::clear_matrix(out);
    for (int j = 0; j < out.cols(); ++j) {
      if (is_held(j)) continue;
      Scalar squares = 0;
      for (int i = 0; least_share > 0 && i <= j; ++i) {
        const Scalar ratio = root_(first + j, first + i) / root_(first + j, first + j);
        squares += ratio * ratio;
      }
      if (root_(first + j, first + j) == 0 || !(least_share * squares < 1)) return false;
      out(j, j) = 1;
      substitute(first, j + 1, [&](int i) -> Scalar& { return out(i, j); });
    }
    return true;
  }

  // Of the variables from `first` on.
  template <typename Out>
  void find_feedback(int first, Out& out) const noexcept {
    dense::clear_matrix(out);
    for (int c = 0; c < out.rows(); ++c) {
      for (int i = 0; i < out.cols(); ++i) out(c, i) = -root_(first + c, i);
      substitute(0, out.cols(), [&](int i) -> Scalar& { return out(c, i); });
    }
  }

  Square root_, later_;  // Lower triangles L, of the quadratics L L'.
  dense::Vector<Scalar, kind> row_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
