// Turns what a method proposes for a mixed LCP into the caller's units, and checks it there.
#pragma once

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/lcp/check.hpp"
#include "pathwise/detail/verdict.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lcp {

template <typename Data, typename Scaled>
class Answer {
 public:
  using Scalar = typename Data::Scalar;
  using Vector = typename Data::Vector;

  void reset(int size) {
    x_.reset(size);
    certificate_.reset(size);
    sums_.reset(size);
  }

  // The two cases that need no method: x = 0 will do, or one row can never be met. A tolerance
  // would pass such a row if it is small beside the others.
  [[nodiscard]] Verdict decide_at_once(const Data& data) noexcept {
    dense::set_zero(x_);
    dense::set_zero(certificate_);
    sums_.start(data, 1);
    Verdict verdict = Status::optimal;
    for (int i = 0; i < data.size(); ++i) {
      const Scalar q = data.vector()[i];
      if (i < data.pairs() ? q >= 0 : q == 0) continue;
      verdict = go_on;
      const Scalar sign = q < 0 ? 1 : -1;
      if (can_rise(data, i, sign)) continue;
      certificate_[i] = sign;
      return Status::infeasible;
    }
    return verdict;
  }

  void set_point(const Data& data, const Scaled& scaled, const Vector& scaled_x) noexcept {
    dense::copy(x_, scaled_x);
    scaled.unscale_point(x_);
    if (!dense::all_finite(x_)) dense::set_zero(x_);
    for (int i = 0; i < data.pairs(); ++i) x_[i] = std::max(Scalar(0), x_[i]);
    sums_.start(data, 1);
    sums_.add(data, 0, x_);
  }

  // From a list of the positive entries of x, in the caller's units.
  template <typename Entry>
  PATHWISE_INLINE void take_point(const Data& data, const Entry* entries, int count) noexcept {
    sums_.sum_listed(data, entries, count, x_);
    dense::set_zero(certificate_);
  }

  // A stricter test than `is_solution`, which needs no balancing. Each row must be feasible but for
  // rounding. It must hold within the tolerance of its own load, or else within the rounding of
  // terms that are moderate beside the largest violation at x = 0. Each weight is one over its
  // row's size; weights of 0 leave only the first.
  template <typename Weights>
  [[nodiscard]] PATHWISE_INLINE bool is_plain_solution(const Data& data, const Weights& weights,
                                                       Scalar tolerance) const noexcept {
    const Scalar least = dense::min(rounding<Scalar>, tolerance * share_of_terms<Scalar>);
    const auto reach = [](auto weight, auto q) PATHWISE_INLINE_LAMBDA { return -q * weight; };
    const Scalar moderate = dense::max_of(reach, weights, data.vector()) / share_of_terms<Scalar>;
    const auto holds = [&](auto weight, auto x, auto w, auto terms, auto q) PATHWISE_INLINE_LAMBDA {
      const auto of_load = tolerance * dense::abs(q) - epsilon<Scalar> * terms;
      const auto allowed =
          dense::select(terms * weight < moderate, dense::max(least * terms, of_load), of_load);
      return dense::both(dense::select(x > 0, dense::abs(w), -w) <= allowed,
                         -w <= rounding<Scalar> * terms);
    };
    return dense::all_of(holds, weights, x_, w(), sums_.magnitudes(), data.vector());
  }

  [[nodiscard]] bool is_solution(const Data& data, const Scaled& scaled,
                                 Scalar tolerance) const noexcept {
    for (int i = 0; i < data.size(); ++i) {
      const Scalar violation = i >= data.pairs() || x_[i] > 0 ? std::abs(w()[i]) : -w()[i];
      if (!sums_.excuses(i, violation, data.vector()[i], scaled.units()[i], tolerance))
        return false;
    }
    return true;
  }

  // Of a solution: whether the tolerance has excused a violation that rounding would not.
  [[nodiscard]] bool is_barely_feasible(const Data& data, const Scaled& scaled) const noexcept {
    for (int i = 0; i < data.size(); ++i) {
      const Scalar violation = i < data.pairs() ? -w()[i] : std::abs(w()[i]);
      const Scalar unit = scaled.units()[i];
      const Scalar size = data.vector()[i] == 0 ? unit : std::min(unit, sums_.magnitudes()[i]);
      if (violation > rounding<Scalar> * size) return true;
    }
    return false;
  }

  // Fill it in scaled units, and then call `proves_infeasible`.
  [[nodiscard]] Vector& certificate() noexcept { return certificate_; }

  // Against a solution, the proof must also outweigh the rounding of the rows there, and be
  // confirmed by whoever derived this problem from another.
  template <typename Confirm>
  [[nodiscard]] bool proves_infeasible(const Data& data, const Scaled& scaled, Margin margin,
                                       bool has_solution, Confirm confirm) noexcept {
    Vector& p = certificate_;
    const Scalar noise = pivoting::noise<Scalar> * dense::max_abs(p);
    for (int i = 0; i < data.size(); ++i) {
      if ((i < data.pairs() ? p[i] : std::abs(p[i])) <= noise) p[i] = 0;
    }
    scaled.unscale_certificate(p);
    const auto term = [](auto weight, auto size) { return dense::abs(weight) * size; };
    const Scalar terms = has_solution ? dense::sum_of(term, p, sums_.magnitudes()) : 0;
    const bool proves =
        is_certificate(data, 1, 1, p, margin, terms) && (!has_solution || confirm(p));
    dense::set_zero(proves ? x_ : p);
    if (proves) sums_.start(data, 1);
    return proves;
  }

  [[nodiscard]] const Vector& x() const noexcept { return x_; }
  [[nodiscard]] const Vector& w() const noexcept { return sums_.values(); }
  [[nodiscard]] const Vector& certificate() const noexcept { return certificate_; }

  [[nodiscard]] Scalar residual(const Data& data) const noexcept {
    Scalar largest = 0;
    for (int i = 0; i < data.size(); ++i) {
      largest = std::max(largest, std::abs(i < data.pairs() ? std::min(x_[i], w()[i]) : w()[i]));
      PATHWISE_PLAIN_LOOP;
    }
    return largest;
  }

 private:
  // Whether some variable can raise sign * w[i].
  [[nodiscard]] static bool can_rise(const Data& data, int i, Scalar sign) noexcept {
    if (sign * data.entry(0, i, i) > 0) return true;
    for (int j = 0; j < data.size(); ++j) {
      const Scalar entry = sign * data.entry(0, i, j);
      if (j < data.pairs() ? entry > 0 : entry != 0) return true;
    }
    return false;
  }

  Vector x_;
  Vector certificate_;
  RowSums<Scalar, Data::kind> sums_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lcp
