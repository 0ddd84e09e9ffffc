// `qp::Solver` for dynamic sizes in double. Each call means what it does in qp.hpp, and is passed
// on to that same template as the archive has it compiled.
#pragma once

#include "pathwise/detail/input/engine_link.hpp"
#include "pathwise/detail/qp/engine.hpp"
#include "pathwise/qp_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// The kind of the rows delays the sentence until a call needs it.
template <bool HasSlacks, int RowKind>
constexpr bool takes_quadratic_weights() noexcept {
  static_assert(HasSlacks, "pathwise: a quadratic weight needs quadratic_rows in the traits");
  return HasSlacks;
}

class ReadyQpData;

// `Rows` is `dynamic` or 0.
template <int Rows>
class ReadyQp {
 public:
  using Options = qp::Options<double>;
  using Result = qp::Result<double, dynamic, Rows>;
  using Iteration = qp::Iteration<double>;

  ReadyQp() : ReadyQp(0, 0) {}
  ReadyQp(int variables, int rows) { resize(variables, rows); }

  void resize(int variables, int rows) {
    if (!link_.resize({variables, rows})) return;
    const std::ptrdiff_t longest = std::max(this->variables(), this->rows());
    link_.first.reset(longest * this->variables());
    link_.second.reset(longest);
  }
  [[nodiscard]] int variables() const noexcept { return link_.sizes[0]; }
  [[nodiscard]] int rows() const noexcept { return link_.sizes[1]; }

  template <typename Hessian>
  void set_hessian(const Hessian& hessian) noexcept {
    set_matrix<dynamic>(Field::hessian, as_square<double>(hessian, variables()));
  }
  template <typename Gradient>
  void set_gradient(const Gradient& gradient) noexcept {
    set_vector<dynamic>(Field::gradient, as_vector<double>(gradient, variables()));
  }
  template <typename Derived>
  void set_rows(const Eigen::MatrixBase<Derived>& rows) noexcept {
    set_matrix<Rows>(Field::rows, rows);
  }
  template <typename Derived>
  void set_row(int i, const Eigen::MatrixBase<Derived>& row) noexcept {
    if constexpr (takes_vector<double, dynamic, Derived>())
      link_.engine->set_row(i, link_.first.vector(row));
  }
  template <typename Lower, typename Upper>
  void set_row_limits(const Lower& lower, const Upper& upper) noexcept {
    set_limits<Rows>(Field::row_limits, as_vector<double>(lower, rows()),
                     as_vector<double>(upper, rows()));
  }
  void set_row_limits(int i, double lower, double upper) noexcept {
    link_.engine->set_entry(Field::row_limits, i, lower, upper);
  }
  template <typename Lower, typename Upper>
  void set_bounds(const Lower& lower, const Upper& upper) noexcept {
    set_limits<dynamic>(Field::bounds, as_vector<double>(lower, variables()),
                        as_vector<double>(upper, variables()));
  }
  void set_bounds(int j, double lower, double upper) noexcept {
    link_.engine->set_entry(Field::bounds, j, lower, upper);
  }
  template <typename Linear>
  void set_row_weights(const Linear& linear) noexcept {
    set_vector<Rows>(Field::row_weights, as_vector<double>(linear, rows()));
  }
  void set_row_weight(int i, double linear) noexcept {
    link_.engine->set_entry(Field::row_weights, i, linear, 0);
  }

  // These need other traits, and say so.
  template <typename Linear, typename Quadratic>
  void set_row_weights(const Linear& /*linear*/, const Quadratic& /*quadratic*/) noexcept {
    takes_quadratic_weights<false, Rows>();
  }
  void set_row_weight(int /*i*/, double /*linear*/, double /*quadratic*/) noexcept {
    takes_quadratic_weights<false, Rows>();
  }
  template <typename Matrix>
  void borrow_hessian(Matrix&& /*hessian*/) noexcept {
    may_borrow<Storage::copied, Matrix>();
  }
  template <typename Matrix>
  void borrow_rows(Matrix&& /*rows*/) noexcept {
    may_borrow<Storage::copied, Matrix>();
  }

  void shift(int variables, int rows) noexcept { link_.engine->shift(variables, rows); }
  InputError prepare() noexcept { return link_.prepare(); }

  template <typename Observer = NoObserver>
  const Result& solve(const Options& options = {}, Observer&& observer = {}) noexcept {
    return link_.fill_result([&](detail_abi::Places result) {
      solve_observed<Iteration>(observer, [&](detail_abi::Callback callback) {
        link_.engine->solve(&options, callback, result);
      });
    });
  }

  template <typename Observer>
  const Result& trace_path(Observer&& observer, const Options& options = {}) noexcept {
    if constexpr (observes_path<Observer, double>()) {
      auto show = [&](const void* report) {
        const auto& plain = *static_cast<const detail_abi::PlainPathPoint*>(report);
        const auto map = [](const detail_abi::Argument& vector) {
          return PathPoint<double>::Values(vector.data, vector.rows);
        };
        const PathPoint<double> point{plain.event,
                                      plain.rho,
                                      plain.kind,
                                      plain.index,
                                      plain.state,
                                      map(plain.x),
                                      map(plain.row_multipliers),
                                      map(plain.bound_multipliers)};
        observer(point);
      };
      link_.fill_result([&](detail_abi::Places result) {
        link_.engine->trace_path(&options, callback_to(show), result);
      });
    }
    return link_.result;
  }

  template <typename Changes, typename Out>
  Status gradient_sensitivity(const Eigen::MatrixBase<Changes>& changes,
                              Eigen::MatrixBase<Out>& dx) noexcept {
    return sensitivity<dynamic>(Field::gradient, changes.derived(), dx.derived());
  }
  template <typename Changes, typename Out>
  Status row_limit_sensitivity(const Eigen::MatrixBase<Changes>& changes,
                               Eigen::MatrixBase<Out>& dx) noexcept {
    return sensitivity<Rows>(Field::row_limits, changes.derived(), dx.derived());
  }
  template <typename Changes, typename Out>
  Status bound_sensitivity(const Eigen::MatrixBase<Changes>& changes,
                           Eigen::MatrixBase<Out>& dx) noexcept {
    return sensitivity<dynamic>(Field::bounds, changes.derived(), dx.derived());
  }

  [[nodiscard]] const Result& result() const noexcept { return link_.result; }

 private:
  friend ReadyQpData;
  using Field = detail_abi::QpEngine::Field;

  template <int Kind, typename Derived>
  void set_matrix(Field field, const Eigen::MatrixBase<Derived>& matrix) noexcept {
    if constexpr (takes_matrix<double, Kind, dynamic, Derived>())
      link_.engine->set(field, link_.first.template matrix<true>(matrix), {});
  }

  template <int Kind, typename Derived>
  void set_vector(Field field, const Eigen::MatrixBase<Derived>& vector) noexcept {
    if constexpr (takes_vector<double, Kind, Derived>())
      link_.engine->set(field, link_.first.vector(vector), {});
  }

  template <int Kind, typename Lower, typename Upper>
  void set_limits(Field field, const Eigen::MatrixBase<Lower>& lower,
                  const Eigen::MatrixBase<Upper>& upper) noexcept {
    if constexpr (takes_vector<double, Kind, Lower>() && takes_vector<double, Kind, Upper>())
      link_.engine->set(field, link_.first.vector(lower), link_.second.vector(upper));
  }

  // A column at a time, since there is room for no more. A call with none checks the rest.
  template <int Length, typename Changes, typename Out>
  Status sensitivity(Field field, const Changes& changes, Out& dx) noexcept {
    if constexpr (takes_matrix<double, Length, dynamic, Changes>() &&
                  takes_matrix<double, dynamic, dynamic, Out>()) {
      double* const column = link_.second.data();
      const auto differentiate = [&](Eigen::Index first, Eigen::Index count) {
        return link_.engine->sensitivity(
            field, link_.first.matrix(changes.middleCols(first, count)), column, int(dx.rows()));
      };
      if (const Status status = differentiate(0, 0); status != Status::optimal) return status;
      if (dx.cols() != changes.cols() || !changes.allFinite()) return Status::invalid_input;
      for (int c = 0; c < changes.cols(); ++c) {
        if (const Status status = differentiate(c, 1); status != Status::optimal) return status;
        for (int i = 0; i < variables(); ++i) dx(i, c) = column[i];
      }
      return Status::optimal;
    } else {
      return Status::invalid_input;
    }
  }

  EngineLink<detail_abi::QpEngine, Result, Rows> link_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
