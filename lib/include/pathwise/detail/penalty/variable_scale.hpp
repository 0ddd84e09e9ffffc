// Units in which a QP's variables are comparable, found from the data alone.
#pragma once

#include <cmath>

#include "pathwise/detail/check/conditions.hpp"
#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/dense/entries.hpp"
#include "pathwise/detail/scaling/powers_of_two.hpp"
#include "pathwise/detail/scaling/sinkhorn.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

// Sinkhorn's balancing of A, with the roots of H's diagonal and g as two more rows.
template <typename Data>
class VariableScale {
 public:
  using Scalar = typename Data::Scalar;
  using VariableVector = typename Data::VariableVector;

  void reset(const Data& data) {
    for (VariableVector* vector : {&scale_, &sizes_, &sums_, &counts_, &row_})
      vector->reset(data.variables());
  }

  // Finds d, such that d_j^2 is at least H_jj, and is about the curvature that would hold x_j at a
  // typical size against the gradient. With `may_keep`, the last d stays if it is near the new one;
  // returns whether it did.
  PATHWISE_RARE bool update(const Data& data, bool may_keep) noexcept {
    VariableVector& sizes = sizes_;
    dense::fill(sizes, Scalar(1));
    const auto rows = [&](auto visit) {
      for (int i = 0; i < data.rows() + 2; ++i) visit(row(data, i));
    };
    scaling::sinkhorn(rows, sizes, sums_, counts_);

    const Scalar root_curvature = mean(data, data.rows(), sizes);
    const Scalar distance = typical_limit(data, sizes);
    Scalar force = mean(data, data.rows() + 1, sizes);
    if (force == 0 && root_curvature == 0) force = weakest_soft_row(data, sizes);
    const Scalar root_force = std::sqrt(force / distance);
    // A variable that is alone has only its limits to give it a size.
    for (int j = 0; j < data.variables(); ++j) {
      const Scalar size = is_alone(data, j) ? forced_size(data, j) / distance : 0;
      if (std::isnormal(size)) sizes[j] = size;
    }
    const Scalar root = dense::max(root_curvature, root_force);
    has_objective_ = root > 0;
    for (int j = 0; j < data.variables(); ++j) {
      sizes[j] = dense::max(entry(data, data.rows(), j), (root > 0 ? root : 1) / sizes[j]);
      // Its square must keep its digits.
      sizes[j] = dense::max(sizes[j], std::sqrt(least_size<Scalar>));
      may_keep = may_keep && sizes[j] < 4 * scale_[j] && scale_[j] < 4 * sizes[j];
    }
    if (!may_keep) dense::copy(scale_, sizes);
    return may_keep;
  }

  // For a definite H, which needs no other.
  void take_diagonal(const Data& data) noexcept {
    dense::copy(scale_, row(data, data.rows()));
    has_objective_ = true;
  }

  [[nodiscard]] const VariableVector& vector() const noexcept { return scale_; }

  [[nodiscard]] bool has_objective() const noexcept { return has_objective_; }

 private:
  [[nodiscard]] static Scalar entry(const Data& data, int i, int j) noexcept {
    if (i < data.rows()) return std::abs(data.matrix()(i, j));
    return i == data.rows() ? std::sqrt(std::abs(data.hessian()(j, j)))
                            : std::abs(data.gradient()[j]);
  }

  [[nodiscard]] PATHWISE_SHARED const VariableVector& row(const Data& data, int i) noexcept {
    if (i > data.rows()) return data.gradient();
    if (i == data.rows()) {
      dense::gather(row_, [&](int j) { return entry(data, i, j); });
    } else if constexpr (Data::has_rows) {
      data.matrix().copy_row(row_, i);
    }
    return row_;
  }

  [[nodiscard]] PATHWISE_OUT_OF_LINE Scalar mean(const Data& data, int i,
                                                 const VariableVector& sizes) noexcept {
    return scaling::mean_entry(row(data, i), sizes);
  }

  // Whether a variable has no cost and shares no row, after the balancing.
  [[nodiscard]] bool is_alone(const Data& data, int j) const noexcept {
    return counts_[j] == 0 && entry(data, data.rows(), j) == 0 &&
           entry(data, data.rows() + 1, j) == 0;
  }

  // Whether constraint j limits only a variable that is alone.
  [[nodiscard]] bool is_aside(const Data& data, int j) const noexcept {
    if (data.is_bound(j)) return is_alone(data, j);
    for (int i = 0; i < data.variables(); ++i) {
      if (entry(data, j - data.first_row(), i) > 0) return is_alone(data, i);
    }
    return true;
  }

  // How far its limits take such a variable from 0.
  [[nodiscard]] static Scalar forced_size(const Data& data, int i) noexcept {
    Scalar size = 0;
    for (int j = 0; j < data.size(); j = data.next(j)) {
      const Scalar a = data.is_bound(j) ? Scalar(i == j) : entry(data, j - data.first_row(), i);
      if (a > 0) size = dense::max(excess(Scalar(0), data.lower()[j], data.upper()[j]) / a, size);
    }
    return size;
  }

  // Its force, or 0 if there is none.
  [[nodiscard]] Scalar weakest_soft_row(const Data& data, const VariableVector& sizes) noexcept {
    Scalar weakest = infinity<Scalar>;
    for (int i = 0; data.any_soft() && i < data.rows(); ++i) {
      const Scalar force = data.weight(data.first_row() + i) * mean(data, i, sizes);
      if (force > 0) weakest = dense::min(force, weakest);
    }
    return weakest < infinity<Scalar> ? weakest : 0;
  }

  // The geometric mean of the balanced limits, or the distance of the farthest from x = 0 if that
  // is violated and larger.
  [[nodiscard]] Scalar typical_limit(const Data& data, const VariableVector& sizes) noexcept {
    scaling::TypicalSize<Scalar> typical;
    Scalar farthest = 0;
    for (int j = 0; j < data.size(); j = data.next(j)) {
      const Scalar length = data.is_bound(j) ? sizes[j] : mean(data, j - data.first_row(), sizes);
      if (!(length > 0) || is_aside(data, j)) continue;
      farthest = dense::max(excess(Scalar(0), data.lower()[j], data.upper()[j]) / length, farthest);
      for (const Scalar limit : {data.lower()[j], data.upper()[j]}) typical.add(limit / length);
    }
    return typical.is_known() ? dense::max(typical.value(), farthest) : 1;
  }

  VariableVector scale_;
  VariableVector sizes_;
  VariableVector sums_;
  VariableVector counts_;
  VariableVector row_;
  bool has_objective_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
