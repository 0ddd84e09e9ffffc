// Tests a QP's hard constraints alone, on the self-dual embedding.
#pragma once

#include "pathwise/detail/lp/driver.hpp"
#include "pathwise/detail/qp/pass.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Data>
class QpFeasibility {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) {
    driver_.reset(data);
    no_objective_.reset(data.variables());
  }

  // Starts afresh only after `reset`. With `infeasible`, the certificate has been checked.
  template <typename Observer>
  [[nodiscard]] Status run(const Data& data, Budget& budget, Observer& observer) noexcept {
    return driver_.solve({data, no_objective_, certificate_tolerance<Scalar>}, budget,
                         [&](const auto& step, const auto& /*progress*/) { observer(step); });
  }

  [[nodiscard]] const auto& certificate() const noexcept { return driver_.answer().multipliers; }

 private:
  lp::Driver<Data> driver_;
  typename Data::VariableVector no_objective_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
