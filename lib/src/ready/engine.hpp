// The archive's side of a ready solver: it turns plain arguments into Eigen maps.
#pragma once

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/input/engine.hpp"

namespace pathwise::PATHWISE_TARGET::detail::archived {

using detail_abi::Argument;
using detail_abi::Callback;
using detail_abi::Places;

template <int Order = Eigen::ColMajor>
[[nodiscard]] auto matrix(const Argument& argument) noexcept {
  using Plain = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Order>;
  return Eigen::Map<const Plain, 0, Eigen::OuterStride<>>(
      argument.form == Argument::Form::number ? &argument.number : argument.data, argument.rows,
      argument.cols, argument.stride);
}

[[nodiscard]] inline auto vector(const Argument& argument) noexcept {
  return Eigen::Map<const EigenVector<double, dynamic>>(matrix(argument).data(), argument.rows);
}

// What is no column goes as the matrix that it is, for the setter to name its shape.
template <typename Set, typename... Arguments>
void with_vectors(Set set, const Arguments&... arguments) noexcept {
  if (((arguments.cols == 1) && ...)) {
    set(vector(arguments)...);
  } else {
    set(matrix(arguments)...);
  }
}

template <typename Plain>
[[nodiscard]] Argument as_argument(const Plain& plain) noexcept {
  return {plain.data(),
          plain.outerStride(),
          int(plain.rows()),
          int(plain.cols()),
          0,
          Argument::Form::by_columns};
}

// One type for any observer and for none, so that the solver is compiled once.
struct Relay {
  template <typename Iteration>
  void operator()(const Iteration& iteration) const noexcept {
    if (callback.call != nullptr) callback.call(callback.context, &iteration);
  }

  Callback callback;
};

// What all engines do alike. `Self` derives from it.
template <typename Self, typename Interface, typename Solver>
class EngineOf : public Interface {
 public:
  [[nodiscard]] detail_abi::Engine* clone() const final {
    return new Self(static_cast<const Self&>(*this));
  }

  [[nodiscard]] bool assign(const detail_abi::Engine& other) final {
    if (other.vector_bytes() != vector_bytes()) return false;
    solver_ = static_cast<const EngineOf&>(other).solver_;
    return true;
  }

  [[nodiscard]] int vector_bytes() const noexcept final { return dense::vector_bytes; }

  void get_result_shapes(Dimensions* shapes) const noexcept final {
    Interface::with_fields(solver_.result(),
                           [&](const auto&... fields) { ((*shapes++ = shape_of(fields)), ...); });
  }

  void get_result(Places places) const noexcept final {
    Interface::with_fields(solver_.result(),
                           [&](const auto&... fields) { (copy_field(*places++, fields), ...); });
  }

  InputError prepare() noexcept final { return solver_.prepare(); }

 protected:
  Solver solver_;

 private:
  template <typename Field>
  static Dimensions shape_of([[maybe_unused]] const Field& field) noexcept {
    if constexpr (is_matrix_field<Field>) return {int(field.rows()), int(field.cols())};
    return {};
  }

  template <typename Field>
  static void copy_field(void* place, const Field& field) noexcept {
    if constexpr (is_matrix_field<Field>) {
      using Entries = dense::Span<const double, dynamic, dense::lanes_for<double>(dynamic)>;
      dense::Span<double, dynamic, 1> out(static_cast<double*>(place), int(field.size()));
      dense::copy_out(out, Entries(field.data(), out.size()));
    } else {
      std::memcpy(place, &field, sizeof field);
    }
  }
};

}  // namespace pathwise::PATHWISE_TARGET::detail::archived
