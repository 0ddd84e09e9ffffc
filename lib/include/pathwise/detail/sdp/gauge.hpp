// The sums and eigenvalues by which claims about a semidefinite program are checked, on the
// caller's own data. Each comes with the magnitude of its terms, which no scaling of rows or
// variables changes.
#pragma once

#include "pathwise/detail/check/certificates.hpp"
#include "pathwise/detail/sdp/data.hpp"
#include "pathwise/detail/sdp/spectrum.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

template <typename Shape>
class Gauge {
 public:
  using Scalar = typename Shape::Scalar;
  using Problem = SdpProblem<Shape>;

  void reset(const Problem& problem) {
    spectrum_.reset(problem.layout());
    units_.reset(problem.layout().order());
    entries_.reset(static_cast<std::size_t>(problem.layout().packed_size()));
    traces_.reset(static_cast<std::size_t>(problem.variables()) + 1);
  }

  [[nodiscard]] Spectrum<Shape>& spectrum() noexcept { return spectrum_; }
  // Of each row of the matrix in the spectrum.
  [[nodiscard]] typename Shape::ByRow& units() noexcept { return units_; }

  [[nodiscard]] static Sum<Scalar> cost_of(const Problem& problem, const Scalar* x) noexcept {
    ProductSum<Scalar> sum;
    for (int k = 0; k < problem.variables(); ++k) sum.add(problem.cost()[k], x[k]);
    return sum.total();
  }

  // Each tr(F Y), with nothing lost where it cancels. Its magnitude takes each Y_ij as
  // sqrt(Y_ii Y_jj).
  void find_traces(const Problem& problem, const Scalar* y) noexcept {
    set_roots_of_diagonal(problem, y);
    std::fill_n(traces_.data(), problem.variables() + 1, Total{});
    for (int b = 0; b < problem.layout().count(); ++b) {
      const Block block = problem.layout()[b];
      const Scalar* const roots = &units_[block.first_row];
      for (const Term& term : problem.pattern().terms(b)) {
        Total trace = traces_[term.matrix];
        problem.for_each_nonzero(block, term, [&](int i, int j, Scalar value) {
          const Scalar entry = i == j ? value : 2 * value;
          trace.sum.add_product(entry, y[block.square(i, j)]);
          trace.magnitude += std::abs(entry) * roots[i] * roots[j];
        });
        traces_[term.matrix] = trace;
      }
    }
  }

  // One of those, less `target`.
  [[nodiscard]] Sum<Scalar> trace(int matrix, Scalar target = 0) const noexcept {
    return {traces_[matrix].sum.minus(target), traces_[matrix].magnitude + std::abs(target)};
  }

  // The magnitude of the terms of tr(Y sum_k x_k F_k), for that Y.
  [[nodiscard]] Scalar terms_at(const Problem& problem, const Scalar* x) const noexcept {
    Scalar terms = 0;
    for (int k = 0; k < problem.variables(); ++k) terms += std::abs(x[k]) * traces_[k].magnitude;
    return terms;
  }

  void set_roots_of_diagonal(const Problem& problem, const Scalar* y) noexcept {
    for (const Block& block : problem.layout()) {
      for (int i = 0; i < block.order; ++i)
        units_[block.first_row + i] = std::sqrt(std::abs(y[block.square(i, i)]));
    }
  }

  // Puts sum_k x_k F_k - tau F_0 in the spectrum, with nothing lost where it cancels. An entry is 0
  // if it is within the share `noise` of that sum's terms, and those on the diagonal are the units.
  void evaluate(const Problem& problem, const Scalar* x, Scalar tau, Scalar noise = 0) noexcept {
    for (int at = 0; at < problem.layout().packed_size(); ++at)
      entries_[at] = {{-tau * problem.constant()[at], 0}, 0};
    problem.for_each_nonzero([&](int k, const Block& block, int i, int j, Scalar value) {
      if (k == problem.variables()) return;
      Total& entry = entries_[block.lower(i, j)];
      entry.sum.add_product(x[k], value);
      entry.magnitude += std::abs(x[k] * value);
    });
    problem.layout().for_each_entry([&](int i, int j, int at) {
      const Sum<Scalar> entry{entries_[at].sum.value(), entries_[at].magnitude};
      spectrum_.packed()[at] = entry.is_zero(noise) ? 0 : entry.value;
      if (i == j) units_[i] = entry.magnitude;
    });
  }

  // One entry of that, as it was found.
  [[nodiscard]] Scalar entry(int at) const noexcept { return entries_[at].sum.value(); }

  // Writes the matrix in the spectrum in its rows' units, and leaves their roots in their place.
  void divide_by_units(const Problem& problem) noexcept {
    auto& packed = spectrum_.packed();
    for (int i = 0; i < units_.size(); ++i) units_[i] = std::sqrt(units_[i]);
    problem.layout().for_each_entry([&](int i, int j, int at) {
      if (packed[at] != 0) packed[at] /= units_[i] * units_[j];
    });
  }

  // Whether that matrix plus shift * diag(units) is definite. A row with no unit must be zero.
  [[nodiscard]] bool is_definite(const Problem& problem, Scalar shift) noexcept {
    divide_by_units(problem);
    auto& packed = spectrum_.packed();
    if (!dense::all_finite(packed)) return false;
    for (const Block& block : problem.layout()) {
      for (int i = 0; i < block.order; ++i)
        packed[block.lower(i, i)] += units_[block.first_row + i] == 0 ? 1 : shift;
    }
    return spectrum_.is_definite(problem.layout());
  }

  // The same for Y, in units of its diagonal.
  [[nodiscard]] bool is_definite(const Problem& problem, const Scalar* y, Scalar shift) noexcept {
    for (const Block& block : problem.layout()) {
      block.for_each_entry([&](int i, int j, int at) {
        spectrum_.packed()[at] = y[block.square(i, j)];
        if (i == j) units_[block.first_row + i] = std::abs(y[block.square(i, i)]);
      });
    }
    return is_definite(problem, shift);
  }

  // To rounding.
  [[nodiscard]] bool is_semidefinite(const Problem& problem, const Scalar* y) noexcept {
    return is_definite(problem, y, 2 * rounding<Scalar> * Scalar(problem.layout().largest_order()));
  }

 private:
  struct Total {
    AccurateSum<Scalar> sum;
    Scalar magnitude = 0;
  };

  Spectrum<Shape> spectrum_;
  typename Shape::ByRow units_;
  dense::Array<Total, Shape::packed> entries_;
  dense::Array<Total, sum_kind(Shape::variables, 1)> traces_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
