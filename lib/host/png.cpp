// libpng's simplified interface would convert 16-bit levels to linear light, so this uses its usual
// one, which reports an error by longjmp.
#include "host/png.hpp"

#include <png.h>

#include <vector>

namespace pathwise::host {
namespace {

// The state of one reading or writing.
struct Libpng {
  explicit Libpng(bool reads) : is_reading(reads) {
    const auto on_error = [](png_structp failed, const char* message) {
      *static_cast<std::string*>(png_get_error_ptr(failed)) = message;
      png_longjmp(failed, 1);
    };
    const auto create = reads ? png_create_read_struct : png_create_write_struct;
    png = create(PNG_LIBPNG_VER_STRING, &error, on_error, [](png_structp, const char*) {});
    info = png_create_info_struct(png);
    if (info == nullptr) throw std::bad_alloc();
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);  // The limit is max_pixels.
  }
  Libpng(const Libpng&) = delete;
  Libpng& operator=(const Libpng&) = delete;
  ~Libpng() {
    is_reading ? png_destroy_read_struct(&png, &info, nullptr)
               : png_destroy_write_struct(&png, &info);
  }

  // The jump leaves `calls`, so they may hold nothing with a destructor.
  template <typename Calls>
  [[nodiscard]] bool attempt(const Calls& calls) {
    if (setjmp(png_jmpbuf(png)) != 0) return false;
    calls();
    return true;
  }

  png_structp png = nullptr;
  png_infop info = nullptr;
  std::string error;
  bool is_reading;
};

void take_bytes(png_structp png, png_bytep bytes, std::size_t count) {
  auto& rest = *static_cast<std::string_view*>(png_get_io_ptr(png));
  if (count > rest.size()) png_error(png, "it is cut short");
  rest.remove_prefix(rest.copy(reinterpret_cast<char*>(bytes), count));
}

void append_bytes(png_structp png, png_bytep bytes, std::size_t count) {
  static_cast<std::string*>(png_get_io_ptr(png))->append(reinterpret_cast<char*>(bytes), count);
}

std::vector<png_bytep> rows_of(std::vector<png_byte>& raster, std::size_t height) {
  std::vector<png_bytep> rows(height);
  for (std::size_t i = 0; i < height; ++i) rows[i] = &raster[i * (raster.size() / height)];
  return rows;
}

}  // namespace

Image parse_png(std::string_view bytes, const std::string& file) {
  Libpng lib(true);
  const auto read = [&](const auto& calls) {
    if (!lib.attempt(calls)) throw FileError(file, "the PNG image is damaged: " + lib.error);
  };
  png_set_read_fn(lib.png, &bytes, take_bytes);
  read([&] { png_read_info(lib.png, lib.info); });
  const std::size_t width = png_get_image_width(lib.png, lib.info);
  const std::size_t height = png_get_image_height(lib.png, lib.info);
  check_pixel_count(static_cast<double>(width), static_cast<double>(height), file);

  // Every kind becomes red, green, blue and opacity, each in one byte or two.
  const int depth = png_get_bit_depth(lib.png, lib.info) == 16 ? 2 : 1;
  std::vector<png_byte> raster(4 * width * height * depth);
  std::vector<png_bytep> rows = rows_of(raster, height);
  read([&] {
    png_set_expand(lib.png);
    png_set_gray_to_rgb(lib.png);
    png_set_add_alpha(lib.png, white_in_16_bits, PNG_FILLER_AFTER);
    png_read_image(lib.png, rows.data());
  });

  Image image{Eigen::MatrixXd(height, width), depth == 2 ? white_in_16_bits : white_in_8_bits,
              ImageFormat::png};
  for (int i = 0; i < image.levels.rows(); ++i) {
    for (int j = 0; j < image.levels.cols(); ++j) {
      const auto channel = [&](int number) -> int {
        const png_byte* const sample = rows[i] + (4 * j + number) * depth;
        return depth == 2 ? png_get_uint_16(sample) : *sample;
      };
      const bool is_grey = channel(0) == channel(1) && channel(0) == channel(2);
      if (!is_grey || channel(3) != image.white) {
        throw FileError(file, "the pixel in row " + std::to_string(i + 1) + ", column " +
                                  std::to_string(j + 1) +
                                  (is_grey ? " is transparent" : " has a colour") +
                                  "; convert the image to plain grey");
      }
      image.levels(i, j) = channel(0);
    }
  }
  return image;
}

std::string to_png(const Image& image) {
  const bool is_deep = image.white > white_in_8_bits;
  const int white = is_deep ? white_in_16_bits : white_in_8_bits;
  const double scale = static_cast<double>(white) / image.white;
  std::vector<png_byte> raster;
  for (const double unrounded : image.levels.reshaped<Eigen::RowMajor>()) {
    const int level = rounded_level(scale * unrounded, white);
    if (is_deep) raster.push_back(static_cast<png_byte>(level >> 8));
    raster.push_back(static_cast<png_byte>(level));
  }
  std::vector<png_bytep> rows = rows_of(raster, image.levels.rows());

  Libpng lib(false);
  std::string bytes;
  const bool is_written = lib.attempt([&] {
    png_set_write_fn(lib.png, &bytes, append_bytes, [](png_structp) {});
    png_set_IHDR(lib.png, lib.info, static_cast<png_uint_32>(image.levels.cols()),
                 static_cast<png_uint_32>(rows.size()), is_deep ? 16 : 8, PNG_COLOR_TYPE_GRAY,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_rows(lib.png, lib.info, rows.data());
    png_write_png(lib.png, lib.info, PNG_TRANSFORM_IDENTITY, nullptr);
  });
  if (!is_written) throw std::runtime_error("a PNG image could not be made: " + lib.error);
  return bytes;
}

}  // namespace pathwise::host
