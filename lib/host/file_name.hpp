// The parts of a file's name, with its folder and any ".gz" left out.
#pragma once

#include <string>

namespace pathwise::host {

// "afiro" for "lp/afiro.mps.gz".
[[nodiscard]] std::string file_stem(const std::string& path);

// ".mps" for "lp/AFIRO.MPS.gz".
[[nodiscard]] std::string file_ending(const std::string& path);

}  // namespace pathwise::host
