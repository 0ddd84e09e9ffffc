#include "arrays.hpp"

#define NPY_NO_DEPRECATED_API NPY_1_22_API_VERSION
#include <numpy/arrayobject.h>

#include <cstring>
#include <limits>

namespace pathwise::python {
namespace {

PyArrayObject* as_array(nb::handle value) { return reinterpret_cast<PyArrayObject*>(value.ptr()); }

nb::object checked(PyObject* made) {
  if (made == nullptr) throw nb::python_error();
  return nb::steal(made);
}

bool is_real_array(nb::handle value) {
  return PyArray_CheckExact(value.ptr()) && PyArray_NDIM(as_array(value)) <= 2 &&
         (PyArray_ISFLOAT(as_array(value)) || PyArray_ISINTEGER(as_array(value)));
}

nb::object new_array(int type, const Record::Field& field, const char* entries) {
  const npy_intp shape[] = {field.rows, field.cols};
  const bool is_matrix = field.cols != Record::no_columns;
  nb::object array = checked(PyArray_New(&PyArray_Type, is_matrix ? 2 : 1, shape, type, nullptr,
                                         nullptr, 0, is_matrix ? 1 : 0, nullptr));
  const npy_intp bytes = shape[0] * (is_matrix ? shape[1] : 1) * PyArray_ITEMSIZE(as_array(array));
  if (bytes > 0) std::memcpy(PyArray_DATA(as_array(array)), entries, bytes);
  return array;
}

}  // namespace

void import_numpy() {
  if (PyArray_ImportNumPyAPI() < 0) throw nb::python_error();
}

Argument HeldArgument::hold(nb::handle value, std::string_view field) {
  if (!is_real_array(value)) {
    if (PyFloat_Check(value.ptr())) {
      number_ = PyFloat_AS_DOUBLE(value.ptr());
      return {&number_};
    }
    const nb::object convert = nb::module_::import_("pathwise._arrays").attr("as_array");
    value = copy_ = convert(value, nb::str(field.data(), field.size()));
  }
  if (PyArray_TYPE(as_array(value)) != NPY_DOUBLE || !PyArray_ISCARRAY_RO(as_array(value))) {
    value = copy_ = checked(PyArray_FromArray(as_array(value), PyArray_DescrFromType(NPY_DOUBLE),
                                              NPY_ARRAY_CARRAY_RO | NPY_ARRAY_FORCECAST));
  }
  PyArrayObject* const array = as_array(value);
  const int dimensions = PyArray_NDIM(array);
  const auto length = [&](int axis) {
    const npy_intp entries = axis < dimensions ? PyArray_DIM(array, axis) : 1;
    if (entries > std::numeric_limits<int>::max())
      throw std::invalid_argument(std::string(field) + ": too large");
    return static_cast<int>(entries);
  };
  return {static_cast<const double*>(PyArray_DATA(array)), dimensions, length(0), length(1)};
}

nb::object to_python(const Record& record, const Record::Field& field) {
  switch (field.kind) {
    case Record::Kind::flag:
      return nb::bool_(field.number != 0);
    case Record::Kind::integer:
      return nb::int_(static_cast<long>(field.number));
    case Record::Kind::real:
      return nb::float_(field.number);
    case Record::Kind::text:
      return nb::str(record.entries_of(field), static_cast<std::size_t>(field.rows));
    case Record::Kind::integers:
      return new_array(NPY_INT, field, record.entries_of(field));
    case Record::Kind::floats:
      return new_array(NPY_FLOAT, field, record.entries_of(field));
    default:
      return new_array(NPY_DOUBLE, field, record.entries_of(field));
  }
}

}  // namespace pathwise::python
