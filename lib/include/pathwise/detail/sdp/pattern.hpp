// Where the matrices of a semidefinite program are not zero, block by block.
#pragma once

#include "pathwise/detail/sdp/block_layout.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

// In the lower triangle of a block. The layout refuses an order that would not fit.
struct Place {
  std::uint16_t row = 0;
  std::uint16_t column = 0;
};

template <typename Element>
struct Range {
  const Element* first = nullptr;
  const Element* last = nullptr;

  [[nodiscard]] const Element* begin() const noexcept { return first; }
  [[nodiscard]] const Element* end() const noexcept { return last; }
};

// One block of one matrix, if that is not zero.
struct Term {
  int matrix = 0;
  int first = 0;  // Of its places.
  int count = 0;
};

template <typename Shape>
class Pattern {
 public:
  using Layout = BlockLayout<Shape>;

  void reset(const Layout& layout, int matrices) {
    const auto count = static_cast<std::size_t>(matrices);
    places_.reset(count * layout.packed_size());
    terms_.reset(count * layout.count());
    first_terms_.reset(static_cast<std::size_t>(layout.count()) + 1);
    nonzeros_ = 0;
  }

  // Each column of `matrices` is a packed matrix.
  template <typename Matrices>
  void find(const Layout& layout, const Matrices& matrices) noexcept {
    nonzeros_ = 0;
    int terms = 0;
    for (int b = 0; b < layout.count(); ++b) {
      for (int k = 0; k < matrices.cols(); ++k) {
        const int first = nonzeros_;
        list_places(layout[b], &matrices(layout[b].first_packed, k));
        if (nonzeros_ > first) insert({k, first, nonzeros_ - first}, first_terms_[b], terms++);
      }
      first_terms_[b + 1] = terms;
    }
  }

  [[nodiscard]] int nonzeros() const noexcept { return nonzeros_; }

  // The sparsest come first.
  [[nodiscard]] Range<Term> terms(int block) const noexcept {
    return {terms_.data() + first_terms_[block], terms_.data() + first_terms_[block + 1]};
  }

  [[nodiscard]] Range<Place> places(const Term& term) const noexcept {
    return {places_.data() + term.first, places_.data() + term.first + term.count};
  }

 private:
  template <typename Scalar>
  void list_places(const Block& block, const Scalar* column) noexcept {
    for (int j = 0; j < block.order; column += block.order - j++) {
      // Most columns of a sparse matrix are zero, and this sum needs no branch.
      const int length = block.order - j;
      if (Eigen::Map<const EigenVector<Scalar, dynamic>>(column, length).cwiseAbs().sum() == 0)
        continue;
      for (int i = 0; i < length; ++i) {
        if (column[i] != 0)
          places_[nonzeros_++] = {static_cast<std::uint16_t>(j + i), static_cast<std::uint16_t>(j)};
      }
    }
  }

  void insert(const Term& term, int first, int end) noexcept {
    for (; end > first && terms_[end - 1].count > term.count; --end) terms_[end] = terms_[end - 1];
    terms_[end] = term;
  }

  static constexpr int matrix_count = sum_kind(Shape::variables, 1);

  dense::Array<Place, product_kind(matrix_count, Shape::packed)> places_;
  dense::Array<Term, product_kind(matrix_count, Shape::order)> terms_;
  dense::Array<int, sum_kind(Shape::order, 1)> first_terms_;
  int nonzeros_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
