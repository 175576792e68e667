#include "hil/report/svg.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <iterator>

#include <fmt/core.h>

#include "hil/report/escape.h"
#include "hil/report/picture_url.h"

namespace hil {
namespace {

constexpr Pen kGridPen{"#e4e4e4", Stroke::solid, 0.7};
constexpr double kPixelsPerTick = 60.0;

/// Far enough outside a frame to keep a line's direction, and near enough for any renderer.
double axis_share(const PlotAxis& axis, double value) {
  return axis.can_show(value) ? std::clamp(axis.share(value), -100.0, 100.0) : std::nan("");
}

std::string pen_attributes(const Pen& pen) {
  return fmt::format(R"(stroke="{}" stroke-width="{:g}"{})", pen.colour,
                     pen.stroke == Stroke::dots ? 2.6 * pen.width_px : pen.width_px,
                     pen.stroke == Stroke::dashed ? R"( stroke-dasharray="6 4" stroke-linecap="butt")" : "");
}

/// Called for every point of every line, where fmt would take a quarter of the report's time.
void append_coordinate(std::string& data, char before, double value) {
  std::array<char, 40> digits{};
  data += before;
  data.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value, std::chars_format::fixed, 1).ptr);
}

std::string path_data(std::span<const PlotPoint> points, bool joined) {
  std::string data;
  bool pen_down = false;
  for (const PlotPoint& point : points) {
    const bool shown = plottable(point);
    if (shown) {
      append_coordinate(data, pen_down ? 'L' : 'M', point.x);
      append_coordinate(data, ' ', point.y);
      // A stroke of almost no length shows as a dot, so a point between two gaps is not lost.
      if (!pen_down) data += "h.01";
    }
    pen_down = shown && joined;
  }
  return data;
}

std::vector<PlotAxis::Tick> x_ticks(const PlotFrame& frame) {
  constexpr double kGapPx = 16.0;
  const double wanted = frame.width / kPixelsPerTick / 1.2;
  const std::vector<PlotAxis::Tick> ticks = frame.x.ticks(wanted);
  double widest_px = 0.0;
  for (const PlotAxis::Tick& tick : ticks) widest_px = std::max(widest_px, Svg::text_width(tick.label));
  const bool crowded = (widest_px + kGapPx) * static_cast<double>(ticks.size()) > frame.width;
  return crowded ? frame.x.ticks(wanted / 2.0) : ticks;
}

}  // namespace

std::string_view colour_code(Colour colour, std::size_t index) {
  constexpr std::array<std::string_view, 8> kPalette{"#0072b2", "#d55e00", "#009e73", "#e69f00",
                                                     "#cc79a7", "#56b4e9", "#222222", "#8c8c8c"};
  return kPalette[colour == Colour::next ? index % kPalette.size() : static_cast<std::size_t>(colour) - 1];
}

double PlotFrame::x_px(double value) const { return left + width * axis_share(x, value); }
double PlotFrame::y_px(double value) const { return bottom() - height * axis_share(y, value); }

std::vector<PlotPoint> PlotFrame::pixels(std::vector<PlotPoint> points) const {
  for (PlotPoint& point : points) point = {x_px(point.x), y_px(point.y)};
  return points;
}

double Svg::text_width(std::string_view text) {
  const auto letters = std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
  return 6.6 * static_cast<double>(letters);
}

void Svg::line(std::span<const PlotPoint> points, const Pen& pen) {
  const std::string data = path_data(points, pen.stroke != Stroke::dots);
  if (!data.empty()) body_ += fmt::format("<path d=\"{}\" fill=\"none\" {}/>\n", data, pen_attributes(pen));
}

void Svg::segment(PlotPoint from, PlotPoint to, const Pen& pen) { line(std::array{from, to}, pen); }

void Svg::area(std::span<const PlotPoint> outline, std::string_view colour, double opacity) {
  std::vector<PlotPoint> corners;
  std::ranges::copy_if(outline, std::back_inserter(corners), [](PlotPoint corner) { return plottable(corner); });
  if (corners.empty()) return;
  body_ +=
      fmt::format("<path d=\"{}Z\" fill=\"{}\" fill-opacity=\"{:g}\"/>\n", path_data(corners, true), colour, opacity);
}

void Svg::box(PlotPoint corner, PlotPoint opposite, std::string_view colour, double opacity) {
  area(std::array{corner, PlotPoint{opposite.x, corner.y}, opposite, PlotPoint{corner.x, opposite.y}}, colour, opacity);
}

void Svg::circle(PlotPoint centre, double radius, const Pen& pen, std::string_view fill) {
  if (!plottable(centre) || !plottable(radius)) return;
  body_ += fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"{:.1f}\" fill=\"{}\" {}/>\n", centre.x, centre.y,
                       std::abs(radius), fill, pen_attributes(pen));
}

void Svg::picture(PlotPoint top_left, PlotPoint bottom_right, std::span<const std::uint8_t> file) {
  body_ += fmt::format(
      R"(<image x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" preserveAspectRatio="none" href="{}"/>)",
      top_left.x, top_left.y, bottom_right.x - top_left.x, bottom_right.y - top_left.y, picture_url(file));
}

void Svg::text(PlotPoint at, std::string_view text, std::string_view anchor, std::string_view colour) {
  if (!plottable(at)) return;
  body_ += fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\" fill=\"{}\">{}</text>\n", at.x, at.y, anchor,
                       colour, escape_markup(text));
}

double Svg::legend(std::span<const LegendKey> keys, double top) {
  constexpr double kRow = 19.0;
  constexpr double kSwatch = 22.0;
  double x = kWidth;
  double bottom = top;
  for (const auto& [label, pen, is_area] : keys) {
    if (label.empty()) continue;
    const double width = kSwatch + 6.0 + text_width(label);
    if (x + width > kWidth) {
      x = kFrameLeft;
      bottom += kRow;
    }
    const double y = bottom - kRow / 2.0;
    if (is_area) {
      box({x, y - 5.0}, {x + kSwatch, y + 5.0}, pen.colour, 1.5 * kAreaOpacity);
    } else {
      const double inset = pen.stroke == Stroke::dots ? 7.0 : 0.0;
      segment({x + inset, y}, {x + kSwatch - inset, y}, {pen.colour, pen.stroke, std::max(pen.width_px, 1.8)});
    }
    text({x + kSwatch + 6.0, y + 4.5}, label, "start");
    x += width + 16.0;
  }
  return bottom;
}

void Svg::begin_frame(const PlotFrame& frame, std::string_view y_label) {
  for (const auto& [value, label] : frame.y.ticks(std::max(4.0, frame.height / kPixelsPerTick / 1.2))) {
    const double y = frame.y_px(value);
    segment({frame.left, y}, {frame.left + frame.width, y}, kGridPen);
    text({frame.left - 6.0, y + 4.5}, label, "end");
  }
  for (const auto& tick : x_ticks(frame)) {
    segment({frame.x_px(tick.value), frame.top}, {frame.x_px(tick.value), frame.bottom()}, kGridPen);
  }
  body_ += fmt::format(
      "<text transform=\"translate({:.1f} {:.1f}) rotate(-90)\" text-anchor=\"middle\" fill=\"#222222\">{}</text>\n",
      frame.left - kFrameLeft + 14.0, frame.top + frame.height / 2.0, escape_markup(y_label));
  body_ += fmt::format(
      "<rect x=\"{0:.1f}\" y=\"{1:.1f}\" width=\"{2:.1f}\" height=\"{3:.1f}\" fill=\"none\" stroke=\"#666666\"/>\n"
      "<svg x=\"{0:.1f}\" y=\"{1:.1f}\" width=\"{2:.1f}\" height=\"{3:.1f}\" "
      "viewBox=\"{0:.1f} {1:.1f} {2:.1f} {3:.1f}\">\n",
      frame.left, frame.top, frame.width, frame.height);
}

void Svg::end_frame() { body_ += "</svg>\n"; }

void Svg::x_axis(const PlotFrame& frame, std::string_view label) {
  for (const auto& tick : x_ticks(frame)) text({frame.x_px(tick.value), frame.bottom() + 17.0}, tick.label, "middle");
  text({frame.left + frame.width / 2.0, frame.bottom() + kXAxisHeight - 7.0}, label, "middle");
}

std::string Svg::finish(double height) const {
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0:.0f}\" height=\"{1:.0f}\" viewBox=\"0 0 {0:.0f} {1:.0f}\" "
      "font-family=\"Helvetica, Arial, sans-serif\" font-size=\"13\" stroke-linecap=\"round\" "
      "stroke-linejoin=\"round\">\n<rect width=\"{0:.0f}\" height=\"{1:.0f}\" fill=\"#ffffff\"/>\n{2}</svg>",
      kWidth, height, body_);
}

}  // namespace hil
