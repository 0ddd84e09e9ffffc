#include "nmpc/program.hpp"

#include <string_view>

#include "pathwise/options.hpp"

namespace pathwise::bench {

Program::Program(const Loop& loop) : loop_(loop), now_(loop.ticks.data()) {
  constexpr double endless = std::numeric_limits<double>::infinity();
  n_ = static_cast<int>(now_->q.rows());
  m_ = static_cast<int>(now_->r.rows());
  rates_ = now_->rate_weight.any() ? m_ : 0;
  sides_ = now_->upper(0) < infinite_limit<double> ? 2 : 1;
  horizon = static_cast<int>(now_->q.cols());
  controls = m_ + 1;
  states = n_ + rates_;
  rows = sides_ + rates_;
  control_lower = control_upper = Vector(controls);
  control_lower << now_->input_lower.col(0), 0;
  control_upper << now_->input_upper.col(0), endless;
  row_lower = row_upper = Vector(rows);
  row_lower << Vector::Zero(sides_), -now_->most_rate.col(0).head(rates_);
  row_upper << Vector::Constant(sides_, endless), now_->most_rate.col(0).head(rates_);
  first_state.resize(states);
  guess.resize(horizon * size_at(0) + states);
  model_values_.resize(n_ + 1);
  model_jacobian_.resize(n_ + 1, n_ + m_);

  Matrix constant = Matrix::Zero(states + rows, size_at(0));
  constant.block(states, m_, sides_, 1).setOnes();
  for (int i = 0; i < rates_; ++i) {
    constant(n_ + i, i) = constant(states + sides_ + i, i) = 1;
    constant(states + sides_ + i, controls + n_ + i) = -1;
  }
  last_.assign(horizon, {Vector(size_at(0)), Vector(states + rows), constant});
  pose(0);
}

void Program::pose(int tick) {
  now_ = &loop_.ticks[tick_ = tick];
  const Tick& old = loop_.ticks[std::max(tick - 1, 0)];
  first_state << now_->state, now_->previous_input.head(rates_);
  guess.segment(controls, states) = first_state;
  for (int k = 0; k < horizon; ++k) {
    const int from = std::min(k + std::min(tick, 1), horizon - 1);
    const double y = old.outputs(from);
    guess.segment(k * size_at(0), controls) << old.inputs.col(from),
        std::max({0.0, now_->lower(k) - y, y - now_->upper(k)});
    guess.segment((k + 1) * size_at(0) + controls_at(k + 1), states) << old.states.col(from + 1),
        old.inputs.col(from).head(rates_);
    last_[k].at[0] = no_answer;
  }
}

double Program::error(const double* variables) const {
  return loop_.error(tick_, Eigen::Map<const Matrix>(variables, size_at(0), horizon).topRows(m_));
}

double Program::cost(int k, const double* v, double* gradient) const {
  if (gradient != nullptr) std::fill_n(gradient, size_at(k), 0.0);
  double sum = 0;
  const auto square = [&](int i, double weight, double from) {
    const double pull = weight * (v[i] - from);
    sum += pull * (v[i] - from) / 2;
    if (gradient != nullptr) gradient[i] += pull;
    return pull;
  };
  for (int i = 0; k > 0 && i < n_; ++i)
    square(controls_at(k) + i, (k < horizon ? now_->q : now_->p)(i),
           now_->state_reference(i, k - 1));
  if (k == horizon) return sum;
  for (int i = 0; i < m_; ++i) square(i, now_->r(i, k), now_->input_reference(i, k));
  for (int i = 0; i < rates_; ++i) {
    const double pull = square(i, now_->rate_weight(i), v[controls + n_ + i]);
    if (gradient != nullptr) gradient[controls + n_ + i] -= pull;
  }
  if (gradient != nullptr) gradient[m_] = now_->penalties(k);
  return sum + now_->penalties(k) * v[m_];
}

const Program::Evaluated& Program::evaluate(int k, const double* v, bool needs_jacobian) {
  Evaluated& out = last_[k];
  const bool is_known = std::equal(out.at.begin(), out.at.end(), v);
  if (is_known && (out.has_jacobian || !needs_jacobian)) return out;
  std::copy_n(v, size_at(k), out.at.begin());
  out.has_jacobian = needs_jacobian;
  loop_.stage(v + controls, v, now_->parameters(k), model_values_.data(),
              needs_jacobian ? model_jacobian_.data() : nullptr);
  const auto put = [&](int row, int from, double sign, double constant) {
    out.values[row] = sign * model_values_[from] + constant;
    for (int j = 0; needs_jacobian && j < n_ + m_; ++j)
      out.jacobian(row, j < n_ ? controls + j : j - n_) = sign * model_jacobian_(from, j);
  };
  for (int i = 0; i < n_; ++i) put(i, i, 1, 0);
  put(states, n_, 1, v[m_] - now_->lower(k));
  if (sides_ == 2) put(states + 1, n_, -1, v[m_] + now_->upper(k));
  for (int i = 0; i < rates_; ++i) {
    out.values[n_ + i] = v[i];
    out.values[states + sides_ + i] = v[i] - v[controls + n_ + i];
  }
  return out;
}

const Program::Vector& Program::values(int k, const double* v) {
  return evaluate(k, v, false).values;
}

const Program::Matrix& Program::jacobian(int k, const double* v) {
  return evaluate(k, v, true).jacobian;
}

const Program::Matrix& Program::hessian(int k, const double* v, double scale,
                                        const In& multipliers) {
  const int size = size_at(k);
  const auto hash = [](const double* numbers, Eigen::Index count) {
    return std::hash<std::string_view>()(
        {reinterpret_cast<const char*>(numbers), static_cast<std::size_t>(count) * sizeof(double)});
  };
  Matrix& out =
      hessians_[hash(v, size) + 3 * hash(multipliers.data(), multipliers.size()) +
                5 * hash(&scale, 1) + static_cast<std::size_t>(tick_ * (horizon + 1) + k)];
  if (out.size() > 0) return out;

  const auto slope = [&](int j, double nudge) {
    Vector at = Eigen::Map<const Vector>(v, size), gradient(size);
    at[j] += nudge;
    cost(k, at.data(), gradient.data());
    gradient *= scale;
    if (k < horizon) gradient += jacobian(k, at.data()).transpose().lazyProduct(multipliers);
    return gradient;
  };
  Matrix differences(size, size);
  for (int j = 0; j < size; ++j) differences.col(j) = (slope(j, 1e-5) - slope(j, -1e-5)) / 2e-5;
  return out = (differences + differences.transpose()) / 2;
}

}  // namespace pathwise::bench
