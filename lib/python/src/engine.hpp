// A solver with its types erased, so that the units which instantiate solvers include nothing of
// Python, and those which know Python include nothing of Eigen.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "pathwise/options.hpp"
#include "record.hpp"

namespace pathwise::python {

// A number, a vector (as a column) or a matrix (row by row), in the caller's memory.
struct Argument {
  const double* data = nullptr;
  int dimensions = 0;
  int rows = 1;
  int cols = 1;

  [[nodiscard]] std::size_t size() const {
    return static_cast<std::size_t>(rows) * static_cast<std::size_t>(cols);
  }
  [[nodiscard]] bool is_vector() const { return rows == 1 || cols == 1 || size() == 0; }
};

inline constexpr int most_arguments = 4;

// A member function by its name. That of a setter lacks "set_", as the field of an error does.
struct Call {
  std::string_view name;
  std::optional<int> index;  // The stage, row or variable, if the call is for just one.
  const Argument* arguments = nullptr;
  int count = 0;
  std::string_view text = {};  // An argument that is no number.

  [[noreturn]] void refuse(const std::string& cause) const {
    throw std::invalid_argument(std::string(name) + cause);
  }
  [[nodiscard]] int required_index() const {
    if (!index) refuse(": expected an integer as the index, given None");
    return *index;
  }
};

struct Options {
  int iteration_limit = automatic;
  Deadline deadline;
  std::optional<double> tolerance;
  Start start = Start::warm;
  bool own_flag = false;  // A QP's find_least_violation, or a horizon's shift.
};

class Engine {
 public:
  virtual ~Engine() = default;
  virtual void set(const Call& call) = 0;
  // Anything that may take long or has an answer, which goes to an empty record.
  virtual void run(const Call& call, const Options& options, Record& record) = 0;
};

// Those of the solver's constructor.
using Sizes = std::array<int, 4>;

enum class Problem {
  qp,
  qp_with_quadratic_rows,
  mpc,
  mpc_with_cones,
  ocp,
  ocp_with_cones,
  priority,
  conic,
  lp,
  lcp,
  horizontal_lcp,
};

// Each is defined in a unit of solvers/.
template <Problem Which, typename Scalar>
std::unique_ptr<Engine> make_engine(const Sizes& sizes);

}  // namespace pathwise::python
