// The parts of the module `pathwise._core`. pathwise/_core.pyi says what each one takes.
#pragma once

#include "arrays.hpp"

namespace pathwise::python {

void bind_result(nb::module_& module);
void bind_engine(nb::module_& module);
void bind_solve_qp(nb::module_& module);
void bind_parse_mps(nb::module_& module);

// An instance of `type`, which derives from _core.Result, with a copy of the record.
[[nodiscard]] nb::object make_result(nb::handle type, const Record& record);

// Refuses, as the command does, a problem that would exhaust the memory.
void check_size(std::string_view field, double entries);

// The options as they come from Python. Each but the last two may be None.
struct GivenOptions {
  GivenOptions(nb::handle iteration_limit, nb::handle time_limit, nb::handle tolerance,
               nb::handle start, nb::handle own_flag);
  GivenOptions() = default;

  // Without the GIL, if the problem's matrices have many entries.
  void run(Engine& engine, double entries, const Call& call, Record& record) const;

  Options options;
  bool has_deadline = false;
};

}  // namespace pathwise::python
