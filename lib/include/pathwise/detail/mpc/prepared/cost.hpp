// What `Stages` and `MpcCost` are to an MPC problem, with the models and the weights left in their
// tables. All that a tick may change is here, and starts as the tables have it.
#pragma once

#include "pathwise/detail/mpc/prepared/layout.hpp"

namespace pathwise::PATHWISE_TARGET::detail::prepared {

// A vector for each stage, or with a count of 1, the same for all.
template <typename Scalar, int Size, int Count>
struct Columns : dense::Matrix<Scalar, Size, Count, 1> {
  using Base = dense::Matrix<Scalar, Size, Count, 1>;

  [[nodiscard]] auto col(int k) const noexcept { return Base::col(Count == 1 ? 0 : k); }
  Scalar& operator()(int i, int k) noexcept { return Base::operator()(i, Count == 1 ? 0 : k); }
  Scalar operator()(int i, int k) const noexcept { return col(k)[i]; }
};

// A weight in its table.
template <int Size, const auto& Table>
struct Weight {
  using Scalar = std::decay_t<decltype(Table[0][0])>;

  static constexpr bool is_diagonal = std::size(Table[0]) == Size;

  // Returns half the weighted square of x - reference, and adds its gradient if that is wanted.
  template <typename X, typename Reference, typename Gradient, typename V>
  PATHWISE_INLINE Scalar track(const X& x, const Reference& reference,
                               [[maybe_unused]] Gradient& gradient, [[maybe_unused]] V& distance,
                               [[maybe_unused]] V& weighted) const noexcept {
    if constexpr (is_diagonal && !stagewise::is_wanted<Gradient> && !dense::is_wide<X>) {
      const auto square = [](Scalar a, Scalar b, Scalar w) { return (a - b) * w * (a - b); };
      return dense::sum_of(square, x, reference, vector_at<Size>(Table, stage)) / 2;
    } else {
      dense::set_difference(distance, x, reference);
      const Scalar cost = weigh(weighted, distance);
      if constexpr (stagewise::is_wanted<Gradient>) dense::add(gradient, weighted);
      return cost;
    }
  }

  // out = weight * x. Returns half of x'out, if that is plain.
  template <typename Out, typename X>
  PATHWISE_INLINE Scalar weigh(Out& out, const X& x) const noexcept {
    if constexpr (is_diagonal) {
      dense::set_diagonal_product(out, vector_at<Size>(Table, stage), x);
    } else {
      dense::product<dense::Into::assign>(out, matrix_at<Size, Size>(Table, stage), x);
    }
    if constexpr (dense::is_wide<Out>) {
      return 0;
    } else if constexpr (is_diagonal) {
      return dense::dot(out, x) / 2;
    } else {
      return full_square(out, x) / 2;
    }
  }

  // Along a weak direction of a full matrix, the terms cancel.
  template <typename V>
  [[nodiscard]] PATHWISE_RARE Scalar full_square(const V& weighted, const V& x) const noexcept {
    const auto matrix = matrix_at<Size, Size>(Table, stage);
    Scalar square = 0, terms = 0;
    for (int i = 0; i < Size; ++i) {
      square += weighted[i] * x[i];
      terms += x[i] * matrix(i, i) * x[i];
    }
    if (rounding<Scalar> * terms <= default_accuracy<Scalar> * square) return square;
    AccurateSum<Scalar> sum;
    for (int j = 0; j < Size; ++j) sum.add_product(x[j], accurate_dot(matrix.col(j), x));
    return sum.value();
  }

  int stage;
};

template <typename Tables, bool HasStageReferences>
class Cost : public prepared::Layout<Tables> {
  static constexpr int n = Tables::states, m = Tables::inputs, p = Tables::outputs;

 public:
  using Layout = prepared::Layout<Tables>;
  using Scalar = typename Tables::Scalar;
  using Signals = typename Layout::Signals;
  using Limits = StackedLimits<Signals>;
  // The limits of the inputs alone are hard, and independent of each other.
  static constexpr bool can_conflict = p > 0 || Tables::has_rate_limits;
  template <int Size>
  using Vectors = Columns<Scalar, Size, HasStageReferences ? Tables::horizon : 1>;

  struct Model {
    decltype(model_at<n, n, Tables::state_matrix>(0)) a;
    decltype(model_at<n, m, Tables::input_matrix>(0)) b;
  };
  struct Models {
    [[nodiscard]] Model operator[](int k) const noexcept {
      return {model_at<n, n, Tables::state_matrix>(k), model_at<n, m, Tables::input_matrix>(k)};
    }
  };
  struct Rows {
    Stored<Scalar, n, p> state;
    Stored<Scalar, m, p> input;
  };
  template <int Size>
  struct Tracking {
    Vectors<Size> reference;
  };

  void reset(int /*states*/, int /*inputs*/, int /*horizon*/, int /*outputs*/) noexcept {
    this->set_moves(Tables::moves, [](int move) { return Tables::move_blocks[move]; });
    dense::fill(penalties, infinity<Scalar>);
  }

  [[nodiscard]] static Rows rows_of(int k) noexcept {
    return {matrix_at<n, p>(Tables::output_matrix, k), matrix_at<m, p>(Tables::feedthrough, k)};
  }
  [[nodiscard]] static Weight<m, Tables::rate_weight> rate_weight(int k) noexcept { return {k}; }

  template <typename X, typename U, typename StateGradient, typename InputGradient, typename Work>
  PATHWISE_INLINE Scalar add_cost(int k, [[maybe_unused]] const X& x, const U& u,
                                  [[maybe_unused]] StateGradient& state_gradient,
                                  [[maybe_unused]] InputGradient& input_gradient,
                                  Work& work) const noexcept {
    Scalar cost = Weight<m, Tables::input_weight>{k}.track(
        u, input_cost.reference.col(k), input_gradient, work.input, work.weighted_input);
    if constexpr (Tables::has_state_weight) {
      const auto track = [&](auto weight) PATHWISE_INLINE_LAMBDA {
        return weight.track(x, state_cost.reference.col(k), state_gradient, work.state,
                            work.weighted_state);
      };
      cost += k + 1 < Tables::horizon ? track(Weight<n, Tables::state_weight>{k})
                                      : track(Weight<n, Tables::terminal_weight>{0});
    }
    if constexpr (Tables::has_output_weight) {
      stagewise::find_rows(*this, work.row, k, x, u, true);
      dense::add_multiple(work.row, Scalar(-1), output_cost.reference.col(k));
      cost += Weight<p, Tables::output_weight>{k}.weigh(work.weighted_row, work.row);
      if constexpr (stagewise::is_wanted<StateGradient>) {
        dense::product<dense::Into::add>(state_gradient, rows_of(k).state, work.weighted_row);
        if constexpr (has_feedthrough)
          dense::product<dense::Into::add>(input_gradient, rows_of(k).input, work.weighted_row);
      }
    }
    return cost;
  }

  // The tables were checked when they were written.
  [[nodiscard]] static InputError find_model_error() noexcept { return {}; }
  [[nodiscard]] static InputError find_rows_error(std::string_view /*field*/) noexcept {
    return {};
  }

  [[nodiscard]] InputError find_cost_error() const noexcept {
    InputError error = find_bad_vector(mpc_field::state_reference, state_cost.reference);
    if (!error) error = find_bad_vector(mpc_field::input_reference, input_cost.reference);
    if constexpr (p > 0) {
      if (!error) error = find_bad_vector(mpc_field::output_reference, output_cost.reference);
      // The working set has no room for their twins.
      const auto is_none = [](Scalar penalty) { return !(penalty > 0); };
      if (!error && !Tables::has_quadratic_penalties &&
          !dense::all_of(is_none, quadratic_penalties))
        error = {"output_penalties", Fault::not_supported};
    }
    return error;
  }

  [[nodiscard]] InputError find_drift_error() noexcept {
    has_drift = dense::max_abs(entries_of(drift)) > 0;
    return find_bad_vector(mpc_field::disturbance, drift);
  }

  [[nodiscard]] bool is_hard([[maybe_unused]] int j) const noexcept {
    return p == 0 || penalties[j] == infinity<Scalar>;
  }
  [[nodiscard]] Scalar quadratic_penalty([[maybe_unused]] int j) const noexcept {
    if constexpr (Tables::has_quadratic_penalties) return is_hard(j) ? 0 : quadratic_penalties[j];
    return 0;
  }
  // An input with equal limits is held by the path, like any other.
  [[nodiscard]] static bool is_fixed(int /*j*/) noexcept { return false; }
  [[nodiscard]] static bool has_free_first_state() noexcept { return false; }

  static constexpr bool has_state_weight = false;  // Of which a terminal weight has to be found.
  static constexpr bool has_feedthrough = Tables::has_feedthrough;
  static constexpr bool has_rate_weight = Tables::has_rate_weight;
  static constexpr bool any_fixed = false;
  static constexpr InputError size_error{};
  static constexpr Models models{};

  Changes changes;
  bool has_drift = false, any_soft = false;
  typename Layout::State first_state;
  typename Layout::Input previous_input;
  Tracking<n> state_cost;
  Tracking<m> input_cost;
  Tracking<p> output_cost;
  Vectors<n> drift;
  Vectors<p> row_offsets;
  Limits limits;
  dense::Vector<Scalar, can_conflict ? Layout::limit_kind : 0, 1> penalties;
  MemberIf<(p > 0), Signals> quadratic_penalties;

 private:
  template <typename M>
  [[nodiscard]] static dense::Span<const Scalar, dynamic, 1> entries_of(const M& matrix) noexcept {
    return {matrix.data(), matrix.rows() * matrix.cols()};
  }

  template <typename M>
  [[nodiscard]] static InputError find_bad_vector(Fields field, const M& matrix) noexcept {
    const int rows = matrix.rows();
    return find_bad_vector(field, {matrix.data(), rows, matrix.cols(), rows});
  }
  [[nodiscard]] PATHWISE_RARE static InputError find_bad_vector(
      Fields field, const Stored<Scalar, dynamic, dynamic>& matrix) noexcept {
    return stagewise::find_bad_stage(mpc_field::name(field), matrix);
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::prepared
