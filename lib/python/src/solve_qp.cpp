// _core.solve_qp: poses a QP and solves it from cold, all in one call.
#include "bindings.hpp"
#include "qpsolvers_form.hpp"

namespace pathwise::python {
namespace {

// No answer depends on what this memory was used for before.
class Workspace {
 public:
  void solve(const Part& hessian, const Part& gradient, const GivenConstraints& given,
             const GivenOptions& options, bool makes_bounds) {
    const int n = hessian.argument().dimensions == 2 ? hessian.argument().rows : gradient.length();
    if (n == 0) throw std::invalid_argument("P: there are no variables");
    if (gradient.length() != n) gradient.refuse_size(std::to_string(n));
    constraints_.stack(given, n);
    const Argument rows = constraints_.finish(makes_bounds);
    entries_ = (static_cast<double>(n) + rows.rows) * n;
    if (const Sizes sizes{n, rows.rows}; sizes != sizes_) {
      check_size("size", entries_);
      engine_ = make_engine<Problem::qp, double>(sizes);
      sizes_ = sizes;
    }
    set("hessian", hessian.argument());
    set("gradient", gradient.argument());
    set("bounds", vector(constraints_.lower), vector(constraints_.upper));
    if (rows.rows > 0) {
      set("rows", rows);
      set("row_limits", vector(constraints_.row_lower), vector(constraints_.row_upper));
    }
    record.clear();
    options.run(*engine_, entries_, {"solve", {}}, record);
  }

  [[nodiscard]] int inequalities() const { return constraints_.inequalities; }

  // The memory of a larger problem is not worth keeping.
  [[nodiscard]] bool is_small() const { return entries_ <= 256 * 256; }

  Record record;

 private:
  [[nodiscard]] static Argument vector(const std::vector<double>& entries) {
    return {entries.data(), 1, static_cast<int>(entries.size())};
  }

  template <typename... Given>
  void set(std::string_view name, const Given&... given) {
    const Argument arguments[] = {given...};
    engine_->set({name, {}, arguments, sizeof...(given)});
  }

  StackedConstraints constraints_;
  Sizes sizes_ = {};
  double entries_ = 0;
  std::unique_ptr<Engine> engine_;
};

// That of the last call, since a small problem takes longer to allocate than to solve. It is taken
// out while in use, and the GIL guards it.
std::unique_ptr<Workspace> spare;

// Returns x itself if that is optimal and all that is wanted.
nb::object solve_qp(nb::handle p, nb::handle q, nb::handle g, nb::handle h, nb::handle a,
                    nb::handle b, nb::handle lb, nb::handle ub, nb::handle given_options,
                    nb::handle result_type, bool wants_x) {
  const Part hessian(p, "P"), gradient(q, "q");
  const GivenConstraints given{{g, "G"}, {h, "h"}, {a, "A"}, {b, "b"}, {lb, "lb"}, {ub, "ub"}};
  GivenOptions options;
  if (!given_options.is_none()) {
    options = {given_options[0], given_options[1], given_options[2], nb::str("cold"),
               nb::bool_(false)};
  }
  options.options.start = Start::cold;

  auto workspace = spare ? std::move(spare) : std::make_unique<Workspace>();
  Record& record = workspace->record;
  workspace->solve(hessian, gradient, given, options, /*makes_bounds=*/wants_x);
  // Rows that conflict are no fault, as bounds that cross are. And a fault needs the caller's
  // index.
  if (wants_x && record.error)
    workspace->solve(hessian, gradient, given, options, /*makes_bounds=*/false);

  nb::object answer;
  if (wants_x && has_solution(record.status)) {
    answer = to_python(record, *record.find("x"));
  } else {
    record.add("_inequalities", workspace->inequalities());
    answer = make_result(result_type, record);
  }
  if (workspace->is_small()) spare = std::move(workspace);
  return answer;
}

}  // namespace

void bind_solve_qp(nb::module_& module) {
  const auto any = nb::arg().none();
  module.def("solve_qp", solve_qp, any, any, any, any, any, any, any, any, any, any, nb::arg());
}

}  // namespace pathwise::python
