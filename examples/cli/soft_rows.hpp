// Rows with weights, from `--soft` or from a file's comment lines.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "host/mps.hpp"
#include "report.hpp"

namespace pathwise::cli {

// Gives every row the weight of `--soft`, if there is one, in place of the file's.
[[nodiscard]] host::MpsModel softened(host::MpsModel model, std::optional<double> weight);

// For a method that does not take the model's weights. `solve` gets a model with hard rows, in
// which each finite limit of a soft row has a column that takes up its violation, at the weights'
// cost.
[[nodiscard]] Report solve_with_slack_columns(
    const host::MpsModel& model, const std::string& file,
    const std::function<Report(const host::MpsModel&)>& solve);

}  // namespace pathwise::cli
