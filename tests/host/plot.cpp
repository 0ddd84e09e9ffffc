#include "host/plot.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "host/plot_scale.hpp"
#include "support/text_edits.hpp"

namespace pathwise::test {
namespace {

std::string tick_labels(const std::vector<double>& values, bool is_log) {
  std::string labels;
  for (const auto& tick : host::plot::Scale({"", is_log}, values, 0, 400).ticks(80)) {
    labels.append(tick.label).append(" ");
  }
  return labels;
}

}  // namespace

TEST_CASE("ticks fall on round values") {
  CHECK(tick_labels({0, 0.97}, false) == "0 0.2 0.4 0.6 0.8 1 ");
  CHECK(tick_labels({-3e7, 5e7}, false) == "-2e7 0 2e7 4e7 ");
  CHECK(tick_labels({5, 5}, false) == "4.6 4.8 5 5.2 5.4 ");
  CHECK(tick_labels({1e-9, 0, 1}, true) == "1e-8 1e-6 0.0001 0.01 1 ");
  CHECK(tick_labels({1, 10}, true) == "1 2 5 10 ");
}

TEST_CASE("crowded labels move apart and the others stay") {
  const std::vector<double> places = host::plot::spread_apart({0, 0, 50, 50, 50, 90}, 10, 0, 100);
  CHECK((places == std::vector<double>{0, 10, 40, 50, 60, 90}));
}

TEST_CASE("a figure holds its labels as text") {
  host::Figure figure("a < b & c");
  host::Panel& panel = figure.add_panel("panel", "time", "height");
  panel.line({{0, 1}, {1, 2}, {2, std::nan("")}, {3, 1}, {4, 0}}).label("</text>dé\xE9");
  for (int i = 0; i < 200; ++i) panel.event(2, "bump");
  const std::string svg = figure.svg();
  for (const char* text : {">a &lt; b &amp; c<", ">time<", ">height<", ">&lt;/text&gt;dé\uFFFD<"}) {
    CHECK(contains(svg, text));
  }
  CHECK(contains(svg, std::to_string(occurrences(svg, ">bump<")) + " of 200 events"));
  CHECK(occurrences(svg, "<text") == occurrences(svg, "</text>"));
}

TEST_CASE("no data puts a number that is not finite into a figure") {
  for (const double value : {0.0, 1e-320, -1.0, 1e299, 1.7e308, HUGE_VAL, std::nan("")}) {
    host::Figure figure("", 2);
    figure.add_panel("empty");
    for (const int variant : {0, 1, 2, 3}) {
      host::Panel& panel = figure.add_panel("odd");
      panel.x_axis.is_log = panel.y_axis.is_log = variant % 2 == 1;
      panel.has_equal_aspect = variant >= 2;
      panel.steps({{value, value}, {-value, 1}});
      panel.markers({{value, 1}});
      panel.event(value, "event");
    }
    const std::string svg = figure.svg();
    CHECK_FALSE(contains(svg, "nan"));
    CHECK_FALSE(contains(svg, "inf"));
  }
}

TEST_CASE("an image's values are scaled and clipped to its levels") {
  host::Panel panel;
  const std::vector<double> values{-1, 0.2, 1, 9};
  panel.image(2, 2, values.data(), 0, 1);
  CHECK((panel.picture.levels == std::vector<unsigned char>{0, 51, 255, 255}));
}

}  // namespace pathwise::test
