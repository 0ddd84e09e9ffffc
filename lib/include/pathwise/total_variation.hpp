// Denoises a signal or an image w exactly, by following the path of
//
//   minimize  loss(x) + rho * (sum of |x_i - x_j| over neighbours in a column or a row)
//
// up from x = w, or by jumping ahead on it, in memory linear in the pixels.
// docs/regularization.md is the manual.
#pragma once
#include "pathwise/detail/hide_macros.hpp"

#include "pathwise/detail/total_variation/driver.hpp"
#include "pathwise/total_variation_types.hpp"

namespace pathwise::PATHWISE_TARGET::total_variation {

// A signal is an image of one column.
template <typename Scalar, int Height, int Width = 1, typename Traits = DefaultTraits>
class Solver : detail::Checked<Scalar, Traits, DefaultTraits, detail::AtLeastOne<Height, Width>>,
               detail::PenaltyOnly<Traits> {
 public:
  using Options = total_variation::Options<Scalar>;
  using Result = total_variation::Result<Scalar, Height, Width>;
  using Iteration = total_variation::Iteration<Scalar>;

  Solver() : Solver(detail::Extent<Height>(), detail::Extent<Width>()) {}
  explicit Solver(int height, int width = 1) { resize(height, width); }

  // A new size clears the image; the present size changes nothing. Errors name "size", with index 0
  // for the height and 1 for the width.
  void resize(int height, int width = 1) { driver_.resize(height, width); }

  [[nodiscard]] int height() const noexcept { return driver_.grid().height(); }
  [[nodiscard]] int width() const noexcept { return driver_.grid().width(); }

  // w, which is required. Errors name "image".
  template <typename Derived>
  void set_image(const Eigen::MatrixBase<Derived>& image) noexcept {
    if constexpr (detail::takes_matrix<Scalar, Height, Width, Derived>()) driver_.set_image(image);
  }

  // Squared until set. Errors name "loss".
  void set_loss(Loss loss) noexcept { driver_.set_loss(loss); }

  // Required. An infinite one asks for the whole path. Errors name "rho".
  void set_rho(Scalar rho) noexcept { driver_.set_rho(rho); }

  template <typename Observer = NoObserver>
  const Result& solve(const Options& options = {}, Observer&& observer = {}) noexcept {
    if constexpr (detail::observes_iterations<Observer, Iteration>())
      driver_.solve(options, observer);
    return result();
  }

  // Solves from rho = 0, and shows the observer a PathPoint at each event. Its x lists the pixels
  // column by column, which takes a pass over them all; its multipliers are empty.
  template <typename Observer>
  const Result& trace_path(Observer&& observer, const Options& options = {}) noexcept {
    if constexpr (detail::observes_path<Observer, Scalar>()) driver_.trace(options, observer);
    return result();
  }

  [[nodiscard]] const Result& result() const noexcept { return driver_.result(); }

 private:
  detail::total_variation::Driver<Scalar, Height, Width> driver_;
};

}  // namespace pathwise::PATHWISE_TARGET::total_variation

#include "pathwise/detail/restore_macros.hpp"
