// _core.parse_mps: the command's reader.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "bindings.hpp"
#include "host/mps.hpp"

namespace pathwise::python {
namespace {

nb::dict fields_of(const host::MpsModel& model) {
  Record record;
  record.add("hessian", model.dense_hessian());
  record.add("gradient", model.gradient);
  record.add("rows", model.rows);
  record.add("row_lower", model.row_lower);
  record.add("row_upper", model.row_upper);
  record.add("lower", model.lower);
  record.add("upper", model.upper);
  record.add("row_weights", model.row_weights);
  record.add("quadratic_row_weights", model.quadratic_row_weights);
  record.add("constant", model.constant);
  record.add("is_maximization", model.is_maximization);
  nb::dict fields;
  for (const Record::Field& field : record.fields())
    fields[field.name.data()] = to_python(record, field);
  fields["variable_names"] = model.variable_names;
  fields["row_names"] = model.row_names;
  return fields;
}

nb::tuple parse_mps(const nb::bytes& text, const std::string& file) {
  try {
    const host::MpsModel model = host::parse_mps({text.c_str(), text.size()}, file);
    if (!model.quadratic_rows.empty())
      throw host::FileError(file, "it has quadratic rows, and so is no QP");
    return nb::make_tuple(fields_of(model), model.warnings);
  } catch (const host::FileError& error) {
    throw std::invalid_argument(error.what());
  }
}

}  // namespace

void bind_parse_mps(nb::module_& module) { module.def("parse_mps", parse_mps); }

}  // namespace pathwise::python
