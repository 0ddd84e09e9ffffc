// The curvature of H on the face where the members stay on their limits.
//
// Proximal steps crawl along a direction whose curvature is below that of the proximal term, and
// cannot tell it from a flat one. So the KKT solver's basis of the face is made conjugate in H
// itself, most curved direction first. Each direction then has its own curvature and slope: a
// curved one gives Newton's step, and a flat one a line to follow.
#pragma once

#include "pathwise/detail/penalty/regularization.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

template <typename Data>
class Face {
 public:
  using Scalar = typename Data::Scalar;
  using VariableVector = typename Data::VariableVector;

  // What the objective does on the face, at one point.
  struct Descent {
    bool is_along_line = false;  // Flat directions fall. Otherwise the step is Newton's.
    Scalar slope = 0;            // Along the step.
  };

  PATHWISE_RARE void reset(const Data& data) {
    for (VariableVector* vector : {&curvatures_, &blurs_, &product_})
      vector->reset(data.variables());
    is_known_ = false;
  }

  // multiply(out, v) gives Hv accurately. The directions live in the KKT solver's workspace.
  template <typename Kkt, typename Multiply>
  void analyse(const Data& data, const typename Kkt::Set& set, Kkt& kkt,
               const VariableVector& added, Multiply multiply) noexcept {
    if (std::exchange(is_known_, true) && version_ == kkt.version()) return;
    version_ = kkt.version();
    auto& directions = kkt.workspace();
    count_ = data.variables() - set.size();
    curved_ = 0;
    Scalar rate = 0;
    for (int c = 0; c < count_; ++c) {
      dense::copy(directions.col(c), kkt.basis().col(set.size() + c));
      const Scalar proximal = dense::weighted_square(directions.col(c), added);
      curvatures_[c] = 1 - proximal;
      rate += proximal;
    }
    // Four proximal steps at this rate leave only rounding.
    if (rate * rate < std::sqrt(epsilon<Scalar>)) count_ = 0;

    for (int next = 0; next < count_; ++next) {
      const int most_curved = int(
          std::max_element(&curvatures_[next], curvatures_.data() + count_) - curvatures_.data());
      swap(directions, next, most_curved);
      dense::copy(kkt.scratch(), directions.col(next));
      multiply(product_, kkt.scratch());
      const Scalar curvature = curvatures_[next] = dense::dot(product_, directions.col(next));
      const Scalar unit = diagonal_square(data, directions.col(next));
      blurs_[next] = 0;
      if (is_leak<Kkt>(data, directions.col(next), added, curvature)) {
        curvatures_[next] = 0;
      } else if (curvature > flat_curvature<Scalar> / 2 * unit) {
        // Half, so that no doubt about a curvature can make it pass for flat.
        swap(directions, next, curved_);
        eliminate(directions, curved_++);
      } else {
        if (std::abs(curvature) > faint * unit) eliminate(directions, next);
        // A singular H that was stored exactly leaves a curvature of second order only.
        if (std::abs(curvature) > trace * unit)
          blurs_[next] = dense::max(-curvature / unit, epsilon<Scalar>);
      }
    }
  }

  [[nodiscard]] bool is_flat() const noexcept { return curved_ < count_; }

  // The least share of the way to the minimum that a proximal step goes, on a face that is not
  // flat.
  [[nodiscard]] Scalar least_progress() const noexcept {
    Scalar least = 1;
    for (int c = 0; c < count_; ++c) least = dense::min(curvatures_[c], least);
    return least;
  }

  // Whether the slope along any step is within the rounding of its terms.
  [[nodiscard]] bool is_level(const Data& data, const VariableVector& step, Scalar slope,
                              const VariableVector& x, const VariableVector& terms) const noexcept {
    const Scalar blur = *std::max_element(blurs_.data(), blurs_.data() + count_);
    return slope <=
           rounding<Scalar> * terms_along(step, terms) + blurred_slope(data, step, x, blur);
  }

  // Finds the step down from x, given its residual and the sizes of that residual's terms. A flat
  // direction that is level may still have a minimum nearby, which counts if it gains `least_gain`.
  template <typename Kkt>
  [[nodiscard]] Descent descend(const Data& data, typename Kkt::Set& set, Kkt& kkt,
                                const VariableVector& x, const VariableVector& residual,
                                const VariableVector& terms, Scalar least_gain,
                                VariableVector& step) const noexcept {
    const auto& directions = kkt.workspace();
    Descent descent;
    // The basis leans a little toward the members, and so picks up some of the force on them.
    const Scalar noise =
        is_flat() ? std::sqrt(Kkt::dependence) * kkt.length_of(data, set, residual) : 0;
    const auto rounding_along = [&](const auto& v) {
      return level_slope<Scalar> * terms_along(v, terms);
    };
    // Adds up the flat directions that fall, each beyond the rounding of its terms or all together.
    const auto falls = [&](bool takes_faint, bool is_each) {
      dense::set_zero(step);
      descent.slope = 0;
      for (int c = curved_; c < count_; ++c) {
        const auto v = directions.col(c);
        if (!takes_faint && curvatures_[c] > faint * diagonal_square(data, v)) continue;
        const Scalar slope = dense::dot(v, residual);
        const Scalar doubt = blurred_slope(data, v, x, blurs_[c]) + noise;
        if (std::abs(slope) <= (is_each ? rounding_along(v) : 0) + doubt) continue;
        dense::add_scaled(step, -slope, v);
        descent.slope -= slope * slope;
      }
      return -descent.slope > (is_each ? 0 : rounding_along(step));
    };
    // Those with no curvature at all come first. Mixed with the others, a ray would come to an end.
    descent.is_along_line = falls(false, true) || falls(true, true) || falls(false, false);
    if (descent.is_along_line) return descent;
    dense::set_zero(step);
    descent.slope = 0;
    for (int c = 0; c < count_; ++c) {
      const Scalar slope = dense::dot(directions.col(c), residual);
      if (c >= curved_ &&
          !has_near_minimum(data, directions.col(c), x, slope, curvatures_[c], least_gain))
        continue;
      dense::add_scaled(step, -slope / curvatures_[c], directions.col(c));
      descent.slope -= slope / curvatures_[c] * slope;
    }
    return descent;
  }

 private:
  // A minimum beyond this many times the size of x is an accident of rounding.
  static constexpr Scalar reach = 16;
  // Below this a curvature is no safe pivot among others that are rounding.
  static constexpr Scalar faint = epsilon<Scalar> / reach;
  // Above this it shows that H was rounded.
  static constexpr Scalar trace = faint / 64;

  // The basis is off the face by its own rounding, and finds curvature there. That is no more than
  // noise beside the proximal term, and more than the entries that are not noise could have.
  template <typename Kkt, typename Direction>
  [[nodiscard]] static bool is_leak(const Data& data, const Direction& v,
                                    const VariableVector& added, Scalar curvature) noexcept {
    const Scalar noise = Kkt::dependence * dense::weighted_square(v, added);
    Scalar own = 0;
    for (int j = 0; j < data.variables(); ++j) {
      if (v[j] * added[j] * v[j] > noise) own += v[j] * std::abs(data.hessian()(j, j)) * v[j];
    }
    const bool is_own =
        curvature > flat_curvature<Scalar> * own && curvature < Scalar(data.variables()) * own;
    return std::abs(curvature) <= noise && !is_own;
  }

  template <typename Direction>
  [[nodiscard]] PATHWISE_OUT_OF_LINE static Scalar terms_along(
      const Direction& v, const VariableVector& terms) noexcept {
    return dense::sum_of([](auto a, auto b) { return dense::abs(a) * b; }, v, terms);
  }

  // The slope that the rounding of H has made at x, given the curvature that it has left along v.
  template <typename Direction>
  [[nodiscard]] PATHWISE_OUT_OF_LINE static Scalar blurred_slope(const Data& data,
                                                                 const Direction& v,
                                                                 const VariableVector& x,
                                                                 Scalar blur) noexcept {
    if (blur == 0) return 0;
    return reach * blur * std::sqrt(diagonal_square(data, v)) * std::sqrt(diagonal_square(data, x));
  }

  template <typename Direction>
  [[nodiscard]] static bool has_near_minimum(const Data& data, const Direction& v,
                                             const VariableVector& x, Scalar slope,
                                             Scalar curvature, Scalar least_gain) noexcept {
    const Scalar length = std::abs(slope) / curvature;
    return curvature > 0 && length * std::abs(slope) > 2 * least_gain &&
           length * std::sqrt(diagonal_square(data, v)) <
               reach * std::sqrt(diagonal_square(data, x));
  }

  template <typename Direction>
  [[nodiscard]] static Scalar diagonal_square(const Data& data, const Direction& v) noexcept {
    Scalar sum = 0;
    for (int j = 0; j < data.variables(); ++j) sum += v[j] * std::abs(data.hessian()(j, j)) * v[j];
    return sum;
  }

  template <typename Matrix>
  void swap(Matrix& directions, int a, int b) noexcept {
    std::swap(curvatures_[a], curvatures_[b]);
    std::swap(blurs_[a], blurs_[b]);
    for (int j = 0; a != b && j < directions.rows(); ++j)
      std::swap(directions(j, a), directions(j, b));
  }

  // Makes all later directions conjugate to this one, whose product with H is at hand.
  template <typename Matrix>
  void eliminate(Matrix& directions, int pivot) noexcept {
    for (int c = pivot + 1; c < count_; ++c) {
      const Scalar coupling = dense::dot(product_, directions.col(c));
      const Scalar share = coupling / curvatures_[pivot];
      dense::add_scaled(directions.col(c), -share, directions.col(pivot));
      curvatures_[c] -= share * coupling;
    }
  }

  VariableVector curvatures_;  // Of each direction; an estimate until its turn.
  VariableVector blurs_;       // The rounding of H along it, with H scaled to a unit diagonal.
  VariableVector product_;
  int count_ = 0;  // Of directions; the curved ones come first.
  int curved_ = 0;
  unsigned version_ = 0;
  bool is_known_ = false;
};

// How far along a step a constraint that is no member reaches a limit.
template <typename Scalar>
struct Blocker {
  Scalar length = infinity<Scalar>;
  int index = -1;
  int side = 0;
};

// `limits` are measured from the start of the step, and `rates` are C step. A rate within `noise`
// times the length of its constraint is that of one in the members' span.
template <typename Data, typename Set, typename Stacked, typename Scalar>
[[nodiscard]] Blocker<Scalar> find_first_blocker(const Data& data,
                                                 const typename Data::Limits& limits,
                                                 const Set& set, const Stacked& rates,
                                                 const Stacked& inverse_norms,
                                                 Scalar noise) noexcept {
  Blocker<Scalar> first;
  for (int j = 0; j < data.size(); j = data.next(j)) {
    const Scalar rate = rates[j], held = set.held(j);
    if (set.side(j) != 0 || data.weight(j) == 0 ||
        std::abs(rate) * std::sqrt(inverse_norms[j]) <= noise)
      continue;
    // A soft row beyond a limit can only come back to it.
    if (held != 0 && (held > 0) == (rate > 0)) continue;
    const Scalar side = held != 0 ? held : rate;
    const Scalar length = dense::max(limits.at(j, side) / rate, Scalar(0));
    if (length < first.length) first = {length, j, side > 0 ? 1 : -1};
  }
  return first;
}

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
