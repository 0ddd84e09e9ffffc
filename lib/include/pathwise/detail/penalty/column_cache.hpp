// Keeps as many of the columns K_j = C H^-1 c_j as the traits make room for.
#pragma once

#include <cstdint>

#include "pathwise/detail/dense/storage.hpp"
#include "pathwise/options.hpp"

namespace pathwise::PATHWISE_TARGET::detail::penalty {

// There is always room for a full working set and one more.
constexpr int cache_slots(int wanted, int constraints, int most_active) noexcept {
  constexpr int most_automatic_entries = 1 << 22;
  if (wanted == automatic) wanted = most_automatic_entries / std::max(1, constraints);
  return most_active >= constraints ? constraints
                                    : std::clamp(wanted, most_active + 1, constraints);
}

template <typename Data, int Wanted, int ActiveKind>
class ColumnCache {
  using Scalar = typename Data::Scalar;
  static constexpr int constraint_kind =
      sum_kind(Data::has_bounds ? Data::variable_kind : 0, Data::row_kind);
  static constexpr int slot_kind =
      constraint_kind == dynamic
          ? dynamic
          : up_to(cache_slots(Wanted, capacity(constraint_kind), capacity(ActiveKind)));
  using Index = std::conditional_t<(capacity(Data::kind) < 255), std::uint8_t, std::int32_t>;

 public:
  void reset(const Data& data, int most_active) {
    const int slots = cache_slots(Wanted, data.bounds() + data.rows(), most_active);
    columns_.reset(data.size(), std::min(slots, capacity(slot_kind)));
    slot_after_.reset(static_cast<std::size_t>(data.size()));
    owners_.reset(static_cast<std::size_t>(columns_.cols()));
    used_ = 0;
  }

  void clear() noexcept {
    for (int slot = 0; slot < used_; ++slot) slot_after_[owners_[slot]] = 0;
    used_ = 0;
  }

  [[nodiscard]] bool has_free_slot() const noexcept { return used_ < columns_.cols(); }
  [[nodiscard]] bool contains(int j) const noexcept { return slot_after_[j] != 0; }
  [[nodiscard]] const Scalar* column(int j) const noexcept {
    return &columns_(0, slot_after_[j] - 1);
  }

  // The column to fill for j. Evicts, in turn, a constraint for which is_needed is false.
  template <typename IsNeeded>
  [[nodiscard]] auto claim(int j, IsNeeded is_needed) noexcept {
    int slot = used_;
    if (has_free_slot()) {
      ++used_;
    } else {
      for (int tries = 0; tries < used_; ++tries) {
        turn_ = turn_ + 1 < used_ ? turn_ + 1 : 0;
        if (!is_needed(owners_[turn_])) break;
      }
      slot = turn_;
      slot_after_[owners_[slot]] = 0;
    }
    owners_[slot] = static_cast<Index>(j);
    slot_after_[j] = static_cast<Index>(slot + 1);
    return columns_.col(slot);
  }

 private:
  dense::Matrix<Scalar, Data::kind, slot_kind, Data::lanes> columns_;
  dense::Array<Index, Data::kind> slot_after_;  // One more than the slot; 0 if not cached.
  dense::Array<Index, slot_kind> owners_;
  int used_ = 0;
  int turn_ = 0;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::penalty
