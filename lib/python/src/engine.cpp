// _core.Engine, which passes calls by name to one solver.
#include <nanobind/stl/array.h>
#include <nanobind/stl/string_view.h>

#include <algorithm>

#include "bindings.hpp"
#include "host/size_limit.hpp"
#include "long_solve.hpp"

namespace pathwise::python {
namespace {

template <typename Value>
Value value_of(nb::handle given, std::string_view name, const char* expected) {
  Value value{};
  if (!nb::try_cast(given, value)) {
    throw std::invalid_argument(std::string(name) + ": expected " + expected + ", given " +
                                nb::repr(given).c_str());
  }
  return value;
}

template <Problem Which>
std::unique_ptr<Engine> make_in(bool is_float, const Sizes& sizes) {
  return is_float ? make_engine<Which, float>(sizes) : make_engine<Which, double>(sizes);
}

std::unique_ptr<Engine> make_named(std::string_view problem, bool is_float, const Sizes& sizes) {
  if (problem == "qp") return make_in<Problem::qp>(is_float, sizes);
  if (problem == "qp_with_quadratic_rows")
    return make_in<Problem::qp_with_quadratic_rows>(is_float, sizes);
  if (problem == "mpc") return make_in<Problem::mpc>(is_float, sizes);
  if (problem == "ocp") return make_in<Problem::ocp>(is_float, sizes);
  if (problem == "mpc_with_cones") return make_in<Problem::mpc_with_cones>(is_float, sizes);
  if (problem == "ocp_with_cones") return make_in<Problem::ocp_with_cones>(is_float, sizes);
  if (problem == "priority") return make_in<Problem::priority>(is_float, sizes);
  if (problem == "conic") return make_in<Problem::conic>(is_float, sizes);
  if (problem == "lp") return make_in<Problem::lp>(is_float, sizes);
  if (problem == "lcp") return make_in<Problem::lcp>(is_float, sizes);
  if (problem == "horizontal_lcp") return make_in<Problem::horizontal_lcp>(is_float, sizes);
  throw std::invalid_argument("there is no problem named " + std::string(problem));
}

class HeldCall {
 public:
  HeldCall(std::string_view name, const nb::args& values) : call{name, {}, arguments_.data()} {
    if (values.size() > most_arguments) call.refuse(": too many arguments");
    for (const nb::handle value : values) {
      arguments_[call.count] = held_[call.count].hold(value, name);
      ++call.count;
    }
  }

 private:
  std::array<HeldArgument, most_arguments> held_;
  std::array<Argument, most_arguments> arguments_;

 public:
  Call call;
};

class PythonEngine {
 public:
  PythonEngine(std::string_view problem, bool is_float, const Sizes& sizes, double entries,
               nb::type_object result_type)
      : engine_(make_named(problem, is_float, sizes)),
        entries_(entries),
        result_type_(std::move(result_type)) {}

  void set(std::string_view name, nb::handle index, const nb::args& values) {
    HeldCall held(name, values);
    if (!index.is_none()) held.call.index = value_of<int>(index, name, "an integer as the index");
    const Turn turn(is_busy_);
    engine_->set(held.call);
  }

  nb::object run(std::string_view name, nb::handle iteration_limit, nb::handle time_limit,
                 nb::handle tolerance, nb::handle start, nb::handle own_flag,
                 const nb::args& values) {
    const GivenOptions options(iteration_limit, time_limit, tolerance, start, own_flag);
    const HeldCall held(name, values);
    return answer(held.call, options);
  }

  nb::object write(std::string_view name, std::string_view text) {
    return answer({name, {}, nullptr, 0, text}, {});
  }

 private:
  nb::object answer(const Call& call, const GivenOptions& options) {
    const Turn turn(is_busy_);
    record_.clear();
    options.run(*engine_, entries_, call, record_);
    nb::object result = make_result(result_type_, record_);
    if (record_.error) result.attr("_refuse")();
    return result;
  }

  // Another thread or a signal handler can call while a solve has released the GIL.
  class Turn {
   public:
    explicit Turn(bool& is_busy) : is_busy_(is_busy) {
      if (is_busy) throw std::runtime_error("this solver is in a solve; give each thread its own");
      is_busy = true;
    }
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;
    ~Turn() { is_busy_ = false; }

   private:
    bool& is_busy_;
  };

  std::unique_ptr<Engine> engine_;
  double entries_;
  nb::object result_type_;
  Record record_;
  bool is_busy_ = false;
};

}  // namespace

void check_size(std::string_view field, double entries) {
  if (entries > host::max_dense_entries)
    throw std::invalid_argument(std::string(field) + ": " + host::why_too_large(entries));
}

GivenOptions::GivenOptions(nb::handle iteration_limit, nb::handle time_limit, nb::handle tolerance,
                           nb::handle start, nb::handle own_flag)
    : has_deadline(!time_limit.is_none()) {
  if (!iteration_limit.is_none())
    options.iteration_limit = value_of<int>(iteration_limit, "iteration_limit", "an integer");
  if (!tolerance.is_none())
    options.tolerance = value_of<double>(tolerance, "tolerance", "a number");
  const auto word = value_of<std::string_view>(start, "start", "'warm' or 'cold'");
  if (word != "warm" && word != "cold")
    throw std::invalid_argument("start: expected 'warm' or 'cold', given " + std::string(word));
  options.start = word == "warm" ? Start::warm : Start::cold;
  options.own_flag = static_cast<bool>(nb::bool_(own_flag));
  if (!has_deadline) return;
  const auto seconds = value_of<double>(time_limit, "time_limit", "a number of seconds");
  if (!(seconds >= 0)) throw std::invalid_argument("time_limit: negative, or not a number");
  const std::chrono::duration<double> wait(std::min<double>(seconds, INT32_MAX));
  options.deadline = Deadline::after(std::chrono::duration_cast<std::chrono::nanoseconds>(wait));
}

void GivenOptions::run(Engine& engine, double entries, const Call& call, Record& record) const {
  if (entries < entries_of_long_solve) return engine.run(call, options, record);
  run_long(engine, call, options, has_deadline, record);
}

void bind_engine(nb::module_& module) {
  module.def("check_size", check_size);
  const auto any = nb::arg().none();
  nb::class_<PythonEngine>(module, "Engine")
      .def(nb::init<std::string_view, bool, const Sizes&, double, nb::type_object>())
      .def("set", &PythonEngine::set, nb::arg(), any, nb::arg())
      .def("write", &PythonEngine::write)
      .def("run", &PythonEngine::run, nb::arg(), any, any, any, any, any, nb::arg());
}

}  // namespace pathwise::python
