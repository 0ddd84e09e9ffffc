// After a change of the matrices: finds what kind of cost a problem with cones has, its gains with
// no limits, and the lengths. A flat cost also gets its metric.
#pragma once

#include "pathwise/detail/ocp/cones/workspace.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data>
class ConeSurvey {
 public:
  using Scalar = typename Data::Scalar;

  ConeSurvey(const Data& data, ConeWorkspace<Data>& space) noexcept : data_(data), space_(space) {}

  [[nodiscard]] PATHWISE_OUT_OF_LINE Factorization run() noexcept {
    space_.is_flat = false;
    space_.has_curvature = true;
    const Factorization outcome = find_lengths();
    const bool is_flat =
        outcome == Factorization::singular ||
        (outcome == Factorization::done && space_.estimate.condition * flat_curvature<Scalar> > 1);
    return is_flat ? find_metric() : outcome;
  }

 private:
  [[nodiscard]] PATHWISE_OUT_OF_LINE Factorization find_lengths() noexcept {
    auto& lengths = space_.cone_lengths;
    const auto add_probe = [&] {
      data_.cones.for_each([&](int number, int k, const auto& cone) {
        cone.evaluate(space_.cone_value, data_, space_.sweeps.plan, k, false);
        lengths[number] +=
            dense::dot(space_.cone_value, space_.cone_value) / (cone.size * spread_probes);
      });
    };
    Factorization outcome = Factorization::done;
    for (const bool is_plain : {true, false}) {
      space_.is_quick = is_plain;
      outcome = space_.factorize_free(data_, is_plain);
      if (outcome == Factorization::overflow) break;
      if (outcome != Factorization::done) continue;
      dense::set_zero(lengths);
      space_.estimate.measure(data_, space_.riccati, space_.sweeps, space_.values, add_probe);
      for (int i = 0; i < lengths.size(); ++i) lengths[i] = std::sqrt(lengths[i]);
      if (space_.estimate.condition < most_condition<Scalar>) break;
    }
    return outcome;
  }

  [[nodiscard]] PATHWISE_RARE Factorization find_metric() noexcept {
    space_.is_flat = true;
    dense::set_zero(space_.input_metric);
    dense::set_zero(space_.state_metric);
    // The first recursion stopped early, and has seen only some of the curvature.
    for (const bool is_plain : {true, false}) {
      choose_metric();
      // A metric with no curvature to go by has any unit, and could drown what is yet to be seen.
      if (is_plain && !space_.has_curvature) {
        dense::fill(space_.input_metric, least_size<Scalar>);
        dense::fill(space_.state_metric, least_size<Scalar>);
      }
      // Only the recursion on roots finds a stage that is not convex.
      if (space_.factorize_free(data_, is_plain) == Factorization::indefinite)
        return Factorization::indefinite;
    }
    return find_lengths();
  }

  // An unknown counts by the curvature that the last recursion met in it, which its unit does not
  // change. One with none counts by the squares of its coefficients, as much as the softest other.
  void choose_metric() noexcept {
    auto &squares = space_.sweeps.work.plain_input, &inputs = space_.input_metric;
    auto &states = space_.state_metric, &given = space_.sweeps.work.plain_state;
    given = states;
    dense::set_zero(squares);
    dense::set_zero(states);
    const auto add_rows = [&](const auto& rows) {
      const auto add_square = [](auto sum, auto entry) { return sum + entry * entry; };
      for (int r = 0; r < rows.input.cols(); ++r) {
        dense::transform(squares, add_square, squares, rows.input.col(r));
        dense::transform(states, add_square, states, rows.state.col(r));
      }
    };
    for (int k = 0; k < data_.horizon(); ++k) {
      const auto& [a, b, fault] = data_.models[k];
      for (int i = 0; i < data_.inputs(); ++i) squares[i] += dense::dot(b.col(i), b.col(i));
      for (int i = 0; i < data_.states(); ++i) states[i] += dense::dot(a.col(i), a.col(i));
      if constexpr (Data::has_rows) add_rows(data_.rows_of(k));
      data_.cones.for_each_in(k, [&](int /*number*/, const auto& cone) { add_rows(cone); });
    }
    const auto or_unit = [&](Scalar sum) { return sum > 0 ? sum : Scalar(data_.horizon()); };
    const auto& riccati = space_.riccati;
    Scalar least = infinity<Scalar>;
    for (int i = 0; i < data_.inputs(); ++i) {
      const Scalar own = riccati.input_stiffness[i] - inputs[i];
      inputs[i] = own > rounding<Scalar> * inputs[i] ? own : 0;
      if (inputs[i] > 0) least = dense::min(own / or_unit(squares[i]), least);
    }
    for (int i = 0; i < data_.states(); ++i) {
      const Scalar own = riccati.state_stiffness[i] - given[i];
      given[i] = own > rounding<Scalar> * given[i] ? own : 0;
      if (given[i] > 0 && data_.has_free_first_state())
        least = dense::min(own / or_unit(states[i]), least);
    }
    space_.has_curvature = least < infinity<Scalar>;
    if (!space_.has_curvature) least = 1;
    for (int i = 0; i < data_.inputs(); ++i) {
      if (inputs[i] == 0) inputs[i] = least * or_unit(squares[i]);
    }
    for (int i = 0; i < data_.states(); ++i)
      states[i] = given[i] > 0 ? given[i] : least * or_unit(states[i]);
  }

  const Data& data_;
  ConeWorkspace<Data>& space_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
