// The functions of a geometric program, in the logarithms u of its variables:
// ln(sum of c_k exp(a_k'u)). With each term's share p_k of the sum, the gradient is
// g = sum of p_k a_k, and the Hessian is the sum of p_k (a_k - g)(a_k - g)'.
#pragma once

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/dense/products.hpp"
#include "pathwise/detail/input/faults.hpp"
#include "pathwise/detail/smooth/functions.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

// Minus infinity for all that is not positive, and a NaN only for a NaN.
template <typename Scalar>
[[nodiscard]] Scalar logarithm(Scalar value) noexcept {
  return value <= 0 ? -infinity<Scalar> : std::log(value);
}

// What is wrong with a number that must be positive and finite, given its `logarithm`.
template <typename Scalar>
[[nodiscard]] Fault logarithm_fault(Scalar logarithm) noexcept {
  return logarithm == -infinity<Scalar> ? Fault::not_positive : coefficient_fault(logarithm);
}

template <typename Scalar, int Variables, int Nonlinear, int Terms>
class Posynomials final : public SmoothFunctions<Scalar, Variables> {
  using Base = SmoothFunctions<Scalar, Variables>;
  using typename Base::Column;
  using typename Base::Square;
  using typename Base::Vector;
  static constexpr int count_kind = sum_kind(Nonlinear, 1);
  using ByTerm = dense::Matrix<Scalar, at_most(Terms), count_kind, 1>;

 public:
  // Takes effect at the next `reset`.
  void set_most_terms(int terms) noexcept {
    size_fault_ = positive_size_fault<at_most(Terms)>(terms);
    if (!size_fault_) most_terms_ = terms;
  }
  [[nodiscard]] int most_terms() const noexcept { return most_terms_; }

  void reset(int variables, int nonlinear) {
    exponents_.reset(variables, most_terms_ * (1 + nonlinear));
    logarithms_.reset(most_terms_, 1 + nonlinear);
    shares_.reset(most_terms_, 1 + nonlinear);
    entries_.reset(static_cast<std::size_t>(nonlinear) + 1);
    mean_.reset(variables);
    spread_.reset(variables);
  }

  // A posynomial that is refused is reported until it is set again.
  template <typename Coefficients, typename Exponents>
  void set(int function, const Eigen::MatrixBase<Coefficients>& coefficients,
           const Eigen::MatrixBase<Exponents>& exponents) noexcept {
    Entry& entry = entries_[function];
    const auto terms = static_cast<int>(exponents.rows());
    const int needed = std::max(terms, 1);
    entry = {
        terms, Fault::none, -1,
        has_shape(exponents, needed, exponents_.rows()).and_also(has_length(coefficients, needed))};
    if (!entry.fits) {
      entry.fault = Fault::wrong_size;
    } else if (terms > most_terms_) {
      entry.fault = Fault::over_capacity;
      entry.fits = {{most_terms_}, {terms}};
    }
    for (int k = 0; k < terms && entry.fault == Fault::none; ++k) {
      logarithms_(k, function) = logarithm<Scalar>(coefficients(k));
      entry.term = k;
      entry.fault = logarithm_fault(logarithms_(k, function));
      for (int j = 0; j < exponents_.rows() && entry.fault == Fault::none; ++j) {
        entry.fault =
            coefficient_fault(exponents_(j, function * most_terms_ + k) = exponents(k, j));
      }
    }
  }

  template <typename Test>
  [[nodiscard]] InputError validate(Test /*is_convex*/) const noexcept {
    for (int f = 0; f < shares_.cols(); ++f) {
      if (entries_[f].fault == Fault::none) continue;
      InputError error = function_error(f, entries_[f].fault);
      error.column = entries_[f].term;
      if (const Fit& fits = entries_[f].fits; !fits) {
        error.expected = fits.expected;
        error.given = fits.given;
      }
      return error;
    }
    return {};
  }
  [[nodiscard]] SizeFault terms_fault() const noexcept { return size_fault_; }

  static constexpr bool may_be_opaque = false;
  [[nodiscard]] Family family() const noexcept override { return Family::posynomial; }

  FunctionValue<Scalar> evaluate(int function, const Vector& u, Column gradient) noexcept override {
    const auto a = exponents(function);
    const auto shares = shares_.col(function);
    Scalar largest = -infinity<Scalar>;
    for (int k = 0; k < a.cols(); ++k) {
      shares[k] = logarithms_(k, function) + dense::dot(a.col(k), u);
      largest = std::max(largest, shares[k]);
    }
    if (a.cols() == 1) {
      dense::copy(gradient, a.col(0));
      return {largest, std::abs(logarithms_(0, function))};
    }
    Scalar sum = 0;
    for (int k = 0; k < a.cols(); ++k) sum += shares[k] = std::exp(shares[k] - largest);
    Scalar magnitude = 1;
    for (int k = 0; k < a.cols(); ++k) {
      shares[k] /= sum;
      magnitude += shares[k] * std::abs(logarithms_(k, function));
    }
    dense::multiply(gradient, a, shares);
    return {largest + std::log(sum), magnitude};
  }

  // In this form no rounding can make it indefinite.
  void add_hessian(int function, Scalar weight, const Vector& /*u*/,
                   Square& sum) noexcept override {
    const auto a = exponents(function);
    if (a.cols() == 1) return;
    dense::multiply(mean_, a, shares_.col(function));
    for (int k = 0; k < a.cols(); ++k) {
      const auto from_mean = [root = std::sqrt(weight * shares_(k, function))](
                                 auto exponent, auto mean) { return root * (exponent - mean); };
      dense::transform(spread_, from_mean, a.col(k), mean_);
      for (int j = 0; j < spread_.size(); ++j) {
        if (spread_[j] != 0) dense::add_scaled(sum.col(j), spread_[j], spread_);
      }
    }
  }

  [[nodiscard]] bool final_gradient(int function, const Vector& ray,
                                    Column gradient) const noexcept override {
    const auto a = exponents(function);
    int steepest = 0;
    for (int k = 1; k < a.cols(); ++k) {
      if (dense::dot(a.col(k), ray) > dense::dot(a.col(steepest), ray)) steepest = k;
    }
    dense::copy(gradient, a.col(steepest));
    return true;
  }

 private:
  struct Entry {
    int terms = 0;
    Fault fault = Fault::not_set;
    int term = -1;  // Where the fault is.
    Fit fits;
  };

  // One column for each term.
  [[nodiscard]] auto exponents(int function) const noexcept {
    using View = dense::Panel<const Scalar, Variables, at_most(Terms), Vector::lanes,
                              dense::padded_capacity(Variables, Vector::lanes)>;
    return View(&exponents_(0, function * most_terms_), exponents_.rows(), entries_[function].terms,
                static_cast<int>(exponents_.stride()));
  }

  int most_terms_ = Extent<Terms>{};
  SizeFault size_fault_;
  dense::Matrix<Scalar, Variables, product_kind(at_most(Terms), count_kind)> exponents_;
  ByTerm logarithms_;  // Of the coefficients.
  ByTerm shares_;      // At the point last evaluated.
  dense::Array<Entry, count_kind> entries_;
  Vector mean_;
  Vector spread_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
