// Checks a proof that no plan meets the hard limits.
//
// The proof is multipliers y for which the sum of y times the limits' values is the same for every
// plan, and exceeds the sum of y times the limits that their signs select. The check runs the
// costates back with no feedback, so that it depends on nothing but the data.
#pragma once

#include "pathwise/detail/ocp/plan.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Scalar>
struct Conflict {
  bool cancels = false;  // Whether the sum is the same for every plan.
  Scalar margin = 0;
  Scalar terms = 0;  // Of the margin.

  [[nodiscard]] bool is_beyond(Scalar tolerance) const noexcept {
    return cancels && margin > dense::max(tolerance, rounding<Scalar>) * terms;
  }
};

template <typename Data>
class Certificate {
 public:
  using Scalar = typename Data::Scalar;
  using Signals = typename Data::Signals;

  // Drops from y what cannot take part, and scales the rest. The limits of the inputs and of a free
  // first state get whatever makes the sum cancel. With cones, z may point to their multipliers,
  // which are inside them and are scaled too. Each takes its product with its cone's value from the
  // sum.
  [[nodiscard]] PATHWISE_RARE static Conflict<Scalar> check(
      const Data& data, Signals& y, Work<typename Data::Layout, false>& work,
      [[maybe_unused]] Scalar* z = nullptr) noexcept {
    Certificate certificate(data, y, work);
    Scalar largest = dense::max_abs(y);
    if constexpr (Data::has_cones) {
      const int entries = z == nullptr ? 0 : data.cones.entries();
      for (int i = 0; i < entries; ++i) largest = dense::max(z[i], largest);
      for (int i = 0; i < entries && largest > 0; ++i) z[i] /= largest;
      certificate.z_ = z;
    }
    if (!(largest > 0) || !dense::all_finite(y)) return {};
    for (int j = 0; j < data.limit_count(); ++j)
      y[j] = certificate.can_hold(j, y[j]) && !data.is_input(j) ? y[j] / largest : 0;
    certificate.conflict_.cancels = certificate.run_back();
    for (int j = 0; j < data.limit_count(); ++j) {
      if (y[j] != 0) certificate.add_to_margin(-y[j] * data.limits.at(j, y[j]));
    }
    return certificate.conflict_;
  }

 private:
  // A gradient's entries, with the sizes of their terms.
  template <typename V>
  struct Sums {
    V& values;
    V& terms;

    void clear() const noexcept {
      dense::set_zero(values);
      dense::set_zero(terms);
    }
    void add(int i, Scalar term) const noexcept {
      values[i] += term;
      terms[i] += std::abs(term);
    }
    // What has cancelled within the tolerance is zero, or an unstable model would magnify it.
    [[nodiscard]] Scalar at(int i) const noexcept {
      return std::abs(values[i]) <= certificate_tolerance<Scalar> * terms[i] ? 0 : values[i];
    }
  };

  Certificate(const Data& data, Signals& y, Work<typename Data::Layout, false>& work) noexcept
      : data_(data),
        y_(y),
        state_{work.state, work.weighted_state},
        input_{work.input, work.weighted_input},
        costate_(work.costate) {}

  [[nodiscard]] bool can_hold(int j, Scalar multiplier) const noexcept {
    return data_.is_hard(j) && std::isfinite(data_.limits.at(j, multiplier));
  }

  void add_to_margin(Scalar term) noexcept {
    conflict_.margin += term;
    conflict_.terms += std::abs(term);
  }

  // A costate that has cancelled is zero only within its terms, so those count.
  void add_state_to_margin(int i, Scalar state) noexcept {
    conflict_.margin += state_.at(i) * state;
    conflict_.terms += state_.terms[i] * std::abs(state);
  }

  [[nodiscard]] bool cancel(int j, Scalar gradient) noexcept {
    y_[j] -= gradient;
    return y_[j] == 0 || can_hold(j, y_[j]);
  }

  void add_pair(int k) noexcept {
    for (int i = 0; Data::Form::has_state_limits && i < data_.states(); ++i)
      state_.add(i, y_[data_.state_limit(k) + i]);
    for (int r = 0; r < data_.rows(); ++r) {
      const Scalar multiplier = y_[data_.row_limit(k) + r];
      if (multiplier == 0) continue;
      const auto& rows = data_.rows_of(k);
      for (int i = 0; i < data_.states(); ++i) state_.add(i, multiplier * rows.state(i, r));
      for (int i = 0; i < data_.inputs(); ++i) input_.add(i, multiplier * rows.input(i, r));
      if constexpr (Data::lag > 0) add_to_margin(multiplier * data_.row_offsets(r, k));
    }
    if constexpr (Data::has_cones) {
      if (z_ == nullptr) return;
      data_.cones.for_each_in(
          k, [&](int number, const auto& cone) { add_cone(cone, z_ + number * cone.size); });
    }
  }

  // Rounding turns a cone as a whole, so each row's terms count with the multiplier of the first.
  template <typename Cone>
  void add_cone(const Cone& cone, const Scalar* z) noexcept {
    for (int r = 0; z[0] > 0 && r < Cone::size; ++r) {
      const auto add = [&](const auto& sums, const auto& rows) {
        for (int i = 0; i < rows.rows(); ++i) {
          sums.values[i] -= z[r] * rows(i, r);
          sums.terms[i] += z[0] * std::abs(rows(i, r));
        }
      };
      add(state_, cone.state);
      add(input_, cone.input);
      add_to_margin(-z[r] * cone.offset[r]);
    }
  }

  void go_through_model(int k) noexcept {
    const auto& model = data_.models[k];
    dense::gather(costate_, [&](int i) { return state_.at(i); });
    for (int i = 0; i < data_.states(); ++i) add_state_to_margin(i, data_.drift(i, k));
    state_.clear();
    for (int r = 0; r < data_.states(); ++r) {
      if (costate_[r] == 0) continue;
      for (int i = 0; i < data_.states(); ++i) state_.add(i, costate_[r] * model.a(r, i));
      for (int i = 0; i < data_.inputs(); ++i) input_.add(i, costate_[r] * model.b(r, i));
    }
  }

  // Leaves the gradient in the previous input.
  [[nodiscard]] bool cancel_move(int move) noexcept {
    for (int i = 0; i < data_.inputs(); ++i) {
      const Scalar rate = Data::Form::has_rate_limits ? y_[data_.rate_limit(move) + i] : 0;
      input_.add(i, rate);
      if (!cancel(data_.input_limit(move) + i, input_.at(i))) return false;
      input_.values[i] = -rate;
      input_.terms[i] = std::abs(rate);
    }
    return true;
  }

  [[nodiscard]] bool run_back() noexcept {
    state_.clear();
    input_.clear();
    if constexpr (Data::lag == 0) add_pair(data_.horizon());
    for (int k = data_.horizon() - 1; k >= 0; --k) {
      if constexpr (Data::lag > 0) add_pair(k);
      go_through_model(k);
      if constexpr (Data::lag == 0) add_pair(k);
      if (const int move = data_.move_at(k); move >= 0 && !cancel_move(move)) return false;
    }
    for (int i = 0; i < data_.inputs(); ++i) add_to_margin(input_.at(i) * data_.previous_input[i]);
    for (int i = 0; i < data_.states(); ++i) {
      if (!data_.has_free_first_state()) {
        add_state_to_margin(i, data_.first_state[i]);
      } else if (state_.at(i) != 0) {
        if (!Data::Form::has_state_limits || !cancel(data_.state_limit(0) + i, state_.at(i)))
          return false;
      }
    }
    return dense::all_finite(y_);
  }

  const Data& data_;
  Signals& y_;
  Sums<typename Data::State> state_;
  Sums<typename Data::Input> input_;
  typename Data::State& costate_;
  Conflict<Scalar> conflict_;
  MemberIf<Data::has_cones, const Scalar*> z_{};
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
