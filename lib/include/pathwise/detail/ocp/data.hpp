// An optimal control problem as the caller gave it, with what changed and what is wrong with it.
#pragma once

#include "pathwise/detail/ocp/driver.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

namespace ocp_field {
inline constexpr Fields model = 1, state_weight = 2, input_weight = 4, cross_weight = 8,
                        terminal_weight = 16, rows = 32, terminal_rows = 64, first_state = 128,
                        arrival_cost = 256, disturbance = 512, state_gradient = 1024,
                        input_gradient = 2048, input_limits = 4096, state_limits = 8192,
                        row_limits = 16384, penalties = 32768;
inline constexpr Fields of_matrices = model | state_weight | input_weight | cross_weight |
                                      terminal_weight | rows | terminal_rows | arrival_cost;
inline constexpr Fields of_vectors = disturbance | state_gradient | input_gradient;
inline constexpr Fields of_limits = input_limits | state_limits | row_limits | penalties;

constexpr std::string_view name(Fields field) noexcept {
  constexpr std::string_view names[] = {
      "model",           "state_weight", "input_weight",   "cross_weight",
      "terminal_weight", "rows",         "terminal_rows",  "first_state",
      "arrival_cost",    "disturbance",  "state_gradient", "input_gradient",
      "input_limits",    "state_limits", "row_limits",     "penalties"};
  return names[place_of(field)];
}
}  // namespace ocp_field

template <typename Traits>
struct OcpForm : Traits {
  static constexpr int lag = 0, max_moves = automatic;
  static constexpr bool has_rate_limits = false;
};

template <typename Scalar, int States, int Inputs, int Horizon, int Rows, typename Traits>
class OcpData : public stagewise::Stages<
                    stagewise::Layout<Scalar, States, Inputs, Horizon, Rows, OcpForm<Traits>>> {
 public:
  using Layout = stagewise::Layout<Scalar, States, Inputs, Horizon, Rows, OcpForm<Traits>>;
  using Section = stagewise::Section;
  using Stage = stagewise::Stage;
  using StateWeight = stagewise::Weight<Scalar, States>;
  static constexpr bool is_convex = false;
  static constexpr int weight_kind = Traits::has_stage_weights ? Layout::stored_kind : 1;

  void reset(int states, int inputs, int horizon, int rows) {
    using namespace ocp_field;
    stagewise::Stages<Layout>::reset(states, inputs, horizon, rows);
    const int n = this->states(), m = this->inputs(), stages = this->horizon();
    this->changes.reset(model | ocp_field::first_state | (this->rows() > 0 ? ocp_field::rows : 0));
    state_weights.reset(stages, n);
    input_weights.reset(stages, m);
    cross_weights.reset(stages, n, m);
    for (StateWeight* weight : {&terminal, &arrival}) weight->reset(n);
    state_gradients.reset(n, stages + 1);
    input_gradients.reset(m, stages);
    for (auto* vector : {&arrival_mean, &first_lower_, &first_upper_}) vector->reset(n);
    dense::fill(first_lower_, -infinity<Scalar>);
    dense::fill(first_upper_, infinity<Scalar>);
    has_terminal_weight = has_cross_ = false;
  }

  template <typename S>
  void set_cross_weight(Stage stage, const S& s) noexcept {
    if constexpr (stagewise::takes<dense::Matrix<Scalar, Inputs, States>, S>()) {
      const Fit fits = stagewise::fits_matrix<Scalar>(s, this->inputs(), this->states());
      if (stagewise::accept(this->changes, ocp_field::cross_weight, stage, this->horizon(), fits))
        stagewise::copy_transpose(cross_weights.claim(stage), s);
    }
  }

  // A first state that is given, or the mean of one that is free.
  template <typename X>
  void set_first_state(Fields field, const X& given) noexcept {
    using Given = stagewise::Expression<Scalar, X>;
    if constexpr (takes_vector<Scalar, States, Given>()) {
      const bool is_free = field == ocp_field::arrival_cost;
      const auto& state = stagewise::as_expression<Scalar>(given);
      const Fit fits = has_length(state, this->states());
      if (this->changes.record(ocp_field::first_state, fits))
        dense::assign(is_free ? arrival_mean : this->first_state, state);
      if (std::exchange(this->is_first_state_free, is_free) && !is_free)
        this->changes.record(ocp_field::arrival_cost, true);
    }
  }

  // The bounds of a first state that is given are kept aside, so that the methods see none.
  template <int Kind, typename Lower, typename Upper>
  void set_limits(Fields field, Section section, Stage stage, const Lower& lower,
                  const Upper& upper) noexcept {
    if (section == Section::states) show_first_bounds(true);
    stagewise::set_pair<Kind, Layout::point_kind>(this->changes, field, stage, limits_of(section),
                                                  lower, upper);
    if (section != Section::states) return;
    std::copy_n(limits_of(section).first, this->states(), first_lower_.data());
    std::copy_n(limits_of(section).second, this->states(), first_upper_.data());
  }

  template <int Kind, typename Linear, typename Quadratic>
  void set_penalties(Section section, Stage stage, const Linear& linear,
                     const Quadratic& quadratic) noexcept {
    static_assert(Traits::has_soft_rows, "pathwise: these traits have has_soft_rows = false");
    if constexpr (Traits::has_soft_rows) {
      stagewise::set_pair<Kind, Layout::point_kind>(this->changes, ocp_field::penalties, stage,
                                                    penalties_of(section), linear, quadratic);
    }
  }

  [[nodiscard]] bool needs_check() const noexcept {
    if constexpr (Layout::has_cones) {
      if (this->cones.needs_check()) return true;
    }
    return this->changes.has(0xFFFF) || !this->changes.is_complete();
  }

  [[nodiscard]] stagewise::Changed changed() const noexcept {
    using namespace ocp_field;
    return {this->changes.has(of_matrices), this->changes.has(of_vectors),
            this->changes.has(of_limits | arrival_cost)};
  }

  // Looks only at what changed, and excuses fields that `may_wait` if they are not set yet.
  [[nodiscard]] PATHWISE_OUT_OF_LINE InputError find_error(Fields may_wait) noexcept {
    using namespace ocp_field;
    using stagewise::find_bad_stage;
    if (this->size_error) return this->size_error;
    InputError error = this->changes.find_error(name, may_wait);
    if (error) error.stage = error.index;
    const auto check = [&](Fields field, auto find) {
      if (!error && this->changes.has(field)) error = find(name(field));
    };
    const auto check_each = [&](Fields field, auto& weights) {
      check(field, [&](auto text) {
        return weights.find_error([&](auto& weight) { return weight.survey(text); });
      });
    };
    const auto check_vector = [&](std::string_view text, const auto& vector) {
      return find_non_finite(text, this->states(), [&](int i) { return vector[i]; });
    };
    check(model, [&](auto) { return this->find_model_error(); });
    check_each(ocp_field::state_weight, state_weights);
    check_each(input_weight, input_weights);
    check(cross_weight, [&](auto text) { return find_cross_error(text); });
    if (has_terminal_weight)
      check(terminal_weight, [&](auto text) { return terminal.survey(text); });
    check(ocp_field::rows, [&](auto text) { return this->find_rows_error(text); });
    check(ocp_field::terminal_rows,
          [&](auto text) { return this->find_block_error(text, this->terminal_rows); });
    check(disturbance, [&](auto) { return this->find_drift_error(); });
    check(state_gradient, [&](auto text) { return find_bad_stage(text, state_gradients); });
    check(input_gradient, [&](auto text) { return find_bad_stage(text, input_gradients); });
    if (this->is_first_state_free) {
      check(arrival_cost, [&](auto text) { return arrival.survey(text); });
      check(arrival_cost, [&](auto text) { return check_vector(text, arrival_mean); });
    } else if (may_wait == 0) {
      check(ocp_field::first_state,
            [&](auto text) { return check_vector(text, this->first_state); });
    }
    if (!error && changed().limits) error = find_limit_error();
    if constexpr (Layout::has_cones) {
      if (!error) error = this->cones.find_error();
    }
    return error;
  }

  template <typename X, typename U, typename StateGradient, typename InputGradient, typename Work>
  PATHWISE_INLINE Scalar add_cost(int k, const X& x, const U& u, StateGradient& state_gradient,
                                  InputGradient& input_gradient, Work& work) const noexcept {
    using dense::Into;
    constexpr bool is_wanted = stagewise::is_wanted<StateGradient>;
    const auto add_own = [&](const auto& weight, const auto& linear, const auto& at, auto& weighted,
                             [[maybe_unused]] auto& gradient) PATHWISE_INLINE_LAMBDA {
      const Scalar quadratic = weight.weigh(weighted, at);
      if constexpr (is_wanted) {
        dense::add(gradient, weighted);
        dense::add(gradient, linear);
      }
      return quadratic + dense::dot(linear, dense::rounded(at));
    };
    // The state may be the sum of two parts.
    dense::clear(work.state);
    dense::add(work.state, x);
    Scalar cost = add_own(state_weight(k), state_gradients.col(k), work.state, work.weighted_state,
                          state_gradient);
    if (k == this->horizon()) return cost;
    dense::clear(work.input);
    dense::add(work.input, u);
    cost += add_own(input_weights[k], input_gradients.col(k), work.input, work.weighted_input,
                    input_gradient);
    if (has_cross_) {
      dense::product<Into::assign>(work.weighted_state, cross_weights[k], work.input);
      cost += dense::dot(dense::rounded(work.weighted_state), dense::rounded(work.state));
      if constexpr (is_wanted) {
        dense::add(state_gradient, work.weighted_state);
        dense::transposed_product<Into::add>(input_gradient, cross_weights[k], work.state);
      }
    }
    if (k == 0 && this->is_first_state_free) {
      dense::set_difference(work.state, x, arrival_mean);
      cost += arrival.weigh(work.weighted_state, work.state);
      if constexpr (is_wanted) dense::add(state_gradient, work.weighted_state);
    }
    return cost;
  }

  void add_hessian(int k, stagewise::Hessian<Layout>& out) const noexcept {
    dense::add_matrix(out.xx, state_weight(k).matrix);
    if (k == this->horizon()) return;
    dense::add_matrix(out.uu, input_weights[k].matrix);
    if (has_cross_) dense::add_matrix(out.xu, cross_weights[k]);
    if (k == 0 && this->is_first_state_free) dense::add_matrix(out.xx, arrival.matrix);
  }

  [[nodiscard]] Scalar squared_references() const noexcept {
    return this->is_first_state_free
               ? std::abs(dense::weighted_square(arrival_mean, arrival.diagonal))
               : 0;
  }

  stagewise::Staged<StateWeight, weight_kind> state_weights;
  stagewise::Staged<stagewise::Weight<Scalar, Inputs>, weight_kind> input_weights;
  stagewise::Staged<typename Layout::Tall, weight_kind> cross_weights;  // S'
  StateWeight terminal, arrival;
  typename Layout::State arrival_mean;
  dense::Matrix<Scalar, States, Layout::point_kind> state_gradients;
  dense::Matrix<Scalar, Inputs, Horizon> input_gradients;
  bool has_terminal_weight = false;

 private:
  using Destination = stagewise::Destination<Scalar>;

  [[nodiscard]] const StateWeight& state_weight(int k) const noexcept {
    if (k < this->horizon()) return state_weights[k];
    return has_terminal_weight ? terminal : state_weights[k - 1];
  }

  [[nodiscard]] Destination section_of(Section section, Scalar* first, Scalar* second) noexcept {
    const int stages = this->horizon();
    if (section == Section::inputs) return {first, second, this->inputs(), stages, stages};
    const bool is_row = section == Section::rows;
    const int offset = is_row ? this->row_limit(0) : this->state_limit(0);
    const int size = is_row ? this->rows() : Traits::has_state_limits ? this->states() : 0;
    return {first + offset, second + offset, size, stages + 1, stages + 1};
  }
  [[nodiscard]] Destination limits_of(Section section) noexcept {
    Destination to = section_of(section, this->limits.lower.data(), this->limits.upper.data());
    if (section == Section::rows) --to.all_count;
    return to;
  }
  [[nodiscard]] Destination penalties_of(Section section) noexcept {
    return section_of(section, this->penalties.data(), this->quadratic_penalties.data());
  }

  void show_first_bounds(bool shows) noexcept {
    const Destination to = limits_of(Section::states);
    for (int i = 0; i < to.size; ++i) {
      to.first[i] = shows ? first_lower_[i] : -infinity<Scalar>;
      to.second[i] = shows ? first_upper_[i] : infinity<Scalar>;
    }
  }

  [[nodiscard]] InputError find_cross_error(std::string_view field) noexcept {
    has_cross_ = false;
    InputError error = cross_weights.find_error([&](const auto& weight) {
      has_cross_ = has_cross_ || dense::largest_entry(weight) > 0;
      return stagewise::find_bad_entry(field, weight);
    });
    std::swap(error.index, error.column);
    return error;
  }

  [[nodiscard]] InputError find_limit_error() noexcept {
    struct Names {
      Section section;
      std::string_view limits, penalties;
    };
    show_first_bounds(this->is_first_state_free);
    for (const auto& [section, limit_name, penalty_name] :
         {Names{Section::inputs, "input_limits", "input_penalties"},
          Names{Section::states, "state_limits", "state_penalties"},
          Names{Section::rows, "row_limits", "row_penalties"}}) {
      if (const InputError error = stagewise::find_limit_error(limit_name, limits_of(section)))
        return error;
      if constexpr (Traits::has_soft_rows) {
        if (!this->changes.has(ocp_field::penalties)) continue;
        if (const InputError error =
                stagewise::find_penalty_error(penalty_name, penalties_of(section)))
          return error;
      }
    }
    return {};
  }

  typename Layout::State first_lower_, first_upper_;
  bool has_cross_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
