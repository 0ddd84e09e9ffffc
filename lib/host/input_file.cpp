#include "host/input_file.hpp"

#include <zlib.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <memory>

#include "host/file_error.hpp"

namespace pathwise::host {

std::string load_file(const std::string& path) {
  const char* const source = path == "-" ? "/dev/stdin" : path.c_str();
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(source, "rb"), gzclose);
  if (!file) throw FileError(path, std::string("cannot be opened: ") + std::strerror(errno));

  std::string bytes;
  std::array<char, 1 << 16> chunk{};
  for (int count = 0; (count = gzread(file.get(), chunk.data(), chunk.size())) > 0;) {
    if (bytes.size() + count > max_file_bytes) {
      throw FileError(
          path, "is larger than the limit of " + std::to_string(max_file_bytes >> 20) + " MiB");
    }
    bytes.append(chunk.data(), count);
  }
  int error = Z_OK;
  gzerror(file.get(), &error);
  if (error == Z_ERRNO)
    throw FileError(path, std::string("cannot be read: ") + std::strerror(errno));
  if (error != Z_OK) throw FileError(path, "its gzip data is damaged or cut short");
  return bytes;
}

}  // namespace pathwise::host
