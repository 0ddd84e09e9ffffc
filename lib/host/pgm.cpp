#include "host/pgm.hpp"

#include <algorithm>
#include <charconv>

#include "host/input_file.hpp"
#include "host/text.hpp"

namespace pathwise::host {
namespace {

class PgmParser {
 public:
  PgmParser(std::string_view bytes, const std::string& file) : bytes_(bytes), file_(file) {}

  Image parse() {
    if (starts_with(bytes_, "\xEF\xBB\xBF")) at_ = 3;
    const std::string_view magic = next_word();
    if (magic == "P3" || magic == "P6") fail("a colour image (PPM); convert it to grey (PGM)");
    if (magic != "P2" && magic != "P5") {
      fail("not a PNG image, nor a PGM image, which starts with P2 or P5 in ASCII or UTF-8");
    }
    Image image;
    image.format = magic == "P2" ? ImageFormat::pgm_text : ImageFormat::pgm_bytes;
    const int width = next_integer("the width", 1, max_pixels);
    const int height = next_integer("the height", 1, max_pixels);
    check_pixel_count(width, height, file_);
    image.white = next_integer("the level of white", 1, white_in_16_bits);
    image.levels.resize(height, width);
    if (image.format == ImageFormat::pgm_text) {
      read_text(image);
    } else {
      read_bytes(image);
    }
    return image;
  }

 private:
  static constexpr std::string_view spaces = " \t\v\f\r\n";

  [[noreturn]] void fail(const std::string& cause) const {
    const auto line = std::count(bytes_.begin(), bytes_.begin() + word_start_, '\n') + 1;
    throw FileError(file_, static_cast<int>(line), cause);
  }

  void skip_comment() {
    if (at_ < bytes_.size() && bytes_[at_] == '#') {
      at_ = std::min(bytes_.find_first_of("\r\n", at_), bytes_.size());
    }
  }

  // Empty at the end.
  std::string_view next_word() {
    for (skip_comment(); at_ < bytes_.size() && spaces.find(bytes_[at_]) != spaces.npos;
         skip_comment()) {
      ++at_;
    }
    if (at_ == bytes_.size()) return {};
    word_start_ = at_;
    at_ = std::min(bytes_.find_first_of(" \t\v\f\r\n#", at_), bytes_.size());
    return bytes_.substr(word_start_, at_ - word_start_);
  }

  int next_integer(const std::string& what, int lowest, int highest) {
    const std::string_view word = next_word();
    if (word.empty()) fail("the image is truncated: it ends before " + what);
    int value = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (error != std::errc() || end != word.data() + word.size() || value < lowest ||
        value > highest) {
      fail(what + " must be a whole number from " + std::to_string(lowest) + " to " +
           std::to_string(highest) + ", not " + in_quotes(word));
    }
    return value;
  }

  void read_text(Image& image) {
    const std::string what = "the next pixel";
    for (int i = 0; i < image.levels.rows(); ++i) {
      for (int j = 0; j < image.levels.cols(); ++j) {
        image.levels(i, j) = next_integer(what, 0, image.white);
      }
    }
    if (!next_word().empty()) fail("more pixels than the width and height allow");
  }

  // One white-space character ends the header. Above 255 a level takes two bytes, the high first.
  void read_bytes(Image& image) {
    skip_comment();
    const std::size_t depth = image.white > white_in_8_bits ? 2 : 1;
    const std::size_t needed = depth * static_cast<std::size_t>(image.levels.size());
    std::string_view raster = bytes_.substr(std::min(at_ + 1, bytes_.size()));
    if (raster.size() == needed + 1 && bytes_.substr(at_, 2) == "\r\n") raster.remove_prefix(1);
    const bool is_short = raster.size() < needed;
    if (is_short || raster.find_first_not_of(spaces, needed) != raster.npos) {
      throw FileError(file_, (is_short ? "the image is truncated: " : "the file is too long: ") +
                                 std::to_string(raster.size()) + " bytes follow the header, and " +
                                 "the pixels take " + std::to_string(needed));
    }
    const auto* byte = reinterpret_cast<const unsigned char*>(raster.data());
    for (int i = 0; i < image.levels.rows(); ++i) {
      for (int j = 0; j < image.levels.cols(); ++j, byte += depth) {
        const int level = depth == 2 ? byte[0] << 8 | byte[1] : byte[0];
        if (level > image.white) {
          throw FileError(file_, "the pixel in row " + std::to_string(i + 1) + ", column " +
                                     std::to_string(j + 1) + " is above the level of white");
        }
        image.levels(i, j) = level;
      }
    }
  }

  std::string_view bytes_;
  const std::string& file_;
  std::size_t at_ = 0;
  std::size_t word_start_ = 0;
};

}  // namespace

Image parse_pgm(std::string_view bytes, const std::string& file) {
  return PgmParser(bytes, file).parse();
}

Image read_pgm(const std::string& path) { return parse_pgm(load_file(path), path); }

std::string to_pgm(const Image& image) {
  // The format allows 70 characters on a line.
  constexpr int levels_per_line = 11;
  const Eigen::MatrixXd& levels = image.levels;
  const bool is_text = image.format == ImageFormat::pgm_text;
  std::string bytes = (is_text ? "P2\n" : "P5\n") + std::to_string(levels.cols()) + " " +
                      std::to_string(levels.rows()) + "\n" + std::to_string(image.white) + "\n";
  for (int i = 0; i < levels.rows(); ++i) {
    for (int j = 0; j < levels.cols(); ++j) {
      const int level = rounded_level(levels(i, j), image.white);
      if (is_text) {
        bytes += std::to_string(level);
        bytes += j + 1 == levels.cols() || (j + 1) % levels_per_line == 0 ? '\n' : ' ';
      } else {
        if (image.white > white_in_8_bits) bytes += static_cast<char>(level >> 8);
        bytes += static_cast<char>(level & 0xFF);
      }
    }
  }
  return bytes;
}

}  // namespace pathwise::host
