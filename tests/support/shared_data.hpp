// The public problem sets, which lie outside the project and may be absent.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace pathwise::test {

// One line of a set's reference.csv, by column name.
using Reference = std::map<std::string, std::string>;

// The path of a file in a set, such as data_path("netlib", "afiro.mps").
std::string data_path(const std::string& set, const std::string& file);

// Empty if the set is absent, in which case it prints that the set was skipped.
std::vector<Reference> references(const std::string& set,
                                  const std::string& table = "reference.csv");

// Whether that has happened.
bool has_missed_data();

// The numbers in a field that lists them with spaces between.
std::vector<double> numbers_in(const std::string& field);

}  // namespace pathwise::test
