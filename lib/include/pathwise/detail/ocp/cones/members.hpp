// The limits and cones as the methods see them. A member is a cone, a finite side of a limit, or an
// equality. Each has a slack x and a multiplier y in a cone, which for a side is the half-line. A
// soft one has a second pair: its violation t, which is added to the first entry of its value, and
// the room that y_0 has under the penalty's slope.
//
// A value is in units of its length times a common scale, and a multiplier in those of another
// scale over that length. All are powers of two, and so round nothing.
#pragma once

#include <cstring>

#include "pathwise/detail/interior/newton_system.hpp"
#include "pathwise/detail/ocp/cones/workspace.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

// The power of two at or under a positive number, or 1 for what has none.
template <typename Scalar>
[[nodiscard]] PATHWISE_INLINE Scalar power_of_two_under(Scalar value) noexcept {
  using Word = std::conditional_t<sizeof(Scalar) == 4, std::uint32_t, std::uint64_t>;
  Word bits = 0;
  std::memcpy(&bits, &value, sizeof value);
  bits &= ~Word{0} << (std::numeric_limits<Scalar>::digits - 1);
  std::memcpy(&value, &bits, sizeof value);
  return value > 0 && value < infinity<Scalar> ? value : 1;
}

template <typename Scalar>
struct Member {
  [[nodiscard]] bool is_soft() const noexcept { return soft >= 0; }

  int source = 0;  // The number of its limit or cone.
  int place = 0;   // Of its first entry in a point,
  int soft = -1;   // and of its second pair.
  bool is_equality = false;
  // A cone's value is this times the caller's. A side's is this times the limit less the value,
  // and so it is negative at a lower limit.
  Scalar per_value = 0;
  Scalar cap = 0, curvature = 0;  // The penalties.
};

// A point has the sides and second pairs, then the cones, and then the equalities, whose x is zero.
template <typename Data>
class Members {
 public:
  using Scalar = typename Data::Scalar;
  using Cones = ConeData<typename Data::Layout>;
  using Member = stagewise::Member<Scalar>;
  static constexpr int size = Cones::size;
  static constexpr int line_kind = product_kind(Data::limit_kind, 2);
  static constexpr int elastic_kind =
      Data::has_soft && Data::lag == 0
          ? Data::limit_kind
          : sum_kind(Data::rate_limit_kind, sum_kind(Data::state_limit_kind, Data::row_limit_kind));
  static constexpr int entry_kind =
      at_most(sum_kind(sum_kind(line_kind, product_kind(elastic_kind, 2)),
                       product_kind(Cones::number_kind, size + 1)));
  using Point = interior::PrimalDual<Scalar, entry_kind>;
  using Vector = typename Point::Products;

  [[nodiscard]] static int most_entries(const Data& data) noexcept {
    return 4 * data.limit_count() + data.cones.numbers() * (size + 1);
  }

  void reset(const Data& data) {
    lines_.reset(2 * static_cast<std::size_t>(data.limit_count()));
    cones_.reset(static_cast<std::size_t>(data.cones.numbers()));
    line_count_ = cone_count_ = orthant_size_ = entries_ = 0;
  }

  // Leaves out what no unknown moves, and what costs nothing.
  PATHWISE_OUT_OF_LINE void list(const Data& data, const ConeWorkspace<Data>& workspace,
                                 Scalar value_scale, Scalar force_scale) noexcept {
    value_unit = power_of_two_under(value_scale);
    force_unit = power_of_two_under(force_scale);
    line_count_ = cone_count_ = 0;
    int place = 0;
    const auto make = [&](int source, Scalar per_value, ConePenalty<Scalar> penalty,
                          bool is_stretched) {
      Member member{source, 0, -1, false, per_value};
      if (penalty.is_hard() && !is_stretched) return member;
      member.soft = place++;
      member.cap = is_stretched ? 1 : penalty.linear / std::abs(per_force(member));
      member.curvature = penalty.quadratic / (per_value * per_force(member));
      return member;
    };
    const auto counts = [&](ConePenalty<Scalar> penalty) {
      return is_elastic ? penalty.is_hard() : penalty.linear > 0 || penalty.quadratic > 0;
    };
    const auto per_length = [&](Scalar length) {
      return 1 / (power_of_two_under(length) * value_unit);
    };
    for (int j = 0; j < data.limit_count(); ++j) {
      const bool has_upper = data.limits.upper[j] < infinity<Scalar>;
      const bool has_lower = data.limits.lower[j] > -infinity<Scalar>;
      if (!(has_upper || has_lower) || workspace.estimate.lengths[j] == 0) continue;
      const ConePenalty<Scalar> penalty{data.penalties[j], data.quadratic_penalty(j)};
      if (!counts(penalty)) continue;
      const bool is_stretched = is_elastic && !data.is_input(j);
      const Scalar per_value = per_length(workspace.estimate.lengths[j]);
      const bool is_equality = penalty.is_hard() && !is_stretched && data.is_equality(j);
      const auto add = [&](Scalar sign) {
        Member& member = lines_[line_count_++] = make(j, sign * per_value, penalty, is_stretched);
        member.is_equality = is_equality;
        if (!is_equality) member.place = place++;
      };
      if (has_upper) add(1);
      if (has_lower && !is_equality) add(-1);
    }
    data.cones.for_each([&](int number, int /*k*/, const auto& /*cone*/) {
      const ConePenalty<Scalar> penalty = data.cones.penalty(number);
      const Scalar length = workspace.cone_lengths[number];
      if (length > 0 && counts(penalty))
        cones_[cone_count_++] = make(number, per_length(length), penalty, is_elastic);
    });
    orthant_size_ = place;
    for (int i = 0; i < cone_count_; ++i, place += size) cones_[i].place = place;
    for (int i = 0; i < line_count_; ++i) {
      if (lines_[i].is_equality) lines_[i].place = place++;
    }
    entries_ = place;
  }

  // The caller's multiplier for one of 1. A cone's has no sign.
  [[nodiscard]] Scalar per_force(const Member& member) const noexcept {
    return member.per_value * value_unit * force_unit;
  }

  // Calls visit(member, its size as a constant).
  template <typename Visit>
  PATHWISE_INLINE void for_each(Visit visit) const noexcept {
    for (int i = 0; i < line_count_; ++i) visit(lines_[i], dense::Constant<1>{});
    for (int i = 0; i < cone_count_; ++i) visit(cones_[i], dense::Constant<size>{});
  }

  [[nodiscard]] int count() const noexcept { return line_count_ + cone_count_; }
  [[nodiscard]] int cone_count() const noexcept { return cone_count_; }
  [[nodiscard]] int orthant_size() const noexcept { return orthant_size_; }
  [[nodiscard]] int entries() const noexcept { return entries_; }

  Scalar value_unit = 1, force_unit = 1;  // The two scales.
  // Whether to list only the hard ones, each but for the inputs' limits with a penalty of 1.
  bool is_elastic = false;

 private:
  dense::Array<Member, line_kind> lines_;
  dense::Array<Member, Cones::number_kind> cones_;
  int line_count_ = 0, cone_count_ = 0, orthant_size_ = 0, entries_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
