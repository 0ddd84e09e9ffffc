// Dense quadratic programs with second-order cones:
//
//   minimize    1/2 x'Hx + g'x + sum of w_i * distance(a_i'x, [lower_i, upper_i])
//   subject to  x_lower <= x <= x_upper,   |G_k x + h_k| <= c_k'x + d_k  for each cone k
//
// Rows are hard unless they are given a weight, as in qp.hpp. At a solution
//
//   Hx + g + A'y + z - sum of (lambda_k c_k + G_k' mu_k) = 0,   |y_i| <= w_i,   |mu_k| <= lambda_k,
//   lambda_k (c_k'x + d_k) + mu_k'(G_k x + h_k) = 0,
//
// with y and z positive at an upper limit, negative at a lower one, and zero in between.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/conic_types.hpp"
#include "pathwise/detail/conic/data.hpp"
#include "pathwise/detail/conic/driver.hpp"
#include "pathwise/detail/input/setters.hpp"

namespace pathwise::PATHWISE_TARGET::conic {

// Each size is a number, `up_to(number)` or `dynamic`. A cone's order is the number of rows of its
// G, and `ConeRows` is the room for the orders of all the cones together.
//
// `optimal` is the promise of `qp::Solver`, at a cone's tip as anywhere else. A cone holds within
// the tolerance of the largest terms among its own rows. See docs/conic.md.
template <typename Scalar, int Variables, int Rows, int Cones, int ConeRows,
          typename Traits = DefaultTraits>
class Solver
    : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Variables>,
                      detail::AtLeastZero<Rows, Cones, ConeRows>>,
      public detail::ObjectiveSetters<Solver<Scalar, Variables, Rows, Cones, ConeRows, Traits>,
                                      Scalar>,
      public detail::ConstraintSetters<Solver<Scalar, Variables, Rows, Cones, ConeRows, Traits>,
                                       Scalar>,
      public detail::WeightSetters<Solver<Scalar, Variables, Rows, Cones, ConeRows, Traits>,
                                   Scalar> {
  static_assert(Traits::method == Method::automatic || Traits::method == Method::self_dual,
                "pathwise: this solver takes only Method::self_dual");

 public:
  using Options = conic::Options<Scalar>;
  using Result = conic::Result<Scalar, Variables, Rows, Cones, ConeRows>;
  using Iteration = conic::Iteration<Scalar>;

  // A capacity starts full. A dynamic solver needs `resize` first.
  Solver()
      : Solver(detail::Extent<Variables>(), detail::Extent<Rows>(), detail::Extent<Cones>(),
               detail::Extent<ConeRows>()) {}
  Solver(int variables, int rows, int cones, int cone_rows) {
    start_over(variables, rows, cones, cone_rows);
  }

  // A new size clears the data and the warm start; the present size changes nothing. Only a
  // dynamic solver allocates. A size that it cannot hold is `invalid_input` of the field "size",
  // with the argument's place as the index.
  void resize(int variables, int rows, int cones, int cone_rows) {
    if (!data_.has_size(variables, rows, cones, cone_rows))
      start_over(variables, rows, cones, cone_rows);
  }
  [[nodiscard]] int cones() const noexcept { return data_.cones().count(); }
  [[nodiscard]] int cone_rows() const noexcept { return data_.cones().room(); }

  // From setters.hpp: variables, rows, set_hessian, set_gradient, set_rows, set_row, borrow_rows,
  // set_row_limits, set_bounds, set_row_weights and set_row_weight.

  // As `borrow_rows`, for traits with `hessian_storage = Storage::borrowed`.
  template <typename Matrix>
  void borrow_hessian(Matrix&& hessian) noexcept {
    data_.borrow_hessian(std::forward<Matrix>(hessian));
  }

  // |Gx + h| <= c'x + d. Every cone is required. Its order may be 0, and may change while the
  // orders so far fit in `cone_rows()`. A number for h or c stands for all entries. A fault has the
  // field "cone" and the index k.
  template <typename G, typename H, typename C>
  void set_cone(int k, const Eigen::MatrixBase<G>& g, const H& h, const C& c, Scalar d) noexcept {
    data_.cones().set(k, g, detail::as_vector<Scalar>(h, static_cast<int>(g.rows())),
                      detail::as_vector<Scalar>(c, this->variables()), d);
  }

  // Changes only h and d of a cone that is set, which keeps more of the last solve's work.
  template <typename H>
  void set_cone_offset(int k, const H& h, Scalar d) noexcept {
    auto& all = data_.cones();
    const int order = k >= 0 && k < cones() ? all.start(k + 1) - all.start(k) - 1 : 0;
    all.set_offset(k, detail::as_vector<Scalar>(h, order), d);
  }

  // The observer is called with an `Iteration`.
  template <typename Observer = NoObserver>
  const Result& solve(const Options& options = {}, Observer&& observer = {}) noexcept {
    if constexpr (detail::observes_iterations<Observer, Iteration>()) {
      InputError error = detail::check_options(options);
      if (!error) error = data_.check();
      if (detail::accept_input(error, result_)) driver_.solve(data_, options, observer, result_);
    }
    return result_;
  }

  [[nodiscard]] const Result& result() const noexcept { return result_; }

 private:
  friend detail::SetterAccess;
  using Data = detail::conic::Data<Scalar, Variables, Rows, Cones, ConeRows, Traits>;

  [[nodiscard]] Data& linear_data() noexcept { return data_; }
  [[nodiscard]] const Data& linear_data() const noexcept { return data_; }

  PATHWISE_RARE void start_over(int variables, int rows, int cones, int cone_rows) {
    data_.reset(variables, rows, cones, cone_rows);
    driver_.reset(data_);
    detail::mark_not_run(result_);
    detail::size_result(result_, data_.variables(), data_.rows());
    result_.cone_multipliers.setZero(this->cones() + this->cone_rows());
    result_.cone_starts.setZero(this->cones() + 1);
  }

  Data data_;
  detail::conic::Driver<Data> driver_;
  Result result_;
};

}  // namespace pathwise::PATHWISE_TARGET::conic

#include "pathwise/detail/restore_macros.hpp"
