// Logs what an observer sees. Each solver's report has its own few of the fields listed here.
#pragma once

#include <type_traits>

#include "pathwise/detail/log_line.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Report>
void log_report(const Report& report) noexcept {
  LogLine line;
  const char* separator = "";
  const auto log_if_present = [&]([[maybe_unused]] const char* label, auto field_of) {
    if constexpr (std::is_invocable_v<decltype(field_of), const Report&>) {
      line << separator << label << field_of(report);
      separator = " ";
    }
  };
#define PATHWISE_LOG_FIELD(name) \
  log_if_present(#name "=", [](const auto& any) -> decltype(any.name) { return any.name; })
  PATHWISE_LOG_FIELD(number);
  PATHWISE_LOG_FIELD(event);
  PATHWISE_LOG_FIELD(rho);
  PATHWISE_LOG_FIELD(kind);
  PATHWISE_LOG_FIELD(index);
  PATHWISE_LOG_FIELD(state);
  PATHWISE_LOG_FIELD(active);
  PATHWISE_LOG_FIELD(objective);
  PATHWISE_LOG_FIELD(primal_residual);
  PATHWISE_LOG_FIELD(dual_residual);
  PATHWISE_LOG_FIELD(gap);
  PATHWISE_LOG_FIELD(mean_product);
  PATHWISE_LOG_FIELD(mu);
  PATHWISE_LOG_FIELD(decrement);
  PATHWISE_LOG_FIELD(remaining);
  PATHWISE_LOG_FIELD(step_length);
  PATHWISE_LOG_FIELD(step_size);
#undef PATHWISE_LOG_FIELD
}

}  // namespace pathwise::PATHWISE_TARGET::detail
