// The columns of C H^-1 C' that are kept where the factors last and the horizon is short. The
// problem is then condensed, and an iteration needs no sweep.
//
// New matrices make them useless, so their memory also serves the work that new matrices cause.
#pragma once

#include "pathwise/detail/ocp/overlay.hpp"
#include "pathwise/detail/ocp/thresholds.hpp"
#include "pathwise/detail/penalty/column_cache.hpp"

namespace pathwise::PATHWISE_TARGET::detail::stagewise {

constexpr int cached_columns(int wanted, int limits, int variables) noexcept {
  if (wanted != automatic) return std::clamp(wanted, 0, limits);
  const int room = most_cached_entries / std::max(1, limits);
  return room < std::min(variables, limits) ? 0 : std::min({room, limits, 3 * variables});
}

template <typename Data, typename Guest>
class KeptColumns {
 public:
  using Scalar = typename Data::Scalar;

  void reset(const Data& data) {
    memory_.reset(data);
    has_room_ = count(data) > 0;
    is_on_ = false;
  }

  // After a factorization. Columns are kept only for factors that have lasted a tick.
  void forget() noexcept {
    if (is_held()) cache().clear();
    is_on_ = false;
  }
  void turn_on() noexcept { is_on_ = has_room_; }
  [[nodiscard]] bool is_on() const noexcept { return may_have_room && is_on_; }

  [[nodiscard]] bool is_full() noexcept { return is_held() && !cache().has_free_slot(); }
  [[nodiscard]] bool contains(int j) noexcept { return is_held() && cache().contains(j); }
  [[nodiscard]] const Scalar* column(int j) noexcept { return cache().column(j); }

  // The column to fill for j, as in `ColumnCache`.
  template <typename IsNeeded>
  [[nodiscard]] Scalar* claim(const Data& data, int j, IsNeeded is_needed) noexcept {
    return memory_.template use<Cache>(data).claim(j, is_needed).data();
  }

  // To the guest or the problem's scratch. Forgets the columns.
  template <typename Scratch>
  [[nodiscard]] Scratch& lend(const Data& data) noexcept {
    return memory_.template use<Scratch>(data);
  }

 private:
  static constexpr int wanted = Data::Form::cached_columns;
  static constexpr int most_columns =
      Data::is_dynamic ? 0
                       : cached_columns(wanted, capacity(Data::limit_kind), Data::most_variables());
  static constexpr bool may_have_room = Data::is_dynamic || most_columns > 0;

  [[nodiscard]] static int count(const Data& data) noexcept {
    if constexpr (!Data::is_dynamic) return most_columns;
    return cached_columns(wanted, data.limit_count(), data.input_limit(data.most_moves()));
  }

  // What `ColumnCache` asks of a problem. It has one column more than the number that it is given.
  struct Shape {
    using Scalar = typename Data::Scalar;
    static constexpr bool has_bounds = false;
    static constexpr int variable_kind = 0, lanes = Data::Signals::lanes;
    static constexpr int kind = may_have_room ? Data::limit_kind : 1;
    static constexpr int row_kind = Data::is_dynamic ? dynamic : kind;

    [[nodiscard]] int size() const noexcept { return limits; }
    [[nodiscard]] int bounds() const noexcept { return 0; }
    [[nodiscard]] int rows() const noexcept { return limits; }

    int limits;
  };

  struct Cache : penalty::ColumnCache<Shape, 0, std::max(most_columns - 1, 0)> {
    void reset(const Data& data) {
      Cache::ColumnCache::reset(Shape{may_have_room ? data.limit_count() : 1},
                                std::max(count(data) - 1, 0));
    }
  };

  [[nodiscard]] bool is_held() const noexcept {
    return may_have_room && memory_.template holds<Cache>();
  }
  [[nodiscard]] Cache& cache() noexcept { return memory_.template get<Cache>(); }

  Overlay<Cache, typename Data::Scratch, Guest> memory_;
  bool has_room_ = false, is_on_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::stagewise
