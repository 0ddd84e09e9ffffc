// What `pathwise solve` hands to a method.
#pragma once

#include <any>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "console.hpp"
#include "pathwise/deadline.hpp"

namespace pathwise::cli {

struct SolveRequest {
  std::vector<std::string> files;
  std::string method, kernel;
  std::optional<double> soft_weight, tolerance, time_limit;
  std::optional<int> iteration_limit;
  bool uses_float = false, is_warm = false, as_json = false;
  Deadline deadline;  // Of the file in hand.

  // A solver's default options, but for the limits that were asked for.
  template <typename Options>
  [[nodiscard]] Options options() const {
    Options result;
    if (iteration_limit) result.iteration_limit = *iteration_limit;
    if (tolerance) result.tolerance = static_cast<decltype(result.tolerance)>(*tolerance);
    result.deadline = deadline;
    return result;
  }
};

struct SolveContext {
  const SolveRequest& request;
  const std::string& file;
  Progress& progress;
  std::any& memory;  // What a method keeps for the next file. Always empty without --warm.

  // The object that the last file left, or else a new one.
  template <typename Kept>
  [[nodiscard]] Kept& kept() const {
    using Pointer = std::shared_ptr<Kept>;
    if (memory.type() != typeid(Pointer)) memory = std::make_shared<Kept>();
    return *std::any_cast<const Pointer&>(memory);
  }
};

}  // namespace pathwise::cli
