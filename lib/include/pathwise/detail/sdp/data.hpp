// The data of a semidefinite program: minimize c'x subject to x_1 F_1 + ... + x_m F_m - F_0 >= 0.
#pragma once

#include "pathwise/detail/dense/assign.hpp"
#include "pathwise/detail/dense/products.hpp"
#include "pathwise/detail/input/changes.hpp"
#include "pathwise/detail/input/faults.hpp"
#include "pathwise/detail/sdp/pattern.hpp"
#include "pathwise/detail/sdp/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

// The matrices are numbered by their variable, and F_0 comes after them.
template <typename Shape>
class SdpProblem {
 public:
  using Scalar = typename Shape::Scalar;
  using Layout = BlockLayout<Shape>;

  template <typename Orders>
  [[nodiscard]] bool has_size(int variables, const Orders& orders) const noexcept {
    const auto has_order = [](const Block& block, int order) { return block.order == order; };
    return !size_error_ && variables == this->variables() &&
           std::equal(layout_.begin(), layout_.end(), std::begin(orders), std::end(orders),
                      has_order);
  }

  // Zeroes the matrices. Sizes that are refused leave the problem as it was, but for the error.
  template <typename Orders>
  [[nodiscard]] bool reset(int variables, const Orders& orders) {
    has_changed_ = true;
    size_error_ = check_sizes(variables, orders);
    if (size_error_) return false;
    layout_.reset(orders);
    cost_.reset(variables);
    matrices_.reset(layout_.packed_size(), variables + 1);
    pattern_.reset(layout_, variables + 1);
    faults_.reset(static_cast<std::size_t>(variables + 1) * layout_.count());
    cost_changes_.reset(variables > 0 ? 1 : 0);
    index_error_ = {};
    misshapen_ = -1;
    return true;
  }

  [[nodiscard]] int variables() const noexcept { return cost_.size(); }
  [[nodiscard]] const Layout& layout() const noexcept { return layout_; }
  [[nodiscard]] const typename Shape::ByVariable& cost() const noexcept { return cost_; }
  [[nodiscard]] const auto& matrices() const noexcept { return matrices_; }
  [[nodiscard]] auto packed(int matrix) const noexcept { return matrices_.col(matrix); }
  [[nodiscard]] auto constant() const noexcept { return packed(variables()); }

  // This and all that rests on it hold from `take_change` on.
  [[nodiscard]] const Pattern<Shape>& pattern() const noexcept { return pattern_; }
  [[nodiscard]] bool is_sparse() const noexcept {
    return pattern_.nonzeros() < std::int64_t{matrices_.rows()} * matrices_.cols() / sparsity;
  }

  // Calls visit(i, j, value) for the lower triangle.
  template <typename Visit>
  void for_each_nonzero(const Block& block, const Term& term, Visit visit) const noexcept {
    const Scalar* const values = packed(term.matrix).data();
    for (const auto [i, j] : pattern_.places(term)) visit(i, j, values[block.lower(i, j)]);
  }

  // Calls visit(matrix, block, i, j, value).
  template <typename Visit>
  void for_each_nonzero(Visit visit) const noexcept {
    for (int b = 0; b < layout_.count(); ++b) {
      const Block block = layout_[b];
      for (const Term& term : pattern_.terms(b)) {
        for_each_nonzero(block, term, [&](int i, int j, Scalar value) {
          visit(term.matrix, block, i, j, value);
        });
      }
    }
  }

  // out = x_1 F_1 + ... + x_m F_m
  void combine(typename Shape::Packed& out, const Scalar* x) const noexcept {
    if (is_sparse()) {
      dense::set_zero(out);
      for_each_nonzero([&](int k, const Block& block, int i, int j, Scalar value) {
        if (k < variables()) out[block.lower(i, j)] += x[k] * value;
      });
    } else {
      const auto column = [this](int k) PATHWISE_INLINE_LAMBDA { return packed(k).data(); };
      dense::combine_columns<dense::Into::assign>(out, variables(), column, x);
    }
  }

  // The same, less tau F_0.
  void evaluate(typename Shape::Packed& out, const Scalar* x, Scalar tau) const noexcept {
    combine(out, x);
    dense::add_scaled(out, -tau, constant());
  }

  // out_k -= tr(F_k Y), for a packed Y with twice each entry off the diagonal.
  void subtract_traces(typename Shape::ByVariable& out,
                       const typename Shape::Packed& y) const noexcept {
    if (!is_sparse()) {
      for (int k = 0; k < variables(); ++k) out[k] -= dense::dot(y, packed(k));
      return;
    }
    for (int b = 0; b < layout_.count(); ++b) {
      const Block block = layout_[b];
      for (const Term& term : pattern_.terms(b)) {
        if (term.matrix == variables()) continue;
        Scalar sum = 0;
        for_each_nonzero(block, term,
                         [&](int i, int j, Scalar value) { sum += value * y[block.lower(i, j)]; });
        out[term.matrix] -= sum;
      }
    }
  }

  template <typename Derived>
  void set_gradient(const Eigen::MatrixBase<Derived>& cost) noexcept {
    has_changed_ = true;
    if (cost_changes_.record(1, has_length(cost, variables()))) dense::assign(cost_, cost);
  }

  // Whether a setter's indices name a block of a matrix. If not, the next check reports it.
  [[nodiscard]] bool admits_coefficient(int variable, int block) noexcept {
    return admits(variable >= 0 && variable < variables() && has_block(block),
                  {"coefficient", Fault::out_of_range, variable, block});
  }
  [[nodiscard]] bool admits_constant(int block) noexcept {
    return admits(has_block(block), {"constant", Fault::out_of_range, block});
  }

  template <typename Derived>
  void set_block(int matrix, int b, const Eigen::MatrixBase<Derived>& given) noexcept {
    const Block& block = layout_[b];
    if (const Fit fits = has_shape(given, block.order, block.order); !fits) {
      const InputError place = error_in(matrix, b, Fault::wrong_size);
      shape_error_ = fits.error(place.field, place.index, place.column);
      misshapen_ = place_of_block(matrix, b);
      fault(matrix, b) = Fault::wrong_size;
      return;
    }
    const auto& values = dense::without_temporary(given.derived());
    const auto entry = [&](int i, int j) { return values(i, j); };
    Scalar* packed = &matrices_(block.first_packed, matrix);
    bool is_plain = true;  // Finite and exactly symmetric.
    for (int j = 0; j < block.order; ++j) {
      for (int i = j; i < block.order; ++i)
        is_plain &= (*packed++ = values(i, j)) - values(j, i) == 0;
    }
    InputError error;
    if (!is_plain) error = find_non_finite("", block.order, block.order, entry);
    if (!is_plain && !error) error = find_asymmetry("", block.order, entry);
    fault(matrix, b) = error.fault;
  }

  void set_entry(int matrix, int b, int i, int j, Scalar value) noexcept {
    const Block& block = layout_[b];
    if (admits(std::min(i, j) >= 0 && std::max(i, j) < block.order,
               error_in(matrix, b, Fault::out_of_range))) {
      matrices_(block.packed(i, j), matrix) = value;
    }
  }

  // The first fault. An index out of range changed nothing, so it is reported once.
  [[nodiscard]] InputError check() noexcept {
    if (size_error_) return size_error_;
    if (index_error_) return std::exchange(index_error_, {});
    if (const InputError error = cost_changes_.take_error([](Fields) { return "gradient"; }))
      return error;
    if (const auto error =
            find_non_finite("gradient", variables(), [&](int k) { return cost_[k]; })) {
      return error;
    }
    if (misshapen_ >= 0 && faults_[misshapen_] == Fault::wrong_size) return shape_error_;
    for (int matrix = 0; matrix <= variables(); ++matrix) {
      const bool is_finite = dense::all_finite(packed(matrix));
      for (int b = 0; b < layout_.count(); ++b) {
        Fault found = fault(matrix, b);
        if (found == Fault::none && !is_finite) found = entry_fault(matrix, layout_[b]);
        if (found != Fault::none) return error_in(matrix, b, found);
      }
    }
    return {};
  }

  // Whether a setter ran since the last call.
  [[nodiscard]] bool take_change() noexcept {
    if (has_changed_) pattern_.find(layout_, matrices_);
    return std::exchange(has_changed_, false);
  }

 private:
  template <typename Orders>
  static InputError check_sizes(int variables, const Orders& orders) noexcept {
    if (const InputError error = first_size_error({size_fault<Shape::variables>(variables)}))
      return error;
    for (const int order : orders) {
      if (order < 1) return SizeFault{Fault::not_positive, -1, order}.error(1);
    }
    const SizeFault found = Layout::find_fault(orders);
    return found ? found.error(1) : InputError{};
  }

  [[nodiscard]] bool has_block(int b) const noexcept { return b >= 0 && b < layout_.count(); }

  bool admits(bool is_in_range, const InputError& otherwise) noexcept {
    has_changed_ = has_changed_ || is_in_range;
    if (!is_in_range && !index_error_) index_error_ = otherwise;
    return is_in_range;
  }

  [[nodiscard]] int place_of_block(int matrix, int b) const noexcept {
    return matrix * layout_.count() + b;
  }
  Fault& fault(int matrix, int b) noexcept { return faults_[place_of_block(matrix, b)]; }

  [[nodiscard]] Fault entry_fault(int matrix, const Block& block) const noexcept {
    const auto entry = [&](int k) { return matrices_(block.first_packed + k, matrix); };
    return find_non_finite("", block.order * (block.order + 1) / 2, entry).fault;
  }

  [[nodiscard]] InputError error_in(int matrix, int b, Fault found) const noexcept {
    if (matrix == variables()) return {"constant", found, b};
    return {"coefficient", found, matrix, b};
  }

  static constexpr int matrix_count = sum_kind(Shape::variables, 1);

  Layout layout_;
  typename Shape::ByVariable cost_;
  dense::Matrix<Scalar, Shape::packed, matrix_count> matrices_;
  Pattern<Shape> pattern_;
  dense::Array<Fault, product_kind(matrix_count, Shape::order)> faults_;  // Of each block.
  Changes cost_changes_;
  int misshapen_ = -1;      // The last block that had a wrong shape,
  InputError shape_error_;  // and its error.
  InputError size_error_{"size", Fault::not_set};
  InputError index_error_;
  bool has_changed_ = true;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
