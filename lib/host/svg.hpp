// The few SVG elements that plots need. Coordinates are pixels, with y downward.
#pragma once

#include <string>
#include <string_view>

#include "host/plot.hpp"

namespace pathwise::host::svg {

struct Box {
  double left, top, width, height;

  [[nodiscard]] double right() const { return left + width; }
  [[nodiscard]] double bottom() const { return top + height; }
};

enum class Anchor { start, middle, end };

struct Font {
  double size = 12;
  Anchor anchor = Anchor::start;
  bool is_bold = false;
  bool reads_upward = false;
  std::string_view colour = "#222";
};

struct Pen {
  std::string_view colour;
  double width = 1;
  bool is_dashed = false;
};

// An estimate, on the generous side for the usual sans-serif fonts.
[[nodiscard]] double text_width(std::string_view text, double size);

// Ends in an ellipsis if it was longer.
[[nodiscard]] std::string shortened(std::string_view text, int characters);

class Document {
 public:
  // Lifts the pen at a point that is not finite.
  void line(const Points& vertices, const Pen& pen);
  void polygon(const Points& corners, const Pen& pen);
  void dot(Point centre, double radius, std::string_view colour);
  // `y` is the baseline. Any bytes are safe.
  void text(double x, double y, std::string_view text, const Font& font);
  void image(const GreyImage& picture, const Box& box);

  void begin_clip(const Box& box);
  void end_clip();

  [[nodiscard]] std::string finish(double width, double height) const;

 private:
  std::string body_;
  int clips_ = 0;
};

}  // namespace pathwise::host::svg
