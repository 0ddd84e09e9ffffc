#include "host/file_name.hpp"

#include <filesystem>

#include "host/text.hpp"

namespace pathwise::host {
namespace {

std::filesystem::path unpacked_name(const std::filesystem::path& path) {
  return lower_case(path.extension().string()) == ".gz" ? path.stem() : path;
}

}  // namespace

std::string file_stem(const std::string& path) { return unpacked_name(path).stem().string(); }

std::string file_ending(const std::string& path) {
  return lower_case(unpacked_name(path).extension().string());
}

}  // namespace pathwise::host
