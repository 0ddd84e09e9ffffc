// What the setters did since the last solve, so that only changed data is checked and used again.
#pragma once

#include <cstdint>

#include "pathwise/detail/input/fit.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

// Each field of a problem is one bit.
using Fields = std::uint16_t;

constexpr int place_of(Fields field) noexcept {
  int bit = 0;
  while ((field >> (bit + 1)) != 0) ++bit;
  return bit;
}

class Changes {
 public:
  // Starts afresh, with the `required` fields not yet set.
  void reset(Fields required) noexcept {
    *this = {};
    missing_ = required;
  }

  // A whole field was given. Returns `fits`; a field that does not is lost until it is set again.
  bool record(Fields field, Fit fits) noexcept {
    if (!fits) keep_shapes(field, fits);
    return record(field, bool{fits});
  }
  bool record(Fields field, bool fits) noexcept {
    changed_ |= field;
    missing_ = static_cast<Fields>(missing_ & ~field);
    misshapen_ = static_cast<Fields>(fits ? misshapen_ & ~field : misshapen_ | field);
    return fits;
  }

  // One entry or row of a field was given. A call that is refused spoils no data, so it is
  // reported by the next solve only.
  bool record_entry(Fields field, int index, int size, Fit fits = {}) noexcept {
    if (index >= 0 && index < size && fits) {
      changed_ |= field;
      missing_ = static_cast<Fields>(missing_ & ~field);
      return true;
    }
    if (!fits && refused_ == 0) {
      misfit_ = fits;
      misfit_field_ = 0;
    }
    refuse(field, index, fits ? Fault::out_of_range : Fault::wrong_size);
    return false;
  }

  void refuse(Fields field, int index, Fault fault) noexcept {
    if (refused_ != 0) return;
    refused_ = field;
    refused_fault_ = fault;
    refused_index_ = index;
  }

  [[nodiscard]] Fields fields() const noexcept { return changed_; }
  [[nodiscard]] bool has(Fields fields) const noexcept { return (changed_ & fields) != 0; }
  void clear(Fields fields = 0xFFFF) noexcept {
    changed_ = static_cast<Fields>(changed_ & ~fields);
  }
  [[nodiscard]] bool are_set(Fields fields) const noexcept {
    return ((missing_ | misshapen_) & fields) == 0;
  }

  [[nodiscard]] bool is_complete() const noexcept {
    return (missing_ | misshapen_ | refused_) == 0;
  }

  // Why it is not complete, or no error if it only lacks fields that `may_wait`. name(field) gives
  // a field's name.
  template <typename Name>
  [[nodiscard]] InputError find_error(Name name, Fields may_wait = 0) const noexcept {
    const Fields field =
        refused_ != 0 ? refused_ : first_of(misshapen_ != 0 ? misshapen_ : missing_ & ~may_wait);
    if (field == 0) return {};
    InputError error{name(field), misshapen_ != 0 ? Fault::wrong_size : Fault::not_set};
    if (refused_ != 0) {
      error.fault = refused_fault_;
      error.index = refused_index_;
    }
    if (error.fault == Fault::wrong_size && (refused_ != 0 || field == misfit_field_)) {
      error.expected = misfit_.expected;
      error.given = misfit_.given;
    }
    return error;
  }

  void forget_refusal() noexcept { refused_ = 0; }

  template <typename Name>
  [[nodiscard]] InputError take_error(Name name) noexcept {
    const InputError error = find_error(name);
    forget_refusal();
    return error;
  }

 private:
  static constexpr Fields first_of(int fields) noexcept {
    return static_cast<Fields>(fields & -fields);
  }

  // There is room for one pair of shapes: that of the error which will be reported first.
  void keep_shapes(Fields field, Fit fits) noexcept {
    const bool yields = refused_ != 0 && refused_fault_ == Fault::wrong_size;
    if (yields || first_of(misshapen_ | field) != field) return;
    misfit_ = fits;
    misfit_field_ = field;
  }

  Fields changed_ = 0xFFFF;
  Fields missing_ = 0;
  Fields misshapen_ = 0;
  Fields refused_ = 0;
  Fields misfit_field_ = 0;
  Fault refused_fault_ = Fault::none;
  int refused_index_ = -1;
  Fit misfit_;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
