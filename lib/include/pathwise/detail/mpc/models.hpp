// An MPC problem's model: one for all stages, or one for each.
#pragma once

#include "pathwise/detail/mpc/discretizer.hpp"
#include "pathwise/detail/mpc/fields.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

template <typename Layout, bool HasStageModels>
class MpcModels {
 public:
  using Scalar = typename Layout::Scalar;
  using Model = control::Model<Scalar, Layout::state_kind, Layout::input_kind>;
  static constexpr int all_stages = -1;

  void reset(const Layout& layout) {
    count_ = HasStageModels ? std::max(1, layout.horizon()) : 1;
    if constexpr (kind == dynamic) slots_.reset(count_);
    for (int k = 0; k < count_; ++k) {
      slots_[k].model.reset(layout.states(), layout.inputs());
      slots_[k].is_set = false;
    }
    discretizer_.reset(layout.states());
    varies_ = false;
  }

  template <typename A, typename B>
  void set(int stage, const Eigen::MatrixBase<A>& a, const Eigen::MatrixBase<B>& b) noexcept {
    if (stage != all_stages && !varies_) {
      for (int k = 1; k < count_; ++k) slots_[k] = slots_[0];
    }
    varies_ = stage != all_stages;
    Slot& slot = slots_[varies_ ? stage : 0];
    slot.model.a.eigen() = dense::without_temporary(a.derived());
    slot.model.b.eigen() = dense::without_temporary(b.derived());
    slot.is_set = true;
    slot.step_fault = Fault::none;
  }

  // Takes the model just set as a continuous one. A bad one is left for `find_error`.
  void discretize(int stage, Scalar step) noexcept {
    Slot& slot = slots_[varies_ ? stage : 0];
    slot.step_fault = step <= 0 ? Fault::not_positive : coefficient_fault(step);
    if (slot.step_fault != Fault::none || !is_finite(slot.model)) return;
    discretizer_.discretize(slot.model, step);
    if (is_finite(slot.model)) return;
    // The overflow has reached the padding too.
    slot.model.reset(slot.model.b.rows(), slot.model.b.cols());
    slot.step_fault = Fault::out_of_range;
  }

  [[nodiscard]] const Model& operator[](int stage) const noexcept {
    return slots_[HasStageModels && varies_ ? stage : 0].model;
  }

  // A coefficient's column counts along [A B], and on through the stages' models side by side.
  [[nodiscard]] InputError find_error() const noexcept {
    for (int k = 0; k < (varies_ ? count_ : 1); ++k) {
      const Slot& slot = slots_[k];
      if (!slot.is_set) return {"model", Fault::not_set, k};
      if (slot.step_fault != Fault::none) return {"step", slot.step_fault, varies_ ? k : -1};
      if (is_finite(slot.model)) continue;
      const int states = slot.model.a.cols(), width = states + slot.model.b.cols();
      InputError error = find_non_finite("model", states, width, [&](int i, int j) {
        return j < states ? slot.model.a(i, j) : slot.model.b(i, j - states);
      });
      error.column += k * width;
      return error;
    }
    return {};
  }

 private:
  static constexpr int kind = HasStageModels ? Layout::horizon_kind : 1;

  struct Slot {
    Model model;
    bool is_set = false;
    Fault step_fault = Fault::none;
  };

  static bool is_finite(const Model& model) noexcept {
    return dense::all_entries_finite(model.a) && dense::all_entries_finite(model.b);
  }

  dense::Array<Slot, kind> slots_;
  control::Discretizer<Scalar, Layout::state_kind, Layout::input_kind> discretizer_;
  int count_ = 0;
  bool varies_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
