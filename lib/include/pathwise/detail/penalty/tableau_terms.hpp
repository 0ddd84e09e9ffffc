// The algebra of the tableau, in product form.
//
// With K = C H^-1 C' and s_j = K_jj, let w_j = c_j'x + s_j y_j. Then w_j is within its limits while
// constraint j is free, and beyond one while j is held there, so w alone gives both x and y. The
// tableau T is how w responds to a force on each constraint. It starts as -K, and holding j at a
// limit and freeing it again are the same exchange:
//   u = T e_j + s_j e_j,   pivot = u_j - s_j to hold and u_j + s_j to free,
//   w += u (limit - w_j) / pivot,   T -= u u' / pivot.
// T is never formed. Each exchange stores its u as a term, and finds it from the terms before.
#pragma once

#include <cmath>

#include "pathwise/detail/check/conditions.hpp"
#include "pathwise/detail/dense/entries.hpp"
#include "pathwise/detail/dense/products.hpp"
#include "pathwise/detail/penalty/thresholds.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

struct Exchange {
  int constraint = 0;
  bool is_at_upper = false;
  // Or else it frees. Apart, or both flags would be loaded at once, and wait for their stores.
  alignas(int) bool holds = true;
};

// Enough to hold every variable, and to undo some.
constexpr int most_terms(int variables) noexcept { return variables + std::min(variables + 2, 16); }

// Covers the bounds, and the rows if they are few. Where it leaves them out, its answer stands if
// it meets them too. A dynamic size decides that at run time, and any other by its capacity.
template <typename Data>
class TableauTerms {
  static constexpr bool is_dynamic = Data::variable_kind == dynamic;
  static constexpr bool may_have_rows =
      Data::has_rows && (is_dynamic || capacity(Data::kind) <= most_tableau_constraints);

 public:
  using Scalar = typename Data::Scalar;
  static constexpr int kind = may_have_rows ? Data::kind : Data::variable_kind;
  static constexpr int lanes = may_have_rows ? Data::lanes : Data::variable_lanes;
  using Values = dense::Vector<Scalar, kind, lanes>;

  [[nodiscard]] static constexpr bool fits(const Data& data) noexcept {
    return !is_dynamic || data.variables() <= most_tableau_variables;
  }
  [[nodiscard]] static constexpr bool has_rows(const Data& data) noexcept {
    return may_have_rows &&
           (!is_dynamic || (data.rows() > 0 && data.size() <= most_tableau_constraints));
  }
  [[nodiscard]] constexpr int most_entries() const noexcept {
    return is_dynamic ? w.size() : capacity(kind);
  }

  void reset(const Data& data) {
    const int variables = fits(data) ? data.variables() : 0;
    const int size = has_rows(data) ? data.size() : variables;
    terms_.reset(size, most_terms(variables));
    for (Values* vector : {&w, &least, &most, &free_w_}) vector->reset(size);
    clear();
  }

  void clear() noexcept { count_ = 0; }
  [[nodiscard]] int count() const noexcept { return count_; }
  [[nodiscard]] bool is_full() const noexcept { return count_ == terms_.cols(); }

  // Sets w and its ranges as if all constraints were free, for the unconstrained minimizer x.
  PATHWISE_INLINE void start(const Data& data, const typename Data::VariableVector& x) noexcept {
    if constexpr (may_have_rows) {
      if (has_rows(data)) data.evaluate(free_w_, x);
    }
    if constexpr (is_dynamic || !may_have_rows) {
      if (!has_rows(data)) dense::copy(free_w_, x);
    }
    start_again(data);
  }

  PATHWISE_INLINE void start_again(const Data& data) noexcept {
    dense::copy(w, free_w_);
    dense::copy(least, data.lower());
    dense::copy(most, data.upper());
  }

  // After `start`, repeats the stored exchanges, unless one has lost its limit.
  [[nodiscard]] bool replay(const Data& data) noexcept {
    for (int c = 0; c < count_; ++c) {
      if (std::isinf(limit(data, records_[c].exchange))) return false;
    }
    for (int c = 0; c < count_; ++c) apply(data, records_[c], c);
    return true;
  }

  // `column` is -K e_j. Returns false if j has no such limit, or if holding it leaves less than
  // `dependence` of its squared length.
  [[nodiscard]] PATHWISE_INLINE bool add(const Data& data, Exchange exchange, const Scalar* column,
                                         Scalar dependence) noexcept {
    const int j = exchange.constraint;
    const int count = count_;
    const auto u = terms_.col(count);
    dense::copy_without(u, column, j);
    const auto earlier = [this](int c) PATHWISE_INLINE_LAMBDA { return &terms_(0, c); };
    const Shares shares{*this, j};
    dense::combine_columns<dense::Into::subtract>(u, count, earlier, shares);
    Scalar pivot = exchange.holds ? column[j] : -column[j];
    if (most_entries() <= most_latency_bound_constraints) {
      // Again in scalars, so that the division does not wait for the packets.
      for (int c = 0; c < count; ++c) {
        pivot -= shares[c] * terms_(j, c);
        PATHWISE_PLAIN_LOOP;
      }
    } else {
      pivot += u[j];
    }
    const bool is_sound = (exchange.holds ? -pivot : pivot) > dependence * -column[j];
    if (!is_sound || std::isinf(limit(data, exchange))) return false;
    const Record record{1 / pivot, exchange};
    records_[count] = record;
    count_ = count + 1;
    apply(data, record, count);
    return true;
  }

  // The trace of G^-1 over the held rows, whose diagonal is (T_jj + 2 s_j) / s_j^2.
  [[nodiscard]] PATHWISE_INLINE Scalar
  gram_trace(const Data& data, const typename Data::Stacked& inverse_norms) const noexcept {
    using P = dense::Packet<Scalar, lanes>;
    P trace{};
    for (int top = data.first_row(); top < w.size(); top += lanes) {
      const auto at = [top](const auto& vector) PATHWISE_INLINE_LAMBDA {
        return dense::load<lanes>(vector.data() + top);
      };
      P lost{};
      for (int c = 0; c < count_; ++c) {
        const P u = dense::load<lanes>(&terms_(top, c));
        lost += u * records_[c].inverse_pivot * u;
        PATHWISE_PLAIN_LOOP;
      }
      trace += excess(at(w), at(data.lower()), at(data.upper())) > 0
                   ? dense::abs(at(inverse_norms) * (1 - at(inverse_norms) * lost))
                   : P{};
    }
    return dense::lane_sum(trace);
  }

  Values w;
  Values least;  // The range of each w, as its constraint is now held or free.
  Values most;

 private:
  static constexpr int term_kind =
      up_to(most_terms(std::min(capacity(Data::variable_kind), most_tableau_variables)));

  struct Record {
    Scalar inverse_pivot = 0;
    Exchange exchange;
  };

  // Each term's share in column j of T, computed as the product reads it.
  struct Shares {
    const TableauTerms& owner;
    int j;
    PATHWISE_INLINE Scalar operator[](int c) const noexcept {
      return owner.terms_(j, c) * owner.records_[c].inverse_pivot;
    }
  };

  [[nodiscard]] static Scalar limit(const Data& data, Exchange exchange) noexcept {
    return data.limit(exchange.constraint, Scalar(exchange.is_at_upper ? 1 : -1));
  }

  PATHWISE_INLINE void apply(const Data& data, const Record& record, int c) noexcept {
    const auto [j, is_at_upper, holds] = record.exchange;
    const Scalar lower = data.lower()[j];
    const Scalar upper = data.upper()[j];
    const Scalar step = (limit(data, record.exchange) - w[j]) * record.inverse_pivot;
    dense::add_scaled(w, step, terms_.col(c));
    // An equality's multiplier may have either sign.
    const bool is_above = is_at_upper && lower != upper;
    const bool is_below = !is_at_upper && lower != upper;
    dense::set_entry(least, j, !holds ? lower : is_above ? upper : -infinity<Scalar>);
    dense::set_entry(most, j, !holds ? upper : is_below ? lower : infinity<Scalar>);
  }

  dense::Matrix<Scalar, kind, term_kind, lanes> terms_;
  dense::Array<Record, term_kind> records_;
  Values free_w_;
  int count_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
