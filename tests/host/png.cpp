// PNG files are built and taken apart here from the format's definition, without libpng.
#include <doctest/doctest.h>
#include <zlib.h>

#include "host/image.hpp"
#include "refusal.hpp"

namespace pathwise::test {
namespace {

using namespace std::string_literals;

enum class PngKind : char { grey = 0, rgb = 2, palette = 3, grey_alpha = 4, rgb_alpha = 6 };

std::string big_endian(unsigned long value) {
  std::string bytes;
  for (int shift = 24; shift >= 0; shift -= 8) bytes += static_cast<char>(value >> shift);
  return bytes;
}

std::string chunk(const std::string& type, const std::string& data) {
  const std::string body = type + data;
  return big_endian(data.size()) + body +
         big_endian(crc32_z(0, reinterpret_cast<const Bytef*>(body.data()), body.size()));
}

std::string png_head(int width, int height, char bits, PngKind kind, bool is_interlaced = false) {
  const std::string form{bits, static_cast<char>(kind), 0, 0, static_cast<char>(is_interlaced)};
  return "\x89PNG\r\n\x1A\n" + chunk("IHDR", big_endian(width) + big_endian(height) + form);
}

// Each row starts with its filter, which is 0 for none.
std::string png_body(const std::string& rows) {
  std::string packed(compressBound(rows.size()), '\0');
  uLongf size = packed.size();
  compress(reinterpret_cast<Bytef*>(packed.data()), &size,
           reinterpret_cast<const Bytef*>(rows.data()), rows.size());
  return chunk("IDAT", packed.substr(0, size)) + chunk("IEND", "");
}

TEST_CASE("every kind of PNG whose pixels are grey gives its stored levels") {
  const Eigen::MatrixXd expected{{0, 85}, {170, 255}};
  const std::string plain = png_body("\0\0\x55\0\xAA\xFF"s);
  for (const std::string& bytes :
       {png_head(2, 2, 8, PngKind::grey) + plain,
        png_head(2, 2, 8, PngKind::grey) + chunk("gAMA", big_endian(100000)) + plain,
        png_head(2, 2, 8, PngKind::grey, true) + png_body("\0\0\0\x55\0\xAA\xFF"s),
        png_head(2, 2, 2, PngKind::grey) + png_body("\0\x10\0\xB0"s),
        png_head(2, 2, 8, PngKind::grey_alpha) + png_body("\0\0\xFF\x55\xFF\0\xAA\xFF\xFF\xFF"s),
        png_head(2, 2, 8, PngKind::rgb) + png_body("\0\0\0\0UUU\0\xAA\xAA\xAA\xFF\xFF\xFF"s),
        png_head(2, 2, 8, PngKind::palette) + chunk("PLTE", "UUU\0\0\0\xFF\xFF\xFF\xAA\xAA\xAA"s) +
            png_body("\0\1\0\0\3\2"s)}) {
    const host::Image image = host::parse_image(bytes, "f");
    CHECK(image.levels == expected);
    CHECK(image.white == 255);
  }
  const host::Image deep =
      host::parse_image(png_head(2, 1, 16, PngKind::grey) + chunk("gAMA", big_endian(45455)) +
                            png_body("\0\1\2\x80\0"s),
                        "f");
  CHECK(deep.levels == Eigen::MatrixXd{{258, 32768}});
  CHECK(deep.white == 65535);
}

TEST_CASE("a written PNG is grey, and spans its bits") {
  for (const auto& [white, bits, full] :
       {std::tuple{255, 8, 255.0}, {5, 8, 255.0}, {65535, 16, 65535.0}, {1000, 16, 65535.0}}) {
    const Eigen::MatrixXd shares{{-1, 0.2, 0.4}, {0.8, 1, 9}};
    const std::string bytes = host::to_bytes({white * shares, white, host::ImageFormat::png});
    CHECK(bytes.rfind(png_head(3, 2, static_cast<char>(bits), PngKind::grey), 0) == 0);
    const Eigen::MatrixXd fifths{{0, 1, 2}, {4, 5, 5}};
    CHECK(host::parse_image(bytes, "f").levels == full / 5 * fifths);
  }
}

TEST_CASE("a bad PNG image is refused with its cause") {
  const auto refuses = [](const std::string& bytes, const std::string& cause) {
    check_refusal([&] { (void)host::parse_image(bytes, "f"); }, 0, cause);
  };
  const std::string head = png_head(2, 1, 8, PngKind::grey), body = png_body("\0ab"s);
  refuses(head + body.substr(0, 12), "cut short");
  refuses(replaced(head, "IHDR\0"s, "IHDR\1") + body, "CRC");
  refuses(head + png_body("\0a"s), "damaged");
  refuses(png_head(2'000'000, 3, 8, PngKind::grey) + body, "too large: 2000000 x 3");
  refuses(png_head(2, 1, 8, PngKind::rgb) + png_body("\0aaaaab"s), "row 1, column 2 has a colour");
  refuses(png_head(1, 1, 8, PngKind::rgb_alpha) + png_body("\0aaaa"s), "transparent");
  refuses(head + chunk("tRNS", "\0b"s) + body, "column 2 is transparent");
}

}  // namespace
}  // namespace pathwise::test
