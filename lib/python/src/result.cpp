// _core.Result, whose attributes are a record's fields.
#include <nanobind/stl/string_view.h>

#include "bindings.hpp"

namespace pathwise::python {
namespace {

struct Result {
  Record record;
  std::vector<nb::object> objects;  // Of the fields that have been read.
};

PyObject* get_attribute(PyObject* self, PyObject* name) noexcept {
  Py_ssize_t length = 0;
  const char* const text = PyUnicode_AsUTF8AndSize(name, &length);
  if (text == nullptr) return nullptr;
  if (!nb::inst_ready(self)) return PyObject_GenericGetAttr(self, name);
  auto& [record, objects] = *nb::inst_ptr<Result>(self);
  const Record::Field* const field = record.find({text, static_cast<std::size_t>(length)});
  if (field == nullptr) return PyObject_GenericGetAttr(self, name);
  try {
    objects.resize(record.fields().size());
    nb::object& object = objects[field - record.fields().data()];
    if (!object) object = to_python(record, *field);
    return object.inc_ref().ptr();
  } catch (nb::python_error& error) {
    error.restore();
    return nullptr;
  } catch (const std::exception&) {
    return PyErr_NoMemory();
  }
}

nb::list names_of(const Result& result) {
  nb::list names;
  for (const Record::Field& field : result.record.fields()) names.append(field.name);
  return names;
}

nb::tuple error_of(const Result& result) {
  const InputError& error = result.record.error;
  const auto shape = [](Dimensions each) { return nb::make_tuple(each.rows, each.columns); };
  return nb::make_tuple(error.field, to_string(error.fault), error.index, error.column, error.stage,
                        shape(error.expected), shape(error.given));
}

}  // namespace

nb::object make_result(nb::handle type, const Record& record) {
  nb::object result = nb::inst_alloc(type);
  new (nb::inst_ptr<Result>(result)) Result{record, {}};
  nb::inst_mark_ready(result);
  return result;
}

void bind_result(nb::module_& module) {
  static const PyType_Slot slots[] = {{Py_tp_getattro, reinterpret_cast<void*>(get_attribute)}, {}};
  nb::class_<Result>(module, "Result", nb::type_slots(slots))
      .def("__init__",
           [](Result* result, int status) {
             new (result) Result;
             result->record.status = static_cast<Status>(status);
           })
      .def(
          "has_solution", [](const Result& result) { return has_solution(result.record.status); },
          "Whether the numbers are an answer that may be used.")
      .def("_status", [](const Result& result) { return static_cast<int>(result.record.status); })
      .def("_names", names_of)
      .def("_error", error_of);
}

}  // namespace pathwise::python
