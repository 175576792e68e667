#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hil/report/axis.h"
#include "hil/report/figures.h"

namespace hil {

/// "#rrggbb". `Colour::next` is the palette's colour at `index`.
std::string_view colour_code(Colour colour, std::size_t index = 0);

struct Pen {
  std::string_view colour;
  Stroke stroke = Stroke::solid;
  double width_px = 1.2;
};

struct LegendKey {
  std::string label;
  Pen pen;
  bool area = false;  ///< Shown as a patch, not a line.
};

/// A rectangle of a drawing, and the values that it covers.
struct PlotFrame {
  double left = 0.0;
  double top = 0.0;
  double width = 0.0;
  double height = 0.0;
  PlotAxis x;
  PlotAxis y;

  [[nodiscard]] double bottom() const { return top + height; }
  /// NaN where the axis cannot show the value.
  [[nodiscard]] double x_px(double value) const;
  [[nodiscard]] double y_px(double value) const;
  [[nodiscard]] std::vector<PlotPoint> pixels(std::vector<PlotPoint> points) const;
};

/// A drawing in pixels, with y down. It uses no style sheet, so it looks the same when saved as a file.
class Svg {
 public:
  static constexpr double kWidth = 760.0;
  static constexpr double kFrameLeft = 68.0;
  static constexpr double kFrameWidth = kWidth - kFrameLeft - 16.0;
  static constexpr double kXAxisHeight = 44.0;
  static constexpr double kAreaOpacity = 0.2;

  /// About how wide `text` is set.
  static double text_width(std::string_view text);

  /// Points that are not plottable break the line.
  void line(std::span<const PlotPoint> points, const Pen& pen);
  void segment(PlotPoint from, PlotPoint to, const Pen& pen);
  void area(std::span<const PlotPoint> outline, std::string_view colour, double opacity = kAreaOpacity);
  void box(PlotPoint corner, PlotPoint opposite, std::string_view colour, double opacity = kAreaOpacity);
  void circle(PlotPoint centre, double radius, const Pen& pen, std::string_view fill = "none");
  /// A PNG or JPEG file's bytes, stretched between two corners.
  void picture(PlotPoint top_left, PlotPoint bottom_right, std::span<const std::uint8_t> file);
  /// `anchor` is "start", "middle" or "end".
  void text(PlotPoint at, std::string_view text, std::string_view anchor, std::string_view colour = "#222222");

  /// Sets the keys that have a label in rows from `top` down, and returns where they end.
  double legend(std::span<const LegendKey> keys, double top);
  /// Draws the grid, the border, and the y axis. What is drawn next is cut to the frame, until `end_frame`.
  void begin_frame(const PlotFrame& frame, std::string_view y_label);
  void end_frame();
  void x_axis(const PlotFrame& frame, std::string_view label);

  [[nodiscard]] std::string finish(double height) const;

 private:
  std::string body_;
};

}  // namespace hil
