// The x that is returned, held against the caller's rows and the limits that the levels left.
#pragma once

#include "pathwise/detail/priority/point.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

template <typename Data>
class Answer {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) {
    x.reset(data.size());
    for (auto* vector : {&values_, &terms_}) vector->reset(data.rows());
  }

  // Returns the first level before `end` that x does not keep, or else `end`.
  [[nodiscard]] PATHWISE_OUT_OF_LINE int take(const Data& data, const Basis<Data>& basis,
                                              const Point<Data>& point, int end,
                                              Scalar tolerance) noexcept {
    int kept = bounds_level;
    // Noise in place of a zero breaks a row that has no other terms.
    for (const bool drops_noise : {false, true}) {
      for (int k = 0; k < data.variables(); ++k) {
        const Scalar value = point.value(k);
        const bool is_noise = drops_noise && std::abs(value) <= point.allowances()[k];
        x[k] = std::clamp(is_noise || !std::isfinite(value) ? 0 : value, data.lower()[k],
                          data.upper()[k]);
      }
      evaluate(data, basis, x);
      kept = first_broken(data, point, end, tolerance);
      if (kept == end) break;
    }
    return kept;
  }

  [[nodiscard]] Scalar violation(const Data& data, int i) const noexcept {
    const int j = data.first_row() + i;
    return dense::max(excess(values_[i], data.lower()[j], data.upper()[j]), Scalar(0));
  }

  // Whether no limit ends the ray that begins this stacked vector.
  [[nodiscard]] bool is_endless(const Data& data, const Basis<Data>& basis,
                                const Point<Data>& point,
                                const typename Data::Stacked& ray) noexcept {
    evaluate(data, basis, ray);
    for (int i = 0; i < data.rows(); ++i) {
      const int j = data.first_row() + i;
      if (std::abs(values_[i]) > certificate_tolerance<Scalar> * terms_[i] &&
          std::isfinite(values_[i] > 0 ? point.upper[j] : point.lower[j]))
        return false;
    }
    return true;
  }

  typename Data::Stacked x;  // In its first entries.

 private:
  void evaluate(const Data& data, const Basis<Data>& basis,
                const typename Data::Stacked& at) noexcept {
    if constexpr (Data::has_rows) {
      dense::multiply(values_, basis.rows(), data.bounds_of(at));
      dense::set_zero(terms_);
      add_magnitudes(terms_, basis.rows(), at);
    }
  }

  // A level's rows share their allowances, as they do their cost.
  [[nodiscard]] int first_broken(const Data& data, const Point<Data>& point, int end,
                                 Scalar tolerance) noexcept {
    const auto loss = [tolerance](auto value, auto terms, auto lower, auto upper, auto doubt) {
      return dense::max(excess(value, lower, upper), decltype(value){}) -
             allowed_violation(value, terms, tolerance) - doubt;
    };
    auto& losses = terms_;
    dense::transform(losses, loss, values_, terms_, data.rows_of(point.lower),
                     data.rows_of(point.upper), data.rows_of(point.doubts));
    if (dense::all_of([](auto each) { return each <= 0; }, losses)) return end;
    const auto& levels = data.levels;
    for (int level = levels.after(bounds_level); level < end; level = levels.after(level)) {
      Scalar sum = 0;
      for (int i = 0; i < data.rows(); ++i) {
        if (levels.of_row(i) == level) sum += levels.scale(i, levels.style(level)) * losses[i];
      }
      if (!(sum <= 0)) return level;
    }
    return end;
  }

  typename Data::RowVector values_, terms_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
