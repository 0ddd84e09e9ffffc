// Holds a solver for a C interface, with the call that it last had to refuse.
#pragma once

#include <new>

#include "pathwise/common.h"
#include "pathwise/qp.hpp"

namespace pathwise::PATHWISE_TARGET::detail {

[[nodiscard]] inline pathwise_input_error error_to_c(const InputError& error) noexcept {
  return {error.field.data(),
          static_cast<pathwise_fault>(error.fault),
          error.index,
          error.column,
          {error.expected.rows, error.expected.columns},
          {error.given.rows, error.given.columns},
          error.stage};
}

// All zero until its first use, so it works under start-up code that runs no C++ constructors.
template <typename Solver>
class CHolder {
 public:
  void reset() noexcept {
    is_made_ = false;
    refused_fault_ = Fault::none;
  }

  Solver& solver() noexcept {
    if (!is_made_) make();
    return *std::launder(reinterpret_cast<Solver*>(memory_));
  }

  pathwise_input_error prepare() noexcept {
    const InputError error = solver().prepare();
    return error_to_c(refused_fault_ != Fault::none ? refusal() : error);
  }

 protected:
  // What C++ refuses at compile time has to wait for the next solve here.
  bool accepts(std::string_view field, bool is_supported, bool is_given) noexcept {
    if (is_supported && is_given) return true;
    if (refused_fault_ == Fault::none) {
      refused_field_ = field;
      refused_fault_ = is_supported ? Fault::not_set : Fault::not_supported;
    }
    return false;
  }

  // It is reported once.
  [[nodiscard]] InputError take_refusal() noexcept {
    const InputError error = refusal();
    refused_fault_ = Fault::none;
    return error;
  }

  // The fields that all options have.
  template <typename COptions>
  [[nodiscard]] static auto options_from(const COptions* given, const Deadline& deadline) noexcept {
    typename Solver::Options options;
    options.deadline = deadline;
    if (given != nullptr) {
      options.iteration_limit = given->iteration_limit;
      options.tolerance = given->tolerance;
      options.start = given->start == PATHWISE_START_COLD ? Start::cold : Start::warm;
    }
    return options;
  }

 private:
  PATHWISE_OUT_OF_LINE void make() noexcept {
    new (memory_) Solver;
    is_made_ = true;
  }

  [[nodiscard]] InputError refusal() const noexcept { return {refused_field_, refused_fault_}; }

  alignas(Solver) unsigned char memory_[sizeof(Solver)] = {};
  std::string_view refused_field_;
  Fault refused_fault_ = Fault::none;
  bool is_made_ = false;
};

}  // namespace pathwise::PATHWISE_TARGET::detail
