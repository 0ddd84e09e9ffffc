#include "host/svg.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "host/png.hpp"
#include "host/text.hpp"

namespace pathwise::host::svg {
namespace {

std::string length(double pixels) {
  constexpr double farthest = 1e6;  // Renderers overflow not far beyond.
  return format_number(std::round(100 * std::clamp(pixels, -farthest, farthest)) / 100, 10);
}

std::string attribute(std::string_view name, std::string_view value) {
  return std::string(" ").append(name).append("=\"").append(value).append("\"");
}

std::string attribute(std::string_view name, double value) {
  return attribute(name, length(value));
}

std::string attributes(const Box& box) {
  return attribute("x", box.left) + attribute("y", box.top) + attribute("width", box.width) +
         attribute("height", box.height);
}

std::string attributes(const Pen& pen) {
  return attribute("stroke", pen.colour) + attribute("stroke-width", pen.width) +
         (pen.is_dashed ? attribute("stroke-dasharray", "5 4") : "");
}

bool is_finite(Point point) { return std::isfinite(point.x) && std::isfinite(point.y); }

std::string outline(const Points& vertices) {
  std::string commands, last;
  for (const Point& vertex : vertices) {
    const std::string place = is_finite(vertex) ? length(vertex.x) + " " + length(vertex.y) : "";
    if (!place.empty() && place != last) commands.append(last.empty() ? "M" : "L").append(place);
    last = place;
  }
  return commands;
}

std::string escaped(std::string_view text) {
  std::string result;
  for (const char c : printable(text)) {
    result += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : std::string(1, c);
  }
  return result;
}

std::string base64(std::string_view bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string result;
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - at);
    unsigned group = 0;
    for (std::size_t i = 0; i < count; ++i) {
      group |= unsigned{static_cast<unsigned char>(bytes[at + i])} << (16 - 8 * i);
    }
    for (std::size_t i = 0; i < 4; ++i) {
      result += i <= count ? digits[group >> (18 - 6 * i) & 63] : '=';
    }
  }
  return result;
}

bool starts_character(char byte) { return (byte & 0xC0) != 0x80; }

}  // namespace

double text_width(std::string_view text, double size) {
  double ems = 0;
  for (const char c : printable(text)) {
    if (starts_character(c)) ems += c >= 'A' && c <= 'Z' ? 0.72 : 0.62;
  }
  return ems * size;
}

std::string shortened(std::string_view text, int characters) {
  std::string result = printable(text);
  for (std::size_t at = 0; at < result.size(); ++at) {
    if (starts_character(result[at]) && characters-- == 0) return result.substr(0, at) + "…";
  }
  return result;
}

void Document::line(const Points& vertices, const Pen& pen) {
  const std::string commands = outline(vertices);
  if (commands.empty()) return;
  body_ +=
      "<path" + attribute("d", commands) + attribute("fill", "none") + attributes(pen) + "/>\n";
}

void Document::polygon(const Points& corners, const Pen& pen) {
  const std::string commands = outline(corners);
  if (commands.empty()) return;
  body_ += "<path" + attribute("d", commands + "Z") + attribute("fill", pen.colour) +
           attribute("fill-opacity", 0.15) + attributes(pen) + "/>\n";
}

void Document::dot(Point centre, double radius, std::string_view colour) {
  if (!is_finite(centre)) return;
  body_ += "<circle" + attribute("cx", centre.x) + attribute("cy", centre.y) +
           attribute("r", radius) + attribute("fill", colour) + "/>\n";
}

void Document::text(double x, double y, std::string_view text, const Font& font) {
  if (text.empty() || !is_finite({x, y})) return;
  constexpr std::array<std::string_view, 3> anchors{"start", "middle", "end"};
  body_ += "<text" + attribute("x", x) + attribute("y", y) + attribute("font-size", font.size) +
           attribute("text-anchor", anchors[static_cast<int>(font.anchor)]) +
           attribute("fill", font.colour);
  if (font.is_bold) body_ += attribute("font-weight", "bold");
  if (font.reads_upward) {
    body_ += attribute("transform", "rotate(-90 " + length(x) + " " + length(y) + ")");
  }
  body_ += ">" + escaped(text) + "</text>\n";
}

void Document::image(const GreyImage& picture, const Box& box) {
  using Bytes = Eigen::Matrix<unsigned char, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const Image image{
      Bytes::Map(picture.levels.data(), picture.height, picture.width).cast<double>()};
  body_ += "<image" + attributes(box) + attribute("image-rendering", "optimizeSpeed") +
           attribute("style", "image-rendering:pixelated") +
           attribute("xlink:href", "data:image/png;base64," + base64(to_png(image))) + "/>\n";
}

void Document::begin_clip(const Box& box) {
  const std::string id = "clip" + std::to_string(clips_++);
  body_ += "<clipPath" + attribute("id", id) + "><rect" + attributes(box) + "/></clipPath>\n<g" +
           attribute("clip-path", "url(#" + id + ")") + ">\n";
}

void Document::end_clip() { body_ += "</g>\n"; }

std::string Document::finish(double width, double height) const {
  const Box page{0, 0, std::ceil(width), std::ceil(height)};
  return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg" +
         attribute("xmlns", "http://www.w3.org/2000/svg") +
         attribute("xmlns:xlink", "http://www.w3.org/1999/xlink") + attributes(page) +
         attribute("viewBox", "0 0 " + length(page.width) + " " + length(page.height)) +
         attribute("font-family", "Helvetica, Arial, sans-serif") +
         attribute("stroke-linejoin", "round") + ">\n<rect" + attributes(page) +
         attribute("fill", "white") + "/>\n" + body_ + "</svg>\n";
}

}  // namespace pathwise::host::svg
