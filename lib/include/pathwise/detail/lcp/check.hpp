// The tests behind a complementarity problem's `optimal` and `infeasible`, on the caller's data.
#pragma once

#include "pathwise/detail/check/certificates.hpp"
#include "pathwise/detail/dense/vector_ops.hpp"
#include "pathwise/detail/lcp/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::lcp {

// Sums the terms of each row, and their magnitudes, to judge what is left.
template <typename Scalar, int Kind>
class RowSums {
 public:
  using Vector = dense::Vector<Scalar, Kind>;

  void reset(int size) {
    for (Vector* each : {&values_, &magnitudes_, &column_}) each->reset(size);
  }

  template <typename Data>
  PATHWISE_SHARED void start(const Data& data, Scalar sign) noexcept {
    dense::transform(
        values_, [sign](auto a) { return sign * a; }, data.vector());
    dense::transform(
        magnitudes_, [](auto a) { return dense::abs(a); }, data.vector());
  }

  // Adds matrix k of the data, times x.
  template <typename Data, typename X>
  void add(const Data& data, int k, const X& x) noexcept {
    for (int j = 0; j < data.size(); ++j) {
      const Scalar factor = x[j];
      if (factor == 0) continue;
      const auto add_entry = [&](int i, auto value, auto magnitude, auto a) PATHWISE_INLINE_LAMBDA {
        dense::store(&values_[i], value + factor * a);
        dense::store(&magnitudes_[i], magnitude + dense::abs(factor * a));
      };
      if constexpr (Data::is_borrowed) {
        data.copy_column(column_, k, j);
        dense::for_each_packet(add_entry, values_, magnitudes_, column_);
      } else {
        dense::for_each_packet(add_entry, values_, magnitudes_, data.matrix(k).col(j));
      }
    }
  }

  // Both at once, for a copied matrix and a list of the entries of x, which it also fills in.
  template <typename Data, typename Entry>
  PATHWISE_INLINE void sum_listed(const Data& data, const Entry* entries, int count,
                                  Vector& x) noexcept {
    constexpr int lanes = Vector::lanes;
    using P = dense::PacketIn<Vector>;
    const auto sum_packet = [&](int i, P value) PATHWISE_INLINE_LAMBDA {
      P magnitude = dense::abs(value), own{};
      for (int k = 0; k < count; ++k) {
        const P factor = dense::broadcast<lanes>(entries[k].value);
        const P term = factor * dense::load<lanes>(&data.matrix(0)(i, entries[k].index));
        value += term;
        magnitude += dense::abs(term);
        own = dense::select(dense::lane_numbers<Scalar, lanes>() == Scalar(entries[k].index - i),
                            factor, own);
      }
      dense::store(&values_[i], value);
      dense::store(&magnitudes_[i], magnitude);
      dense::store(&x[i], own);
    };
    dense::for_each_packet(sum_packet, data.vector());
  }

  [[nodiscard]] const Vector& values() const noexcept { return values_; }
  [[nodiscard]] const Vector& magnitudes() const noexcept { return magnitudes_; }

  // `constant` is the row's own entry of q or b, and `unit` is the size of that whole vector in
  // this row's units.
  [[nodiscard]] bool excuses(int i, Scalar violation, Scalar constant, Scalar unit,
                             Scalar tolerance) const noexcept {
    const Scalar size = std::max(std::abs(constant), unit);
    // The unit may come from a part of the problem that has nothing to do with this row, so it must
    // not explain away a load of the row's own.
    const Scalar of_others =
        constant == 0 ? unit : std::min(unit, std::max(magnitudes_[i], Scalar(1)));
    const Scalar allowed =
        tolerance * (std::abs(constant) + std::min(share_of_terms<Scalar> * magnitudes_[i], unit)) +
        std::min(tolerance, load_rounding<Scalar>) * of_others;
    // A sum of huge terms can come out right by luck.
    const Scalar at_worst = violation + epsilon<Scalar> * magnitudes_[i];
    return violation <= allowed && at_worst <= std::sqrt(tolerance) * size &&
           magnitudes_[i] + size < infinity<Scalar>;
  }

 private:
  Vector values_;
  Vector magnitudes_;
  Vector column_;
};

// A narrow margin also fits a solvable problem whose matrix is nearly singular, and whose solution
// is large beside its loads.
enum class Margin : std::uint8_t { narrow, wide };

// Whether p'(each matrix) <= 0, with equality in the columns of free variables, while
// sign * p'(the data's vector) is below 0 by more than rounding, of its own and of any other terms.
template <typename Data, typename Vector, typename Scalar = typename Data::Scalar>
[[nodiscard]] bool is_certificate(const Data& data, int matrices, int sign, const Vector& p,
                                  Margin margin, Scalar other_terms = 0) noexcept {
  Cancellation<Scalar> cancellation(column_tolerance<Scalar>);
  for (int k = 0; k < matrices; ++k) {
    for (int j = 0; j < data.size(); ++j) {
      ProductSum<Scalar> products;
      for (int i = 0; i < data.size(); ++i) {
        if (p[i] != 0) products.add(data.entry(k, i, j), p[i]);
      }
      const Sum<Scalar> column = products.total();
      if (!cancellation.accepts_as_zero(column) && !(j < data.pairs() && column.value < 0))
        return false;
    }
  }
  ProductSum<Scalar> constant;
  for (int i = 0; i < data.size(); ++i) constant.add(Scalar(sign) * data.vector()[i], p[i]);
  constant.add(other_terms, cancellation.margin());
  return constant.total().is_negative(margin == Margin::wide
                                          ? wide_margin<Scalar>
                                          : std::max(load_rounding<Scalar>, cancellation.margin()));
}

}  // namespace pathwise::PATHWISE_TARGET::detail::lcp
