// The second-order cones of a stage-wise problem. A cone's value is v = Cx + Du + e, of one pair,
// and it asks that v_0 be at least the norm of the other entries. Rows beyond its own are zero,
// which changes nothing. Cone i of pair k has the number k * count + i.
#pragma once

#include "pathwise/detail/interior/second_order.hpp"
#include "pathwise/detail/ocp/plan.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Layout>
struct Cone {
  using Scalar = typename Layout::Scalar;
  static constexpr int size = Layout::Form::Cones::size;
  using Value = dense::Vector<Scalar, size>;
  using Geometry = interior::SecondOrder<Scalar, size>;

  void reset(const Layout& layout) {
    state.reset(layout.states(), size);
    input.reset(layout.inputs(), size);
    offset.reset(size);
    fit = {};
    is_set = reads_state = reads_input = false;
  }

  // For an absolute plan, or for a change of one.
  template <typename Out, typename Data, typename AnyPlan>
  PATHWISE_INLINE void evaluate(Out& out, const Data& data, const AnyPlan& plan, int k,
                                bool is_absolute) const noexcept {
    dense::clear(out);
    if (reads_state) dense::transposed_product<Into::add>(out, state, plan.state(k + Layout::lag));
    if (reads_input) dense::transposed_product<Into::add>(out, input, pair_input(data, plan, k));
    if (is_absolute) dense::add(out, offset);
  }

  // The size of the terms of all rows, given those of the states and inputs.
  template <typename OfState, typename OfInput>
  [[nodiscard]] Scalar terms(OfState of_state, OfInput of_input) const noexcept {
    const auto sum_over = [](const auto& rows, auto of_entry) {
      Scalar sum = 0;
      for (int c = 0; c < rows.rows(); ++c) {
        Scalar column = 0;
        for (int r = 0; r < size; ++r) column += std::abs(rows(c, r));
        if (column > 0) sum += column * of_entry(c);
      }
      return sum;
    };
    return sum_over(state, of_state) + sum_over(input, of_input);
  }

  // By how much the first entry of a value is too small.
  [[nodiscard]] static Scalar excess(const Scalar* value) noexcept {
    return -Geometry::least_eigenvalue(interior::piece<size>(value, size));
  }

  // C' and D', a row to a column.
  dense::Matrix<Scalar, Layout::state_kind, size> state;
  dense::Matrix<Scalar, Layout::input_kind, size> input;
  Value offset;
  Fit fit;
  bool is_set = false, reads_state = false, reads_input = false;
};

// An excess v costs linear * v + quadratic * v^2 / 2.
template <typename Scalar>
struct ConePenalty {
  [[nodiscard]] bool is_hard() const noexcept { return linear == infinity<Scalar>; }

  Scalar linear = infinity<Scalar>;
  Scalar quadratic = 0;
};

// What the cones ask of a plan, by the caller's own penalties.
template <typename Scalar>
struct ConeToll {
  Scalar penalty = 0;
  Scalar violation = 0;  // The sum over the hard ones, beyond the tolerance.
  Scalar largest_violation = 0;
};

template <typename Layout>
class ConeData {
 public:
  using Scalar = typename Layout::Scalar;
  using Cone = stagewise::Cone<Layout>;
  using Penalty = ConePenalty<Scalar>;
  static constexpr int count = Layout::Form::Cones::count, size = Cone::size;
  static constexpr int number_kind =
      product_kind(count, sum_kind(Layout::horizon_kind, 1 - Layout::lag));
  static constexpr int entry_kind = product_kind(number_kind, size);
  static constexpr bool has_stages = Layout::Form::has_stage_models;

  void reset(const Layout& layout) {
    horizon_ = layout.horizon();
    for (auto& staged : staged_) staged.reset(horizon_, layout);
    if constexpr (Layout::lag == 0) {
      for (Cone& cone : terminal_) cone.reset(layout);
    }
    std::fill(std::begin(penalties_), std::end(penalties_), Penalty{});
    relax(infinity<Scalar>, true);
    refusal_ = {};
    has_changed_ = true;
  }

  [[nodiscard]] int numbers() const noexcept { return count * (horizon_ + 1 - Layout::lag); }
  [[nodiscard]] int entries() const noexcept { return numbers() * size; }

  // The cone to write to, or null for a stage or an index that there is not.
  [[nodiscard]] Cone* claim(Stage stage, int i) noexcept {
    const bool has_stage = !stage || (*stage >= 0 && *stage < horizon_);
    return accepts("cone", i, has_stage, stage.value_or(-1)) ? &staged_[i].claim(stage) : nullptr;
  }
  [[nodiscard]] Cone* claim_terminal(int i) noexcept {
    return accepts("terminal_cone", i) ? &terminal_[i] : nullptr;
  }
  void set_penalty(bool is_terminal, int i, Penalty given) noexcept {
    if (!accepts(penalty_field(is_terminal), i)) return;
    given.linear = AsLimit<Scalar>{}(given.linear);
    penalties_[is_terminal ? count + i : i] = given;
  }

  [[nodiscard]] bool needs_check() const noexcept { return has_changed_ || refusal_; }
  [[nodiscard]] bool has_changed() const noexcept { return has_changed_; }
  void forget_change() noexcept { has_changed_ = false; }
  // A call that was refused spoilt no data, and is reported once.
  void forget_refusal() noexcept { refusal_ = {}; }

  // The index is the cone's, and a coefficient's column counts along [C D e].
  [[nodiscard]] InputError find_error() noexcept {
    if (refusal_ || !has_changed_) return refusal_;
    any_mixed = false;
    for (int i = 0; i < count; ++i) {
      InputError error =
          staged_[i].find_error([&](const Cone& cone) { return survey("cone", cone); });
      if (!error) error = find_error_in(false, penalties_[i]);
      if constexpr (Layout::lag == 0) {
        if (!error) error = survey("terminal_cone", terminal_[i]);
        if (!error) error = find_error_in(true, penalties_[count + i]);
      }
      error.index = i;
      if (error) return error;
    }
    return {};
  }

  [[nodiscard]] const Cone& at(int k, int i) const noexcept {
    if constexpr (Layout::lag == 0) {
      if (k == horizon_) return terminal_[i];
    }
    return staged_[i][k];
  }
  [[nodiscard]] const Cone& operator[](int number) const noexcept {
    return at(number / count, number % count);
  }

  // Calls visit(number, cone) for those of pair k that are set.
  template <typename Visit>
  PATHWISE_INLINE void for_each_in(int k, Visit visit) const noexcept {
    for (int i = 0; i < count; ++i) {
      if (const Cone& cone = at(k, i); cone.is_set) visit(k * count + i, cone);
    }
  }
  // Calls visit(number, pair, cone) for all that are set.
  template <typename Visit>
  PATHWISE_INLINE void for_each(Visit visit) const noexcept {
    for (int k = 0; k <= horizon_ - Layout::lag; ++k)
      for_each_in(k, [&](int number, const Cone& cone) { visit(number, k, cone); });
  }

  [[nodiscard]] Penalty given_penalty(int number) const noexcept {
    const Penalty& given = penalties_[number % count + (number / count == horizon_ ? count : 0)];
    return given.is_hard() ? Penalty{} : given;
  }

  // Gives the hard cones a linear penalty, but for those of the inputs alone if they are kept.
  void relax(Scalar penalty, bool keeps_inputs) noexcept {
    relaxation_ = penalty;
    keeps_inputs_ = keeps_inputs;
  }
  [[nodiscard]] Penalty penalty(int number) const noexcept {
    const Penalty given = given_penalty(number);
    return !given.is_hard() || (keeps_inputs_ && is_of_inputs(number)) ? given
                                                                       : Penalty{relaxation_};
  }

  // Whether it is hard, and reads the inputs alone.
  [[nodiscard]] bool is_of_inputs(int number) const noexcept {
    const Cone& cone = (*this)[number];
    return cone.reads_input && !cone.reads_state && given_penalty(number).is_hard();
  }

  // Of an absolute plan.
  template <typename Data>
  [[nodiscard]] ConeToll<Scalar> toll_of(const Data& data, const Plan<Layout>& plan,
                                         typename Cone::Value& value,
                                         Scalar tolerance = 0) const noexcept {
    ConeToll<Scalar> toll;
    for_each([&](int number, int k, const Cone& cone) {
      cone.evaluate(value, data, plan, k, true);
      const Scalar beyond = Cone::excess(value.data());
      if (beyond <= 0) return;
      if (const Penalty given = given_penalty(number); !given.is_hard()) {
        toll.penalty += (given.linear + given.quadratic * beyond / 2) * beyond;
      } else {
        toll.violation += dense::max(beyond - tolerance * std::abs(value[0]), Scalar(0));
        toll.largest_violation = dense::max(beyond, toll.largest_violation);
      }
    });
    return toll;
  }

  bool any_mixed = false;  // Whether any reads both a state and an input.

 private:
  [[nodiscard]] static std::string_view penalty_field(bool is_terminal) noexcept {
    return is_terminal ? "terminal_cone_penalty" : "cone_penalty";
  }

  [[nodiscard]] bool accepts(std::string_view field, int i, bool has_stage = true,
                             int stage = -1) noexcept {
    const bool exists = has_stage && i >= 0 && i < count;
    if (!exists && !refusal_) refusal_ = {field, Fault::out_of_range, i, -1, {}, {}, stage};
    has_changed_ = has_changed_ || exists;
    return exists;
  }

  [[nodiscard]] InputError survey(std::string_view field, const Cone& cone) noexcept {
    if (!cone.fit) return cone.fit.error(field);
    if (!cone.is_set) return {};
    any_mixed = any_mixed || (cone.reads_state && cone.reads_input);
    const int states = cone.state.rows(), inputs = cone.input.rows();
    return find_non_finite(field, size, states + inputs + 1, [&](int i, int j) {
      return j < states            ? cone.state(j, i)
             : j < states + inputs ? cone.input(j - states, i)
                                   : cone.offset[i];
    });
  }

  [[nodiscard]] static InputError find_error_in(bool is_terminal, const Penalty& given) noexcept {
    return {penalty_field(is_terminal), penalty_fault(given.linear, given.quadratic)};
  }

  Staged<Cone, Layout::stored_kind> staged_[count];
  MemberIf<Layout::lag == 0, Cone[count]> terminal_;
  Penalty penalties_[(2 - Layout::lag) * count];
  InputError refusal_;
  Scalar relaxation_ = infinity<Scalar>;
  int horizon_ = 0;
  bool keeps_inputs_ = true;
  bool has_changed_ = true;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
