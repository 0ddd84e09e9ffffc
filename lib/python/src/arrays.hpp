// Between NumPy's arrays and the engines. This goes through NumPy's own C interface, since the
// buffer protocol takes longer for one array than a small solve does.
#pragma once

#include <nanobind/nanobind.h>

#include "engine.hpp"

namespace pathwise::python {

namespace nb = nanobind;

void import_numpy();

// A Python value as an argument, which points into this or into the value.
class HeldArgument {
 public:
  HeldArgument() = default;
  HeldArgument(const HeldArgument&) = delete;
  HeldArgument& operator=(const HeldArgument&) = delete;

  // `field` names it in a ValueError.
  [[nodiscard]] Argument hold(nb::handle value, std::string_view field);

 private:
  nb::object copy_;
  double number_ = 0;
};

// An array owns its entries.
[[nodiscard]] nb::object to_python(const Record& record, const Record::Field& field);

}  // namespace pathwise::python
