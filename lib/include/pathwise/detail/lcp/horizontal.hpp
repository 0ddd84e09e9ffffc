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

  void reset(int size, int free) {
    data_.reset(size, free);
    standard_.reset(data_.size(), 0);
    reduction_.reset(data_.size());
    sums_.reset(data_.size());
    for (Vector* each : {&x_, &w_, &certificate_}) each->reset(data_.size());
  }

  [[nodiscard]] Data& data() noexcept { return data_; }
  [[nodiscard]] const Data& data() const noexcept { return data_; }
  [[nodiscard]] int iterations() const noexcept { return standard_.iterations(); }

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
  Status solve(const pathwise::lcp::Options<Scalar>& options, Observer& observer) {
    reduce();
    dense::set_zero(certificate_);
    // The reduction can overflow.
    if (!standard_.data().is_valid()) return Status::numerical_failure;
    const auto confirm = [this](const auto& certificate) {
      return this->takes_certificate(certificate);
    };
    const Status status = standard_.solve(options, observer, confirm);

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

 private:
  template <typename Standard>
  [[nodiscard]] bool takes_certificate(const Standard& certificate) noexcept {
    reduction_.restore_certificate(certificate, certificate_);
    if (is_certificate(data_, 2, -1, certificate_, Margin::narrow)) return true;
    dense::set_zero(certificate_);
    return false;
  }

  void reduce() noexcept {
    if (!data_.changes().has(Data::matrix_fields | Data::vector_field)) return;
    const bool has_new_matrix = data_.changes().has(Data::matrix_fields);
    data_.changes().clear();
    const int size = data_.size();
    if (has_new_matrix) reduction_.load_matrices(data_);
    if (reduction_.load_right_side(data_.vector()) || has_new_matrix) {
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
};

}  // namespace pathwise::PATHWISE_TARGET::detail::lcp
