// The quick proof of `optimal` where the hard equalities have been eliminated.
//
// Putting them right moves the basic variables by at most a drift. From that point on, the bound of
// error_bound.hpp holds with P in the place of H^-1, and with the drift as further rounding of x.
#pragma once

#include "pathwise/detail/check/error_bound.hpp"
#include "pathwise/detail/dense/entries.hpp"
#include "pathwise/detail/dense/magnitudes.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// `Block` is a `penalty::Elimination`, and `Set` the working set of the other constraints.
template <typename Data, typename Block, typename Set>
class BlockBound {
 public:
  using Scalar = typename Data::Scalar;
  using VariableVector = typename Data::VariableVector;

  void reset(const Data& data) {
    for (VariableVector* vector : {&doubt_, &loose_, &touched_}) vector->reset(data.variables());
  }

  // Where the members alone hold some variables at zero, as at the tip of a friction pyramid, makes
  // those exactly zero. Further rows through that corner then hold beyond doubt.
  void pin_zeros(const Data& data, const Block& block, const Set& set, Scalar tolerance,
                 VariableVector& x) noexcept {
    const Scalar tiny = tolerance * dense::max_abs(x);
    const auto is_large = [tiny](P value, P mobility) {
      return dense::abs(value) > tiny * mobility ? P{} + 1 : P{};
    };
    dense::transform(loose_, is_large, x, block.mobility());
    dense::set_zero(touched_);
    int pins = 0;
    for (int slot = 0; slot < set.size(); ++slot) {
      const int j = set.member(slot);
      if (set.limits[slot] != 0) continue;
      if (data.is_bound(j)) {
        dense::set_entry(touched_, j, Scalar(1));
      } else if (const auto a = row(data, j); dense::absolute_dot(a, loose_) == 0) {
        dense::transform(
            touched_, [](P seen, P entry) { return entry != 0 ? P{} + 1 : seen; }, touched_, a);
      } else {
        continue;
      }
      ++pins;
    }
    // The members are independent, so as many of them as variables leave those no freedom.
    if (dense::dot(touched_, block.mobility()) != Scalar(pins)) dense::set_zero(touched_);
    const auto unless_pinned = [](P value, P is_pinned) { return is_pinned != 0 ? P{} : value; };
    dense::transform(x, unless_pinned, x, touched_);
    dense::transform(loose_, unless_pinned, block.mobility(), touched_);
  }

  // After that, as `ErrorBound::proves_optimal`, for a `bound` that has taken P.
  [[nodiscard]] bool proves_optimal(const Data& data, const Block& block, Set& set,
                                    const ErrorBound<Data>& bound, QpCandidate<Data>& candidate,
                                    Scalar tolerance) noexcept {
    auto errors = bound.measure_variables(data, candidate);
    const auto ignore = [](auto... /*packets*/) {};
    candidate.measure_rows(data, ignore, ignore);
    Scalar shift = 0;  // The energy of the step that would put the members right.
    if (!(candidate.dual_residual <= tolerance * errors.force) ||
        !find_drift(data, block, candidate, tolerance) ||
        !find_shift(data, block, set, candidate, tolerance, shift))
      return false;

    const Scalar drift = dense::max_abs(doubt_);
    const Scalar push = dense::dot(doubt_, block.roots());
    const auto y = data.rows_of(candidate.multipliers);
    const Scalar energy = errors.energy + errors.of_residual + shift +
                          bound.energy_of_rounding(push * push, dense::dot(y, y));
    const Scalar size = dense::max_abs(candidate.x);
    candidate.x_error = bound.relative_error(errors, energy, size) + epsilon<Scalar> * drift / size;
    errors.objective += soft_weights(data, candidate) * errors.row;

    const auto moved = [shift](P own, P inverse, P is_loose) {
      return (own + dense::sqrt(shift * inverse)) * is_loose;
    };
    dense::transform(doubt_, moved, doubt_, bound.inverse_diagonal(), loose_);
    const Scalar accuracy = accuracy_for(tolerance, qp_tolerance<Scalar>);
    return candidate.x_error <= accuracy && bounds_are_clear(data, candidate) &&
           rows_are_clear(data, block, set, bound, candidate) &&
           bound.has_accurate_objective(data, candidate, errors, accuracy);
  }

 private:
  using P = dense::PacketIn<VariableVector>;

  [[nodiscard]] static auto row(const Data& data, int j) noexcept {
    return data.matrix().transposed().col(j - data.first_row());
  }

  // How far row j may be off this limit in truth, in units of epsilon. Infinite unless it holds.
  [[nodiscard]] PATHWISE_INLINE static Scalar distance(const Data& data,
                                                       const QpCandidate<Data>& candidate, int j,
                                                       Scalar limit, Scalar tolerance) noexcept {
    const Scalar value = candidate.values[j - data.first_row()];
    const Scalar terms = dense::absolute_dot(row(data, j), candidate.x);
    const Scalar off = std::abs(value - limit);
    return off <= allowed_violation(value, terms, tolerance) ? off * (1 / epsilon<Scalar>)+terms
                                                             : infinity<Scalar>;
  }

  // Into `doubt_`, in units of epsilon.
  [[nodiscard]] bool find_drift(const Data& data, const Block& block,
                                const QpCandidate<Data>& candidate, Scalar tolerance) noexcept {
    Scalar level = 0;
    for (int k = 0; k < block.count(); ++k) {
      const int j = block.row(k);
      level = dense::max(
          distance(data, candidate, j, data.lower()[j], tolerance) / block.row_size(k), level);
    }
    if (!(level < infinity<Scalar>)) return false;
    dense::transform(
        doubt_, [level](P gain) { return level * gain; }, block.amplification());
    return true;
  }

  // Returns false if a member may depend on the equalities and the other members, unnoticed beside
  // the rounding of P.
  [[nodiscard]] bool find_shift(const Data& data, const Block& block, Set& set,
                                const QpCandidate<Data>& candidate, Scalar tolerance,
                                Scalar& shift) const noexcept {
    const int members = set.size();
    if (members == 0) return true;
    dense::gather(set.scratch.head(members), [&](int slot) {
      const int j = set.member(slot);
      return std::sqrt(data.is_bound(j) ? block.reach()[j]
                                        : dense::weighted_square(row(data, j), block.reach()));
    });
    if (!(set.factor.mean_square(set.scratch) < most_cancellation<Scalar>)) return false;
    dense::gather(set.scratch.head(members), [&](int slot) {
      const int j = set.member(slot);
      if (data.is_bound(j))
        return std::abs(candidate.x[j] - set.limits[slot]) * (1 / epsilon<Scalar>)+doubt_[j];
      return distance(data, candidate, j, set.limits[slot], tolerance) +
             dense::absolute_dot(row(data, j), doubt_);
    });
    shift = Scalar(members) * set.factor.mean_square(set.scratch);
    return shift < infinity<Scalar>;
  }

  // The sum of the weights of the soft rows that have a multiplier.
  [[nodiscard]] static Scalar soft_weights(const Data& data,
                                           const QpCandidate<Data>& candidate) noexcept {
    Scalar sum = 0;
    for (int j = data.first_row(); data.any_soft() && j < data.size(); ++j) {
      if (candidate.multipliers[j] != 0 && data.weight(j) < infinity<Scalar>) sum += data.weight(j);
    }
    return sum;
  }

  // Whatever has no multiplier must stay on its side of its limits while x moves by its doubt.
  [[nodiscard]] bool bounds_are_clear(
      [[maybe_unused]] const Data& data,
      [[maybe_unused]] const QpCandidate<Data>& candidate) const noexcept {
    if constexpr (Data::has_bounds) {
      const auto is_clear = [](P x, P z, P lower, P upper, P doubt) {
        return excess(x, lower, upper, z) <= (z != 0 ? P{} : -epsilon<Scalar> * doubt);
      };
      return dense::all_of(is_clear, candidate.x, candidate.multipliers, data.lower(), data.upper(),
                           doubt_);
    }
    return true;
  }

  [[nodiscard]] bool rows_are_clear(const Data& data, const Block& block, const Set& set,
                                    const ErrorBound<Data>& bound,
                                    const QpCandidate<Data>& candidate) noexcept {
    dense::transform(
        doubt_, [](P doubt, P x) { return epsilon<Scalar> * (doubt + dense::abs(x)); }, doubt_,
        candidate.x);
    const Scalar most_doubt = dense::dot(bound.column_sizes(), doubt_);
    for (int j = data.first_row(), k = 0; j < data.size(); ++j) {
      if (k < block.count() && j == block.row(k)) {
        ++k;
      } else if (set.side(j) == 0) {
        const Scalar value = candidate.values[j - data.first_row()];
        const Scalar lower = data.lower()[j], upper = data.upper()[j];
        const Scalar off = data.any_soft()
                               ? excess(value, lower, upper, set.held(j), data.weight(j))
                               : excess(value, lower, upper);
        if (!(off <= -most_doubt || off <= -dense::absolute_dot(row(data, j), doubt_)))
          return false;
      }
    }
    return true;
  }

  VariableVector doubt_;    // How far each variable may be from where the active limits put it.
  VariableVector loose_;    // 0 for a variable that is exactly there, and 1 for any other.
  VariableVector touched_;  // 1 for a variable that the members hold at zero.
};

}  // namespace pathwise::PATHWISE_TARGET::detail
