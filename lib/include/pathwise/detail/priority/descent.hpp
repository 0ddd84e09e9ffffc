// Minimizes one level's violation, or the objective, within the limits that earlier levels left.
//
// Newton steps deal with the free coordinates that have a curvature. Then a coordinate whose slope
// is more than rounding is released or followed, until there is none. With no curvature, that is
// the simplex method.
#pragma once

#include "pathwise/detail/priority/overshoot.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

template <typename Data>
class Descent {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) {
    walk.reset(data);
    is_ignored_.reset(static_cast<std::size_t>(data.variables()));
  }

  void begin(const Data& data, int level) noexcept {
    walk.begin(data, level);
    is_near_ = is_hasty_ = has_sharpened_ = false;
    mendings_ = 0;
    count_afresh(data);
  }

  // Goes on to the next iteration, or to the end.
  [[nodiscard]] PATHWISE_OUT_OF_LINE Progress advance(const Data& data, Budget& budget,
                                                      Scalar accuracy) noexcept {
    // Each repeat is a correction, or clears an entry of the tableau.
    const int most_repeats = most_corrections + data.size() * data.variables();
    for (int repeats = 0; repeats < most_repeats && !walk.basis.is_lost(); ++repeats) {
      const Progress progress = look(data, budget, accuracy);
      if (progress == Progress::iterated) {
        count_afresh(data);
        is_hasty_ = true;
      }
      if (progress != Progress::repeated) return progress;
    }
    return Progress::lost;
  }

  // The rest is for after `finished`.
  [[nodiscard]] bool is_met() const noexcept { return is_met_; }
  // The objective's last correction of x. Infinite if x may not be unique.
  [[nodiscard]] Scalar correction() const noexcept { return correction_; }

  Walk<Data> walk;
  bool is_strict = true;  // Whether to give up when a limit is broken by more than rounding.

 private:
  void count_afresh(const Data& data) noexcept {
    is_ignored_.reset(static_cast<std::size_t>(data.variables()));
    correction_ = infinity<Scalar>;
    setbacks_ = 0;
    has_refined_ray_ = false;
  }

  [[nodiscard]] Progress look(const Data& data, Budget& budget, Scalar accuracy) noexcept {
    auto& [basis, point, cost, slopes, directions] = walk.parts();
    if ((is_met_ = cost.is_met(data, point))) return Progress::finished;
    walk.arrange(data);
    walk.span(data);
    if (!std::exchange(is_near_, true) && !directions.is_empty()) {
      slopes.estimate(data, basis, point, cost);
      directions.find_newton_step(basis, slopes.values);
      return after_step(walk.take_step(data, budget, false));
    }
    if (std::exchange(is_hasty_, false) && !directions.is_careful && !walk.is_stalled()) {
      slopes.glance(data, basis, point, cost);
      const int c = find_steepest(data, [](int /*c*/, Scalar /*fall*/) { return false; });
      if (c >= 0 && (cost.is_absolute() || point.is_held(basis.member(c))))
        return after_step(leave(data, budget, c));
    }
    if (!point.restore(data, basis) || (is_strict && !point.keeps_limits())) return Progress::lost;
    if ((is_met_ = cost.is_met(data, point))) return Progress::finished;
    if (!slopes.measure(data, basis, point, cost)) return Progress::lost;
    if (const Progress progress = correct(data, budget, accuracy); progress != Progress::clear)
      return progress;
    const int c = find_steepest(
        data, [&](int k, Scalar fall) { return hides_step(data, k, fall, accuracy); });
    if (c >= 0) return leave(data, budget, c);
    // Later levels would take what this one has gained by passing a limit as their own limits.
    const Progress mended =
        mend(data, walk, budget, negligible_change(data, accuracy), mendings_ < data.variables());
    mendings_ += mended == Progress::iterated ? 1 : 0;
    if (mended != Progress::clear) return mended;
    if (cost.is_objective()) return weigh_doubts(data, budget, accuracy);
    if (const int j = find_wrong_piece(walk); j >= 0) return walk.relax(data, budget, j);
    if (cost.is_absolute() && !std::exchange(has_sharpened_, true) && walk.sharpens(data))
      return Progress::repeated;
    if (walk.leaves_a_slope(data)) point.unmended = infinity<Scalar>;
    return Progress::finished;
  }

  [[nodiscard]] Progress after_step(Progress progress) noexcept {
    if (progress == Progress::iterated) is_near_ = false;
    return progress == Progress::clear ? Progress::repeated : progress;
  }

  // A Newton step from accurate slopes. It is `clear` once they are those of the minimum.
  [[nodiscard]] Progress correct(const Data& data, Budget& budget, Scalar accuracy) noexcept {
    auto& [basis, point, cost, slopes, directions] = walk.parts();
    directions.find_newton_step(basis, slopes.values);
    const Scalar size = size_of_step(data);
    const bool is_shrinking = size <= correction_ / 2;
    const bool is_last = size == 0 || (size <= negligible_step(data, accuracy) &&
                                       (!is_shrinking || is_small_in_units(data, accuracy)));
    if (!is_last && !is_shrinking && ++setbacks_ > most_passes) return Progress::lost;
    correction_ = size;
    if (size == 0) return Progress::clear;
    const Progress progress = walk.take_step(data, budget, is_last);
    if (!is_last || progress != Progress::clear) return after_step(progress);
    if (!point.restore_after(data, basis, directions.rates)) return Progress::lost;
    slopes.follow(data, basis, point, cost, directions.rates);
    return Progress::clear;
  }

  // The objective promises x, and a level its rows' values.
  [[nodiscard]] Scalar size_of_step(const Data& data) const noexcept {
    const auto& rates = walk.directions.rates;
    return walk.cost.is_objective() ? dense::max_abs(data.bounds_of(rates))
                                    : dense::scaled_size(rates, walk.cost.roots());
  }

  [[nodiscard]] Scalar negligible_change(const Data& data, Scalar accuracy) const noexcept {
    return dense::max(accuracy / correction_margin, epsilon<Scalar>) *
           walk.cost.objective.size_of_x(data, walk.point);
  }

  [[nodiscard]] Scalar negligible_step(const Data& data, Scalar accuracy) const noexcept {
    if (walk.cost.is_objective()) return negligible_change(data, accuracy);
    return noise_margin * (dense::scaled_size(walk.point.allowances(), walk.cost.roots()) +
                           walk.cost.stretch_rounding(walk.point));
  }

  // Variables in small units deserve their digits too.
  [[nodiscard]] bool is_small_in_units(const Data& data, Scalar accuracy) const noexcept {
    const auto& rates = walk.directions.rates;
    const auto& values = walk.point.values().high;
    if (!walk.cost.is_objective() ||
        walk.basis.extent(rates) <= accuracy / correction_margin * walk.basis.extent(values))
      return true;
    return size_of_step(data) <=
           epsilon<Scalar> * epsilon<Scalar> * walk.cost.objective.size_of_x(data, walk.point);
  }

  // Ill-conditioned coordinates make a slope's noise large. But where there is plainly a curvature,
  // following it does no harm.
  [[nodiscard]] bool hides_step(const Data& data, int c, Scalar fall,
                                Scalar accuracy) const noexcept {
    if (!(fall > 0) || walk.cost.is_absolute() || walk.cost.is_objective()) return false;
    const int j = walk.strongest(c, 0);
    const Scalar share = j < 0 ? 0 : walk.basis.share(j, c);
    // Twins as coordinates can wear the tableau out, so only the first attempt dares that.
    if (share <= noise_margin * epsilon<Scalar> &&
        (walk.directions.is_careful || !walk.parts_twins(data, c, fall)))
      return false;
    // However little the rows have left to gain, a faint entry makes that a long way in x.
    const bool is_held = walk.point.is_held(walk.basis.member(c));
    if (!is_held && walk.cost.roots()[walk.basis.member(c)] == 0) return true;
    // A row in small units has little to gain beside the others, but knows its own stretch.
    if (is_held && walk.explains(j, c, fall) &&
        walk.stretch(j) > noise_margin * walk.point.values().noise[j])
      return true;
    if (share * share < epsilon<Scalar>)
      return is_held && walk.basis.is_plain(fall / walk.slopes.noise[c]);
    const Scalar root = walk.cost.roots()[j] * std::abs(walk.basis.tableau()(j, c));
    return fall > root * noise_margin * negligible_step(data, accuracy);
  }

  [[nodiscard]] int downhill(int c) const noexcept { return walk.slopes.values[c] > 0 ? -1 : 1; }

  // The coordinate along which the cost falls most steeply, or -1. counts(c, fall) is asked of a
  // slope within its noise.
  template <typename Counts>
  [[nodiscard]] int find_steepest(const Data& data, Counts counts) const noexcept {
    int best = -1;
    Scalar most = -infinity<Scalar>;
    for (int c = 0; c < data.variables(); ++c) {
      if (walk.is_locked(c) || is_ignored_[c] != 0 || walk.directions.spans(c)) continue;
      const Scalar fall = -walk.slope(c, downhill(c));
      if (!(fall > walk.slopes.noise[c]) && !counts(c, fall)) continue;
      const Scalar merit = walk.is_stalled()
                               ? Scalar(-walk.basis.member(c))
                               : fall / walk.basis.extent(walk.basis.tableau().col(c));
      if (merit > most) most = merit, best = c;
    }
    return best;
  }

  [[nodiscard]] Progress leave(const Data& data, Budget& budget, int c) noexcept {
    const int j = walk.basis.member(c), sign = downhill(c);
    if (walk.cost.is_absolute()) {
      walk.release(data, j, sign);
      walk.aim_along(c, Scalar(sign));
      return follow(data, budget, c, infinity<Scalar>);
    }
    if (walk.point.is_held(j)) return release(data, budget, c);
    if (walk.cost.is_objective()) return follow_flat(data, budget, c);
    // The entry behind a plain slope may have been dropped in worse coordinates.
    if (std::abs(walk.slopes.values[c]) > walk.slopes.noise[c] && walk.strongest(c, 0) < 0)
      walk.basis.refine_column(data, c);
    if (!walk.replaces(data, c, true)) return ignore(c);
    walk.directions.clear();
    return Progress::repeated;
  }

  [[nodiscard]] Progress release(const Data& data, Budget& budget, int c) noexcept {
    if (!budget.spend()) return Progress::interrupted;
    walk.release(data, walk.basis.member(c), downhill(c));
    return Progress::iterated;
  }

  // For a slope that a closer look has found to be rounding.
  [[nodiscard]] Progress ignore(int c) noexcept {
    is_ignored_[c] = 1;
    return Progress::repeated;
  }

  [[nodiscard]] Progress follow_flat(const Data& data, Budget& budget, int c) noexcept {
    auto& [basis, point, cost, slopes, directions] = walk.parts();
    directions.conjugate(data, basis, cost, c);
    const Scalar slope = dense::dot(directions.step, slopes.values);
    Scalar noise = 0;
    for (int k = 0; k < data.variables(); ++k) {
      Scalar& entry = directions.step[k];
      const Scalar root = cost.roots()[basis.member(k)];
      if (k != c && std::abs(entry) * root < rounding<Scalar>) entry = 0;
      if (entry != 0) noise += std::abs(entry) * slopes.noise[k];
    }
    if (!(std::abs(slope) > noise)) return ignore(c);
    dense::multiply_by(directions.step, Scalar(slope > 0 ? -1 : 1));
    directions.find_clean_rates(basis);
    return follow(
        data, budget, c,
        directions.curvature > 0 ? std::abs(slope) / directions.curvature : infinity<Scalar>);
  }

  // Along the directions' rates to the first limit, unless the cost is least before it.
  [[nodiscard]] Progress follow(const Data& data, Budget& budget, int c, Scalar least) noexcept {
    const auto block = walk.find_block(infinity<Scalar>);
    if (block.index < 0) {
      if (std::exchange(has_refined_ray_, true))
        return walk.cost.is_objective() ? Progress::unbounded : ignore(c);
      walk.basis.refine_column(data, c);
      return Progress::repeated;
    }
    if (block.length <= least) return after_step(walk.stop_at(data, budget, block));
    if (!budget.spend()) return Progress::interrupted;
    walk.point.move(least, walk.directions.rates);
    walk.changed = walk.basis.member(c);
    return Progress::iterated;
  }

  // A multiplier within its noise may hide a long way along a weak direction, or leave x free.
  [[nodiscard]] Progress weigh_doubts(const Data& data, Budget& budget, Scalar accuracy) noexcept {
    auto& [basis, point, cost, slopes, directions] = walk.parts();
    int wrong = -1;
    bool has_doubts = false;
    for (int c = 0; c < data.variables() && !directions.has_flat(); ++c) {
      if (walk.is_locked(c) || directions.spans(c)) continue;
      if (point.is_held(basis.member(c)) && std::abs(slopes.values[c]) > slopes.noise[c]) continue;
      directions.append(data, basis, cost, c);
      has_doubts = true;
      if (point.is_held(basis.member(c)) && walk.slope(c, downhill(c)) < 0) wrong = c;
    }
    if (directions.has_flat()) {
      correction_ = infinity<Scalar>;
    } else if (has_doubts && wrong >= 0) {
      directions.find_newton_step(basis, slopes.values);
      const Scalar size = size_of_step(data);
      directions.clear();
      if (size > negligible_step(data, accuracy)) return release(data, budget, wrong);
      correction_ = dense::max(size, correction_);
    }
    return Progress::finished;
  }

  dense::Array<std::int8_t, Data::variable_kind> is_ignored_;
  Scalar correction_ = 0;
  int mendings_ = 0;
  int setbacks_ = 0;       // Corrections that did not shrink.
  bool is_near_ = false;   // Whether a Newton step has been taken since the last limit was met.
  bool is_hasty_ = false;  // After an iteration, a plain slope is followed with no closer look.
  bool is_met_ = false, has_refined_ray_ = false, has_sharpened_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
