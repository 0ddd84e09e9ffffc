// _core.solve_qp: stacks Gx <= h above Ax = b, and solves from cold, all in one call.
#include <cmath>

#include "bindings.hpp"
#include "long_solve.hpp"

namespace pathwise::python {
namespace {

// An argument that may be None.
class Part {
 public:
  Part(nb::handle value, const char* name) : name_(name) {
    if (!value.is_none()) argument_ = held_.hold(value, name);
  }

  explicit operator bool() const { return argument_.has_value(); }
  [[nodiscard]] const Argument& argument() const {
    if (!argument_) refuse("not set");
    return *argument_;
  }

  [[nodiscard]] int length() const {
    if (!argument().is_vector()) refuse("expected a vector, given " + shape());
    return static_cast<int>(argument_->size());
  }

  // A number stands for all entries, and so does `otherwise` for None.
  void append_to(std::vector<double>& entries, int size, double otherwise) const {
    if (!argument_ || argument_->dimensions == 0) {
      entries.insert(entries.end(), size, argument_ ? *argument_->data : otherwise);
    } else {
      if (length() != size) refuse_size(std::to_string(size));
      entries.insert(entries.end(), argument_->data, argument_->data + size);
    }
  }

  // Of a matrix with these limits. A vector is one row.
  [[nodiscard]] int count_rows(const Part& limits, int variables) const {
    if (!*this && !limits) return 0;
    (void)limits.argument();
    if (argument().size() == 0) return 0;
    const bool is_row = argument_->dimensions < 2;
    if ((is_row ? argument_->rows : argument_->cols) != variables)
      refuse_size(std::to_string(variables) + " columns");
    return is_row ? 1 : argument_->rows;
  }

  [[noreturn]] void refuse_size(const std::string& expected) const {
    refuse("wrong size, expected " + expected + ", given " + shape());
  }

 private:
  [[nodiscard]] std::string shape() const {
    return std::to_string(argument_->rows) +
           (argument_->dimensions == 2 ? " by " + std::to_string(argument_->cols) : "");
  }
  [[noreturn]] void refuse(const std::string& cause) const {
    throw std::invalid_argument(name_ + (": " + cause));
  }

  const char* name_;
  HeldArgument held_;
  std::optional<Argument> argument_;
};

// Memory for one size of problem. No answer depends on what it was used for before.
struct Workspace {
  Workspace(int n, int m) : sizes{n, m}, engine(make_engine<Problem::qp, double>(sizes)) {}

  template <typename... Given>
  void set(std::string_view name, const Given&... given) {
    const Argument arguments[] = {given...};
    engine->set({name, {}, arguments, sizeof...(given)});
  }

  void set_limits(std::string_view name) {
    const auto size = static_cast<int>(lower.size());
    set(name, Argument{lower.data(), 1, size}, Argument{upper.data(), 1, size});
  }

  void set_bounds(const Part& lb, const Part& ub) {
    lower.clear();
    upper.clear();
    lb.append_to(lower, sizes[0], -HUGE_VAL);
    ub.append_to(upper, sizes[0], HUGE_VAL);
    set_limits("bounds");
  }

  void set_row_limits(const Part& h, const Part& b, int inequalities) {
    lower.assign(inequalities, -HUGE_VAL);
    upper.clear();
    h.append_to(upper, inequalities, 0);
    for (auto* limits : {&lower, &upper}) b.append_to(*limits, sizes[1] - inequalities, 0);
    set_limits("row_limits");
  }

  void set_rows(const Part& g, const Part& a, int inequalities) {
    const double* entries = (inequalities > 0 ? g : a).argument().data;
    if (inequalities > 0 && inequalities < sizes[1]) {
      rows.assign(entries, entries + g.argument().size());
      rows.insert(rows.end(), a.argument().data, a.argument().data + a.argument().size());
      entries = rows.data();
    }
    set("rows", Argument{entries, 2, sizes[1], sizes[0]});
  }

  Sizes sizes;
  std::unique_ptr<Engine> engine;
  std::vector<double> rows, lower, upper;
  Record record;
};

// That of the last small problem, since to allocate it takes longer than to solve. It is taken out
// while in use, and the GIL guards it.
std::unique_ptr<Workspace> spare;
constexpr double most_entries_kept = 1 << 16;

// Returns x itself if that is optimal and all that is wanted.
nb::object solve_qp(nb::handle p, nb::handle q, nb::handle g, nb::handle h, nb::handle a,
                    nb::handle b, nb::handle lb, nb::handle ub, nb::handle given_options,
                    nb::handle result_type, bool wants_x) {
  const Part hessian(p, "P"), gradient(q, "q"), inequalities(g, "G"), limits(h, "h"),
      equalities(a, "A"), values(b, "b"), lower(lb, "lb"), upper(ub, "ub");
  const int n = hessian.argument().dimensions == 2 ? hessian.argument().rows : gradient.length();
  const int first_equality = inequalities.count_rows(limits, n);
  const int m = first_equality + equalities.count_rows(values, n);
  if (n == 0) throw std::invalid_argument("P: there are no variables");
  if (gradient.length() != n) gradient.refuse_size(std::to_string(n));
  const double entries = (static_cast<double>(n) + m) * n;
  check_size("size", entries);
  GivenOptions options;
  if (!given_options.is_none()) {
    options = {given_options[0], given_options[1], given_options[2], nb::str("cold"),
               nb::bool_(false)};
  }
  options.options.start = Start::cold;

  const bool is_spare_fit = spare && spare->sizes == Sizes{n, m};
  auto workspace = is_spare_fit ? std::move(spare) : std::make_unique<Workspace>(n, m);
  workspace->set("hessian", hessian.argument());
  workspace->set("gradient", gradient.argument());
  workspace->set_bounds(lower, upper);
  workspace->set_row_limits(limits, values, first_equality);
  if (m > 0) workspace->set_rows(inequalities, equalities, first_equality);

  Record& record = workspace->record;
  record.clear();
  options.run(*workspace->engine, entries, {"solve", {}}, record);
  nb::object answer;
  if (wants_x && has_solution(record.status)) {
    answer = to_python(record, *record.find("x"));
  } else {
    record.add("_inequalities", first_equality);
    answer = make_result(result_type, record);
  }
  if (entries <= most_entries_kept) spare = std::move(workspace);
  return answer;
}

}  // namespace

void bind_solve_qp(nb::module_& module) {
  const auto any = nb::arg().none();
  module.def("solve_qp", solve_qp, any, any, any, any, any, any, any, any, any, any, nb::arg());
}

}  // namespace pathwise::python
