// Linear programs, by interior-point methods on the self-dual embedding. See docs/lp.md.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/input/setters.hpp"
#include "pathwise/detail/interior/published.hpp"
#include "pathwise/detail/lp/data.hpp"
#include "pathwise/detail/lp/driver.hpp"
#include "pathwise/lp_kernel.hpp"
#include "pathwise/lp_types.hpp"

namespace pathwise::PATHWISE_TARGET::lp {

// The most iterations of a solve by Method::kantorovich, whatever the data; 0 for options that a
// solve would refuse.
template <typename Scalar>
[[nodiscard]] constexpr int iteration_bound(
    int variables, int rows, const KantorovichOptions<Scalar>& options = {}) noexcept {
  return detail::interior::kantorovich_bound(detail::lp::embedding_order(variables, rows),
                                             detail::interior::Coupling::skew, options);
}

// Each size is a number, `up_to(number)` or `dynamic`.
template <typename Scalar, int Variables, int Rows, typename Traits = DefaultTraits>
class Solver : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Variables>,
                               detail::AtLeastZero<Rows>>,
               public detail::ConstraintSetters<Solver<Scalar, Variables, Rows, Traits>, Scalar> {
  static constexpr Method method =
      Traits::method == Method::automatic ? Method::self_dual : Traits::method;
  static_assert(method == Method::self_dual || method == Method::kantorovich ||
                    method == Method::safe_fast,
                "pathwise: an LP takes Method::self_dual, kantorovich or safe_fast");

 public:
  using Options = lp::Options<Scalar>;
  using KernelOptions = lp::KernelOptions<Scalar>;
  using Result = lp::Result<Scalar, Variables, Rows>;
  using Iteration = lp::Iteration<Scalar>;

  Solver() : Solver(detail::Extent<Variables>(), detail::Extent<Rows>()) {}
  Solver(int variables, int rows) { start_over(variables, rows); }

  // A new size clears the data; the present size changes nothing.
  void resize(int variables, int rows) {
    if (!data_.has_good_size() || variables != this->variables() || rows != this->rows())
      start_over(variables, rows);
  }

  // From setters.hpp: variables, rows, set_rows, set_row, borrow_rows, set_row_limits and
  // set_bounds.

  // g, which is required.
  template <typename Gradient>
  void set_gradient(const Gradient& gradient) noexcept {
    data_.set_gradient(detail::as_vector<Scalar>(gradient, this->variables()));
  }

  // Scales A now, which the next solve would otherwise do. The vectors may come later.
  // Returns what a solve would refuse in the data so far, and the next solve still does.
  InputError prepare() noexcept {
    if (data_.has_valid_rows()) {
      driver_.note_changes(data_.changes());
      data_.changes().clear(detail::field::rows);
      driver_.prepare(data_);
    }
    return data_.find_error(detail::field::gradient | detail::field::row_limits);
  }

  // The observer is called with an `Iteration`.
  template <typename Observer = NoObserver>
  const Result& solve(const Options& options = {}, Observer&& observer = {}) noexcept {
    if (std::exchange(last_had_kernel_, false)) driver_.forget();
    int limit = detail::lp::automatic_iterations;
    if constexpr (method == Method::kantorovich) {
      if (const InputError error = detail::interior::check_kantorovich(options.kantorovich))
        return refuse(error);
      limit = iteration_bound(data_.variables(), data_.rows(), options.kantorovich);
    }
    if constexpr (detail::observes_iterations<Observer, Iteration>())
      follow(options.kantorovich, options, limit, observer);
    return result_;
  }

  // El Ghami and Steihaug's algorithm as published, with a `Kernel` or one of your own. It takes
  // about twice the iterations of `solve`. It resumes a stopped run, and otherwise starts cold.
  template <typename KernelFunction, typename Observer = NoObserver>
  const Result& solve_with_kernel(const KernelFunction& kernel, const KernelOptions& options = {},
                                  Observer&& observer = {}) noexcept {
    static_assert(method == Method::self_dual, "pathwise: kernels need Method::self_dual");
    constexpr bool is_kernel = detail::is_kernel<Scalar, KernelFunction>;
    static_assert(is_kernel, "pathwise: a kernel needs const members value(t) and slope(t)");
    if constexpr (method == Method::self_dual && is_kernel &&
                  detail::observes_iterations<Observer, Iteration>()) {
      const detail::interior::Published<KernelFunction, KernelOptions> steps{kernel, options};
      if (const InputError error = steps.check()) return refuse(error);
      if (!std::exchange(last_had_kernel_, true) || !detail::is_limit(result_.status))
        driver_.forget();
      follow(steps, options, steps.iteration_limit(), observer);
    }
    return result_;
  }

  [[nodiscard]] const Result& result() const noexcept { return result_; }

 private:
  friend detail::SetterAccess;
  using Data = detail::lp::Data<Scalar, Variables, Rows, Traits::row_storage>;

  [[nodiscard]] Data& linear_data() noexcept { return data_; }
  [[nodiscard]] const Data& linear_data() const noexcept { return data_; }

  void start_over(int variables, int rows) {
    data_.reset(variables, rows);
    driver_.reset(data_);
    detail::size_result(result_, this->variables(), this->rows());
    detail::mark_not_run(result_);
    result_.x_error = detail::infinity<Scalar>;
  }

  template <typename Steps, typename Observer>
  const Result& follow(const Steps& steps, const Options& options, int automatic_limit,
                       Observer& observer) {
    if (const InputError error = detail::check_options(options)) return refuse(error);
    if (!data_.validate()) return refuse(data_.take_error());
    driver_.note_changes(data_.changes());
    data_.changes().clear();
    if (options.start == Start::cold) driver_.forget();
    detail::Budget budget(options.iteration_limit, automatic_limit, options.deadline);
    const detail::lp::Problem<Data> problem{data_, data_.gradient(), options.tolerance};
    if constexpr (std::is_same_v<std::decay_t<Observer>, NoObserver>) {
      result_.status = driver_.solve(problem, budget, observer, steps);
    } else {
      result_.status = driver_.solve(
          problem, budget,
          [&](const auto& step, const auto& progress) {
            observer(Iteration{budget.used(), progress.objective, progress.gap, step.mean_product,
                               step.length});
          },
          steps);
    }
    result_.error = {};
    result_.iterations = budget.used();
    driver_.answer().publish(data_, result_);
    return result_;
  }

  const Result& refuse(const InputError& error) noexcept {
    (void)detail::accept_input(error, result_);
    result_.x_error = detail::infinity<Scalar>;
    return result_;
  }

  Data data_;
  detail::lp::Driver<Data, method> driver_;
  Result result_;
  bool last_had_kernel_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::lp

#include "pathwise/detail/restore_macros.hpp"
