// What a Newton step on the faces does with each member's pairs.
#pragma once

#include "pathwise/detail/ocp/cones/pair.hpp"
#include "pathwise/detail/ocp/cones/system.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// What is measured of a step.
template <typename Scalar>
struct FaceStep {
  [[nodiscard]] bool gives_way() const noexcept { return least_contraction * give > 1; }

  Scalar size = 0, change = 0;  // Of the inputs.
  Scalar unfelt = 0;            // A change of a value that does not count.
  Scalar yield = 0;             // By how much the held members give way,
  Scalar give = 0;              // and that as a share of what they should do.
  Scalar miss = 0;   // After it, the largest distance of a value from its slack that counts.
  Scalar jump = 0;   // The largest change of a multiplier by the split, beyond its rounding.
  Scalar turn = 0;   // The largest relative change on a side.
  Scalar force = 0;  // The largest multiplier.
  bool has_new_face = false;
  bool is_wide = false;  // Whether its residuals were accurate.
};

template <typename Data>
class FaceMoves {
 public:
  using Scalar = typename Data::Scalar;
  using Space = ConeWorkspace<Data>;
  using System = ConeSystem<Data>;

  // Puts each member on the face that the workspace's multipliers show.
  static void load(const Space& space, System& system) noexcept {
    system.for_each([&](const Member& member, auto n) { load_member<n>(space, system, member); });
  }

  // Gives the system the weights of the present faces, and returns how many are held.
  [[nodiscard]] PATHWISE_OUT_OF_LINE static int weigh(System& system) noexcept {
    Point& at = system.path.at;
    int held = 0;
    system.for_each([&](const Member& member, auto n) {
      const auto pair = pair_at<n>(at, member.place);
      const bool is_held = member.is_equality || pair.face() != ConeFace::inside;
      held += is_held ? 1 : 0;
      const Scalar compliance = system.compliance_at(pair.y[0]);
      system.weights[member.place] = is_held ? 1 / compliance : 0;
      if constexpr (n > 1) {
        if (is_held) pair.find_root(compliance, system.root_of(member));
      }
      if (member.is_soft())
        system.weights[member.soft] = at.x[member.soft] > 0 ? 0 : infinity<Scalar>;
    });
    return held;
  }

  // Takes what the held members give way from their slacks' steps.
  static void complete_direction(System& system, FaceStep<Scalar>& now) noexcept {
    Point &at = system.path.at, &direction = system.path.direction;
    Scalar give = 0, wanted = dense::max_abs(system.changes);
    system.for_each([&](const Member& member, auto n) {
      if (system.weights[member.place] == 0) return;
      Scalar miss[n];
      system.template find_miss<n>(member, at, miss);
      wanted = dense::max(largest_of<n>(miss), wanted);
      const auto step = pair_at<n>(direction, member.place);
      const Scalar compliance = system.compliance_at(at.y[member.place]);
      const Scalar head = at.x[member.place], own = compliance * largest_of<n>(step.y);
      if (own > now.unfelt + unfelt_turn<Scalar> * head) give = dense::max(own, give);
      for (int i = 0; i < n; ++i) step.x[i] = head == 0 ? 0 : step.x[i] + compliance * step.y[i];
    });
    now.yield = give;
    now.give = give > 0 ? give / wanted : 0;
  }

  // The length of step at which the first member changes its face.
  [[nodiscard]] PATHWISE_RARE static Scalar room(System& system, Scalar unfelt) noexcept {
    Point &at = system.path.at, &direction = system.path.direction;
    Scalar length = infinity<Scalar>;
    system.for_each([&](const Member& member, auto n) {
      if (member.is_equality) return;
      const int p = member.place;
      length = dense::min(pair_at<n>(at, p).room(&direction.x[p], &direction.y[p], unfelt), length);
      if (!member.is_soft()) return;
      const int s = member.soft;
      const auto& falling = at.x[s] > 0 ? at.x : at.y;
      const Scalar rate = at.x[s] > 0 ? direction.x[s] : direction.y[s];
      // The room under the cap runs out only if the multiplier itself can show that.
      const Scalar margin = at.x[s] > 0 ? unfelt : unfelt + data_rounding<Scalar> * member.cap;
      if (rate < 0) length = dense::min((falling[s] + margin) / -rate, length);
    });
    return length;
  }

  // Moves the pairs, and splits each anew.
  static void take(System& system, Scalar length, FaceStep<Scalar>& now) noexcept {
    Point &at = system.path.at, &direction = system.path.direction;
    system.for_each([&](const Member& member, auto n) {
      const auto pair = pair_at<n>(at, member.place), step = pair_at<n>(direction, member.place);
      const ConeFace face = pair.face();
      const Scalar x_head = pair.x[0], y_head = pair.y[0];
      Scalar y[n], miss[n];
      for (int i = 0; i < n; ++i) {
        pair.x[i] += length * step.x[i];
        y[i] = pair.y[i] += length * step.y[i];
      }
      if (face == ConeFace::side) {
        now.turn = dense::max(
            length * dense::max(largest_of<n>(step.x) / x_head, largest_of<n>(step.y) / y_head),
            now.turn);
        // In these units both say as much about the direction, unless y may be only rounding.
        pair.split(dense::max(
            dense::max(std::abs(pair.y[0]), y_head) / dense::max(std::abs(pair.x[0]), x_head),
            least_bend<Scalar>));
      } else if (!member.is_equality) {
        pair.split(system.stiffening(y_head));
      }
      now.has_new_face |= !member.is_equality && pair.face() != face;
      now.force = dense::max(std::abs(pair.y[0]), now.force);
      Scalar violation = 0;
      if (member.is_soft()) {
        now.has_new_face |= move_violation<n>(member, at, direction, length);
        violation = at.x[member.soft];
      }
      system.template find_miss<n>(member, at, miss);
      for (int i = 0; i < n; ++i) y[i] -= pair.y[i];
      // A value inside its cone is its own slack, but for the rounding of the step.
      if (const Scalar off = largest_of<n>(miss);
          (face != ConeFace::inside || pair.face() != face || member.is_equality) &&
          off > now.unfelt + unfelt_turn<Scalar> * (pair.x[0] + violation))
        now.miss = dense::max(off, now.miss);
      if (const Scalar jump = largest_of<n>(y); jump > unfelt_turn<Scalar> * std::abs(pair.y[0]))
        now.jump = dense::max(jump, now.jump);
    });
  }

  // Whether a whole step would take a member far outside its cone, or has bent a side by a
  // multiplier that is much too small.
  [[nodiscard]] PATHWISE_RARE static bool is_far_off(System& system) noexcept {
    Point &at = system.path.at, &direction = system.path.direction;
    bool is_far = false;
    system.for_each([&](const Member& member, auto n) {
      const auto pair = pair_at<n>(at, member.place), step = pair_at<n>(direction, member.place);
      if (pair.face() == ConeFace::side) is_far |= step.y[0] > pair.y[0];
      if (pair.face() != ConeFace::inside || member.is_equality) return;
      Scalar x[n];
      for (int i = 0; i < n; ++i) x[i] = pair.x[i] + step.x[i];
      is_far |= pair.radius_of(x) - x[0] > 1;
    });
    return is_far;
  }

  // Takes the faces and multipliers of a whole step, for the plan as it is.
  PATHWISE_RARE static void take_multipliers(System& system, FaceStep<Scalar>& now) noexcept {
    Point &at = system.path.at, &direction = system.path.direction;
    system.for_each([&](const Member& member, auto n) {
      if (at.y[member.place] != 0) std::fill_n(&direction.x[member.place], n, Scalar(0));
    });
    take(system, 1, now);
    system.for_each([&](const Member& member, auto n) {
      const auto pair = pair_at<n>(at, member.place);
      const Scalar head = system.values[member.place];
      if (pair.face() == ConeFace::inside && !member.is_equality) load_inside<n>(system, member);
      if (pair.face() == ConeFace::side && head > 0)
        pair.put_on_side(head, pair.y[0], pair.y, -1 / pair.y[0]);
    });
  }

 private:
  using Member = stagewise::Member<Scalar>;
  using Point = typename System::Point;

  template <int N>
  static void load_inside(System& system, const Member& member) noexcept {
    const auto pair = pair_at<N>(system.path.at, member.place);
    std::fill_n(pair.y, N, Scalar(0));
    std::copy_n(&system.values[member.place], N, pair.x);
    FacePair<Scalar, N>::Geometry::project(interior::piece<N>(pair.x, N));
  }

  template <int N>
  static void load_member(const Space& space, System& system, const Member& member) noexcept {
    Point& at = system.path.at;
    const auto pair = pair_at<N>(at, member.place);
    const Scalar* const value = &system.values[member.place];
    const Scalar* const given =
        N == 1 ? &space.multipliers[member.source] : &space.cone_multipliers[member.source * N];
    for (int i = 0; i < N; ++i) pair.y[i] = given[i] / system.per_force(member);
    std::fill_n(pair.x, N, Scalar(0));
    if (member.is_equality) return;
    const Scalar radius = pair.radius_of(pair.y);
    if (!(pair.y[0] > 0)) {
      load_inside<N>(system, member);
    } else if (N > 1 && space.heights[member.source] > 0 && radius > 0) {
      pair.put_on_side(space.heights[member.source] * member.per_value, pair.y[0], pair.y,
                       -1 / radius);
    }
    if (!member.is_soft()) return;
    const bool is_beyond = pair.y[0] > 0 && pair.y[0] >= member.cap * (1 - rounding<Scalar>);
    at.x[member.soft] = is_beyond ? dense::max(pair.x[0] - value[0], least_size<Scalar>) : 0;
    at.y[member.soft] = is_beyond ? 0 : member.cap - pair.y[0];
    if (is_beyond) keep_under_slope<N>(member, at);
  }

  template <int N>
  static void keep_under_slope(const Member& member, Point& at) noexcept {
    Scalar* const y = &at.y[member.place];
    const Scalar slope = member.cap + member.curvature * at.x[member.soft];
    for (int i = N - 1; i >= 0 && y[0] > slope; --i) y[i] = y[i] / y[0] * slope;
  }

  // Returns whether it has begun or ended.
  template <int N>
  [[nodiscard]] static bool move_violation(const Member& member, Point& at, const Point& direction,
                                           Scalar length) noexcept {
    const int s = member.soft;
    const bool was_beyond = at.x[s] > 0;
    const Scalar head = at.y[member.place];
    // The room that has run out becomes a violation, in the units in which both count alike.
    const Scalar violation = was_beyond ? at.x[s] + length * direction.x[s]
                                        : (head - member.cap) / (1 + member.curvature);
    const bool is_beyond = violation > 0 && head > 0;
    at.x[s] = is_beyond ? violation : 0;
    if (is_beyond != was_beyond) keep_under_slope<N>(member, at);
    at.y[s] = is_beyond ? 0 : dense::max(member.cap - at.y[member.place], Scalar(0));
    return is_beyond != was_beyond;
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
