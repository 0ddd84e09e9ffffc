// The limits as the path sees them: less their values at the start of a pass.
//
// A penalty w v + q v^2 / 2 is that of two constraints on one value. The first has its multiplier
// capped at w. The second, its twin, has no cap, but gives way by its multiplier over q. Twins are
// numbered after all limits.
#pragma once

#include "pathwise/detail/ocp/stages.hpp"
#include "pathwise/detail/penalty/working_set.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

template <typename Data>
class PathLimits {
 public:
  using Scalar = typename Data::Scalar;
  static constexpr bool has_soft_rows = Data::has_soft;
  static constexpr int lanes = Data::Signals::lanes;
  static constexpr int kind =
      has_soft_rows ? at_most(sum_kind(Data::limit_kind, Data::soft_kind)) : Data::limit_kind;
  using Stacked = dense::Vector<Scalar, kind, lanes>;
  using VariableVector = Stacked;
  using Limits = StackedLimits<Stacked>;

  void reset(const Data& data, bool has_twins) {
    count_ = data.limit_count();
    first_soft_ = data.first_soft();
    const int twins = has_twins ? count_ - first_soft_ : 0;
    variables_ = data.input_limit(data.most_moves()) + (1 - Data::lag) * data.states() + twins;
    limits_.reset(count_ + twins);
    weights_.reset(count_ + twins);
    inverse_norms.reset(count_ + twins);
  }

  // After a change of the penalties or the lengths.
  void take_weights(const Data& data, const typename Data::Signals& lengths) noexcept {
    any_soft_ = data.any_soft;
    dense::transform(
        own(inverse_norms),
        [](auto length) {
          using P = decltype(length);
          return 1 / dense::max(length * length, P{} + std::numeric_limits<Scalar>::min());
        },
        lengths);
    if constexpr (has_soft_rows) {
      dense::copy(own(weights_), data.penalties);
      for (int j = count_; j < size(); ++j) {
        const Scalar length = lengths[source(j)];
        weights_[j] = infinity<Scalar>;
        inverse_norms[j] = penalty::inverse_norm_of(length * length + compliance(data, j));
      }
    }
  }

  void anchor(const Data& data, const typename Data::Limits& limits,
              const typename Data::Signals& values) noexcept {
    const auto less = [](auto limit, auto value) { return limit - value; };
    dense::transform(own(limits_.lower), less, limits.lower, values);
    dense::transform(own(limits_.upper), less, limits.upper, values);
    for (int j = count_; j < size(); ++j) {
      const bool is_used = data.quadratic_penalty(source(j)) > 0;
      limits_.lower[j] = is_used ? limits_.lower[source(j)] : -infinity<Scalar>;
      limits_.upper[j] = is_used ? limits_.upper[source(j)] : infinity<Scalar>;
    }
  }

  void give_way(int twin, Scalar distance) noexcept {
    limits_.lower[twin] += distance;
    limits_.upper[twin] += distance;
  }

  // Whether any unknown moves its value.
  [[nodiscard]] bool has_length(int j) const noexcept {
    return inverse_norms[j] < 1 / std::numeric_limits<Scalar>::min();
  }
  [[nodiscard]] bool is_twin(int j) const noexcept { return has_soft_rows && j >= count_; }
  [[nodiscard]] int source(int j) const noexcept {
    return is_twin(j) ? j - count_ + first_soft_ : j;
  }
  [[nodiscard]] int twin_of(int j) const noexcept { return j - first_soft_ + count_; }
  [[nodiscard]] Scalar compliance(const Data& data, int j) const noexcept {
    const Scalar quadratic = is_twin(j) ? data.quadratic_penalty(source(j)) : 0;
    return quadratic > 0 ? 1 / quadratic : 0;
  }

  // The part of a stacked vector that has no twins. A kernel may write zeros beyond it.
  template <typename V>
  [[nodiscard]] auto own(V& stacked) const noexcept {
    return dense::Span<std::remove_pointer_t<decltype(stacked.data())>, Data::limit_kind, lanes>(
        stacked.data(), count_, stacked.width());
  }

  // Adds up each limit's entry and its twin's.
  void fold(typename Data::Signals& out, const Stacked& stacked) const noexcept {
    dense::assign_from(out, stacked.data(), dense::Unchanged{});
    for (int j = count_; j < size(); ++j) out[source(j)] += stacked[j];
  }

  // What the path and its working set ask of a problem.
  [[nodiscard]] int size() const noexcept { return inverse_norms.size(); }
  [[nodiscard]] int variables() const noexcept { return variables_; }
  [[nodiscard]] int bounds() const noexcept { return 0; }
  [[nodiscard]] int rows() const noexcept { return size(); }
  [[nodiscard]] int first_row() const noexcept { return first_soft_; }
  [[nodiscard]] const Limits& limits() const noexcept { return limits_; }
  [[nodiscard]] Scalar limit(int j, Scalar sign) const noexcept { return limits_.at(j, sign); }
  [[nodiscard]] bool any_soft() const noexcept { return any_soft_; }
  [[nodiscard]] const auto& weights() const noexcept { return weights_; }
  [[nodiscard]] Scalar weight([[maybe_unused]] int j) const noexcept {
    if constexpr (has_soft_rows) return weights_[j];
    return infinity<Scalar>;
  }

  Stacked inverse_norms;

 private:
  Limits limits_;
  MemberIf<has_soft_rows, Stacked> weights_;
  int count_ = 0, first_soft_ = 0, variables_ = 0;
  bool any_soft_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
