// Keeps a QP solver's data equal to that of the latest file.
#pragma once

#include <Eigen/Core>
#include <limits>
#include <optional>

#include "host/mps.hpp"
#include "pathwise/qp.hpp"

namespace pathwise::cli {

template <typename Scalar, typename Traits = qp::DefaultTraits>
class QpLoader {
 public:
  using Solver = qp::Solver<Scalar, dynamic, dynamic, Traits>;

  // Passes on only what differs from the last model, as a control loop would, so that the solver
  // keeps its factors and its warm start.
  Solver& load(const host::MpsModel& model) {
    const bool is_new = !last_ || last_->variable_count() != model.variable_count() ||
                        last_->row_count() != model.row_count();
    const auto differs = [&](auto field) {
      const auto& now = model.*field;
      return is_new || ((*last_).*field).size() != now.size() || (*last_).*field != now;
    };
    using Model = host::MpsModel;
    if (is_new) solver_.resize(model.variable_count(), model.row_count());
    if (differs(&Model::hessian)) solver_.set_hessian(cast(model.dense_hessian()));
    if (differs(&Model::gradient)) solver_.set_gradient(cast(model.gradient));
    if (differs(&Model::rows)) solver_.set_rows(cast(model.rows));
    if (differs(&Model::row_lower) || differs(&Model::row_upper)) {
      solver_.set_row_limits(cast(model.row_lower), cast(model.row_upper));
    }
    if (differs(&Model::lower) || differs(&Model::upper)) {
      solver_.set_bounds(cast(model.lower), cast(model.upper));
    }
    if (differs(&Model::row_weights)) solver_.set_row_weights(cast(model.row_weights));
    last_ = model;
    return solver_;
  }

 private:
  template <typename Matrix>
  static decltype(auto) cast(const Matrix& matrix) {
    return matrix.template cast<Scalar>();
  }

  Solver solver_;
  std::optional<host::MpsModel> last_;
};

}  // namespace pathwise::cli
