// What the three complementarity solvers do alike: sizes, input checks, and filling the result.
#pragma once

#include "pathwise/detail/lcp/driver.hpp"
#include "pathwise/detail/results.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lcp {

template <typename AnyDriver>
class SolverBase {
  using Data = typename AnyDriver::Data;
  using Scalar = typename Data::Scalar;

 public:
  using Options = pathwise::lcp::Options<Scalar>;
  using Result = pathwise::lcp::Result<Scalar, Data::kind>;
  using Iteration = pathwise::lcp::Iteration<Scalar>;

  template <typename Observer = NoObserver>
  const Result& solve(const Options& options = {}, Observer&& observer = {}) noexcept {
    if (option_error(options) || !data().is_valid()) return refuse(options);
    if (result_.error) result_.error = {};
    if constexpr (observes_iterations<Observer, Iteration>())
      result_.status = driver_.solve(options, observer);
    result_.iterations = driver_.iterations();
    const auto& answer = driver_.answer();
    dense::copy_out(result_.x, answer.x());
    dense::copy_out(result_.w, answer.w());
    if (result_.status == Status::infeasible || std::exchange(has_certificate_, false)) {
      dense::copy_out(result_.certificate, answer.certificate());
      has_certificate_ = result_.status == Status::infeasible;
    }
    result_.residual = answer.residual(data());
    return result_;
  }

  [[nodiscard]] const Result& result() const noexcept { return result_; }

 protected:
  SolverBase(int pairs, int free) { reset(pairs, free); }

  void change_size(int pairs, int free) {
    if (!data().has_size(pairs, free)) reset(pairs, free);
  }

  [[nodiscard]] Data& data() noexcept { return driver_.data(); }
  [[nodiscard]] const Data& data() const noexcept { return driver_.data(); }

 private:
  [[nodiscard]] PATHWISE_INLINE static InputError option_error(const Options& options) noexcept {
    if (const InputError error = check_options(options)) return error;
    return interior::check_kantorovich(options.kantorovich);
  }

  PATHWISE_RARE const Result& refuse(const Options& options) noexcept {
    const InputError error = option_error(options);
    static_cast<void>(accept_input(error ? error : data().take_error(), result_));
    return result_;
  }

  void reset(int pairs, int free) {
    driver_.reset(pairs, free);
    for (auto* vector : {&result_.x, &result_.w, &result_.certificate})
      vector->setZero(data().size());
    mark_not_run(result_);
    result_.iterations = 0;
    result_.residual = 0;
  }

  AnyDriver driver_;
  Result result_;
  bool has_certificate_ = false;
};

template <typename Scalar, int Pairs, int Free, typename Traits>
class MixedSolverBase : public SolverBase<Driver<Scalar, Pairs, Free, Traits::method,
                                                 Traits::has_fallback, Traits::matrix_storage>> {
 public:
  template <typename Derived>
  void set_matrix(const Eigen::MatrixBase<Derived>& m) noexcept {
    this->data().set_matrix(0, m);
  }

  // The matrix must outlive the solver's use of it. Call this again after changing it.
  template <typename Matrix>
  void borrow_matrix(Matrix&& m) noexcept {
    this->data().borrow_matrix(0, std::forward<Matrix>(m));
  }

  template <typename Derived>
  void set_offset(const Eigen::MatrixBase<Derived>& q) noexcept {
    this->data().set_vector(q);
  }

 protected:
  MixedSolverBase(int pairs, int free) : MixedSolverBase::SolverBase(pairs, free) {}
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lcp
