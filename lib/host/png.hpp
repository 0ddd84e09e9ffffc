// Reads and writes grey images as PNG, by libpng.
#pragma once

#include <string>
#include <string_view>

#include "host/image.hpp"

namespace pathwise::host {

// The levels as stored, with no gamma applied. Any kind of PNG is read whose pixels are all grey
// and opaque. Throws FileError; `file` names the bytes in messages.
[[nodiscard]] Image parse_png(std::string_view bytes, const std::string& file);

// In 8 bits, or 16 if white is above 255. PNG's white is the largest level that the bits hold, so
// the levels are scaled to that.
[[nodiscard]] std::string to_png(const Image& image);

}  // namespace pathwise::host
