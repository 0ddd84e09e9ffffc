// Geometric programs, by the exact-penalty path:
//
//   minimize    f(x)
//   subject to  h_i(x) <= 1,   m_i(x) = 1,   x_lower <= x <= x_upper,   x > 0
//
// f and each h_i are posynomials, sums of terms c * x_1^a_1 * ... * x_n^a_n with c > 0, and each
// m_i is one such term. The solver works on ln f, ln h_i and ln m_i as functions of ln x.
//
// `x` and `objective` are in the caller's terms. The multipliers, the residuals, `ray` and rho
// belong to the logarithms, so a multiplier is the relative gain in f for a relative easing of its
// constraint. The equalities' multipliers are `row_multipliers`. `unbounded` means that f falls
// to 0 along x * exp(s * ray).
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/convex.hpp"
#include "pathwise/detail/smooth/posynomials.hpp"

namespace pathwise::PATHWISE_TARGET::gp {

using convex::DefaultTraits;
using convex::Iteration;
using convex::Options;
using convex::Result;

// `Terms` is the most that one posynomial has.
template <typename Scalar, int Variables, int Constraints, int Terms, int Equalities = 0,
          typename Traits = DefaultTraits>
class Solver : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Variables, Terms>,
                               detail::AtLeastZero<Constraints, Equalities>>,
               detail::smooth::SolverBase<
                   Scalar, Variables, Constraints, Equalities, Traits,
                   detail::smooth::Posynomials<Scalar, Variables, Constraints, Terms>> {
  using Base = typename Solver::SolverBase;

 public:
  using typename Base::Iteration;
  using typename Base::Options;
  using typename Base::Result;

  Solver()
      : Solver(detail::Extent<Variables>{}, detail::Extent<Constraints>{}, detail::Extent<Terms>{},
               detail::Extent<Equalities>{}) {}
  Solver(int variables, int constraints, int terms, int equalities = 0) {
    resize(variables, constraints, terms, equalities);
  }

  // A new size clears the data; the present size changes nothing.
  void resize(int variables, int constraints, int terms, int equalities = 0) {
    if (this->has_size(variables, constraints, equalities) && has_good_size() &&
        terms == this->terms())
      return;
    this->functions().set_most_terms(terms);
    this->reset(variables, constraints, equalities, 0);
    scratch_.reset(this->variables());
  }
  [[nodiscard]] int variables() const noexcept { return Base::variables(); }
  [[nodiscard]] int constraints() const noexcept { return this->data().nonlinear(); }
  [[nodiscard]] int terms() const noexcept { return this->functions().most_terms(); }
  [[nodiscard]] int equalities() const noexcept { return this->rows(); }

  // Each term has one coefficient, and one row of `exponents`.
  template <typename Coefficients, typename Exponents>
  void set_objective(const Eigen::MatrixBase<Coefficients>& coefficients,
                     const Eigen::MatrixBase<Exponents>& exponents) noexcept {
    if constexpr (takes_terms<Coefficients, Exponents>()) {
      this->data().changes().record(detail::smooth::field::objective, true);
      this->functions().set(detail::smooth::objective_function, coefficients, exponents);
    }
  }
  template <typename Coefficients, typename Exponents>
  void set_constraint(int i, const Eigen::MatrixBase<Coefficients>& coefficients,
                      const Eigen::MatrixBase<Exponents>& exponents) noexcept {
    if constexpr (takes_terms<Coefficients, Exponents>()) {
      if (this->may_set(detail::smooth::field::constraints, i))
        this->functions().set(1 + i, coefficients, exponents);
    }
  }
  template <typename Exponents>
  void set_equality(int i, Scalar coefficient,
                    const Eigen::MatrixBase<Exponents>& exponents) noexcept {
    if constexpr (detail::takes_vector<Scalar, Variables, Exponents>()) {
      const Scalar level = -detail::smooth::logarithm(coefficient);
      this->set_row(i, exponents);
      if (this->fits(exponents)) this->set_row_limits(i, level, level);
    }
  }

  // A lower bound of 0 or less is none. Default: none.
  void set_bounds(int j, Scalar lower, Scalar upper) noexcept {
    const bool is_free_above = upper >= infinite_limit<Scalar>;
    Base::set_bounds(j, detail::smooth::logarithm(lower),
                     is_free_above ? upper : detail::smooth::logarithm(upper));
  }
  template <typename Lower, typename Upper>
  void set_bounds(const Eigen::MatrixBase<Lower>& lower,
                  const Eigen::MatrixBase<Upper>& upper) noexcept {
    Base::set_bounds(lower, upper);
    if (!this->fits(lower) || !this->fits(upper)) return;
    for (int j = 0; j < variables(); ++j)
      set_bounds(j, this->data().limit(j, -1), this->data().limit(j, 1));
  }

  // Where a cold solve begins. Default: all ones.
  template <typename Derived>
  void set_start(const Eigen::MatrixBase<Derived>& x) noexcept {
    if constexpr (detail::takes_vector<Scalar, Variables, Derived>()) {
      Base::set_start(x.unaryExpr(&detail::smooth::logarithm<Scalar>));
    }
  }

  template <typename Observer = NoObserver>
  const Result& solve(const Options& options = {}, Observer&& observer = {}) noexcept {
    if (has_good_size()) Base::solve(options, observer);
    return translated_result();
  }

  template <typename Observer>
  const Result& trace_path(Observer&& observer, const Options& options = {}) noexcept {
    if constexpr (detail::observes_path<Observer, Scalar>()) {
      const auto translate = [&](const PathPoint<Scalar>& at) {
        for (int j = 0; j < variables(); ++j) scratch_[j] = std::exp(at.x[j]);
        observer(PathPoint<Scalar>{at.event,
                                   at.rho,
                                   at.kind,
                                   at.index,
                                   at.state,
                                   {scratch_.data(), variables()},
                                   at.row_multipliers,
                                   at.bound_multipliers,
                                   at.function_multipliers});
      };
      if (has_good_size()) Base::trace_path(translate, options);
    }
    return translated_result();
  }

  [[nodiscard]] const Result& result() const noexcept { return Base::result(); }

 private:
  template <typename Coefficients, typename Exponents>
  static constexpr bool takes_terms() noexcept {
    return detail::takes_vector<Scalar, dynamic, Coefficients>() &&
           detail::takes_matrix<Scalar, dynamic, Variables, Exponents>();
  }

  [[nodiscard]] bool has_good_size() noexcept { return !this->functions().terms_fault(); }

  const Result& translated_result() noexcept {
    Result& result = this->mutable_result();
    if (!has_good_size()) {
      result.status = Status::invalid_input;
      result.error = this->functions().terms_fault().error(2);
    } else if (result.status == Status::invalid_input) {
      translate(result.error);
    } else {
      result.objective = std::exp(result.objective);
      bool is_in_range = std::isfinite(result.objective);
      for (int j = 0; j < variables(); ++j) {
        result.x[j] = std::exp(result.x[j]);
        is_in_range = is_in_range && std::isnormal(result.x[j]);
      }
      if (result.has_solution() && !is_in_range) result.status = Status::numerical_failure;
    }
    return result;
  }

  // From the logarithms and rows that were checked to the arguments that they came from.
  void translate(InputError& error) const noexcept {
    const auto& data = this->data();
    const bool is_infinite =
        error.fault == Fault::infinite || error.fault == Fault::lower_above_upper;
    Scalar logarithm = 0;
    if (is_infinite && error.field == "start") logarithm = data.start()[error.index];
    if (is_infinite && error.field == "bounds") logarithm = data.limit(error.index, 1);
    if (is_infinite && error.field == "row_limits")
      logarithm = -data.limit(data.linear().first_row() + error.index, 1);
    if (logarithm == -detail::infinity<Scalar>) error.fault = Fault::not_positive;
    if (error.field == "rows" || error.field == "row_limits") error.field = "equalities";
    if (error.field == "size" && error.index == 2) error.index = 3;
  }

  detail::dense::Vector<Scalar, Variables> scratch_;
};

}  // namespace pathwise::PATHWISE_TARGET::gp

#include "pathwise/detail/restore_macros.hpp"
