// Changes the variables so that chosen lines become coordinates, by Gauss-Jordan elimination.
//
// The table holds every line in the present coordinates: v = T xi. Its first lines are the bounds,
// so they give x. Coordinate p < count() is line(p) divided by pivot(p), and the others are free. A
// line that depends on the chosen ones has exact zeros in the free coordinates, so that no weight
// on it, however large, can leak into them.
#pragma once

#include "pathwise/detail/conic/problem.hpp"

namespace pathwise::PATHWISE_TARGET::detail::conic {

template <typename Problem>
class Basis {
 public:
  using Scalar = typename Problem::Scalar;
  using Stacked = typename Problem::Stacked;

  void reset(const Problem& problem) {
    table_.reset(problem.lines(), problem.variables());
    for (Stacked* each : {&remainders_, &sizes_, &noise_, &others_}) each->reset(problem.lines());
    dense::fill(others_, Scalar(1));
    lines_.reset(problem.variables());
    per_pivots_.reset(problem.variables());
  }

  // Fill it, and then `begin`.
  [[nodiscard]] typename Problem::Table& table() noexcept { return table_; }

  void begin() noexcept {
    count_ = 0;
    growth_ = 1;
    find_remainders();
    dense::copy(sizes_, remainders_);
    dense::transform(
        noise_, [](P size) { return rounding<Scalar> * size; }, sizes_);
  }

  // Takes the lines in the order of their rank times their largest free entry, and uses up `ranks`.
  // is_wanted(line, coordinate) may pass one over.
  template <typename Wanted>
  void extend(Stacked& ranks, Wanted is_wanted) noexcept {
    const auto score = [](P rank, P remainder) { return rank * remainder; };
    while (count_ < table_.cols()) {
      const int line = dense::find_largest(Scalar(0), score, ranks, remainders_);
      if (line < 0) return;
      ranks[line] = 0;
      int best = count_;
      for (int q = count_ + 1; q < table_.cols(); ++q) {
        if (std::abs(table_(line, q)) > std::abs(table_(line, best))) best = q;
      }
      if (is_wanted(line, best)) exchange(line, best);
    }
  }

  [[nodiscard]] int count() const noexcept { return count_; }
  [[nodiscard]] int line(int p) const noexcept { return lines_[p]; }
  [[nodiscard]] Scalar per_pivot(int p) const noexcept { return per_pivots_[p]; }
  // The most that a chosen line was larger than its pivot.
  [[nodiscard]] Scalar growth() const noexcept { return growth_; }

 private:
  using P = dense::PacketIn<Stacked>;

  void exchange(int line, int coordinate) noexcept {
    const int p = count_++;
    const auto pivot = table_.col(p), chosen = table_.col(coordinate);
    const Scalar per_pivot = 1 / chosen[line], noise = noise_[line];
    const auto swap = [&](int i, P a, P b) {
      dense::store(pivot.data() + i, b);
      dense::store(chosen.data() + i, a);
    };
    dense::for_each_packet(swap, pivot, chosen);
    lines_[p] = line;
    per_pivots_[p] = per_pivot;

    others_[line] = 0;
    for (int q = 0; q < table_.cols(); ++q) {
      const Scalar entry = table_(line, q);
      if (q == p || entry == 0) continue;
      const Scalar factor = std::abs(entry) > noise ? entry * per_pivot : Scalar(0);
      dense::transform(
          table_.col(q), [factor](P a, P b, P kept) { return (a - factor * b) * kept; },
          table_.col(q), pivot, others_);
    }
    others_[line] = 1;

    // What cancelled in the chosen line is noise in each line that it was taken out of.
    const Scalar growth = sizes_[line] * std::abs(per_pivot);
    growth_ = std::max(growth_, growth);
    const auto spread = [share = rounding<Scalar> * std::max(growth, Scalar(1))](P old, P a) {
      return dense::max(old, dense::abs(a) * share);
    };
    dense::transform(noise_, spread, noise_, pivot);
    find_remainders();
    clear_dependent_lines();
  }

  void find_remainders() noexcept {
    const auto find = [&](int i, P /*old*/) {
      P largest{};
      for (int q = count_; q < table_.cols(); ++q)
        largest = dense::max(dense::abs(dense::load<Stacked::lanes>(&table_(i, q))), largest);
      dense::store(remainders_.data() + i, largest);
    };
    dense::for_each_packet(find, remainders_);
  }

  void clear_dependent_lines() noexcept {
    const auto kept = [](P a, P remainder, P noise) { return remainder > noise ? a : P{}; };
    const auto is_kept = [&](P remainder, P noise) {
      return kept(remainder, remainder, noise) == remainder;
    };
    if (dense::all_of(is_kept, remainders_, noise_)) return;
    for (int q = count_; q < table_.cols(); ++q)
      dense::transform(table_.col(q), kept, table_.col(q), remainders_, noise_);
    dense::transform(remainders_, kept, remainders_, remainders_, noise_);
  }

  typename Problem::Table table_;
  Stacked remainders_;  // Each line's largest entry in the free coordinates,
  Stacked sizes_;       // the same at the start,
  Stacked noise_;       // and what rounding may have left there.
  Stacked others_;      // Ones, but for the line of an exchange.
  dense::Array<int, Problem::variable_kind> lines_;
  typename Problem::Variables per_pivots_;
  int count_ = 0;
  Scalar growth_ = 1;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::conic
