// fatrop, through its C interface. That takes no guess of the multipliers, and reads the one of the
// variables only once. So its variables are changes of each tick's guess, and start at zero. It has
// no bounds on variables, so those are its last rows.
#include <fatrop/ocp/OCPCInterface.h>

#include <cmath>

#include "nmpc/program.hpp"

namespace pathwise::bench {
namespace {

class Fatrop {
 public:
  Fatrop(const Loop& loop, double barrier) : p_(loop) {
    describe_sizes();
    describe_values();
    describe_derivatives();
    calls_.user_data = this;
    solver_ = fatrop_ocp_c_create(
        &calls_, [](const char* /*text*/, int /*length*/) {}, [] {});
    fatrop_ocp_c_set_option_int(solver_, "print_level", 0);
    fatrop_ocp_c_set_option_double(solver_, "tol", 1e-6);
    fatrop_ocp_c_set_option_double(solver_, "mu_init", barrier);
    fatrop_ocp_c_set_option_double(solver_, "bound_push", std::min(barrier, 1e-2));
  }
  Fatrop(const Fatrop&) = delete;
  Fatrop& operator=(const Fatrop&) = delete;
  ~Fatrop() { fatrop_ocp_c_destroy(solver_); }

  void solve(int tick) {
    p_.pose(tick);
    status_ = fatrop_ocp_c_solve(solver_);
  }
  [[nodiscard]] double error(int /*tick*/) const {
    const Eigen::VectorXd found =
        p_.guess + Given(fatrop_ocp_c_get_primal(solver_)->pa, p_.guess.size());
    return status_ != 0 ? no_answer : p_.error(found.data());
  }

 private:
  using In = const double*;
  using Given = Eigen::Map<const Eigen::VectorXd>;
  using Small = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 64>;

  static Program& of(void* data) { return static_cast<Fatrop*>(data)->p_; }

  static Small point(const Program& p, int k, In u, In x) {
    Small v(p.size_at(k));
    v << Given(u, p.controls_at(k)), Given(x, p.states);
    return v + p.guess.segment(k * p.size_at(0), v.size());
  }
  static Small state(const Program& p, int k, In x) {
    return Given(x, p.states) + p.guess.segment(k * p.size_at(0) + p.controls_at(k), p.states);
  }
  static Small gaps(Program& p, int k, In u, In x, In next) {
    return p.values(k, point(p, k, u, x).data()).head(p.states) - state(p, k + 1, next);
  }
  static Small rows(Program& p, int k, In u, In x) {
    if (k == p.horizon) return {};
    Small all(p.rows + p.controls);
    const Small v = point(p, k, u, x);
    all << p.values(k, v.data()).tail(p.rows), v.head(p.controls);
    return all;
  }
  static int write(const Small& values, double* out) {
    std::copy(values.begin(), values.end(), out);
    return 0;
  }

  // Its matrices are the transposes of so many rows of a Jacobian, above a row of values.
  static void pack(const Eigen::MatrixXd& jacobian, int first, int count, blasfeo_dmat* out) {
    blasfeo_pack_tran_dmat(count, static_cast<int>(jacobian.cols()),
                           const_cast<double*>(jacobian.data()) + first,
                           static_cast<int>(jacobian.rows()), out, 0, 0);
  }
  static int pack_last(Small values, int row, blasfeo_dmat* out) {
    blasfeo_pack_dmat(1, static_cast<int>(values.size()), values.data(), 1, out, row, 0);
    return 0;
  }

  void describe_sizes() {
    calls_.get_horizon_length = [](void* d) { return of(d).horizon + 1; };
    calls_.get_nx = [](int, void* d) { return of(d).states; };
    calls_.get_nu = [](int k, void* d) { return of(d).controls_at(k); };
    calls_.get_ng = [](int k, void* d) { return k == 0 ? of(d).states : 0; };
    calls_.get_ng_ineq = [](int k, void* d) {
      return k < of(d).horizon ? of(d).rows + of(d).controls : 0;
    };
    calls_.get_n_stage_params = [](int, void*) { return 0; };
    calls_.get_n_global_params = [](void*) { return 0; };
    calls_.get_default_stage_params = [](double*, int, void*) { return 0; };
    calls_.get_default_global_params = [](double*, void*) { return 0; };
    calls_.get_bounds = [](double* lower, double* upper, int k, void* d) {
      const Program& p = of(d);
      if (k == p.horizon) return 0;
      return write(p.row_lower, lower) + write(p.control_lower, lower + p.rows) +
             write(p.row_upper, upper) + write(p.control_upper, upper + p.rows);
    };
    calls_.get_initial_xk = [](double* x, int, void* d) {
      return write(Small::Zero(of(d).states), x);
    };
    calls_.get_initial_uk = [](double* u, int k, void* d) {
      return write(Small::Zero(of(d).controls_at(k)), u);
    };
  }

  void describe_values() {
    calls_.eval_b = [](In next, In u, In x, In, In, double* out, int k, void* d) {
      return write(gaps(of(d), k, u, x, next), out);
    };
    calls_.eval_g = [](In, In x, In, In, double* out, int k, void* d) {
      return k > 0 ? 0 : write(state(of(d), 0, x) - of(d).first_state, out);
    };
    calls_.eval_gineq = [](In u, In x, In, In, double* out, int k, void* d) {
      return write(rows(of(d), k, u, x), out);
    };
    calls_.eval_rq = [](In scale, In u, In x, In, In, double* out, int k, void* d) {
      of(d).cost(k, point(of(d), k, u, x).data(), out);
      return write(*scale * Given(out, of(d).size_at(k)), out);
    };
    calls_.eval_L = [](In scale, In u, In x, In, In, double* out, int k, void* d) {
      *out = *scale * of(d).cost(k, point(of(d), k, u, x).data(), nullptr);
      return 0;
    };
  }

  void describe_derivatives() {
    calls_.eval_BAbt = [](In next, In u, In x, In, In, blasfeo_dmat* out, int k, void* d) {
      Program& p = of(d);
      pack(p.jacobian(k, point(p, k, u, x).data()), 0, p.states, out);
      return pack_last(gaps(p, k, u, x, next), p.size_at(k), out);
    };
    calls_.eval_Ggt = [](In, In x, In, In, blasfeo_dmat* out, int k, void* d) {
      const Program& p = of(d);
      if (k > 0) return 0;
      blasfeo_dgese(p.size_at(0), p.states, 0, out, 0, 0);
      blasfeo_ddiare(p.states, 1, out, p.controls, 0);
      return pack_last(state(p, 0, x) - p.first_state, p.size_at(0), out);
    };
    calls_.eval_Ggt_ineq = [](In u, In x, In, In, blasfeo_dmat* out, int k, void* d) {
      Program& p = of(d);
      if (k == p.horizon) return 0;
      pack(p.jacobian(k, point(p, k, u, x).data()), p.states, p.rows, out);
      blasfeo_dgese(p.size_at(k), p.controls, 0, out, 0, p.rows);
      blasfeo_ddiare(p.controls, 1, out, 0, p.rows);
      return pack_last(rows(p, k, u, x), p.size_at(k), out);
    };
    // The last row is the gradient of the Lagrangian.
    calls_.eval_RSQrqt = [](In scale, In u, In x, In of_model, In of_first, In of_rows, In, In,
                            blasfeo_dmat* out, int k, void* d) {
      Program& p = of(d);
      const Small v = point(p, k, u, x);
      Small slope(v.size()), multipliers(k < p.horizon ? p.states + p.rows : 0);
      p.cost(k, v.data(), slope.data());
      slope *= *scale;
      if (k < p.horizon) {
        multipliers << Given(of_model, p.states), Given(of_rows, p.rows);
        slope += p.jacobian(k, v.data()).transpose().lazyProduct(multipliers);
        slope.head(p.controls) += Given(of_rows + p.rows, p.controls);
      }
      if (k == 0) slope.tail(p.states) += Given(of_first, p.states);
      pack(p.hessian(k, v.data(), *scale, multipliers), 0, p.size_at(k), out);
      return pack_last(slope, p.size_at(k), out);
    };
  }

  Program p_;
  FatropOcpCInterface calls_{};
  FatropOcpCSolver* solver_ = nullptr;
  int status_ = 0;
};

}  // namespace

Contender fatrop_contender(const Loop& loop, double barrier) {
  const std::string name = "fatrop-1e" + std::to_string(std::lround(std::log10(barrier)));
  Contender contender = contender_of(name, std::make_shared<Fatrop>(loop, barrier));
  contender.allowed_error = 1e-2;
  return contender;
}

}  // namespace pathwise::bench
