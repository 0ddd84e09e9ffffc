// The Newton system of both methods for stage cones. A method gives each pair a weight W and an
// offset, and a step (dx, dy) then has
//
//   x + dx = value after the step,   dy = offset - W dx,
//
// with the Lagrangian stationary in the plan, and y_0 + room = the penalty's slope. The weights go
// into a Riccati recursion, and the plan is the workspace's base.
#pragma once

#include "pathwise/detail/interior/kernel_step.hpp"
#include "pathwise/detail/ocp/cones/members.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data>
class ConeSystem : public Members<Data> {
 public:
  using Scalar = typename Data::Scalar;
  using Space = ConeWorkspace<Data>;
  using Member = stagewise::Member<Scalar>;
  using Point = typename Members<Data>::Point;
  using Vector = typename Point::Products;
  static constexpr int size = Members<Data>::size;

  void reset(const Data& data) {
    Members<Data>::reset(data);
    reset_vectors(this->most_entries(data));
    roots_.reset(static_cast<std::size_t>(data.cones.entries()) * size);
    wide_value_.reset(size);
    input_residuals.reset(data.inputs());
  }

  // Lists the members in these units, and reads their values off the base, which has been run.
  void pose(const Data& data, Space& space, Scalar value_scale, Scalar force_scale) noexcept {
    this->list(data, space, value_scale, force_scale);
    reset_vectors(this->entries());
    read_values(data, space);
  }

  // Runs the base again to twice the digits.
  void measure(const Data& data, Space& space) noexcept {
    run_base(data, space);
    read_values(data, space);
  }
  static void run_base(const Data& data, Space& space) noexcept {
    space.base.simulate(data, space.sweeps, [&](int j) { return data.is_fixed(j) ? 1 : 0; });
  }

  // A cone's weight is R'R, with R stored row by row. Its entry of `weights` is the largest.
  [[nodiscard]] Scalar* root_of(const Member& cone) noexcept {
    return &roots_[cone.source * size * size];
  }

  [[nodiscard]] PATHWISE_OUT_OF_LINE bool factorize(const Data& data, Space& space) noexcept {
    dense::set_zero(space.values);
    std::fill_n(space.is_weighted.data(), data.cones.numbers(), 0);
    Scalar heaviest = 0;
    this->for_each([&](const Member& member, auto n) {
      const Scalar weight = weights[member.place];
      if (weight == 0) return;
      const Scalar unit = member.per_value * this->per_force(member);
      const Scalar stiffness = stiffness_of(member);
      if constexpr (n == 1) {
        const bool yields = stiffness < infinity<Scalar>;
        space.values[member.source] +=
            unit * (yields ? weight * (stiffness / (weight + stiffness)) : weight);
        // Nothing cancels in a weight on the diagonal of R + B'PB.
        if (data.is_input(member.source)) return;
      } else {
        condense(root_of(member), stiffness, std::sqrt(unit),
                 &space.roots[member.source * size * size]);
        space.is_weighted[member.source] = 1;
      }
      heaviest = dense::max(weight, heaviest);
    });
    const Scalar share = metric_share(space);
    const bool is_plain = !is_sturdy && heaviest * first_compliance<Scalar> <= 2;
    return (is_plain && space.factorize(data, share, true) == Factorization::done) ||
           space.factorize(data, share, false) == Factorization::done;
  }

  // The direction's y comes with the offsets. Leaves the step of the plan in the sweeps.
  PATHWISE_OUT_OF_LINE void solve(const Data& data, Space& space, const Point& at, Point& direction,
                                  bool is_wide) noexcept {
    dense::set_zero(space.forces);
    dense::set_zero(space.cone_forces);
    this->for_each([&](const Member& member, auto n) {
      Scalar miss[n], y[n];
      find_miss<n>(member, at, miss);
      (void)respond<n>(member, at, direction.y, miss, y);
      for (int i = 0; i < n; ++i) y[i] += at.y[member.place + i];
      scatter<n>(member, y, space.forces, space.cone_forces);
    });
    if (is_wide) {
      descend_from(data, space, space.base.wide(), space.base.wide_work());
    } else {
      descend_from(data, space, space.base.high, space.sweeps.work);
    }
    space.run(data);
    this->for_each([&](const Member& member, auto n) {
      const int p = member.place;
      if constexpr (n == 1) {
        changes[p] = -member.per_value * space.values[member.source];
      } else {
        const int k = member.source / Space::Cones::count;
        data.cones[member.source].evaluate(space.cone_value, data, space.sweeps.plan, k, false);
        for (int i = 0; i < n; ++i) changes[p + i] = member.per_value * space.cone_value[i];
      }
      Scalar dx[n], dy[n];
      find_miss<n>(member, at, dx);
      for (int i = 0; i < n; ++i) dx[i] += changes[p + i];
      const Scalar dt = respond<n>(member, at, direction.y, dx, dy);
      dx[0] += dt;
      std::copy_n(dx, n, &direction.x[p]);
      std::copy_n(dy, n, &direction.y[p]);
      if (!member.is_soft()) return;
      const int s = member.soft;
      direction.x[s] = dt;
      direction.y[s] = weights[s] < infinity<Scalar> ? direction.y[s] - weights[s] * dt
                                                     : imbalance(member, at) - dy[0];
    });
  }

  // Of the Lagrangian's gradient at the base. That in a free first state is the wide costate.
  void find_residuals(const Data& data, Space& space) noexcept {
    gather(path.at, space.forces, space.cone_forces);
    dense::set_zero(input_residuals);
    descend_from(data, space, space.base.wide(), space.base.wide_work(), true);
  }

  // Takes that share of the last step of the plan.
  void move(const Data& data, Space& space, Scalar length) noexcept {
    auto& plan = space.sweeps.plan;
    const auto scaled = [length](auto entry) { return length * entry; };
    dense::transform_matrix(plan.states, scaled, plan.states);
    dense::transform_matrix(plan.inputs, scaled, plan.inputs);
    space.base.take(data, plan);
    plan.clear();
    dense::add_scaled(values, length, changes);
  }

  // The member's value less its slack.
  template <int N>
  PATHWISE_INLINE void find_miss(const Member& member, const Point& at,
                                 Scalar* miss) const noexcept {
    const int p = member.place;
    for (int i = 0; i < N; ++i) miss[i] = values[p + i] - at.x[p + i];
    if (member.is_soft()) miss[0] += at.x[member.soft];
  }

  // Adds a member's multiplier to the caller's.
  template <int N>
  PATHWISE_INLINE void scatter(const Member& member, const Scalar* y, typename Data::Signals& lines,
                               typename Space::Entries& cones) const noexcept {
    const Scalar unit = this->per_force(member);
    if constexpr (N == 1) {
      lines[member.source] += unit * y[0];
    } else {
      for (int i = 0; i < N; ++i) cones[member.source * N + i] = unit * y[i];
    }
  }

  // Makes a point, whose pairs are complementary, the workspace's multipliers.
  void store(Space& space, const Point& point) const noexcept {
    gather(point, space.multipliers, space.cone_multipliers);
    this->for_each([&]([[maybe_unused]] const Member& member, auto n) {
      if constexpr (n > 1) space.heights[member.source] = point.x[member.place] / member.per_value;
    });
  }

  void loosen(const Space& space) noexcept {
    compliance = proximal = first_compliance<Scalar>;
    compliance_cuts_ = proximal_cuts_ = 0;
    is_sturdy = !space.is_quick || is_steep;
  }
  // Each returns false if it is as small as it gets.
  bool cut_compliance() noexcept { return cut(compliance, compliance_cuts_); }
  bool cut_proximal() noexcept { return cut(proximal, proximal_cuts_); }
  // Returns false if it is as large as it gets.
  bool raise_compliance(bool beyond_first = false) noexcept {
    if (compliance_cuts_ <= (beyond_first ? -1 : 0)) return false;
    compliance =
        --compliance_cuts_ == 0 ? first_compliance<Scalar> : compliance / tightening<Scalar>;
    return true;
  }

  // By how much a member with this multiplier is stiffer than the others, and what that leaves.
  [[nodiscard]] Scalar stiffening(Scalar y) const noexcept {
    return is_steep ? dense::max(std::abs(y), Scalar(1)) : 1;
  }
  [[nodiscard]] Scalar compliance_at(Scalar y) const noexcept {
    return is_steep ? compliance / stiffening(y) : compliance;
  }

  // Of a flat cost's metric, in the caller's units.
  [[nodiscard]] Scalar metric_share(const Space& space) const noexcept {
    if (space.anchor > 0) return space.anchor;
    return this->is_elastic ? 1 : proximal * this->force_unit / this->value_unit;
  }

  // The size of the inputs, and the same as a value.
  [[nodiscard]] static Scalar size_of_plan(const Data& data, const Space& space) noexcept {
    return space.size_of(data, space.largest_unknown(data, true));
  }
  [[nodiscard]] Scalar as_value(const Space& space, Scalar of_inputs) const noexcept {
    return of_inputs / (space.estimate.reach * this->value_unit);
  }

  interior::KernelPath<Point> path;      // Both methods' point and direction.
  Vector values, changes;                // At the base, and along the last step.
  Vector weights;                        // Infinite for a violation that stays 0.
  typename Data::Input input_residuals;  // Their sizes, summed over the stages.
  Scalar compliance = 0;
  Scalar proximal = 0;     // The share of a flat cost's metric.
  bool is_sturdy = false;  // Whether to use only the recursion on roots, and accurate residuals.
  // Whether members give way by the relative change of their multipliers. Those of an unstable
  // plant that is held on its limits span twice as many decades as its states do.
  bool is_steep = false;

 private:
  void reset_vectors(int entries) {
    path.reset(entries, 0);
    for (Vector* vector : {&values, &changes, &weights}) vector->reset(entries);
  }

  PATHWISE_OUT_OF_LINE void gather(const Point& point, typename Data::Signals& lines,
                                   typename Space::Entries& cones) const noexcept {
    dense::set_zero(lines);
    dense::set_zero(cones);
    this->for_each([&](const Member& member, auto n) {
      scatter<n>(member, &point.y[member.place], lines, cones);
    });
  }

  bool cut(Scalar& share, int& cuts) noexcept {
    is_sturdy = true;
    if (cuts == most_tightenings) return false;
    share = ++cuts == 0 ? first_compliance<Scalar> : share * tightening<Scalar>;
    return true;
  }

  PATHWISE_OUT_OF_LINE void read_values(const Data& data, Space& space) noexcept {
    this->for_each([&](const Member& member, auto n) {
      if constexpr (n == 1) {
        values[member.place] =
            member.per_value * space.base.limits.at(member.source, member.per_value);
      } else {
        const int k = member.source / Space::Cones::count;
        data.cones[member.source].evaluate(wide_value_, data, space.base.wide(), k, true);
        for (int i = 0; i < n; ++i)
          values[member.place + i] = member.per_value * wide_value_.high[i];
      }
    });
  }

  // The cost, unless the members are elastic. Then its Hessian is only a proximal term.
  template <typename AnyPlan>
  struct WantedCost {
    template <typename... Arguments>
    PATHWISE_INLINE void add_pair(Arguments&... arguments) const noexcept {
      if (is_wanted) cost.add_pair(arguments...);
    }
    template <typename... Arguments>
    PATHWISE_INLINE void add_move(Arguments&... arguments) const noexcept {
      if (is_wanted) cost.add_move(arguments...);
    }

    Cost<Data, AnyPlan> cost;
    bool is_wanted;
  };

  template <typename AnyPlan, typename AnyWork>
  PATHWISE_OUT_OF_LINE void descend_from(const Data& data, Space& space, const AnyPlan& plan,
                                         AnyWork& work, bool adds_residuals = false) noexcept {
    const auto add_residuals = [&](int move, const auto& gradient) {
      for (int i = 0; adds_residuals && i < data.inputs(); ++i) {
        if (!data.is_fixed(data.input_limit(move) + i)) input_residuals[i] += std::abs(gradient[i]);
      }
    };
    space.base.feedforward.clear();
    find_descent(data, space.sweeps, space.estimate, work, space.base.feedforward, add_residuals,
                 WantedCost<AnyPlan>{{plan}, !this->is_elastic}, Forces<Data>{space.forces.data()},
                 space.forces_of(space.cone_forces));
  }

  // By how much y_0 rises with the violation.
  [[nodiscard]] Scalar stiffness_of(const Member& member) const noexcept {
    return member.is_soft() ? member.curvature + weights[member.soft] : infinity<Scalar>;
  }

  [[nodiscard]] static Scalar imbalance(const Member& member, const Point& at) noexcept {
    return (member.cap - at.y[member.place]) - at.y[member.soft] +
           member.curvature * at.x[member.soft];
  }

  // out = W u
  template <int N>
  PATHWISE_INLINE void weigh(const Member& member, const Scalar* u, Scalar* out) const noexcept {
    if constexpr (N == 1) {
      out[0] = weights[member.place] * u[0];
    } else {
      std::fill_n(out, N, Scalar(0));
      if (weights[member.place] == 0) return;
      // R is symmetric.
      const Scalar* const root = &roots_[member.source * N * N];
      Scalar half[N] = {};
      for (int r = 0; r < N; ++r) {
        for (int i = 0; i < N; ++i) half[i] += root[r * N + i] * u[r];
      }
      for (int r = 0; r < N; ++r) {
        for (int i = 0; i < N; ++i) out[i] += root[r * N + i] * half[r];
      }
    }
  }

  // Writes dy for a value that ends this far from the present slack, and returns dt.
  template <int N>
  [[nodiscard]] PATHWISE_INLINE Scalar respond(const Member& member, const Point& at,
                                               const Vector& offsets, const Scalar* distance,
                                               Scalar* dy) const noexcept {
    weigh<N>(member, distance, dy);
    for (int i = 0; i < N; ++i) dy[i] = offsets[member.place + i] - dy[i];
    const Scalar stiffness = stiffness_of(member);
    if (stiffness == infinity<Scalar>) return 0;
    const Scalar first[N] = {1}, pull = imbalance(member, at) - offsets[member.soft];
    Scalar column[N];
    weigh<N>(member, first, column);
    const Scalar per_sum = 1 / (column[0] + stiffness), dt = (dy[0] - pull) * per_sum;
    const Scalar head = stiffness * per_sum * dy[0] + column[0] * per_sum * pull;
    if constexpr (N > 1) {
      // What a heavy weight leaves of this difference is rounding, along the column.
      const Scalar left = column[0] > 0 ? (head - (dy[0] - column[0] * dt)) / column[0] : 0;
      for (int i = 1; i < N; ++i) dy[i] = (dy[i] - column[i] * dt) + column[i] * left;
    }
    dy[0] = head;
    return dt;
  }

  // The root of the weight that is left when the violation is eliminated, times a factor.
  static void condense(const Scalar* root, Scalar stiffness, Scalar factor, Scalar* out) noexcept {
    for (int i = 0; i < size * size; ++i) out[i] = factor * root[i];
    if (stiffness == infinity<Scalar>) return;
    Scalar square = 0, across[size] = {};
    for (int r = 0; r < size; ++r) {
      square += root[r] * root[r];
      for (int i = 0; i < size; ++i) across[i] += root[r] * out[r * size + i];
    }
    if (square == 0) return;
    const Scalar share = (1 - std::sqrt(stiffness / (stiffness + square))) / square;
    for (int r = 0; r < size; ++r) {
      for (int i = 0; i < size; ++i) out[r * size + i] -= share * root[r] * across[i];
    }
  }

  dense::Array<Scalar, product_kind(Space::Cones::entry_kind, size)> roots_;
  dense::Wide<typename Space::Cone::Value> wide_value_;
  int compliance_cuts_ = 0, proximal_cuts_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
