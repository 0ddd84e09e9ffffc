// Writes a configured `mpc::Solver` as constant data for `mpc::PreparedSolver`. This is for the
// desktop, and uses the heap.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include <string>
#include <string_view>

#include "pathwise/detail/mpc/prepared/header_text.hpp"
#include "pathwise/detail/mpc/prepared/tables_of.hpp"
#include "pathwise/mpc.hpp"

namespace pathwise::PATHWISE_TARGET::mpc {

// Prepares the solver, and calls write(std::string_view) once, with the text of a C++ header that
// defines `struct NAME_data` for firmware whose scalar is `FirmwareScalar`. The problem is the
// solver's with each number rounded to that scalar.
//
// After an error nothing was written. Beside those of `prepare`, the field "name" is `out_of_range`
// unless it is a letter and then letters, digits and underscores; so is any field that the scalar
// cannot hold; and "model" is `not_supported` if the scalar has too few digits for it.
template <typename FirmwareScalar, typename Scalar, int States, int Inputs, int Horizon,
          int Outputs, typename Traits, typename Write>
[[nodiscard]] InputError write_header(
    Solver<Scalar, States, Inputs, Horizon, Outputs, Traits>& solver, std::string_view name,
    Write&& write) {
  static_assert(detail::is_scalar<FirmwareScalar>,
                "pathwise: the scalar type must be float or double");
  static_assert(Traits::Cones::count == 0, "pathwise: a prepared solver has no cones");
  detail::prepared::Contents contents;
  InputError error = detail::prepared::find_name_error(name);
  if (!error) error = solver.prepare();
  if (!error) error = detail::prepared::find_tables<FirmwareScalar>(solver, contents);
  if (error) return error;
  const std::string text = detail::prepared::header_text<FirmwareScalar>(name, contents);
  write(std::string_view(text));
  return {};
}

}  // namespace pathwise::PATHWISE_TARGET::mpc

#include "pathwise/detail/restore_macros.hpp"
