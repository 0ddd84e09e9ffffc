#include "host/pgm.hpp"

#include <doctest/doctest.h>

namespace pathwise::test {

using namespace std::string_literals;

TEST_CASE("PGM images as people save them") {
  const Eigen::MatrixXd expected{{10, 0, 32}, {35, 13, 255}};
  for (const std::string& bytes :
       {"P2\n3 2\n255\n10 0 32\n35 13 255\n"s,
        "\xEF\xBB\xBFP2 # a remark\r\n3#\r\n\t2 255 10 0\r\n# another\r\n32 35 13 255"s,
        "P5\n# a remark\n3 2\n255\n\n\0 #\r\xFF"s, "P5\r\n3 2\r\n255\r\n\n\0 #\r\xFF"s,
        "P5 3 2 256 \0\n\0\0\0 \0#\0\r\0\xFF\n"s}) {
    CAPTURE(bytes);
    CHECK(host::parse_pgm(bytes, "f").levels == expected);
  }
}

TEST_CASE("a written image is rounded and clipped, and reads back") {
  for (const auto format : {host::ImageFormat::pgm_bytes, host::ImageFormat::pgm_text}) {
    for (const int white : {255, 65535}) {
      const host::Image image{Eigen::MatrixXd{{-3, 0.6, 9.4}, {1e9, white - 1.0, 10}}, white,
                              format};
      const host::Image back = host::parse_pgm(host::to_pgm(image), "f");
      CHECK(back.levels == Eigen::MatrixXd{{0, 1, 9}, {1.0 * white, white - 1.0, 10}});
      CHECK(back.white == white);
      CHECK(back.format == format);
    }
  }
}

TEST_CASE("a bad PGM image is refused with its cause") {
  const std::pair<std::string, std::string> cases[] = {
      {"", "nor a PGM image"},
      {"P6 1 1 255 abc", "colour"},
      {"P2\n2", "line 2: the image is truncated: it ends before the height"},
      {"P2\n0 2\n255\n", "line 2: the width must be"},
      {"P2\n99999999999 2\n255\n", "line 2: the width must be"},
      {"P5\n100000 100000\n255\n", "too large: 100000 x 100000"},
      {"P2\n1 1\n65536\n0", "line 3: the level of white"},
      {"P2\n2 1\n9\n1\n", "line 4: the image is truncated"},
      {"P2\n2 1\n9\n1\n10\n", "line 5: the next pixel must be a whole number from 0 to 9"},
      {"P2\n2 1\n9\n1 1.5\n", "line 4: the next pixel"},
      {"P2\n2 1\n9\n1 2 3\n", "line 4: more pixels"},
      {"P5 2 2 255", "truncated"},
      {"P5 2 2 255 abc", "truncated: 3 bytes"},
      {"P5 2 2 255 abcde", "too long"},
      {"P5 2 1 97 ab", "row 1, column 2 is above"}};
  for (const auto& [bytes, cause] : cases) {
    std::string message = "accepted";
    try {
      (void)host::parse_pgm(bytes, "f");
    } catch (const host::FileError& error) {
      message = error.what();
    }
    CAPTURE(message);
    CHECK(message.find(cause) != std::string::npos);
  }
}

}  // namespace pathwise::test
