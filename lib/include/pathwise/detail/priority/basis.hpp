// Coordinates for x: as many constraints as there are variables, whose values fix all the others.
//
// Column c of the tableau T is how every constraint moves when coordinate c moves by 1 and the
// others stay. It begins as [I; A], and one exchange is one step of Gauss-Jordan elimination. All
// levels and the objective work on the same tableau. It only proposes: what is decided by a small
// entry is first refined on the caller's rows.
#pragma once

#include "pathwise/detail/dense/triangle.hpp"
#include "pathwise/detail/priority/twins.hpp"
#include "pathwise/detail/priority/units.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

// The values of all constraints at some x, to twice the digits.
template <typename Stacked>
struct Values {
  void reset(int size) {
    for (Stacked* vector : {&high, &low, &noise}) vector->reset(size);
  }

  Stacked high, low;
  Stacked noise;  // How far the rounding of the data could move each, with the coordinates fixed.
  typename Stacked::Scalar error = 0;  // What refinement has left in x.
};

template <typename Data>
class Basis {
 public:
  using Scalar = typename Data::Scalar;
  using Stacked = typename Data::Stacked;
  using Coordinates = typename Data::VariableVector;

  void reset(const Data& data) {
    const int n = data.variables();
    tableau_.reset(data.size(), n);
    units_.reset(data);
    for (auto* list : {&members_, &wanted_, &entered_}) list->reset(static_cast<std::size_t>(n));
    places_.reset(static_cast<std::size_t>(data.size()));
    for (auto* vector : {&pivot_row_, &misses_, &doubts_}) vector->reset(n);
    aims_.reset(static_cast<std::size_t>(n));
    column_.reset(data.size());
    forget(data);
  }

  // The variables become the coordinates. `rebuild` must follow.
  void forget(const Data& data) noexcept {
    std::fill_n(places_.data(), data.size(), -1);
    for (int c = 0; c < data.variables(); ++c) members_[c] = places_[c] = c;
    is_fresh_ = false;
  }

  // After a change of A or H. `rebuild` must follow.
  void take_matrices(const Data& data) noexcept {
    units_.take_matrices(data);
    is_fresh_ = false;
  }

  // A new tableau for the same coordinates, but for rows that are not plainly independent.
  PATHWISE_OUT_OF_LINE void rebuild(const Data& data) noexcept {
    if (is_fresh_) return;
    const int n = data.variables();
    int count = 0;
    Coordinates& open = doubts_;  // The unit of each variable that is to leave.
    for (int k = 0; k < n; ++k) open[k] = is_member(k) ? 0 : units_.sizes[k];
    for (int r = 0; r < data.rows() && count < n; ++r) {
      wanted_[count] = units_.order[r];
      count += is_member(units_.order[r]) ? 1 : 0;
    }
    forget(data);
    for (int k = 0; k < n; ++k) {
      dense::set_zero(data.bounds_of(tableau_.col(k)));
      tableau_(k, k) = 1;
      dense::copy(data.rows_of(tableau_.col(k)), units_.rows.col(k));
    }
    wear_ = epsilon<Scalar>;
    for (int w = 0; w < count; ++w) {
      const int j = wanted_[w];
      read_row(j);
      int c = 0;
      Scalar largest = 0;
      for (int e = 0; e < entry_count_; ++e) {
        const Scalar size = std::abs(pivot_row_[entered_[e]]) * open[entered_[e]];
        if (size > largest) largest = size, c = entered_[e];
      }
      const Scalar share = largest / units_.sizes[j];
      if (!is_plain(share)) continue;
      open[c] = 0;
      eliminate(j, c, share);
    }
    is_fresh_ = true;
  }

  [[nodiscard]] int member(int c) const noexcept { return members_[c]; }
  [[nodiscard]] int place(int j) const noexcept { return places_[j]; }
  [[nodiscard]] bool is_member(int j) const noexcept { return places_[j] >= 0; }
  [[nodiscard]] const auto& tableau() const noexcept { return tableau_; }
  // Its first rows, which say how x moves.
  [[nodiscard]] auto variables() const noexcept {
    constexpr int kind = Data::variable_kind;
    return dense::Panel<const Scalar, kind, kind, Data::variable_lanes, dynamic>(
        tableau_.data(), tableau_.cols(), tableau_.cols(), int(tableau_.stride()),
        tableau_.width());
  }
  [[nodiscard]] const auto& rows() const noexcept { return units_.rows; }
  [[nodiscard]] const Stacked& sizes() const noexcept { return units_.sizes; }

  template <typename Vector>
  [[nodiscard]] Scalar extent(const Vector& stacked) const noexcept {
    return units_.extent(stacked);
  }

  // An entry, as a share of the most that it could be in its column.
  [[nodiscard]] Scalar share(int j, int c) const noexcept {
    const Scalar entry = std::abs(tableau_(j, c));
    return entry > 0 ? entry / units_.sizes[j] / extent(tableau_.col(c)) : 0;
  }

  // Whether so large an entry cannot be the tableau's own error.
  [[nodiscard]] bool is_plain(Scalar share) const noexcept { return share * share > wear_; }

  // Whether an entry is more than the rounding of its terms. If not, it becomes 0.
  [[nodiscard]] bool confirms(const Data& data, int j, int c) noexcept {
    if (is_plain(share(j, c))) return true;
    if (refine_column(data, c) && std::abs(tableau_(j, c)) > column_.noise[j]) return true;
    tableau_(j, c) = 0;
    return false;
  }

  // Returns whether the refinement converged. Otherwise the tableau `is_lost`.
  PATHWISE_OUT_OF_LINE bool refine_column(const Data& data, int c) noexcept {
    dense::copy(column_.high, tableau_.col(c));
    dense::set_zero(column_.low);
    is_fresh_ = false;
    // The noise includes the last correction, so the first must be out of the way.
    correct(data, column_);
    if (!refine(data, column_)) return false;
    // A variable that stays carries no error into a row.
    const auto doubt = [&](int k) {
      return dense::min(column_.noise[k], std::abs(column_.high[k]));
    };
    for (int j = data.first_row(); j < data.size(); ++j) {
      const Scalar entry = std::abs(column_.high[j]);
      if (entry > 0 && entry <= column_.noise[j] && stands_out(data, *this, j, column_.high, doubt))
        column_.noise[j] = 0;
    }
    const Scalar negligible = epsilon<Scalar> * extent(column_.high);
    for (int j = 0; j < data.size(); ++j) {
      // In ill-conditioned coordinates, much of x could be noise and still be needed.
      const Scalar entry = column_.high[j];
      const bool may_drop = !data.is_bound(j) || tableau_(j, c) == 0 ||
                            std::abs(entry) <= negligible * units_.sizes[j];
      tableau_(j, c) = may_drop && std::abs(entry) <= column_.noise[j] ? 0 : entry;
    }
    tableau_(members_[c], c) = 1;
    return true;
  }

  // Makes the other values follow from those of the coordinates.
  bool refine(const Data& data, Values<Stacked>& values) noexcept {
    for (int pass = 0; pass < most_passes; ++pass) {
      if (correct(data, values)) return true;
    }
    wear_ = infinity<Scalar>;
    is_fresh_ = false;
    return false;
  }

  [[nodiscard]] bool is_lost() const noexcept { return !(wear_ < infinity<Scalar>); }
  [[nodiscard]] Scalar wear() const noexcept { return dense::min(wear_, Scalar(1)); }
  void distrust() noexcept { is_fresh_ = false; }

  // Constraint j becomes coordinate c.
  void exchange(int j, int c) noexcept {
    read_row(j);
    eliminate(j, c, share(j, c));
    is_fresh_ = false;
  }

  // The last constraint that came in, in the coordinates before it did.
  [[nodiscard]] const Coordinates& pivot_row() const noexcept { return pivot_row_; }

 private:
  // Robots' rows are sparse, so it also lists the columns that are not 0.
  void read_row(int j) noexcept {
    int count = 0;
    for (int c = 0; c < tableau_.cols(); ++c) {
      pivot_row_[c] = tableau_(j, c);
      entered_[count] = c;
      count += std::abs(pivot_row_[c]) > 0 ? 1 : 0;
    }
    entry_count_ = count;
  }

  PATHWISE_OUT_OF_LINE void eliminate(int j, int c, Scalar share) noexcept {
    constexpr int lanes = Data::lanes;
    const Scalar inverse = 1 / pivot_row_[c];
    const auto update_run = [&](auto length, int top) PATHWISE_INLINE_LAMBDA {
      constexpr int packets = decltype(length)::value;
      dense::PacketIn<Stacked> column[packets];
      PATHWISE_UNROLL
      for (int p = 0; p < packets; ++p) {
        const int first = top + p * lanes;
        column[p] = dense::select(dense::lane_numbers<Scalar, lanes>() == Scalar(j - first),
                                  dense::broadcast<lanes>(Scalar(1)),
                                  inverse * dense::load<lanes>(&tableau_(first, c)));
      }
      for (int e = 0; e < entry_count_; ++e) {
        Scalar* const to = &tableau_(top, entered_[e]);
        const Scalar factor = pivot_row_[entered_[e]];
        PATHWISE_UNROLL
        for (int p = 0; p < packets; ++p)
          dense::deposit<dense::Into::subtract>(to + p * lanes, factor * column[p]);
      }
      PATHWISE_UNROLL
      for (int p = 0; p < packets; ++p) dense::store(&tableau_(top + p * lanes, c), column[p]);
    };
    dense::for_each_run<8, Data::kind, lanes>(tableau_.rows(), update_run);
    places_[members_[c]] = -1;
    members_[c] = j;
    places_[j] = c;
    wear_ += epsilon<Scalar> / share;
  }

  // A x to twice the digits, and the rounding of each constraint's own terms.
  void evaluate(const Data& data, Values<Stacked>& values) noexcept {
    constexpr int lanes = Data::row_lanes;
    using P = dense::Packet<Scalar, lanes>;
    for (int i = 0; i < data.rows(); i += lanes) {
      AccurateSum<P> sum;
      P terms{};
      for (int k = 0; k < data.variables(); ++k) {
        const P a = dense::load<lanes>(&units_.rows(i, k)),
                x = dense::broadcast<lanes>(values.high[k]);
        sum.add_product(a, AccurateSum<P>{x, dense::broadcast<lanes>(values.low[k])});
        terms += dense::abs(a * x);
      }
      const int j = data.first_row() + i;
      dense::store(&values.high[j], sum.high);
      dense::store(&values.low[j], sum.low);
      dense::store(&values.noise[j], data_rounding<Scalar> * terms);
    }
    dense::transform(
        data.bounds_of(values.noise), [](auto x) { return data_rounding<Scalar> * dense::abs(x); },
        values.high);
  }

  // One pass of `refine`. Returns whether the coordinates were already met within their rounding.
  PATHWISE_OUT_OF_LINE bool correct(const Data& data, Values<Stacked>& values) noexcept {
    auto& [high, low, noise, error] = values;
    const int n = data.variables();
    for (int c = 0; c < n; ++c) aims_[c] = {high[members_[c]], low[members_[c]]};
    evaluate(data, values);
    const Scalar before = extent(high);
    bool is_met = true;
    for (int c = 0; c < n; ++c) {
      const int j = members_[c];
      misses_[c] = aims_[c].minus(high[j]) - low[j];
      doubts_[c] = noise[j] + std::abs(misses_[c]);
      is_met &= std::abs(misses_[c]) <= converged<Scalar> * units_.sizes[j] * before;
    }
    Stacked& correction = units_.scratch;
    dense::multiply(correction, tableau_, misses_);
    add_and_round(high, low, Scalar(1), correction);
    add_magnitudes(noise, tableau_, doubts_);
    for (int c = 0; c < n; ++c) high[members_[c]] = aims_[c].high, low[members_[c]] = aims_[c].low;
    error = wear() * dense::max_abs(data.bounds_of(correction));
    is_met = is_met && wear() * extent(correction) <= converged<Scalar> * before;
    // Corrections would only creep towards an x of 0.
    if (!is_met && extent(high) < before / 2) {
      for (int c = 0; c < n; ++c) misses_[c] = high[members_[c]];
      dense::multiply(high, tableau_, misses_);
      dense::set_zero(low);
    }
    return is_met;
  }

  dense::Matrix<Scalar, Data::kind, Data::variable_kind, Data::lanes> tableau_;
  Units<Data> units_;
  dense::Array<int, Data::variable_kind> members_, wanted_, entered_;
  int entry_count_ = 0;
  dense::Array<int, Data::kind> places_;  // -1 for a constraint that is no coordinate.
  Coordinates pivot_row_, misses_, doubts_;
  dense::Array<AccurateSum<Scalar>, Data::variable_kind> aims_;
  Values<Stacked> column_;
  Scalar wear_ = 0;        // An estimate of the error in the entries' shares.
  bool is_fresh_ = false;  // Whether `rebuild` would make the same tableau.
};

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
