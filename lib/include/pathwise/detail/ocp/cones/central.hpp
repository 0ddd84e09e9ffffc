// The central path of a problem with stage cones, by predictor and corrector from any point inside.
// It only finds the faces, in a number of iterations that hardly depends on how many there are.
//
// Where the limits conflict the steps grow short. Another run then drops the cost and minimizes the
// sum of the violations. That always has a path, and its multipliers tend to a proof.
#pragma once

#include "pathwise/detail/interior/predictor_corrector.hpp"
#include "pathwise/detail/ocp/cones/proofs.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// The first is quick and gives up early, and the last goes as far as the digits do. A far one has
// units in which the data's constants vanish, so that with a pull to zero its answer is a ray.
enum class CentralRun : std::uint8_t { first, elastic, far, last };

template <typename Data>
class ConeCentral {
 public:
  using Scalar = typename Data::Scalar;
  using Space = ConeWorkspace<Data>;
  using System = ConeSystem<Data>;
  using Point = typename System::Point;

  void reset(const Data& data) {
    newer_.reset(System::most_entries(data), 0);
    scaling_.reset(static_cast<std::size_t>(data.cones.numbers()) * scaling_size);
  }

  // The workspace has the regulator. Every product starts at 1.
  PATHWISE_RARE void start(const Data& data, Space& space, System& system,
                           CentralRun kind) noexcept {
    kind_ = kind;
    short_steps_ = 0;
    system.loosen(space);
    system.is_sturdy |= kind != CentralRun::first;
    system.is_elastic = kind == CentralRun::elastic;
    choose_units(data, space, system);
    Point& at = system.path.at;
    system.for_each([&](const Member& member, auto n) {
      if (member.is_equality) return;
      Scalar* const x = &at.x[member.place];
      std::copy_n(&system.values[member.place], n, x);
      const Scalar radius = FacePair<Scalar, n>::radius_of(x);
      // A cone far from its tip keeps the digits of its distance from the side.
      x[0] = dense::max(x[0], radius + dense::max(Scalar(1), radius / 2));
      const Scalar per_determinant = 1 / (x[0] - radius) / (x[0] + radius);
      for (int i = 0; i < n; ++i)
        at.y[member.place + i] = (i == 0 ? x[i] : -x[i]) * per_determinant;
      if (!member.is_soft()) return;
      at.y[member.soft] = dense::max(member.cap, Scalar(1));
      at.x[member.soft] = 1 / at.y[member.soft];
    });
    newer_.reset(system.entries(), 0);
    newer_.assign(at);
    system.path.alternative.assign(at);
    mu_ = newer_mu_ = older_mu_ = 1;
  }

  // If it is blocked the forces are a certificate. If it has finished or is interrupted, the
  // workspace's multipliers are a guess of the faces.
  template <typename AnyCall>
  [[nodiscard]] PATHWISE_RARE Outcome run(const AnyCall& call, Space& space,
                                          System& system) noexcept {
    Newton newton{call.data, space, system, *this, call.tolerance};
    const auto after_step = [&](const interior::Step<Scalar>& step) {
      newton.finish_step(step);
      call(step);
    };
    const Outcome outcome = interior::PredictorCorrector<Point>(system.path, 0)
                                .run(newton, newton, call.budget, after_step);
    if (newton.has_conflict) return Outcome::blocked;
    const bool is_short = outcome != Outcome::finished || short_steps_ == most_short_steps;
    if (outcome != Outcome::interrupted &&
        (system.is_elastic || (kind_ == CentralRun::first && is_short && mu_ > face_gap<Scalar>)))
      return Outcome::lost;
    guess_faces(system);
    system.store(space, system.path.direction);
    return outcome == Outcome::interrupted ? outcome : Outcome::finished;
  }

 private:
  using Member = stagewise::Member<Scalar>;
  using Vector = typename System::Vector;
  static constexpr int size = System::size;
  using Round = interior::SecondOrder<Scalar, size>;
  static constexpr int scaling_size = Round::scaling_size(size);

  // Both the cone and the Newton system of the loop.
  struct Newton {
    [[nodiscard]] Round round(int p) const noexcept {
      const Point& at = system.path.at;
      const int index = (p - system.orthant_size()) / size;
      return {&at.x[p], &at.y[p], &central.scaling_[index * scaling_size], size};
    }

    // Calls visit(cone, part) for the orthant and each other cone. part(vector) is its entries.
    template <typename Visit>
    PATHWISE_INLINE void for_each_cone(Visit visit) const noexcept {
      const int lines = system.orthant_size();
      const auto head = [lines](auto& vector) { return interior::piece(vector.data(), lines); };
      const Point& at = system.path.at;
      visit(interior::Orthant(head(at.x), head(at.y)), head);
      for (int i = 0, p = lines; i < system.cone_count(); ++i, p += size)
        visit(round(p), [p](auto& vector) { return vector.data() + p; });
    }

    [[nodiscard]] int degree() const noexcept {
      return system.orthant_size() + system.cone_count();
    }
    [[nodiscard]] bool scale() const noexcept {
      bool is_inside = true;
      for_each_cone([&](const auto& cone, auto /*part*/) { is_inside &= cone.scale(); });
      return is_inside;
    }
    void aim(Vector& a, Scalar target) const noexcept {
      for_each_cone([&](const auto& cone, auto part) { cone.aim(part(a), target); });
    }
    void subtract_product(Vector& a, const Vector& u, const Vector& v) const noexcept {
      for_each_cone(
          [&](const auto& cone, auto part) { cone.subtract_product(part(a), part(u), part(v)); });
    }
    [[nodiscard]] Scalar step_to_boundary(const Vector& u, const Vector& v) const noexcept {
      Scalar length = infinity<Scalar>;
      for_each_cone([&](const auto& cone, auto part) {
        length = dense::min(cone.step_to_boundary(part(u), part(v)), length);
      });
      return length;
    }
    [[nodiscard]] interior::Products<Scalar> products_after(Scalar length, const Vector& u,
                                                            const Vector& v) const noexcept {
      interior::Products<Scalar> products;
      for_each_cone([&](const auto& cone, auto part) {
        products.add(cone.products_after(length, part(u), part(v)));
      });
      return products;
    }

    [[nodiscard]] bool measure(const Point& /*at*/) const noexcept {
      if (degree() == 0) return true;
      const bool is_first = central.kind_ == CentralRun::first;
      if (is_first && central.short_steps_ == most_short_steps) return true;
      const Scalar gap =
          is_first || central.kind_ == CentralRun::far ? face_gap<Scalar> : last_gap<Scalar>;
      if (central.mu_ > gap) return false;
      space.sweeps.plan.clear();
      const Scalar reach = system.as_value(space, system.size_of_plan(data, space));
      // A ray is as long as its slope is steep, so its cost goes with the square.
      if (central.kind_ == CentralRun::far)
        return central.mu_ <= gap * dense::max(reach * reach, epsilon<Scalar>);
      return central.mu_ <= gap * reach;
    }

    [[nodiscard]] bool factorize(const Point& at) noexcept {
      for (int p = 0; p < system.orthant_size(); ++p) system.weights[p] = at.y[p] / at.x[p];
      system.for_each([&](const Member& member, auto n) {
        Scalar& weight = system.weights[member.place];
        if constexpr (n == 1) {
          if (member.is_equality) weight = 1 / system.compliance;
        } else {
          const Round cone = round(member.place);
          Scalar* const root = system.root_of(member);
          for (int r = 0; r < n; ++r) {
            Scalar unit[n] = {};
            unit[r] = 1;
            cone.apply_inverse(root + r * n, unit);
          }
          weight = 4 * root[0] * root[0];
        }
      });
      if (!system.factorize(data, space)) return false;
      has_conflict = system.is_elastic && finds_proof(at);
      if (system.is_sturdy && !has_conflict) system.measure(data, space);
      return !has_conflict;
    }

    // A step that asks nothing of the slacks only makes the multipliers cancel. It is short, and so
    // it rounds far less than the steps along the path. It is tried with all of them, and without
    // those that are vanishing. Spoils the values, and the newer point.
    [[nodiscard]] bool finds_proof(const Point& at) const noexcept {
      Point &step = system.path.direction, &kept = central.newer_;
      kept.assign(at);
      system.values = at.x;
      system.for_each([&](const Member& member, auto /*n*/) {
        if (member.is_soft()) system.values[member.place] -= at.x[member.soft];
      });
      for (const Scalar least : {Scalar(0), std::sqrt(central.mu_)}) {
        system.for_each([&](const Member& member, auto n) {
          if (!member.is_equality && at.y[member.place] < least)
            std::fill_n(&kept.y[member.place], n, Scalar(0));
        });
        dense::set_zero(step.y);
        system.solve(data, space, kept, step, true);
        dense::add(step.y, kept.y);
        if (proves_conflict(data, space, system, step.y, tolerance)) return true;
      }
      return false;
    }

    void solve(const Point& at, const Vector& a, Scalar /*share*/,
               Point& direction) const noexcept {
      const int first_equality = system.orthant_size() + size * system.cone_count();
      dense::set_zero(direction.y);
      for_each_cone([&](const auto& cone, auto part) { cone.offset(part(direction.y), part(a)); });
      system.solve(data, space, at, direction, system.is_sturdy);
      for (int p = first_equality; p < system.entries(); ++p) direction.x[p] = 0;
    }

    void finish_step(const interior::Step<Scalar>& step) const noexcept {
      const auto& path = system.path;
      Scalar give = 0;
      for (int p = system.orthant_size() + size * system.cone_count(); p < system.entries(); ++p)
        give = dense::max(system.compliance * std::abs(path.direction.y[p]), give);
      if (least_contraction * give > dense::max(dense::max_abs(system.changes), step.mean_product))
        system.cut_compliance();
      system.move(data, space, step.length);
      central.mu_ = step.mean_product;
      central.short_steps_ = step.length < short_step<Scalar> ? central.short_steps_ + 1 : 0;
      if (telling_fall * central.mu_ > central.newer_mu_) return;
      system.path.alternative.assign(central.newer_);
      central.newer_.assign(path.at);
      central.older_mu_ = std::exchange(central.newer_mu_, central.mu_);
    }

    const Data& data;
    Space& space;
    System& system;
    ConeCentral& central;
    Scalar tolerance;
    bool has_conflict = false;
  };

  // A cost that is not flat starts at its best plan with no limits, and one scale serves. A flat
  // one starts at no input, and its multipliers are as large as its slope.
  void choose_units(const Data& data, Space& space, System& system) const noexcept {
    space.base.is_active = false;
    space.run(data);
    // A slope that has cancelled counts by its terms, or its rounding would pass for all of it.
    const Scalar slope = dense::max(std::sqrt(space.regulator_terms.of_forces),
                                    space.largest_unknown(data, false) / space.estimate.reach);
    if (space.is_flat) space.sweeps.plan.clear();
    space.base.take(data, space.sweeps.plan);
    System::run_base(data, space);
    system.pose(data, space, 1, 1);
    Scalar violation = 0, roots = 0;
    system.for_each([&](const Member& member, auto n) {
      const auto value = interior::piece<n>(&system.values[member.place], n);
      const Scalar least = FacePair<Scalar, n>::Geometry::least_eigenvalue(value);
      violation = dense::max(member.is_equality ? std::abs(least) : -least, violation);
      roots += std::sqrt(std::abs(least)) / Scalar(system.count());
    });
    Scalar value_scale = violation > 0 ? violation : roots * roots, force_scale = value_scale;
    if (space.is_flat) {
      value_scale = dense::max(roots * roots, violation);
      if (!(value_scale > 0)) value_scale = slope > 0 ? slope : 1;
      force_scale = slope > 0 && !space.has_curvature ? slope : dense::max(slope, value_scale);
      if (kind_ == CentralRun::far) {
        value_scale *= far_scale<Scalar>;
        force_scale = slope;
      }
      space.largest_free_unknown = space.estimate.reach * value_scale;
    }
    if (system.is_elastic)
      force_scale = value_scale / (first_compliance<Scalar> * tightening<Scalar>);
    system.pose(data, space, cone_start_margin * value_scale, cone_start_margin * force_scale);
  }

  // Writes the pair that each member tends to into the direction. Of a slack and its multiplier,
  // the one that has been falling faster vanishes.
  void guess_faces(System& system) const noexcept {
    const Point &at = system.path.at, &older = system.path.alternative;
    Point& guess = system.path.direction;
    guess.assign(at);
    const Scalar vanishing = std::sqrt(dense::min(mu_ / older_mu_, Scalar(1) / telling_fall));
    const auto face_at = [&](int p, bool has_side) {
      const Scalar x = at.x[p] / older.x[p], y = at.y[p] / older.y[p];
      if (has_side && dense::min(x, y) > vanishing) return ConeFace::side;
      return x < y ? ConeFace::tip : ConeFace::inside;
    };
    system.for_each([&](const Member& member, auto n) {
      if (member.is_equality) return;
      const auto pair = pair_at<n>(guess, member.place);
      const ConeFace face = face_at(member.place, n > 1);
      if (face == ConeFace::side) {
        pair.split(pair.y[0] / pair.x[0]);
      } else {
        std::fill_n(face == ConeFace::tip ? pair.x : pair.y, n, Scalar(0));
      }
      if (!member.is_soft() || pair.y[0] == 0) return;
      const Scalar head = face_at(member.soft, false) == ConeFace::tip
                              ? dense::min(pair.y[0], member.cap * (1 - overshoot<Scalar>))
                              : member.cap + member.curvature * at.x[member.soft];
      for (int i = n - 1; i >= 0; --i) pair.y[i] = pair.y[i] / pair.y[0] * head;
    });
  }

  // The point when the mean product had last fallen by a telling factor. The one before that is the
  // path's alternative.
  Point newer_;
  dense::Array<Scalar, product_kind(Space::Cones::number_kind, scaling_size)> scaling_;
  Scalar mu_ = 1, newer_mu_ = 1, older_mu_ = 1;
  int short_steps_ = 0;
  CentralRun kind_ = CentralRun::first;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
