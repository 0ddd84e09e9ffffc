// Reads and writes grey images in the Netpbm format PGM, as text (P2) or bytes (P5).
#pragma once

#include <string>
#include <string_view>

#include "host/image.hpp"

namespace pathwise::host {

// Both throw FileError. `file` names the bytes in messages.
[[nodiscard]] Image read_pgm(const std::string& path);
[[nodiscard]] Image parse_pgm(std::string_view bytes, const std::string& file);

[[nodiscard]] std::string to_pgm(const Image& image);

}  // namespace pathwise::host
