// Writes the problem that a QP solver holds as a QPS file, so that a troubled tick can be replayed
// on the desktop. It needs no heap, no printf, and no double arithmetic for a float solver.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/qp/qps_writer.hpp"
#include "pathwise/detail/qp/ready_data.hpp"
#include "pathwise/qp.hpp"

namespace pathwise::PATHWISE_TARGET::qp {

// Calls output(const char* text, std::size_t length) with each line, as `port::write_log` takes it.
// The `pathwise` command and the Python package read back every number exactly, and the rows'
// weights too. Bad numbers are written as they are. If a field is not set, or had the wrong size,
// nothing is written and that error is returned.
template <typename Scalar, int Variables, int Rows, typename Traits, typename Output>
InputError write_qps(const Solver<Scalar, Variables, Rows, Traits>& solver, Output&& output) {
  constexpr bool is_output = std::is_invocable_v<Output&, const char*, std::size_t>;
  static_assert(is_output, "pathwise: the output must take (const char* text, std::size_t length)");
  using Held = Solver<Scalar, Variables, Rows, Traits>;
  if constexpr (!is_output) {
    return {};
  } else if constexpr (std::is_convertible_v<Held*, detail::ReadyQp<Rows>*>) {
    const detail::ReadyQpData data(solver);
    if (!data.error()) detail::QpsWriter(data, output).write();
    return data.error();
  } else {
    const auto& data = detail::SetterAccess::data<Held>(solver);
    if (!data.has_good_size() || !data.changes().are_set(detail::field::any))
      return data.find_error(0);
    detail::QpsWriter(data, output).write();
    return {};
  }
}

}  // namespace pathwise::PATHWISE_TARGET::qp

#include "pathwise/detail/restore_macros.hpp"
