#include <algorithm>
#include <cmath>

#include "hil/report/drawing.h"

namespace hil {
namespace {

struct Bins {
  double start = 0.0;
  double width = 1.0;
  std::size_t count = 1;

  [[nodiscard]] double edge(std::size_t bin) const { return start + width * static_cast<double>(bin); }

  [[nodiscard]] std::vector<double> tally(const std::vector<double>& values) const {
    std::vector<double> counts(count);
    for (const double value : values) {
      if (!plottable(value)) continue;
      ++counts[std::min(count - 1, static_cast<std::size_t>(std::max(0.0, (value - start) / width)))];
    }
    return counts;
  }
};

/// Bins with round edges. Their number follows Rice's rule, 2 n^(1/3), and is at least 10.
Bins choose_bins(const Histogram& histogram) {
  PlotAxis range;
  std::size_t largest = 0;
  for (const Histogram::Set& set : histogram.sets) {
    for (const double value : set.values) range.cover(value);
    largest = std::max(largest, set.values.size());
  }
  range = range.padded(0.0);
  const double width = round_step((range.high - range.low) / std::clamp(2.0 * std::cbrt(largest), 10.0, 80.0));
  const double start = width * std::floor(range.low / width);
  // The last bin includes its upper edge, so that a share of 100 % is not drawn beyond 100.
  return {start, width, static_cast<std::size_t>(std::max(1.0, std::ceil((range.high - start) / width - 1e-9)))};
}

}  // namespace

std::string draw_histogram(const Histogram& histogram) {
  const Bins bins = choose_bins(histogram);
  PlotAxis x{false, bins.start, bins.edge(bins.count)};
  PlotAxis y{false, 0.0, 3.0};  // High enough for the ticks to be whole numbers.
  std::vector<std::vector<double>> counts;
  std::vector<LegendKey> keys;
  for (const Histogram::Set& set : histogram.sets) {
    y.cover(1.05 * std::ranges::max(counts.emplace_back(bins.tally(set.values))));
    keys.push_back({set.label, {colour_code(set.colour, keys.size())}, true});
  }
  for (const LimitLine& limit : histogram.limits) {
    x.cover(limit.value);
    keys.push_back({limit.label, kLimitPen});
  }

  Svg svg;
  const PlotFrame frame{Svg::kFrameLeft, svg.legend(keys, 4.0) + 6.0, Svg::kFrameWidth, 150.0, x.padded(0.04), y};
  svg.begin_frame(frame, histogram.y_label);
  for (std::size_t set = 0; set < counts.size(); ++set) {
    std::vector<PlotPoint> steps{{bins.start, 0.0}};
    for (std::size_t bin = 0; bin < bins.count; ++bin) {
      steps.insert(steps.end(), {{bins.edge(bin), counts[set][bin]}, {bins.edge(bin + 1), counts[set][bin]}});
    }
    steps.push_back({bins.edge(bins.count), 0.0});
    svg.area(frame.pixels(steps), keys[set].pen.colour, 1.5 * Svg::kAreaOpacity);
    svg.line(frame.pixels(steps), keys[set].pen);
  }
  for (const LimitLine& limit : histogram.limits) {
    svg.segment({frame.x_px(limit.value), frame.top}, {frame.x_px(limit.value), frame.bottom()}, kLimitPen);
  }
  svg.end_frame();
  svg.x_axis(frame, histogram.x_label);
  return svg.finish(frame.bottom() + Svg::kXAxisHeight);
}

}  // namespace hil
