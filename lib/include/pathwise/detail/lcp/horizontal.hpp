// Solves a horizontal LCP through its standard form, and checks the answer on Q, R and b.
#pragma once

#include "pathwise/detail/lcp/driver.hpp"
#include "pathwise/detail/lcp/reduction.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lcp {

template <typename Scalar, int Size, Method Named, bool HasFallback, Storage Where>
class HorizontalDriver {
 public:
  using Data = lcp::Data<Scalar, Size, 0, Where, HorizontalNames>;
  using Vector = typename Data::Vector;
  using Options = pathwise::lcp::Options<Scalar>;

  void reset(int size, int free) {
    data_.reset(size, free);
    standard_.reset(data_.size(), 0);
    reduction_.reset(data_.size());
    sums_.reset(data_.size());
    for (Vector* each : {&x_, &w_, &certificate_}) each->reset(data_.size());
    status_ = Status::not_run;
  }

  [[nodiscard]] Data& data() noexcept { return data_; }
  [[nodiscard]] const Data& data() const noexcept { return data_; }
  [[nodiscard]] int iterations() const noexcept { return iterations_; }

  // It is its own answer.
  [[nodiscard]] const HorizontalDriver& answer() const noexcept { return *this; }
  [[nodiscard]] const Vector& x() const noexcept { return x_; }
  [[nodiscard]] const Vector& w() const noexcept { return w_; }
  [[nodiscard]] const Vector& certificate() const noexcept { return certificate_; }
  [[nodiscard]] Scalar residual(const Data& /*data*/) const noexcept {
    return dense::max_abs(sums_.values());
  }

  // The data and the options must be valid.
  template <typename Observer>
  Status solve(const Options& options, Observer& observer) {
    const bool has_new_side = data_.changes().has(Data::vector_field);
    bool has_new_matrix = data_.changes().has(Data::matrix_fields);
    data_.changes().clear();
    const bool resumes =
        is_limit(status_) && !has_new_side && !has_new_matrix && options.start == Start::warm;
    // A restart's form suits only the problem that needed it.
    if (!resumes) has_new_matrix |= std::exchange(restarts_, 0) > 0;
    if (has_new_matrix || has_new_side) reduce(has_new_matrix);
    iterations_ = 0;
    for (Options left = options;; restart()) {
      status_ = solve_reduced(left, observer);
      if (status_ != Status::numerical_failure || restarts_ == most_restarts) return status_;
      left.start = Start::cold;
      if (left.iteration_limit != automatic)
        left.iteration_limit = options.iteration_limit - iterations_;
    }
  }

 private:
  static constexpr int most_restarts = HasFallback ? 3 : 0;

  // Rounding in the reduction can hide a solution or a certificate, and the standard form's
  // tolerance is not the caller's. Solved for the variables that the last attempt left positive,
  // the equations show either one directly. Failing that, the other variables give another form.
  PATHWISE_RARE void restart() noexcept {
    const bool follows_point = restarts_++ % 2 == 0;
    for (int i = 0; i < data_.size(); ++i) {
      const bool keeps = follows_point && standard_.answer().x()[i] == 0;
      reduction_.prefer(i, reduction_.is_solved_for_x(i) == keeps);
    }
    reduce(true);
  }

  template <typename Observer>
  Status solve_reduced(const Options& options, Observer& observer) {
    dense::set_zero(certificate_);
    // The reduction can overflow.
    if (!standard_.data().is_valid()) return Status::numerical_failure;
    const auto confirm = [this](const auto& certificate) {
      return this->takes_certificate(certificate);
    };
    const auto count_on = [&](pathwise::lcp::Iteration<Scalar> iteration) {
      iteration.number += iterations_;
      observer(iteration);
    };
    const Status status = standard_.solve(options, count_on, confirm);
    iterations_ += standard_.iterations();

    const auto& found = standard_.answer();
    reduction_.restore_point(found.x(), found.w(), x_, w_);
    sums_.start(data_, -1);
    sums_.add(data_, 0, x_);
    sums_.add(data_, 1, w_);
    if (status == Status::optimal && !is_solution(options.tolerance))
      return Status::numerical_failure;
    if (status != Status::infeasible) return status;
    return takes_certificate(found.certificate()) ? status : Status::numerical_failure;
  }

  template <typename Standard>
  [[nodiscard]] bool takes_certificate(const Standard& certificate) noexcept {
    reduction_.restore_certificate(certificate, certificate_);
    if (is_certificate(data_, 2, -1, certificate_, Margin::narrow)) return true;
    dense::set_zero(certificate_);
    return false;
  }

  void reduce(bool has_new_matrix) noexcept {
    const int size = data_.size();
    if (has_new_matrix) reduction_.load_matrices(data_, most_restarts > 0 && restarts_ > 0);
    if (reduction_.load_right_side(data_) || has_new_matrix) {
      const auto entry = [this](Eigen::Index i, Eigen::Index j) {
        return reduction_.matrix(static_cast<int>(i), static_cast<int>(j));
      };
      standard_.data().set_matrix(0,
                                  EigenMatrix<Scalar, Size, Size>::NullaryExpr(size, size, entry));
    }
    const auto entry = [this](Eigen::Index i) { return reduction_.offset(static_cast<int>(i)); };
    standard_.data().set_vector(EigenVector<Scalar, Size>::NullaryExpr(size, entry));
  }

  [[nodiscard]] bool is_solution(Scalar tolerance) const noexcept {
    for (int i = 0; i < data_.size(); ++i) {
      if (!sums_.excuses(i, std::abs(sums_.values()[i]), data_.vector()[i], reduction_.unit(i),
                         tolerance))
        return false;
    }
    return true;
  }

  Data data_;
  Reduction<Scalar, Size> reduction_;
  Driver<Scalar, Size, 0, Named, HasFallback, Storage::copied> standard_;
  RowSums<Scalar, Size> sums_;
  Vector x_;
  Vector w_;
  Vector certificate_;
  Status status_ = Status::not_run;
  int iterations_ = 0;
  int restarts_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lcp
