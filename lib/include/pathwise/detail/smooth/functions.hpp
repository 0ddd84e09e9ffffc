// The objective and the nonlinear constraints of a smooth problem, as its method sees them. The
// calls are virtual so that every kind of problem shares one copy of the method's code.
#pragma once

#include <cstdint>

#include "pathwise/detail/dense/storage.hpp"
#include "pathwise/status.hpp"

namespace pathwise::PATHWISE_TARGET::detail::smooth {

// Function 0 is the objective, and function 1 + i is constraint i.
inline constexpr int objective_function = 0;

[[nodiscard]] constexpr InputError function_error(int function, Fault fault) noexcept {
  return {function == objective_function ? "objective" : "constraints", fault, function - 1};
}

enum class Family : std::uint8_t {
  quadratic,   // Convexity is tested up front, and the variables may have any units.
  posynomial,  // Convex by construction, in variables that are logarithms.
  opaque,      // The caller's code.
};

template <typename Scalar>
struct FunctionValue {
  Scalar value = 0;
  Scalar magnitude = 0;  // Of the terms that were added up, where known. It bounds the rounding.
};

template <typename Scalar, int Variables>
class SmoothFunctions {
 public:
  using Vector = dense::Vector<Scalar, Variables>;
  using Column = dense::Span<Scalar, Variables, Vector::lanes>;
  using Square = dense::Matrix<Scalar, Variables, Variables>;

  static constexpr bool may_be_opaque = true;
  [[nodiscard]] virtual Family family() const noexcept = 0;

  // The value is not finite outside the function's domain.
  virtual FunctionValue<Scalar> evaluate(int function, const Vector& x,
                                         Column gradient) noexcept = 0;

  // sum += weight * Hessian, in both triangles, at the x last evaluated.
  virtual void add_hessian(int function, Scalar weight, const Vector& x, Square& sum) noexcept = 0;

  // Writes the vector whose product with the ray is the slope far out along it, or says that it is
  // not known. For a quadratic that holds only where the Hessian takes the ray to 0.
  [[nodiscard]] virtual bool final_gradient(int /*function*/, const Vector& /*ray*/,
                                            Column /*gradient*/) const noexcept {
    return false;
  }

  // How strongly each variable enters the function's linear part, or its curved part, up to a
  // common factor. Only the quadratic family is asked.
  virtual void profile(int /*function*/, bool /*curved*/, Column /*sizes*/) const noexcept {}

 protected:
  ~SmoothFunctions() = default;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::smooth
