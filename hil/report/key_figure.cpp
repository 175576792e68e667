#include "hil/report/key_figure.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <span>

#include <fmt/core.h>

#include "hil/files/numerals.h"
#include "hil/report/drawing.h"

namespace hil {
namespace {

constexpr std::size_t kMostGroups = 6;
constexpr std::size_t kMostStations = 30;
constexpr std::size_t kMostDotsInPanel = 1500;
constexpr double kKeyPanelHeight = 120.0;

std::string cut_to(const std::string& text, double width_px) {
  if (Svg::text_width(text) <= width_px) return text;
  std::size_t end = std::min(text.size(), static_cast<std::size_t>(width_px / Svg::text_width("x")));
  while (end > 0 && (text[end - 1] & 0xC0) == 0x80) --end;
  return end > 1 ? text.substr(0, end - 1) + "…" : "";
}

struct PlacedRun {
  double x = 0.0;
  const RunRow* row = nullptr;
};

/// Runs that are summed up together: those with one value of the key, or with neighbouring values.
struct Station {
  double x = 0.0;
  RunRows rows;
};

std::vector<Station> stations_of(std::span<const PlacedRun> sorted, bool discrete) {
  std::size_t distinct = 0;
  for (std::size_t i = 0; i < sorted.size(); ++i) distinct += i == 0 || sorted[i].x != sorted[i - 1].x ? 1 : 0;
  const std::size_t bins = std::clamp<std::size_t>(distinct / 5, 1, 12);
  const std::size_t fewest = discrete && distinct <= kMostStations ? 1 : (sorted.size() + bins - 1) / bins;

  std::vector<Station> stations;
  while (!sorted.empty()) {
    std::size_t count = sorted.size() < fewest + fewest / 2 ? sorted.size() : fewest;
    while (count < sorted.size() && sorted[count].x == sorted[count - 1].x) ++count;
    Station& station = stations.emplace_back(Station{sorted[count / 2].x});
    for (const PlacedRun& run : sorted.first(count)) station.rows.push_back(run.row);
    sorted = sorted.subspan(count);
  }
  return stations;
}

/// One dot for each cell of a grid that holds any, so that a lone run far from the rest is always drawn.
std::vector<PlotPoint> thinned(std::vector<PlotPoint> pixels, std::size_t most) {
  std::erase_if(pixels, [](PlotPoint pixel) { return !plottable(pixel); });
  if (pixels.size() <= most) return pixels;
  const auto [top, bottom] = std::ranges::minmax(pixels, {}, &PlotPoint::y);
  for (double cell_px = 1.0; pixels.size() > most; cell_px *= 1.5) {
    std::set<std::pair<double, double>> taken;
    std::erase_if(pixels, [&](PlotPoint pixel) {
      return !taken.emplace(std::floor(pixel.x / cell_px), std::floor(pixel.y / cell_px)).second;
    });
  }
  pixels.insert(pixels.end(), {top, bottom});
  return pixels;
}

class KeyFigure {
 public:
  KeyFigure(const CampaignResult& result, std::size_t factor)
      : result_(&result), factor_(&result.heading.design.factors[factor]), numeric_(factor_->numeric()) {
    std::vector<LegendKey> keys;
    for (const RunGroup& group : group_runs(result.heading.design, result.runs.rows(), factor)) {
      Trace& trace = traces_.emplace_back(Trace{colour_code(Colour::next, traces_.size())});
      for (const RunRow* row : group.rows) {
        trace.runs.push_back({place_of(result.heading.design.value(factor, row->run.number)), row});
        x_.cover(trace.runs.back().x);
      }
      std::ranges::stable_sort(trace.runs, {}, &PlacedRun::x);
      trace.stations = stations_of(trace.runs, !factor_->values.empty() || factor_->kind == Factor::Kind::integer);
      keys.push_back({group.label, {trace.colour}});
    }
    // An even draw from 0 spans decades too, by the chance of its least value.
    const bool may_span_decades = !factor_->values.empty() || factor_->kind == Factor::Kind::log_uniform;
    x_.logarithmic = may_span_decades && x_.low > 0.0 && x_.high >= 50.0 * x_.low;
    x_ = numeric_ ? x_.padded(0.04) : PlotAxis{false, -0.5, static_cast<double>(factor_->values.size()) - 0.5};
    bottom_ = svg_.legend(keys, 2.0);
  }

  void add_pass_rate() {
    const PlotFrame frame = begin_panel("Runs that passed", "%", PlotAxis{false, 0.0, 100.0});
    for (std::size_t i = 0; i < traces_.size(); ++i) {
      std::vector<PlotPoint> rates;
      for (const Station& station : traces_[i].stations) {
        const PassRate rate = pass_rate_of(station.rows);
        const double x = frame.x_px(station.x) + offset_px(i);
        svg_.segment({x, frame.y_px(100.0 * rate.interval.low)}, {x, frame.y_px(100.0 * rate.interval.high)},
                     {traces_[i].colour});
        rates.push_back({x, frame.y_px(100.0 * rate.share())});
      }
      draw_summary(rates, traces_[i].colour);
    }
    svg_.end_frame();
  }

  void add_metric(std::size_t column) {
    const std::string& name = result_->runs.columns()[column].name;
    const auto [least, most] = std::ranges::minmax(numbers_in(result_->runs.rows(), column));
    const DisplayUnit unit = display_unit(name, std::max(-least, most));
    PlotAxis y{least > 0.0 && most >= 100.0 * least};
    y.cover(least * unit.scale);
    y.cover(most * unit.scale);
    const std::vector<LimitLine> limits = limit_lines(*result_, name, unit);
    // A limit that is far from every run would flatten them all.
    const PlotAxis near = y.padded(2.0);
    std::string title = name;
    for (const LimitLine& limit : limits) {
      if (limit.value >= near.low && limit.value <= near.high) {
        y.cover(limit.value);
      } else {
        title += fmt::format("; the {} of {} is off the scale", limit.label, unit.format(limit.value / unit.scale));
      }
    }

    const PlotFrame frame = begin_panel(title, unit.symbol, y);
    for (const LimitLine& limit : limits) {
      svg_.segment({frame.left, frame.y_px(limit.value)}, {frame.left + frame.width, frame.y_px(limit.value)},
                   kLimitPen);
    }
    for (std::size_t i = 0; i < traces_.size(); ++i) {
      const auto pixel = [&](double x, double value) {
        return PlotPoint{frame.x_px(x) + offset_px(i), frame.y_px(value * unit.scale)};
      };
      std::vector<PlotPoint> dots;
      for (const auto& [x, row] : traces_[i].runs) dots.push_back(pixel(x, row->number(column).value_or(std::nan(""))));
      svg_.line(thinned(dots, kMostDotsInPanel / traces_.size()), {traces_[i].colour, Stroke::dots, 1.1});
      std::vector<PlotPoint> means;
      for (const Station& station : traces_[i].stations) {
        const SampleMoments moments = moments_of(numbers_in(station.rows, column));
        if (moments.count > 0) means.push_back(pixel(station.x, moments.mean));
      }
      draw_summary(means, traces_[i].colour);
    }
    svg_.end_frame();
  }

  void finish(Page& page) {
    PlotFrame frame{Svg::kFrameLeft, bottom_, Svg::kFrameWidth, 0.0, x_, {}};
    if (!numeric_) {
      const double room_px = frame.width / static_cast<double>(factor_->values.size());
      for (std::size_t i = 0; i < factor_->values.size() && factor_->values.size() <= kMostStations; ++i) {
        svg_.text({frame.x_px(static_cast<double>(i)), bottom_ + 17.0}, cut_to(factor_->values[i], room_px), "middle");
      }
      frame.x = {};
    }
    svg_.x_axis(frame, factor_->key);
    page.drawing(
        fmt::format("Against {}. Dots are runs, rings are means, bars are 95 % intervals, and dashes are limits.",
                    factor_->key),
        svg_, bottom_ + Svg::kXAxisHeight);
  }

 private:
  struct Trace {
    std::string_view colour;
    std::vector<PlacedRun> runs;
    std::vector<Station> stations;
  };

  [[nodiscard]] double place_of(const std::string& value) const {
    if (numeric_) return parse_number(value).value_or(0.0);
    return static_cast<double>(std::ranges::find(factor_->values, value) - factor_->values.begin());
  }

  /// Groups stand side by side where they would hide one another.
  [[nodiscard]] double offset_px(std::size_t trace) const {
    if (factor_->values.empty()) return 0.0;
    return 7.0 * (static_cast<double>(trace) - static_cast<double>(traces_.size() - 1) / 2.0);
  }

  PlotFrame begin_panel(std::string_view title, std::string_view unit, const PlotAxis& y) {
    svg_.text({Svg::kFrameLeft, bottom_ + 21.0}, title, "start");
    const PlotFrame frame{Svg::kFrameLeft, bottom_ + 27.0, Svg::kFrameWidth, kKeyPanelHeight, x_, y.padded(0.07)};
    PlotFrame ruled = frame;
    if (!numeric_) ruled.x = {};  // An axis that covers nothing has no ticks.
    svg_.begin_frame(ruled, unit);
    bottom_ = frame.bottom();
    return frame;
  }

  void draw_summary(const std::vector<PlotPoint>& pixels, std::string_view colour) {
    if (numeric_) svg_.line(pixels, {colour, Stroke::solid, 1.6});
    for (const PlotPoint& pixel : pixels) svg_.circle(pixel, 3.5, {colour, Stroke::solid, 1.6}, "#ffffff");
  }

  const CampaignResult* result_;
  const Factor* factor_;
  bool numeric_;
  std::vector<Trace> traces_;
  PlotAxis x_;
  Svg svg_;
  double bottom_ = 0.0;
};

}  // namespace

std::vector<RunGroup> group_runs(const Design& design, const RunRows& rows, std::optional<std::size_t> except) {
  for (std::size_t i = 0; i < design.factors.size(); ++i) {
    const Factor& factor = design.factors[i];
    if (except == i || !factor.swept() || factor.values.size() > kMostGroups || factor.numeric()) continue;
    std::vector<RunGroup> groups;
    groups.reserve(factor.values.size());
    for (const std::string& value : factor.values) groups.push_back({cut_to(value, 320.0)});
    for (const RunRow* row : rows) groups[design.level(i, row->run.number)].rows.push_back(row);
    return groups;
  }
  return {{"", rows}};
}

std::vector<LimitLine> limit_lines(const CampaignResult& result, const std::string& metric, const DisplayUnit& unit) {
  std::vector<LimitLine> limits;
  for (const Criterion& criterion : result.heading.trial.criteria) {
    if (criterion.metric != metric) continue;
    if (criterion.min) limits.push_back({"lower limit", *criterion.min * unit.scale});
    if (criterion.max) limits.push_back({"upper limit", *criterion.max * unit.scale});
  }
  return limits;
}

void add_key_figure(Page& page, const CampaignResult& result, std::size_t factor,
                    const std::vector<std::size_t>& columns) {
  KeyFigure figure(result, factor);
  figure.add_pass_rate();
  for (const std::size_t column : columns) figure.add_metric(column);
  figure.finish(page);
}

}  // namespace hil
