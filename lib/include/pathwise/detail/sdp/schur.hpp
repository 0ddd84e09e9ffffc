// The Schur complement M_kl = tr(F_k W F_l W), with W = RR', from the nonzeros of the F. K.
// Fujisawa, M. Kojima and K. Nakata, "Exploiting sparsity in primal-dual interior-point methods for
// semidefinite programming", 1997.
#pragma once

#include "pathwise/detail/sdp/congruence.hpp"
#include "pathwise/detail/sdp/nt_scaling.hpp"

namespace pathwise::PATHWISE_TARGET::detail::sdp {

template <typename Shape>
class SchurComplement {
 public:
  using Scalar = typename Shape::Scalar;
  using Problem = SdpProblem<Shape>;

  void reset(int largest_order) {
    batch_.reset(static_cast<std::size_t>(lanes) * largest_order * (largest_order + 1) / 2);
  }

  // Adds one block's part to the lower triangle of `out`. Each pair of terms is taken at the denser
  // one, so that a dense matrix among sparse ones is seldom read.
  template <typename Matrix>
  void add_block(Matrix& out, const Problem& problem, int b, NtScaling<Shape>& scaling,
                 Congruence<Shape>& congruence) noexcept {
    const Block block = problem.layout()[b];
    auto& work = scaling.load(block, false);
    work.multiply(work.middle, work.outer, work.outer);
    dense::transform_matrix(
        work.outer, [](auto a) { return a; }, work.middle);

    const Range<Term> terms = problem.pattern().terms(b);
    const auto add = [&](const Term& one, const Term& other, Scalar trace) {
      const auto [column, row] = std::minmax(one.matrix, other.matrix);
      if (row < problem.variables()) out(row, column) += trace;
    };
    const Term* term = terms.begin();
    for (Scalar entries = 0; term != terms.end(); ++term) {
      entries += Scalar(term->count);
      if (is_quicker_whole(block, *term, entries)) break;
      if (term->matrix == problem.variables()) continue;
      problem.for_each_nonzero(block, *term, [&](int p, int q, Scalar value) {
        const Scalar *const left = &work.outer(0, p), *const right = &work.outer(0, q);
        const auto entry = [=](int i, int j) { return left[i] * right[j] + right[i] * left[j]; };
        for (const Term& other : Range<Term>{terms.begin(), term + 1})
          add(*term, other,
              (p == q ? value / 2 : value) * trace<Scalar>(problem, block, other, entry));
      });
    }
    // The rest are formed whole, one in each lane, so that one pass over a term serves them all.
    const Block alone{block.order};
    const auto entries = [&](int i, int j) {
      return dense::load<lanes>(&batch_[alone.lower(i, j) * lanes]);
    };
    for (int width = 0; term != terms.end(); term += width) {
      width = std::min(lanes, static_cast<int>(terms.end() - term));
      for (int l = 0; l < width; ++l) {
        if (term[l].matrix == problem.variables()) continue;
        congruence.form(problem, block, term[l], work);
        alone.for_each_entry(
            [&](int i, int j, int at) { batch_[at * lanes + l] = work.middle(i, j); });
      }
      for (const Term& other : Range<Term>{terms.begin(), term + width}) {
        const P traces = trace<P>(problem, block, other, entries);
        for (int l = std::max(0, static_cast<int>(&other - term)); l < width; ++l)
          add(term[l], other, dense::lane(traces, l));
      }
    }
  }

 private:
  static constexpr int lanes = dense::lanes_for<Scalar>(dynamic);
  using P = dense::Packet<Scalar, lanes>;

  // Whether all of W F W costs less, a packet at a time, than so many of its entries one by one.
  static bool is_quicker_whole(const Block& block, const Term& term, Scalar entries) noexcept {
    const int rows = std::min(block.order, 2 * term.count);
    return 4 * entries * Scalar(term.count) > Scalar(rows + lanes) * Scalar(block.order) *
                                                  Scalar(dense::packet_count(block.order, lanes));
  }

  // Of the term times the symmetric matrix that has entry(i, j).
  template <typename Sum, typename Entry>
  static Sum trace(const Problem& problem, const Block& block, const Term& term,
                   Entry entry) noexcept {
    Sum sum{};
    problem.for_each_nonzero(block, term, [&](int i, int j, Scalar value) {
      sum += (i == j ? value : 2 * value) * entry(i, j);
    });
    return sum;
  }

  dense::Array<Scalar, product_kind(lanes, Shape::packed), sizeof(P)> batch_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::sdp
