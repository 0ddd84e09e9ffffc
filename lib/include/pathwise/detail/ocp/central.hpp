// Safe and fast steps on the Riccati recursion. They find which limits are active in a number of
// iterations that hardly depends on how many are, and the faces then finish.
//
// Each finite side of a limit pairs its multiplier with its slack. A soft limit also pairs its
// violation s with the room, w + q s less its multipliers. The plan is not part of the point, since
// a Newton step for a quadratic problem ends at the same plan from any other.
#pragma once

#include "pathwise/detail/interior/safe_fast.hpp"
#include "pathwise/detail/ocp/workspace.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data>
class Central {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) { method_.reset(3 * data.limit_count() - data.first_soft(), 0); }

  // The workspace has the gains for no limits. Every product starts at 1.
  PATHWISE_RARE void start(const Data& data, Workspace<Data>& workspace) noexcept {
    workspace.base.is_active = false;
    workspace.run(data);
    dense::set_zero(workspace.multipliers);
    workspace.rebase(data);
    const auto& limits = workspace.base.limits;
    scale_ = 0;
    int pairs = 0;
    System{data, workspace, 1}.for_each_limit([&](const Limit& limit) {
      const Scalar violation = excess(Scalar(0), limits.lower[limit.j], limits.upper[limit.j]);
      scale_ = dense::max(central_start_margin * violation / limit.length, scale_);
      pairs = limit.soft + (limit.is_soft ? 1 : 0);
    });
    if (!(scale_ > 0)) scale_ = 1;
    method_.reset(pairs, 0);
    Point& at = method_.point();
    const System system{data, workspace, scale_};
    system.for_each_limit([&](const Limit& limit) {
      limit.for_each_side([&](int p, Scalar sign) {
        at.y[p] = dense::max(system.distance(limit, sign), Scalar(1));
        at.x[p] = 1 / at.y[p];
      });
      if (!limit.is_soft) return;
      at.x[limit.soft] = dense::max(system.cap(limit), Scalar(1));
      at.y[limit.soft] = 1 / at.x[limit.soft];
    });
  }

  // Unless it is interrupted, the workspace's multipliers are then a guess of the active ones.
  template <typename Observer>
  [[nodiscard]] PATHWISE_RARE Outcome run(const Data& data, Workspace<Data>& workspace,
                                          Budget& budget, Observer observer) noexcept {
    System system{data, workspace, scale_};
    const Outcome outcome =
        method_.run(system, budget, true, [&](const interior::Step<Scalar>& step) {
          workspace.base.take(data, workspace.sweeps.plan);
          observer(step);
        });
    const Point& at = method_.point();
    dense::set_zero(workspace.multipliers);
    system.for_each_limit([&](const Limit& limit) {
      const Scalar net = system.net_multiplier(limit, at);
      const int p = net > 0 || !limit.has_lower ? limit.first : limit.soft - 1;
      Scalar size = at.x[p] > at.y[p] ? std::abs(net) * scale_ / limit.length : 0;
      if (limit.is_soft) {
        const Scalar cap = data.penalties[limit.j];
        const bool is_beyond = at.y[limit.soft] > at.x[limit.soft];
        size = !is_beyond ? dense::min(size, cap * (1 - rounding<Scalar>))
               : data.quadratic_penalty(limit.j) > 0 ? dense::max(size, cap)
                                                     : cap;
        // A weight far under the scale has left both of its pairs unclear.
        if (is_beyond && at.y[p] > at.y[limit.soft]) size = 0;
      }
      if (std::isfinite(data.limits.at(limit.j, net)))
        workspace.multipliers[limit.j] = std::copysign(size, net);
    });
    return outcome;
  }

 private:
  static constexpr int pair_kind =
      at_most(sum_kind(product_kind(Data::limit_kind, 2), Data::soft_kind));
  // x has the multipliers and rooms, and y the slacks and violations. Values are divided by the
  // limit's length times the scale, and multipliers by the scale over that length.
  using Point = interior::PrimalDual<Scalar, pair_kind>;

  struct Limit {
    template <typename Visit>
    void for_each_side(Visit visit) const noexcept {
      if (has_upper) visit(first, Scalar(1));
      if (has_lower) visit(soft - 1, Scalar(-1));
    }

    int j;
    int first, soft;  // The places of its pairs.
    bool has_upper, has_lower, is_soft;
    Scalar length;
  };

  // After a Newton step in which a limit's value changes by v, each side's multiplier is
  // offset + weight (sign v - s), and s = (pushed + lean v) / stiffness.
  struct Linearized {
    Scalar weight = 0, force = 0;  // The net multiplier is force + weight v.
    Scalar pushed = 0, lean = 0, stiffness = 1;
  };

  struct System {
    template <typename Visit>
    void for_each_limit(Visit visit) const noexcept {
      for (int j = 0, place = 0; j < data.limit_count(); ++j) {
        const bool has_upper = data.limits.upper[j] < infinity<Scalar>;
        const bool has_lower = data.limits.lower[j] > -infinity<Scalar>;
        const Scalar length = workspace.estimate.lengths[j];
        const bool costs = data.penalties[j] > 0 || data.quadratic_penalty(j) > 0;
        if (!(has_upper || has_lower) || length == 0 || !costs) continue;
        const int soft = place + (has_upper ? 1 : 0) + (has_lower ? 1 : 0);
        visit(Limit{j, place, soft, has_upper, has_lower, !data.is_hard(j), length});
        place = soft + (data.is_hard(j) ? 0 : 1);
      }
    }

    [[nodiscard]] Scalar distance(const Limit& limit, Scalar sign) const noexcept {
      return sign * workspace.base.limits.at(limit.j, sign) / (limit.length * scale);
    }
    [[nodiscard]] Scalar cap(const Limit& limit) const noexcept {
      return data.penalties[limit.j] * limit.length / scale;
    }
    [[nodiscard]] static Scalar net_multiplier(const Limit& limit, const Point& at) noexcept {
      Scalar net = 0;
      limit.for_each_side([&](int p, Scalar sign) { net += sign * at.x[p]; });
      return net;
    }

    [[nodiscard]] Scalar offset(const Limit& limit, const Point& at, Scalar target, int p,
                                Scalar sign) const noexcept {
      return 2 * at.x[p] + (target - at.x[p] * distance(limit, sign)) / at.y[p];
    }

    // A null target is zero.
    [[nodiscard]] Linearized linearize(const Limit& limit, const Point& at,
                                       const Scalar* target) const noexcept {
      Linearized line;
      Scalar product = limit.has_upper && limit.has_lower ? 4 : 0;
      limit.for_each_side([&](int p, Scalar sign) {
        const Scalar weight = at.x[p] / at.y[p];
        const Scalar own = offset(limit, at, target == nullptr ? 0 : target[p], p, sign);
        line.weight += weight;
        line.lean += sign * weight;
        line.force += sign * own;
        line.pushed += own;
        product *= weight;
      });
      if (!limit.is_soft) return {line.weight, line.force};
      const int p = limit.soft;
      const Scalar own =
          data.quadratic_penalty(limit.j) * limit.length * limit.length + at.x[p] / at.y[p];
      line.pushed += 2 * at.x[p] - cap(limit) + (target == nullptr ? 0 : target[p] / at.y[p]);
      line.stiffness = line.weight + own;
      line.force -= line.lean * (line.pushed / line.stiffness);
      line.weight = (line.weight * own + product) / line.stiffness;
      return line;
    }

    [[nodiscard]] bool measure(const Point& at) const noexcept {
      return at.pairs() == 0 || at.mean_product() <= central_goal<Scalar>;
    }

    [[nodiscard]] bool factorize(const Point& at) noexcept {
      dense::set_zero(workspace.forces);
      dense::set_zero(workspace.multipliers);
      for_each_limit([&](const Limit& limit) {
        workspace.forces[limit.j] =
            linearize(limit, at, nullptr).weight / limit.length / limit.length;
        workspace.multipliers[limit.j] = net_multiplier(limit, at) * scale / limit.length;
      });
      if (workspace.riccati.factorize(data, workspace.sweeps.gains, workspace.forces.data()) !=
          Factorization::done)
        return false;
      workspace.sweeps.plan.clear();
      workspace.rebase(data);
      return true;
    }

    void solve(const Point& at, const typename Point::Products& target, Scalar /*share*/,
               Point& direction) noexcept {
      dense::set_zero(workspace.forces);
      for_each_limit([&](const Limit& limit) {
        const Scalar force = linearize(limit, at, target.data()).force;
        workspace.forces[limit.j] = force * scale / limit.length - workspace.multipliers[limit.j];
      });
      workspace.run(data, data.pairs() - 1);
      for_each_limit([&](const Limit& limit) {
        const Linearized line = linearize(limit, at, target.data());
        const Scalar v = workspace.values[limit.j] / (limit.length * scale);
        const Scalar s = (line.pushed + line.lean * v) / line.stiffness;
        const auto complete = [&](int p, Scalar slack) {
          direction.y[p] = slack - at.y[p];
          direction.x[p] = (target[p] - at.x[p] * direction.y[p]) / at.y[p];
        };
        limit.for_each_side(
            [&](int p, Scalar sign) { complete(p, distance(limit, sign) - sign * v + s); });
        if (limit.is_soft) complete(limit.soft, s);
      });
    }

    const Data& data;
    Workspace<Data>& workspace;
    Scalar scale;
  };

  interior::SafeFast<Point> method_;
  Scalar scale_ = 1;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
