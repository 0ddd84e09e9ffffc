// A hierarchy as the caller gave it: a QP's data, each row's level and weight, and each level's
// norm.
#pragma once

#include "pathwise/detail/priority/thresholds.hpp"
#include "pathwise/detail/qp/data.hpp"
#include "pathwise/priority_types.hpp"

namespace pathwise::PATHWISE_TARGET::detail::hierarchy {

// Meeting the bounds comes before every level, and the objective after.
inline constexpr int bounds_level = -1, objective_level = std::numeric_limits<int>::max();

template <typename Scalar, int Rows>
class Levels {
 public:
  struct Style {
    int level = 0;
    priority::Norm norm = priority::Norm::absolute;
    Scalar damping = 0;
  };

  void reset(int rows) {
    levels_.reset(static_cast<std::size_t>(rows));
    weights_.reset(rows);
    dense::fill(weights_, Scalar(1));
    styles_.reset(static_cast<std::size_t>(rows) + spare_levels);
    style_count_ = 0;
    changes_.reset(0);
  }

  template <typename Derived>
  void set_row_levels(const Eigen::MatrixBase<Derived>& levels) noexcept {
    if constexpr (takes_vector<int, Rows, Derived>()) {
      if (!changes_.record(row_levels, has_length(levels, rows()))) return;
      for (int i = 0; i < rows(); ++i) levels_[i] = levels(i);
    }
  }
  void set_row_level(int i, int level) noexcept {
    if (changes_.record_entry(row_levels, i, rows())) levels_[i] = level;
  }

  template <typename Derived>
  void set_row_weights(const Eigen::MatrixBase<Derived>& weights) noexcept {
    if constexpr (takes_vector<Scalar, Rows, Derived>()) {
      if (changes_.record(row_weights, has_length(weights, rows())))
        dense::assign(weights_, weights, AsLimit<Scalar>{});
    }
  }
  void set_row_weight(int i, Scalar weight) noexcept {
    if (changes_.record_entry(row_weights, i, rows())) weights_[i] = AsLimit<Scalar>{}(weight);
  }

  void set_norm(int level, priority::Norm norm) noexcept {
    keep(level_norm, {level, norm, style(level).damping});
  }
  void set_damping(int level, Scalar damping) noexcept {
    keep(level_damping, {level, style(level).norm, damping});
  }

  // A refused call is reported once.
  [[nodiscard]] InputError take_error() noexcept {
    if (!changes_.is_complete()) return changes_.take_error(name);
    for (int i = 0; changes_.has(row_levels | row_weights) && i < rows(); ++i) {
      if (levels_[i] < 0) return {name(row_levels), Fault::negative, i};
      if (levels_[i] == objective_level) return {name(row_levels), Fault::out_of_range, i};
      if (const Fault fault = amount_fault(weights_[i]); fault != Fault::none)
        return {name(row_weights), fault, i};
    }
    for (int k = 0; k < style_count_; ++k) {
      const auto& [level, norm, damping] = styles_[k];
      if (norm > priority::Norm::squared) return {name(level_norm), Fault::out_of_range, level};
      if (const Fault fault = amount_fault(damping); fault != Fault::none)
        return {name(level_damping), fault, level};
      if (damping > 0 && norm != priority::Norm::squared)
        return {name(level_damping), Fault::not_supported, level};
    }
    return {};
  }

  [[nodiscard]] bool has_changes() const noexcept { return changes_.has(field::any); }
  void clear_changes() noexcept { changes_.clear(); }

  // A row of no weight is in no level.
  [[nodiscard]] int of_row(int i) const noexcept {
    return weights_[i] > 0 ? levels_[i] : objective_level;
  }
  [[nodiscard]] Scalar weight(int i) const noexcept { return weights_[i]; }
  // The factor of a row's distance, before any square.
  [[nodiscard]] Scalar scale(int i, const Style& style) const noexcept {
    return style.norm == priority::Norm::squared ? std::sqrt(weights_[i]) : weights_[i];
  }
  [[nodiscard]] Style style(int level) const noexcept {
    const int k = find(level);
    return k < style_count_ ? styles_[k] : Style{level};
  }

  // The next level that has rows.
  [[nodiscard]] int after(int level) const noexcept {
    int next = objective_level;
    for (int i = 0; i < rows(); ++i) next = std::min(of_row(i) > level ? of_row(i) : next, next);
    return next;
  }

 private:
  static constexpr Fields row_levels = 1, row_weights = 2, level_norm = 4, level_damping = 8;

  [[nodiscard]] static constexpr std::string_view name(Fields field) noexcept {
    if (field == row_levels) return "row_levels";
    if (field == row_weights) return "row_weights";
    return field == level_norm ? "level_norm" : "level_damping";
  }

  [[nodiscard]] static Fault amount_fault(Scalar amount) noexcept {
    return amount < 0 ? Fault::negative : coefficient_fault(amount);
  }

  [[nodiscard]] int rows() const noexcept { return weights_.size(); }

  [[nodiscard]] int find(int level) const noexcept {
    int k = 0;
    while (k < style_count_ && styles_[k].level != level) ++k;
    return k;
  }

  // Only the styles that are not the default take room.
  void keep(Fields field, const Style& given) noexcept {
    if (!changes_.record_entry(field, given.level, objective_level)) return;
    const int k = find(given.level);
    if (given.norm == priority::Norm::absolute && given.damping == 0) {
      if (k < style_count_) styles_[k] = styles_[--style_count_];
    } else if (k == rows() + spare_levels) {
      changes_.refuse(field, given.level, Fault::over_capacity);
    } else {
      styles_[k] = given;
      style_count_ = std::max(style_count_, k + 1);
    }
  }

  dense::Array<int, Rows> levels_;
  dense::Vector<Scalar, Rows> weights_;
  dense::Array<Style, sum_kind(Rows, spare_levels)> styles_;
  int style_count_ = 0;
  Changes changes_;
};

// Constraints are numbered as in `Layout`, so the first ones are the variables themselves.
template <typename Scalar, int Variables, int Rows>
struct Data : QpData<Scalar, Variables, Rows, Storage::copied, Storage::copied, true, false> {
  Levels<Scalar, Rows> levels;
};

}  // namespace pathwise::PATHWISE_TARGET::detail::hierarchy
