// What every engine needs: a call's arguments as Eigen objects, options, and a result's record.
// Each unit of this folder is compiled once for each scalar type.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <limits>
#include <vector>

#include "engine.hpp"
#include "pathwise/sizes.hpp"

namespace pathwise::python {
namespace {

using Scalar = PATHWISE_PYTHON_SCALAR;
using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
using VectorView = Eigen::Map<const Eigen::Matrix<Scalar, Eigen::Dynamic, 1>>;
using MatrixView =
    Eigen::Map<const Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>>;

// Gives each form of argument one type, so that a setter is instantiated once. A shape that does
// not fit is passed on, for the solver to report.
class Arguments {
 public:
  using Scratch = std::array<std::vector<Scalar>, most_arguments>;

  Arguments(const Call& call, Scratch& scratch) : call_(call), scratch_(scratch) {}

  [[nodiscard]] Scalar number(int k) const {
    if (at(k).size() != 1) call_.refuse(": expected a number, given " + shape_of(k));
    return static_cast<Scalar>(*at(k).data);
  }

  [[nodiscard]] int integer(int k) const {
    if (at(k).size() != 1) call_.refuse(": expected an integer, given " + shape_of(k));
    return integers(k)[0];
  }

  [[nodiscard]] std::vector<int> integers(int k) const {
    std::vector<int> values(static_cast<std::size_t>(vector(k).size()));
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double value = at(k).data[i];
      if (value != std::floor(value) || std::abs(value) > std::numeric_limits<int>::max())
        call_.refuse((at(k).dimensions > 0 ? "[" + std::to_string(i) + "]" : "") +
                     ": not an integer of 32 bits");
      values[i] = static_cast<int>(value);
    }
    return values;
  }

  [[nodiscard]] VectorView vector(int k) const {
    if (!at(k).is_vector()) call_.refuse(": expected a vector, given " + shape_of(k));
    return {entries(k), static_cast<Eigen::Index>(at(k).size())};
  }

  // A number stands for all entries.
  [[nodiscard]] VectorView vector(int k, int size) const {
    if (at(k).dimensions > 0) return vector(k);
    scratch_[k].assign(static_cast<std::size_t>(size), number(k));
    return {scratch_[k].data(), size};
  }

  // A vector is a column, unless the matrix should have one row.
  [[nodiscard]] MatrixView matrix(int k, int rows) const {
    if (at(k).dimensions == 1 && rows == 1) return {entries(k), 1, at(k).rows};
    return {entries(k), at(k).rows, at(k).cols};
  }

  // A number for all entries, a vector for all stages, or a column for each.
  [[nodiscard]] MatrixView columns(int k, int rows) const {
    return at(k).dimensions == 0 ? MatrixView(vector(k, rows).data(), rows, 1) : matrix(k, rows);
  }

  // A number is that multiple of the identity, and a vector is the diagonal.
  [[nodiscard]] MatrixView weight(int k, int size) const {
    const Argument& given = at(k);
    if (given.dimensions == 2 || (given.dimensions == 1 && given.rows != size))
      return matrix(k, size);
    const auto order = static_cast<std::size_t>(size);
    scratch_[k].assign(order * order, 0);
    for (std::size_t i = 0; i < order; ++i)
      scratch_[k][i * order + i] = static_cast<Scalar>(given.data[given.dimensions == 0 ? 0 : i]);
    return {scratch_[k].data(), size, size};
  }

 private:
  [[nodiscard]] const Argument& at(int k) const {
    if (k >= call_.count) call_.refuse(": an argument is missing");
    return call_.arguments[k];
  }

  [[nodiscard]] std::string shape_of(int k) const {
    return std::to_string(at(k).rows) + " by " + std::to_string(at(k).cols);
  }

  template <typename Entry = Scalar>
  [[nodiscard]] const Entry* entries(int k) const {
    if constexpr (std::is_same_v<Entry, double>) {
      return at(k).data;
    } else {
      scratch_[k].assign(at(k).data, at(k).data + at(k).size());
      return scratch_[k].data();
    }
  }

  const Call& call_;
  Scratch& scratch_;
};

// Calls set(index, arguments...) or set(arguments...), as the call has an index or not.
#define PATHWISE_SET_AT(call, setter, ...) \
  ((call).index ? setter(*(call).index, __VA_ARGS__) : setter(__VA_ARGS__))

#define PATHWISE_RECORD(field) record.add(#field, result.field)

template <typename SolverType>
class Adapter : public Engine {
 public:
  using Solver = SolverType;

  template <typename... Size>
  explicit Adapter(Size... sizes) : solver_(sizes...) {}

 protected:
  [[nodiscard]] Arguments arguments_of(const Call& call) { return {call, scratch_}; }

  [[nodiscard]] static typename Solver::Options options_from(const Options& given) {
    typename Solver::Options options;
    options.iteration_limit = given.iteration_limit;
    options.deadline = given.deadline;
    if (given.tolerance) options.tolerance = static_cast<Scalar>(*given.tolerance);
    options.start = given.start;
    return options;
  }

  // Records what all results have.
  template <typename Result>
  static const Result& begin_record(const Result& result, Record& record) {
    record.status = result.status;
    record.error = result.error;
    PATHWISE_RECORD(iterations);
    return result;
  }

  [[noreturn]] static void refuse_name(const Call& call) { call.refuse(": no such call"); }

  Solver solver_;

 private:
  Arguments::Scratch scratch_;
};

}  // namespace
}  // namespace pathwise::python
