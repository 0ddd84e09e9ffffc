// Ipopt, through its C interface, with the sparsity of the derivatives and a warm start of the
// variables and all multipliers.
#include <IpStdCInterface.h>

#include "nmpc/program.hpp"

namespace pathwise::bench {
namespace {

using Eigen::VectorXd;

class Ipopt {
 public:
  explicit Ipopt(const Loop& loop)
      : p_(loop),
        width_(p_.size_at(0)),
        height_(p_.states + p_.rows),
        lower_(VectorXd::Constant(p_.guess.size(), -no_answer)),
        upper_(-lower_),
        least_(VectorXd::Zero(p_.horizon * height_)),
        most_(least_) {
    // What is zero at a random point is so everywhere.
    const VectorXd anywhere = VectorXd::Random(width_);
    const Eigen::MatrixXd jacobian = p_.jacobian(1, anywhere.data());
    const Eigen::MatrixXd& hessian = p_.hessian(1, anywhere.data(), 1, VectorXd::Random(height_));
    for (int j = 0; j < width_; ++j) {
      for (int i = 0; i < height_; ++i) {
        if (jacobian(i, j) != 0) in_jacobian_.push_back({i, j});
      }
      for (int i = j; i < width_; ++i) {
        if (std::abs(hessian(i, j)) > 1e-9) in_hessian_.push_back({i, j});
      }
    }
    for (int k = 0; k < p_.horizon; ++k) {
      lower_.segment(k * width_, p_.controls) = p_.control_lower;
      upper_.segment(k * width_, p_.controls) = p_.control_upper;
      least_.segment(k * height_ + p_.states, p_.rows) = p_.row_lower;
      most_.segment(k * height_ + p_.states, p_.rows) = p_.row_upper;
    }
    // The first state is the last rows.
    least_.conservativeResizeLike(VectorXd::Zero(least_.size() + p_.states));
    most_.conservativeResizeLike(VectorXd::Zero(least_.size()));
    const auto count = [](const auto& list) { return static_cast<int>(list.size()); };
    handle_.reset(CreateIpoptProblem(count(lower_), lower_.data(), upper_.data(), count(least_),
                                     least_.data(), most_.data(),
                                     p_.horizon * (count(in_jacobian_) + p_.states) + p_.states,
                                     p_.horizon * count(in_hessian_) + p_.states, 0, objective,
                                     constraints, gradient, fill_jacobian, fill_hessian));
    for (std::string name : {"tol", "mu_init", "warm_start_bound_push",
                             "warm_start_slack_bound_push", "warm_start_mult_bound_push"})
      AddIpoptNumOption(handle_.get(), name.data(), name == "tol" ? 1e-6 : 1e-5);
    for (std::string name : {"sb", "warm_start_init_point"})
      AddIpoptStrOption(handle_.get(), name.data(), std::string("yes").data());
    AddIpoptIntOption(handle_.get(), std::string("print_level").data(), 0);
  }

  void solve(int tick) {
    p_.pose(tick);
    x_ = p_.guess;
    const auto shift = [&](VectorXd& multipliers, Eigen::Index size, int stage) {
      if (tick == 0) multipliers.setZero(size);
      std::copy_n(multipliers.data() + stage, (p_.horizon - 1) * stage, multipliers.data());
    };
    shift(of_rows_, least_.size(), height_);
    shift(of_lower_, x_.size(), width_);
    shift(of_upper_, x_.size(), width_);
    status_ = IpoptSolve(handle_.get(), x_.data(), nullptr, nullptr, of_rows_.data(),
                         of_lower_.data(), of_upper_.data(), this);
  }
  [[nodiscard]] double error(int /*tick*/) const {
    return status_ == Solve_Succeeded ? p_.error(x_.data()) : no_answer;
  }

 private:
  using Entries = Eigen::Map<VectorXd>;
  struct Place {
    int row, column;
  };

  static Ipopt& self(UserDataPtr data) { return *static_cast<Ipopt*>(data); }
  [[nodiscard]] int state_at(int k) const { return k * width_ + p_.controls_at(k); }

  // Ipopt asks once for the places of the entries, and then for their values.
  static auto writer(Index* rows, Index* columns, Number* out) {
    return [=](int row, int column, auto value) mutable {
      if (out != nullptr) {
        *out++ = value();
      } else {
        *rows++ = row;
        *columns++ = column;
      }
    };
  }

  static Bool objective(Index /*n*/, Number* x, Bool /*is_new*/, Number* value, UserDataPtr data) {
    const Ipopt& s = self(data);
    *value = 0;
    for (int k = 0; k <= s.p_.horizon; ++k) *value += s.p_.cost(k, x + k * s.width_, nullptr);
    return true;
  }

  static Bool gradient(Index /*n*/, Number* x, Bool /*is_new*/, Number* out, UserDataPtr data) {
    const Ipopt& s = self(data);
    for (int k = 0; k <= s.p_.horizon; ++k) s.p_.cost(k, x + k * s.width_, out + k * s.width_);
    return true;
  }

  static Bool constraints(Index /*n*/, Number* x, Bool /*is_new*/, Index /*m*/, Number* out,
                          UserDataPtr data) {
    Ipopt& s = self(data);
    const int n = s.p_.states;
    for (int k = 0; k < s.p_.horizon; ++k, out += s.height_) {
      Entries(out, s.height_) = s.p_.values(k, x + k * s.width_);
      Entries(out, n) -= Entries(x + s.state_at(k + 1), n);
    }
    Entries(out, n) = Entries(x + s.state_at(0), n) - s.p_.first_state;
    return true;
  }

  static Bool fill_jacobian(Index /*n*/, Number* x, Bool /*is_new*/, Index /*m*/, Index /*count*/,
                            Index* rows, Index* columns, Number* out, UserDataPtr data) {
    Ipopt& s = self(data);
    auto put = writer(rows, columns, out);
    for (int k = 0; k < s.p_.horizon; ++k) {
      const auto* stage = out != nullptr ? &s.p_.jacobian(k, x + k * s.width_) : nullptr;
      for (const Place at : s.in_jacobian_) {
        put(k * s.height_ + at.row, k * s.width_ + at.column,
            [&] { return (*stage)(at.row, at.column); });
      }
      for (int i = 0; i < s.p_.states; ++i)
        put(k * s.height_ + i, s.state_at(k + 1) + i, [] { return -1; });
    }
    for (int i = 0; i < s.p_.states; ++i)
      put(s.p_.horizon * s.height_ + i, s.state_at(0) + i, [] { return 1; });
    return true;
  }

  static Bool fill_hessian(Index /*n*/, Number* x, Bool /*is_new*/, Number scale, Index /*m*/,
                           Number* multipliers, Bool /*are_new*/, Index /*count*/, Index* rows,
                           Index* columns, Number* out, UserDataPtr data) {
    Ipopt& s = self(data);
    auto put = writer(rows, columns, out);
    for (int k = 0, first = 0; k <= s.p_.horizon; ++k, first += s.width_) {
      const bool is_last = k == s.p_.horizon;
      const Eigen::MatrixXd* stage = nullptr;
      if (out != nullptr) {
        stage = &s.p_.hessian(k, x + first, scale,
                              Entries(multipliers + k * s.height_, is_last ? 0 : s.height_));
      }
      const auto take = [&](int i, int j) {
        put(first + i, first + j, [&] { return (*stage)(i, j); });
      };
      for (int i = 0; is_last && i < s.p_.states; ++i) take(i, i);
      if (is_last) break;
      for (const Place at : s.in_hessian_) take(at.row, at.column);
    }
    return true;
  }

  Program p_;
  int width_, height_;
  VectorXd lower_, upper_, least_, most_, x_, of_rows_, of_lower_, of_upper_;
  std::vector<Place> in_jacobian_, in_hessian_;
  std::unique_ptr<IpoptProblemInfo, decltype(&FreeIpoptProblem)> handle_{nullptr, FreeIpoptProblem};
  ApplicationReturnStatus status_ = Internal_Error;
};

}  // namespace

Contender ipopt_contender(const Loop& loop) {
  Contender contender = contender_of("ipopt", std::make_shared<Ipopt>(loop));
  contender.allowed_error = 1e-2;
  return contender;
}

}  // namespace pathwise::bench
