// The pieces that all readers share.
#include <doctest/doctest.h>
#include <zlib.h>

#include <cmath>
#include <locale>

#include "host/file_name.hpp"
#include "host/input_file.hpp"
#include "host/line_reader.hpp"
#include "host/numbers.hpp"
#include "refusal.hpp"
#include "support/scratch.hpp"

namespace pathwise::test {

TEST_CASE("numbers are read whole, and come back from text with every bit") {
  CHECK(host::parse_number("1.0D+01") == 10);
  CHECK(host::parse_number("-.25d1") == -2.5);
  CHECK(host::parse_number("+3.") == 3);
  CHECK(host::parse_number("1e-400") == 0);
  CHECK(host::parse_number("-Infinity") == -HUGE_VAL);
  for (const char* word : {"", "+", "+-1", "1 ", "1e", "0x10", "1,5", "nan", "-NaN", "1e400"}) {
    CHECK_FALSE(host::parse_number(word).has_value());
  }
  for (const double value : {0.1, -1.0 / 3, 1e-310, 1.7e308}) {
    CHECK(host::parse_number(host::format_number(value)) == value);
  }
}

TEST_CASE("a locale with a decimal comma changes no number") {
  struct Comma : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
  };
  const std::locale before = std::locale::global({std::locale::classic(), new Comma});
  CHECK(host::parse_number("1.5") == 1.5);
  CHECK(host::format_number(1.5, 3) == "1.5");
  std::locale::global(before);
}

TEST_CASE("lines are counted whatever ends them") {
  host::LineReader lines("a\r\n\nb\r \rc", "in.txt");
  std::string seen;
  while (lines.next_line()) seen.append(lines.line()).append(std::to_string(lines.line_number()));
  CHECK(seen == "a1b3c5");
  CHECK(lines.integer("7", 1, 7, "the size") == 7);
  for (const char* word : {"8", "0", "2.5", "1e99", "x"}) {
    check_refusal([&] { (void)lines.integer(word, 1, 7, "the size"); }, 5, "the size must be");
  }
}

TEST_CASE("any bytes become printable UTF-8") {
  CHECK(host::printable("débit 流量 😀") == "débit 流量 😀");
  CHECK(host::printable("d\xE9j\xE0") == "d\uFFFDj\uFFFD");
  CHECK(host::printable("\x1B[0m\t\u009B\uFFFF") == "\uFFFD[0m \uFFFD\uFFFD");
  CHECK(host::printable("\xED\xA0\xA0") == "\uFFFD");
}

TEST_CASE("text in another encoding is refused at its line") {
  const auto refuses = [](std::string_view bytes, int line) {
    check_refusal([&] { (void)host::LineReader(bytes, "in.txt"); }, line, "save it as UTF-8");
  };
  refuses("d\u00E9j\u00E0\r\n\r\nd\xE9j\xE0\r\n", 3);
  refuses({"\xFF\xFEN\0", 4}, 1);
  refuses({"N\0A\0", 4}, 1);
}

TEST_CASE("a file is loaded from gzip, and a damaged one is refused") {
  const Scratch scratch;
  const std::string text = "NAME packed\nROWS\n", packed = scratch.path("a.mps");
  gzFile file = gzopen(packed.c_str(), "wb");
  gzputs(file, text.c_str());
  gzclose(file);
  CHECK(host::load_file(packed) == text);

  const std::string cut = scratch.write("cut.gz", scratch.read("a.mps").substr(0, 20));
  check_refusal([&] { (void)host::load_file(cut); }, 0, "gzip");
  check_refusal([&] { (void)host::load_file(scratch.path()); }, 0, "directory");
  check_refusal([&] { (void)host::load_file(scratch.path("absent")); }, 0, "No such file");
}

TEST_CASE("a file's stem and ending leave out its folder and .gz") {
  CHECK(host::file_stem("a.b/afiro.mps.gz") == "afiro");
  CHECK(host::file_ending("a.b/AFIRO.MPS.GZ") == ".mps");
  CHECK(host::file_ending("a.b/afiro").empty());
}

}  // namespace pathwise::test
