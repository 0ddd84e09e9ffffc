// Brings a file into memory. Each reader has a `parse_...` that takes the result and the file's
// name.
#pragma once

#include <cstddef>
#include <string>

namespace pathwise::host {

// After decompression.
inline constexpr std::size_t max_file_bytes = std::size_t{256} << 20;

// The file's bytes. Whatever its name, gzip is undone. The path "-" is standard input. Throws
// FileError.
[[nodiscard]] std::string load_file(const std::string& path);

}  // namespace pathwise::host
