// The quick proof of `optimal` for a safely definite H, from residuals in plain arithmetic.
//
// A candidate is the exact answer of a QP whose gradient is off by the residual r, and whose active
// rows are off by s. So in the norm of H, x is off by at most |r| in the norm of H^-1 plus |s| in
// that of G^-1, where G is the Gram matrix of the active constraints. Diagonals bound these norms:
//
//   error^2 <= max (H^-1)_jj * (n sum of r_j^2 (H^-1)_jj + max s_i^2 trace G^-1).
//
// r and s include their own rounding. A candidate that fails may still be right; refinement tells.
#pragma once

#include "pathwise/detail/check/candidate.hpp"
#include "pathwise/detail/dense/accurate.hpp"
#include "pathwise/detail/dense/symmetry.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data>
class ErrorBound {
 public:
  using Scalar = typename Data::Scalar;
  using VariableVector = typename Data::VariableVector;

  void reset(const Data& data) {
    diagonal_.reset(data.variables());
    inverse_diagonal_.reset(data.variables());
    column_sizes_.reset(data.variables());
  }

  // Takes a new H. Returns whether it is safely definite: no pivot order would cancel nearly all of
  // a diagonal entry, so the inverse has digits.
  // The inverse's diagonal is in doubt by a share of `terms`, if it was summed from such.
  template <typename Matrix, typename... Terms>
  [[nodiscard]] PATHWISE_SHARED bool take_hessian(const Data& data, const Matrix& negated_inverse,
                                                  const Terms&... terms) noexcept {
    auto safe = P{} == P{};
    P largest{};
    P cancellation{};
    for (int i = 0; i < data.variables(); i += lanes) {
      const P diagonal = data.hessian().template diagonal_packet<lanes>(i);
      const P inverse = (-dense::diagonal_packet(negated_inverse, i) + ... +
                         (dense::load<lanes>(terms.data() + i) / most_cancellation<Scalar>));
      if constexpr (lanes > 1) dense::store(diagonal_.data() + i, diagonal);
      dense::store(inverse_diagonal_.data() + i, inverse);
      safe = dense::both(safe, diagonal * inverse < most_cancellation<Scalar>);
      cancellation += diagonal * inverse;
      largest = dense::max(inverse, largest);
    }
    largest_inverse_ = dense::lane_max(largest);
    cancellation_ = dense::lane_sum(cancellation);
    return dense::all_lanes(safe);
  }

  // Takes a new A.
  void take_rows([[maybe_unused]] const Data& data) noexcept {
    if constexpr (Data::has_rows) data.matrix().find_column_sizes(column_sizes_);
  }

  // After either.
  void combine() noexcept {
    if constexpr (Data::has_rows)
      row_rounding_ = dense::weighted_square(column_sizes_, inverse_diagonal_);
  }

  [[nodiscard]] const VariableVector& inverse_diagonal() const noexcept {
    return inverse_diagonal_;
  }

  // Measures a clamped candidate, and sets its `x_error`. `gram_trace()` gives the trace of G^-1,
  // and `newton_step(r)` gives -H^-1 r. Returns whether that error and the objective's are within
  // the accuracy, and the rows hold.
  template <typename GramTrace, typename NewtonStep>
  [[nodiscard]] PATHWISE_INLINE bool proves_optimal(const Data& data, QpCandidate<Data>& candidate,
                                                    Scalar tolerance, GramTrace gram_trace,
                                                    NewtonStep newton_step) const noexcept {
    Errors errors = measure_variables(data, candidate);
    if constexpr (Data::has_rows) measure_rows(data, candidate, tolerance, gram_trace, errors);
    // A right x can go with rough multipliers.
    if (!(candidate.dual_residual <= tolerance * errors.force)) errors.energy = infinity<Scalar>;
    const Scalar accuracy = accuracy_for(tolerance, qp_tolerance<Scalar>);
    candidate.x_error =
        relative_error(errors, errors.energy + errors.of_residual, dense::max_abs(candidate.x));
    if (!(candidate.x_error <= accuracy) &&
        !sharpen(data, candidate, errors, accuracy, newton_step))
      return false;
    return has_accurate_objective(data, candidate, errors, accuracy);
  }

  // The rest are the parts of that proof which block_bound.hpp shares.

  // In units of epsilon, which keeps squares from underflow.
  struct Errors {
    Scalar of_residual;  // What r adds to the square of the error in x, in the norm of H.
    Scalar energy;       // The rest of that square.
    Scalar objective;    // The rounding of the objective.
    Scalar row;          // The rounding of any a'x.
    Scalar force;        // That of the residual, at least.
  };

  // The error that this energy bounds, in the caller's units or, if that is more, in those of H.
  // The second keeps a variable with a large unit, and the multipliers, accurate too.
  [[nodiscard]] PATHWISE_INLINE Scalar relative_error(const Errors& errors, Scalar energy,
                                                      Scalar size) const noexcept {
    return epsilon<Scalar> *
           std::sqrt(energy * dense::max(1 / errors.objective, largest_inverse_ / size / size));
  }

  PATHWISE_INLINE Errors measure_variables(const Data& data,
                                           QpCandidate<Data>& candidate) const noexcept {
    P energy{}, objective{}, row{}, force{};
    candidate.measure_variables(data, [&](int i, P residual, P x, P g,
                                          P hx) PATHWISE_INLINE_LAMBDA {
      const P inverse = dense::load<lanes>(inverse_diagonal_.data() + i);
      const P square = diagonal_at(data, i) * x * x;
      P left = dense::abs(residual);
      // A bound's multiplier could take up this much without changing its sign.
      if constexpr (Data::has_bounds)
        left = dense::max(P{}, left - dense::abs(dense::load<lanes>(&candidate.multipliers[i])));
      left *= 1 / epsilon<Scalar>;
      energy += left * inverse * left;
      objective += square + dense::abs(g * x);
      force += dense::abs(g) + dense::abs(hx);
      if constexpr (Data::has_rows) {
        const P column = dense::load<lanes>(column_sizes_.data() + i);
        row += column * dense::abs(x);
      }
    });
    // The least number stands for whatever has underflowed.
    const Scalar terms = dense::lane_sum(objective);
    return {Scalar(data.variables()) * dense::lane_sum(energy),
            cancellation_ * terms + std::numeric_limits<Scalar>::min(), terms, dense::lane_sum(row),
            dense::lane_sum(force)};
  }

  [[nodiscard]] PATHWISE_INLINE bool has_accurate_objective(const Data& data,
                                                            QpCandidate<Data>& candidate,
                                                            const Errors& errors,
                                                            Scalar accuracy) const noexcept {
    return epsilon<Scalar> * errors.objective <= accuracy * std::abs(candidate.objective) ||
           sharpen_objective(data, candidate, accuracy);
  }

  // What a change of x adds, given the square of the sum of its sqrt(H_jj) |dx_j|, and what the
  // rounding of A'y does, given y'y.
  [[nodiscard]] Scalar energy_of_rounding(Scalar of_x, Scalar of_y) const noexcept {
    return cancellation_ * of_x + row_rounding_ * of_y;
  }
  [[nodiscard]] const auto& column_sizes() const noexcept { return column_sizes_; }

 private:
  static constexpr int lanes = VariableVector::lanes;
  using P = dense::PacketIn<VariableVector>;

  // Of H. Only packets are worth keeping.
  [[nodiscard]] PATHWISE_INLINE P diagonal_at([[maybe_unused]] const Data& data,
                                              int i) const noexcept {
    if constexpr (lanes > 1) {
      return dense::load<lanes>(diagonal_.data() + i);
    } else {
      return data.hessian()(i, i);
    }
  }

  // A second look at x. An inverse leaves its residual mostly where H is stiff, which diagonals
  // cannot show, and an x near 0 has a larger size than its own. Spends the residual.
  template <typename NewtonStep>
  [[nodiscard]] PATHWISE_OUT_OF_LINE bool sharpen(const Data& data, QpCandidate<Data>& candidate,
                                                  Errors errors, Scalar accuracy,
                                                  NewtonStep newton_step) const noexcept {
    if (!(errors.energy < infinity<Scalar>)) return false;
    auto& r = candidate.residual;
    dense::transform(
        r, [](auto entry) { return entry * (1 / epsilon<Scalar>); }, r);
    const Scalar energy = errors.energy + std::abs(dense::dot(r, newton_step(r)));
    const Scalar largest = dense::max_abs(candidate.x);
    candidate.x_error = relative_error(errors, energy, largest);
    if (candidate.x_error <= accuracy) return true;
    const Scalar size =
        size_of_point(largest, data.widest_range(), dense::max_abs(newton_step(data.gradient())));
    if (size > largest)
      candidate.x_error = epsilon<Scalar> * std::sqrt(largest_inverse_ * energy) / size;
    return candidate.x_error <= accuracy;
  }

  // Sums the linear terms again, accurately. That is enough unless those of x'Hx cancel too.
  [[nodiscard]] PATHWISE_OUT_OF_LINE bool sharpen_objective(const Data& data,
                                                            QpCandidate<Data>& candidate,
                                                            Scalar accuracy) const noexcept {
    AccurateSum<Scalar> sum = accurate_dot(data.gradient(), candidate.x);
    sum.add(candidate.quadratic_term());
    for (int j = data.first_row(); data.any_soft() && j < data.size(); ++j) {
      const Scalar y = candidate.multipliers[j];
      if (y == 0 || data.weight(j) == infinity<Scalar>) continue;
      data.matrix().copy_row(candidate.residual, j - data.first_row());
      const AccurateSum<Scalar> value = accurate_dot(candidate.residual, candidate.x);
      const Scalar violation =
          dense::max(value.minus(data.upper()[j]), -value.minus(data.lower()[j]));
      if (violation > 0) sum.add_product(data.weight(j), violation);
    }
    candidate.objective = sum.value();
    P squares{};
    dense::for_each_packet([&](int i, P x) { squares += x * diagonal_at(data, i) * x; },
                           candidate.x);
    return epsilon<Scalar> * dense::lane_sum(squares) <= accuracy * std::abs(candidate.objective);
  }

  // A row that is near its limit without being active may be beyond it in truth, or once the active
  // rows are put right. Nearly parallel rows would turn that into any error, so it leaves no bound.
  template <typename GramTrace>
  PATHWISE_INLINE void measure_rows(const Data& data, QpCandidate<Data>& candidate,
                                    Scalar tolerance, GramTrace gram_trace,
                                    Errors& errors) const noexcept {
    using R = dense::PacketIn<typename Data::RowVector>;

    const R endless = R{} + infinity<Scalar>;
    auto held = R{} == R{};
    R farthest{}, squares{}, weights{}, least_slack = endless;
    const auto visit = [&](int i, R value, R lower, R upper, R y,
                           auto... weight) PATHWISE_INLINE_LAMBDA {
      const R off = excess(value, lower, upper, y, weight...);
      auto is_active = y != 0;
      if constexpr (sizeof...(weight) > 0) {
        const R w = (weight, ...);
        weights += is_active && w < infinity<Scalar> ? w : R{};
        is_active &= dense::abs(y) < w;
      }
      held = dense::both(held, off <= tolerance * dense::abs(value));
      // The padding has no slack, and must not count.
      is_active = dense::either(is_active, dense::is_padding<R>(data.rows() - i));
      least_slack = dense::min(dense::select(is_active, endless, -off), least_slack);
      farthest = dense::max(off, farthest);
      squares += y * y;
    };
    candidate.measure_rows(data, visit, [&](auto below, auto above) PATHWISE_INLINE_LAMBDA {
      least_slack = dense::min(above, dense::min(below, least_slack));
    });
    Scalar shift = 0;  // The energy of the step that would put the active rows right.
    if (const Scalar square = dense::lane_sum(squares); square > 0) {
      const Scalar off = dense::lane_max(farthest) / epsilon<Scalar> + errors.row;
      shift = off * gram_trace() * off;
      errors.energy += square * row_rounding_ + shift;
      // Diagonals bound a row's squared length in H^-1 only when they are taken n times.
      shift *= Scalar(data.variables());
      errors.objective += dense::lane_sum(weights) * errors.row;
      if (!bounds_are_clear(data, candidate, shift)) errors.energy = infinity<Scalar>;
    }
    const Scalar doubt = epsilon<Scalar> * (errors.row + std::sqrt(row_rounding_ * shift));
    held = dense::both(held, least_slack > doubt);
    if (!dense::all_lanes(held) && !rows_hold_closely(data, candidate, tolerance, shift, doubt))
      errors.energy = infinity<Scalar>;
  }

  // The same holds for a bound.
  [[nodiscard]] PATHWISE_INLINE bool bounds_are_clear(
      [[maybe_unused]] const Data& data, [[maybe_unused]] const QpCandidate<Data>& candidate,
      [[maybe_unused]] Scalar shift) const noexcept {
    if constexpr (Data::has_bounds) {
      const Scalar doubt = epsilon<Scalar> * std::sqrt(largest_inverse_ * shift);
      const auto is_clear = [doubt](auto x, auto z, auto lower, auto upper) PATHWISE_INLINE_LAMBDA {
        return dense::either(dense::min(upper - x, x - lower) >= doubt, z != 0);
      };
      return dense::all_of(is_clear, candidate.x, candidate.multipliers, data.lower(),
                           data.upper());
    }
    return true;
  }

  // The same test of the rows, by each one's own terms. No row has more doubt than `most_doubt`.
  [[nodiscard]] PATHWISE_OUT_OF_LINE bool rows_hold_closely(const Data& data,
                                                            const QpCandidate<Data>& candidate,
                                                            Scalar tolerance, Scalar shift,
                                                            Scalar most_doubt) const noexcept {
    for (int i = 0; i < data.rows(); ++i) {
      const int j = data.first_row() + i;
      const Scalar value = candidate.values[i], y = candidate.multipliers[j];
      if (y == 0 && value + most_doubt < data.upper()[j] && value - most_doubt > data.lower()[j])
        continue;
      const Scalar off = excess(value, data.lower()[j], data.upper()[j], y, data.weight(j));
      const bool is_active = y != 0 && std::abs(y) < data.weight(j);
      if (is_active && (data.weight(j) < infinity<Scalar> || off <= tolerance * std::abs(value)))
        continue;
      if (value == 0 && data.matrix().is_zero_row(i)) {
        if (off > zero_row_tolerance<Scalar>) return false;
        continue;
      }
      Scalar terms = 0, length = 0;
      for (int k = 0; k < data.variables(); ++k) {
        const Scalar a = data.matrix()(i, k);
        terms += std::abs(a * candidate.x[k]);
        length += a * inverse_diagonal_[k] * a;
      }
      const Scalar doubt = epsilon<Scalar> * (terms + std::sqrt(length * shift));
      if (!(off <= (is_active ? allowed_violation(value, terms, tolerance) : -doubt))) return false;
    }
    return true;
  }

  MemberIf<(lanes > 1), VariableVector> diagonal_;
  VariableVector inverse_diagonal_;
  MemberIf<Data::has_rows, VariableVector> column_sizes_;  // The largest |a_ij| of each column.
  Scalar row_rounding_ = 0;  // What the rounding of A'y adds to the energy, for each unit of y'y.
  Scalar largest_inverse_ = 0;
  Scalar cancellation_ = 0;  // The trace of H^-1, once H has a unit diagonal.
};

}  // namespace pathwise::PATHWISE_TARGET::detail
