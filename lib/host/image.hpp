// A grey image, and its file in any of the formats.
#pragma once

#include <Eigen/Core>
#include <string>
#include <string_view>

#include "host/file_error.hpp"

namespace pathwise::host {

// 2048 x 2048, for which denoising takes about half a gigabyte.
inline constexpr int max_pixels = 1 << 22;

inline constexpr int white_in_8_bits = 255;
inline constexpr int white_in_16_bits = 65535;

enum class ImageFormat { pgm_bytes, pgm_text, png };

struct Image {
  Eigen::MatrixXd levels;       // From 0, which is black. The first row is the top one.
  int white = white_in_8_bits;  // At most white_in_16_bits.
  ImageFormat format = ImageFormat::pgm_bytes;
};

// The content gives the format. Throws FileError; `file` names the bytes in messages.
[[nodiscard]] Image parse_image(std::string_view bytes, const std::string& file);

// The format that the path's ending asks for, or `usual` if it asks for none. Throws FileError for
// the ending of a format that is not written.
[[nodiscard]] ImageFormat format_for(const std::string& path, ImageFormat usual);

// In the image's format, with each level rounded to a whole number from 0 to white.
[[nodiscard]] std::string to_bytes(const Image& image);

// For the formats' own files.
void check_pixel_count(double width, double height, const std::string& file);
[[nodiscard]] int rounded_level(double level, int white);

}  // namespace pathwise::host
