// What `write_header` writes, and what it refuses.
#include <doctest/doctest.h>

#include <cctype>
#include <fstream>
#include <iterator>
#include <sstream>

#include "pathwise/mpc_header.hpp"
#include "prepared/cart.hpp"

namespace pathwise::test {
namespace {

struct Written {
  std::string text;
  int calls = 0;
  std::string error;  // As "name out_of_range", or empty.
};

template <typename Scalar = float>
Written header_of(const MpcProblem& problem, std::string_view name = "cart") {
  DynamicMpc mpc;
  problem.load(mpc);
  Written written;
  const InputError error = mpc::write_header<Scalar>(mpc, name, [&](std::string_view text) {
    written.text += text;
    ++written.calls;
  });
  if (error) written.error = std::string(error.field) + " " + to_string(error.fault);
  CHECK(written.calls == (error ? 0 : 1));
  return written;
}

// Split at spaces and punctuation, so that the breaks of lines do not count.
std::vector<std::string> words_of(std::string text) {
  for (char& c : text) c = std::string_view("{}[],;").find(c) == std::string_view::npos ? c : ' ';
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), {}};
}

TEST_CASE("the writer still writes the sample, but for rounding") {
  std::ifstream file(PREPARED_SAMPLE);
  const auto sample = words_of({std::istreambuf_iterator<char>(file), {}});
  const auto fresh = words_of(header_of(sample_cart()).text);
  REQUIRE(fresh.size() == sample.size());
  for (std::size_t i = 0; i < fresh.size(); ++i) {
    if (fresh[i] == sample[i]) continue;
    INFO(fresh[i], " in place of ", sample[i]);
    REQUIRE(std::isdigit(sample[i][sample[i][0] == '-' ? 1 : 0]));
    CHECK(std::stod(fresh[i]) == doctest::Approx(std::stod(sample[i])).epsilon(1e-6));
  }
}

TEST_CASE("each number is written with all its digits, as a literal of the firmware's scalar") {
  MpcProblem p = sample_cart();
  p.state_reference.row(0).setConstant(1.0 / 3);
  p.state_reference.row(1).setConstant(-123456789012345678.0);
  CHECK(header_of<float>(p).text.find("{0.33333334F, -1.2345679e+17F}") != std::string::npos);
  const std::string text = header_of<double>(p).text;
  CHECK(text.find("{0.3333333333333333, -123456789012345680.0}") != std::string::npos);
  CHECK(text.find("using Scalar = double;") != std::string::npos);
}

TEST_CASE("the header has room for rate limits and quadratic penalties only if there are some") {
  MpcProblem p = sample_cart();
  CHECK(header_of(p).text.find("gram[1][324]") != std::string::npos);
  p.rate_limits.set_either_way(endless);
  p.quadratic_penalties(0, 3) = 1;
  const std::string text = header_of(p).text;
  CHECK(text.find("has_rate_limits = false") != std::string::npos);
  CHECK(text.find("has_quadratic_penalties = true") != std::string::npos);
  CHECK(text.find("gram[1][144]") != std::string::npos);
}

TEST_CASE("one gain serves all stages under the terminal weight of an endless horizon") {
  MpcProblem p = cart(0.25, 6);
  CHECK(header_of(p).text.find(" gain[1][2]") != std::string::npos);
  p.p = p.q;
  CHECK(header_of(p).text.find(" gain[6][2]") != std::string::npos);
}

TEST_CASE("a solver with the default traits, which the archive may hold, writes the same") {
  const MpcProblem p = cart(0.25, 6);
  mpc::Solver<double, dynamic, dynamic, dynamic, dynamic> mpc(2, 1, 6, 1);
  mpc.set_model(p.a[0], p.b[0]);
  mpc.set_state_weight(p.q);
  mpc.set_input_weight(p.r);
  mpc.set_output_matrix(p.c);
  mpc.set_input_limits(-1, 1);
  mpc.set_output_limits(-0.5, 0.5);
  std::string text;
  CHECK(!mpc::write_header<float>(mpc, "cart", [&](std::string_view all) { text = all; }));
  CHECK(text == header_of(p).text);
}

TEST_CASE("a name is an identifier, and cannot become a keyword") {
  const MpcProblem p = sample_cart();
  CHECK(header_of(p, "").error == "name not_set");
  for (const char* name :
       {"2fast", "_cart", "my cart", "a{};int b", "a\n#error", "a*/", "caf\xc3\xa9"})
    CHECK(header_of(p, name).error == "name out_of_range");
  CHECK(header_of(p, std::string_view("a\0b", 3)).error == "name out_of_range");
  CHECK(header_of(p, "int").text.find("struct int_data {") != std::string::npos);
}

TEST_CASE("bad data, and data that the firmware's scalar cannot hold, write nothing") {
  MpcProblem p = sample_cart();
  SUBCASE("what prepare finds") {
    p.a[2](0, 1) = std::nan("");
    CHECK(header_of(p).error == "model not_a_number");
  }
  SUBCASE("a number beyond a float") {
    p.state_reference(0, 0) = 1e39;
    CHECK(header_of(p).error == "state_reference out_of_range");
    CHECK(header_of<double>(p).error.empty());
  }
  SUBCASE("a horizon over which a held input lets the plant run away") {
    p = pendulum(50);
    p.give_stages();
    p.blocks = {1};
    CHECK(header_of(p).error == "model not_supported");
  }
}

}  // namespace
}  // namespace pathwise::test
