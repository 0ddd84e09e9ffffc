// Checks a change of the plan along which a flat cost falls for ever, within all hard limits.
#pragma once

#include "pathwise/detail/ocp/cones/workspace.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data>
class Ray {
 public:
  using Scalar = typename Data::Scalar;
  using Space = ConeWorkspace<Data>;

  void reset(const Data& data) { plan.reset(data); }

  // Tries the workspace's base, and spoils its values.
  [[nodiscard]] PATHWISE_RARE bool proves(const Data& data, Space& space) noexcept {
    space.sweeps.plan = space.base.high;
    if (!data.has_free_first_state()) space.sweeps.start_from_zero();
    for (int j = 0; data.any_fixed && j < data.input_limit(data.moves()); ++j) {
      if (data.is_fixed(j)) space.sweeps.plan.input(j / data.inputs())[j % data.inputs()] = 0;
    }
    const Scalar largest = space.largest_unknown(data, false);
    for (const Scalar share : noise_shares<Scalar>) {
      const auto clean = [=](auto entry) {
        return dense::abs(entry) > share * largest ? entry / largest : decltype(entry){};
      };
      dense::transform_matrix(plan.inputs, clean, space.sweeps.plan.inputs);
      dense::transform(plan.state(0), clean, space.sweeps.plan.state(0));
      run(data);
      slope_ = terms_ = 0;
      if (costs_no_square(data, space.riccati.cost) && keeps_limits(data, space) &&
          slope_ < -dense::max(tolerance, rounding<Scalar>) * terms_)
        return true;
    }
    return false;
  }

  Plan<typename Data::Layout> plan;

 private:
  static constexpr Scalar tolerance = certificate_tolerance<Scalar>;

  // What has cancelled within the tolerance is zero, or an unstable model would magnify it.
  struct Sum {
    void add(Scalar term) noexcept {
      sum += term;
      terms += std::abs(term);
    }
    [[nodiscard]] Scalar value() const noexcept {
      return std::abs(sum) <= tolerance * terms ? 0 : sum;
    }

    Scalar sum = 0, terms = 0;
  };

  void add_slope(Scalar term) noexcept {
    slope_ += term;
    terms_ += std::abs(term);
  }

  void run(const Data& data) noexcept {
    for (int k = 0; k < data.horizon(); ++k) {
      for (int i = 0; i < data.states(); ++i) {
        Sum next;
        for (int c = 0; c < data.states(); ++c) next.add(data.models[k].a(i, c) * plan.state(k)[c]);
        for (int c = 0; c < data.inputs(); ++c) next.add(data.models[k].b(i, c) * plan.input(k)[c]);
        plan.states(i, k + 1) = next.value();
      }
    }
  }

  [[nodiscard]] bool costs_no_square(const Data& data,
                                     Hessian<typename Data::Layout>& pair) noexcept {
    for (int k = 0; k < data.pairs(); ++k) {
      const auto x = plan.state(k);
      const auto u = pair_input(data, plan, k);
      pair.clear();
      data.add_hessian(k, pair);
      for (int i = 0; i < data.states(); ++i) {
        Sum force;
        for (int c = 0; c < data.states(); ++c) force.add(pair.xx(i, c) * x[c]);
        for (int c = 0; c < data.inputs(); ++c) force.add(pair.xu(i, c) * u[c]);
        if (force.value() != 0) return false;
        add_slope(data.state_gradients(i, k) * x[i]);
      }
      for (int i = 0; k < data.horizon() && i < data.inputs(); ++i) {
        Sum force;
        for (int c = 0; c < data.states(); ++c) force.add(pair.xu(c, i) * x[c]);
        for (int c = 0; c < data.inputs(); ++c) force.add(pair.uu(i, c) * u[c]);
        if (force.value() != 0) return false;
        add_slope(data.input_gradients(i, k) * u[i]);
      }
    }
    return true;
  }

  // A limit with only a linear penalty may be left, at that price.
  [[nodiscard]] bool keeps_limits(const Data& data, Space& space) noexcept {
    bool keeps = true;
    const auto leave = [&](Scalar rate, Scalar terms, ConePenalty<Scalar> penalty) {
      if (rate <= tolerance * terms) return;
      keeps = keeps && !penalty.is_hard() && penalty.quadratic == 0;
      if (keeps) add_slope(penalty.linear * rate);
    };
    const auto of_state = [&](int k) {
      return [this, k](int i) { return std::abs(plan.states(i, k)); };
    };
    const auto of_input = [&](int k) {
      return [&, k](int i) { return std::abs(pair_input(data, plan, k)[i]); };
    };
    for (int k = 0; k < data.pairs(); ++k)
      measure_pair(data, plan, k, false, space.sweeps.work, PutInto<Scalar>{space.values.data()});
    for (int j = 0; j < data.limit_count(); ++j) {
      const Place place = data.place(j);
      if (std::isinf(data.limits.at(j, space.values[j]))) continue;
      leave(std::abs(space.values[j]),
            terms_of(data, place, of_state(place.stage), of_input(place.stage)),
            {data.penalties[j], data.quadratic_penalty(j)});
    }
    data.cones.for_each([&](int number, int k, const auto& cone) {
      cone.evaluate(space.cone_value, data, plan, k, false);
      leave(cone.excess(space.cone_value.data()), cone.terms(of_state(k), of_input(k)),
            data.cones.penalty(number));
    });
    return keeps;
  }

  Scalar slope_ = 0, terms_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
