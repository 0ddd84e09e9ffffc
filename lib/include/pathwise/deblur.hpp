// Sharpens a blurred and noisy image w:
//
//   minimize  loss(K x) + rho * (sum of |x_i - x_j| over neighbours in a column or a row)
//
// where K is a convolution, in memory linear in the pixels. docs/regularization.md is the manual.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/deblur_types.hpp"
#include "pathwise/detail/total_variation/deblurring.hpp"

namespace pathwise::PATHWISE_TARGET::deblur {

// The kernel is a square whose side is odd.
template <typename Scalar, int Height, int Width, int KernelSide, typename Traits = DefaultTraits>
class Solver : detail::Checked<Scalar, Traits, DefaultTraits,
                               detail::AtLeastOne<Height, Width, KernelSide>> {
 public:
  using Options = deblur::Options<Scalar>;
  using Result = deblur::Result<Scalar, Height, Width>;
  using Iteration = deblur::Iteration<Scalar>;

  Solver()
      : Solver(detail::Extent<Height>(), detail::Extent<Width>(), detail::Extent<KernelSide>()) {}
  Solver(int height, int width, int kernel_side) { resize(height, width, kernel_side); }

  // New sizes clear the image, the kernel and rho; the present ones change nothing. Errors name
  // "size", with the index of the argument.
  void resize(int height, int width, int kernel_side) {
    driver_.resize(height, width, kernel_side);
  }
  [[nodiscard]] int height() const noexcept { return static_cast<int>(result().x.rows()); }
  [[nodiscard]] int width() const noexcept { return static_cast<int>(result().x.cols()); }

  // w, which is required. Errors name "image".
  template <typename Derived>
  void set_image(const Eigen::MatrixBase<Derived>& image) noexcept {
    if constexpr (detail::takes_matrix<Scalar, Height, Width, Derived>()) driver_.set_image(image);
  }

  // What K makes of a single pixel of level 1, which lies at its middle. It is required, and no
  // entry is negative. Errors name "kernel".
  template <typename Derived>
  void set_kernel(const Eigen::MatrixBase<Derived>& kernel) noexcept {
    if constexpr (detail::takes_matrix<Scalar, KernelSide, KernelSide, Derived>())
      driver_.set_kernel(kernel);
  }

  // Squared until set. Errors name "loss".
  void set_loss(Loss loss) noexcept { driver_.set_loss(loss); }

  // Required, and positive. Errors name "rho".
  void set_rho(Scalar rho) noexcept { driver_.set_rho(rho); }

  template <typename Observer = NoObserver>
  const Result& solve(const Options& options = {}, Observer&& observer = {}) noexcept {
    if constexpr (detail::observes_iterations<Observer, Iteration>())
      driver_.solve(options, observer);
    return result();
  }

  [[nodiscard]] const Result& result() const noexcept { return driver_.result(); }

 private:
  detail::total_variation::Deblurring<Scalar, Height, Width, KernelSide> driver_;
};

}  // namespace pathwise::PATHWISE_TARGET::deblur

#include "pathwise/detail/restore_macros.hpp"
