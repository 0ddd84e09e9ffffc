// The engine of the ready QP solver, at the width of the unit that includes this.
#pragma once

#include "engine.hpp"
#include "pathwise/qp.hpp"

template <>
struct pathwise::detail::SilentObserver<pathwise::qp::DefaultTraits> {
  using Type = archived::Relay;
};

namespace pathwise::PATHWISE_TARGET::detail::archived {

class Qp final : public EngineOf<Qp, detail_abi::QpEngine, qp::Solver<double, dynamic, dynamic>> {
 public:
  void resize(const int* sizes) override { solver_.resize(sizes[0], sizes[1]); }
  void get_sizes(int* sizes) const noexcept override {
    sizes[0] = solver_.variables();
    sizes[1] = solver_.rows();
  }

  void set(Field field, const Argument& first, const Argument& second) noexcept override {
    switch (field) {
      case Field::hessian:
        return in_its_order([&](const auto& h) { solver_.set_hessian(h); }, first);
      case Field::gradient:
        return with_vectors([&](const auto& g) { solver_.set_gradient(g); }, first);
      case Field::rows:
        return in_its_order([&](const auto& a) { solver_.set_rows(a); }, first);
      case Field::row_limits:
        return with_vectors([&](const auto&... limits) { solver_.set_row_limits(limits...); },
                            first, second);
      case Field::bounds:
        return with_vectors([&](const auto&... limits) { solver_.set_bounds(limits...); }, first,
                            second);
      case Field::row_weights:
        return with_vectors([&](const auto& w) { solver_.set_row_weights(w); }, first);
    }
  }

  void set_row(int i, const Argument& row) noexcept override {
    with_vectors([&](const auto& a) { solver_.set_row(i, a); }, row);
  }

  void set_entry(Field field, int i, double first, double second) noexcept override {
    if (field == Field::row_limits) solver_.set_row_limits(i, first, second);
    if (field == Field::bounds) solver_.set_bounds(i, first, second);
    if (field == Field::row_weights) solver_.set_row_weight(i, first);
  }

  void shift(int variables, int rows) noexcept override { solver_.shift(variables, rows); }

  void solve(const void* options, Callback observer, Places result) noexcept override {
    solver_.solve(from_bytes<qp::Options<double>>(options), Relay{observer});
    get_result(result);
  }

  void trace_path(const void* options, Callback observer, Places result) noexcept override {
    const auto show = [&](const PathPoint<double>& point) {
      Relay{observer}(detail_abi::PlainPathPoint{
          point.event, point.rho, point.kind, point.index, point.state, as_argument(point.x),
          as_argument(point.row_multipliers), as_argument(point.bound_multipliers)});
    };
    solver_.trace_path(show, from_bytes<qp::Options<double>>(options));
    get_result(result);
  }

  Status sensitivity(Field field, const Argument& changes, double* dx,
                     int dx_rows) noexcept override {
    Eigen::Map<EigenMatrix<double, dynamic, dynamic>> out(dx, dx_rows, changes.cols);
    if (field == Field::gradient) return solver_.gradient_sensitivity(matrix(changes), out);
    if (field == Field::bounds) return solver_.bound_sensitivity(matrix(changes), out);
    return solver_.row_limit_sensitivity(matrix(changes), out);
  }

  [[nodiscard]] detail_abi::PlainQp data() const noexcept override {
    const auto& data = SetterAccess::data<qp::Solver<double, dynamic, dynamic>>(solver_);
    const bool is_whole = data.has_good_size() && data.changes().are_set(field::any);
    return {is_whole ? InputError{} : data.find_error(0),
            as_argument(data.hessian().transposed().eigen()),
            as_argument(data.matrix().transposed().eigen()),
            data.gradient().data(),
            data.lower().data(),
            data.upper().data(),
            data.weights().data(),
            data.first_row()};
  }

 private:
  template <typename Set>
  static void in_its_order(Set set, const Argument& argument) noexcept {
    argument.form == Argument::Form::by_rows ? set(matrix<Eigen::RowMajor>(argument))
                                             : set(matrix(argument));
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::archived
