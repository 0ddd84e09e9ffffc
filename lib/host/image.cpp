#include "host/image.hpp"

#include <cmath>
#include <filesystem>
#include <set>

#include "host/pgm.hpp"
#include "host/png.hpp"
#include "host/text.hpp"

namespace pathwise::host {

Image parse_image(std::string_view bytes, const std::string& file) {
  return starts_with(bytes, "\x89PNG") ? parse_png(bytes, file) : parse_pgm(bytes, file);
}

ImageFormat format_for(const std::string& path, ImageFormat usual) {
  static const std::set<std::string> others{".bmp", ".gif", ".gz",  ".jpeg", ".jpg",  ".pbm",
                                            ".pdf", ".ppm", ".svg", ".tif",  ".tiff", ".webp"};
  const std::string ending = lower_case(std::filesystem::path(path).extension().string());
  if (others.count(ending) != 0) {
    throw FileError(path, "an image is written as .png or .pgm, and not as " + ending);
  }
  if (ending == ".png") return ImageFormat::png;
  const bool wants_pgm = ending == ".pgm" || ending == ".pnm";
  return wants_pgm && usual == ImageFormat::png ? ImageFormat::pgm_bytes : usual;
}

std::string to_bytes(const Image& image) {
  return image.format == ImageFormat::png ? to_png(image) : to_pgm(image);
}

void check_pixel_count(double width, double height, const std::string& file) {
  if (width * height <= max_pixels) return;
  throw FileError(file, "the image is too large: " + format_number(width, 15) + " x " +
                            format_number(height, 15) + " pixels, and the limit is " +
                            std::to_string(max_pixels));
}

int rounded_level(double level, int white) {
  return static_cast<int>(std::lround(std::fmin(std::fmax(level, 0), white)));
}

}  // namespace pathwise::host
