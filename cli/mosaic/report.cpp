#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "cli/mosaic/outputs.h"
#include "hil/report/page.h"
#include "hil/report/svg.h"
#include "hil/report/units.h"

namespace hil::cli {
namespace {

namespace mosaic = estimation::mosaic;
using LinkKind = mosaic::LinkSummary::Kind;

void draw_scale_bar(Svg& svg, PlotPoint left, double metres_per_point) {
  const double length_m = round_step(120.0 * metres_per_point);
  const PlotPoint right{left.x + length_m / metres_per_point, left.y};
  svg.segment(left, right, {"#222222", Stroke::solid, 4.0});
  svg.text({right.x + 8.0, right.y + 4.0}, fmt::format("{:g} m", length_m), "start");
}

void add_mosaic_map(Page& page, const MosaicPiece& piece, const PictureRecording& recording) {
  constexpr double kMostHeight = 900.0;
  constexpr std::size_t kMostLinksDrawn = 3000;
  const Pen path_pen{colour_code(Colour::orange), Stroke::solid, 2.4};
  const Pen crossover_pen{colour_code(Colour::sky), Stroke::solid, 1.0};
  const Pen refused_pen{colour_code(Colour::vermilion), Stroke::dashed, 1.6};
  const mosaic::Canvas& canvas = piece.canvas;
  const mosaic::Layout& layout = piece.layout;

  Svg svg;
  const std::array<LegendKey, 3> keys{{{"Path", path_pen},
                                       {piece.count(LinkKind::crossover) > 0 ? "Crossover" : "", crossover_pen},
                                       {piece.count(LinkKind::refused) > 0 ? "Refused" : "", refused_pen}}};
  const double top = svg.legend(keys, 0.0) + 4.0;
  const double scale = std::min(Svg::kWidth / canvas.width_px, kMostHeight / canvas.height_px);
  const double left = 0.5 * (Svg::kWidth - scale * canvas.width_px);
  const double bottom = top + scale * canvas.height_px;
  const auto point_of = [&](int number) {
    const Eigen::Vector2d pixel = canvas.pixel(layout.find(number)->centre());
    return PlotPoint{left + scale * (pixel.x() + 0.5), top + scale * (pixel.y() + 0.5)};
  };
  svg.picture({left, top}, {Svg::kWidth - left, bottom}, piece.preview);

  for (std::size_t index = 0; index < layout.links.size(); ++index) {
    const mosaic::LinkSummary& link = layout.links[index];
    if (link.kind == LinkKind::refused) svg.segment(point_of(link.from), point_of(link.to), refused_pen);
    if (link.kind == LinkKind::crossover && index % (1 + layout.links.size() / kMostLinksDrawn) == 0) {
      svg.segment(point_of(link.from), point_of(link.to), crossover_pen);
    }
  }
  std::vector<PlotPoint> path;
  for (const mosaic::Placement& placement : layout.placements) {
    if (placement.fix) path.push_back(point_of(placement.number));
  }
  svg.line(path, path_pen);
  if (path.size() <= 300) {
    for (const PlotPoint& point : path) svg.circle(point, 2.0, path_pen, path_pen.colour);
  }
  svg.circle(path.front(), 6.0, path_pen, "#ffffff");
  if (piece.metres_per_pixel) draw_scale_bar(svg, {left + 2.0, bottom + 14.0}, *piece.metres_per_pixel / scale);
  page.drawing(fmt::format("Where the camera looked, from {} at the white dot. A crossover joins two passes over the "
                           "same floor.",
                           recording.name(layout.placements.front().number)),
               svg, bottom + (piece.metres_per_pixel ? 26.0 : 2.0));
}

void add_drift_plots(Page& page, const MosaicPiece& piece) {
  const double unit = piece.canvas.pixels_per_unit * piece.metres_per_pixel.value_or(1.0);
  const std::string_view symbol = piece.metres_per_pixel ? "m" : "px";
  const std::string x_label = "Picture, from 0";
  std::array<Plot, 2> drift;
  for (const int axis : {mosaic::kX, mosaic::kY}) {
    drift[axis] = {.x_label = x_label,
                   .y_label = fmt::format("Drift in {} ({})", axis == mosaic::kX ? "x" : "y", symbol),
                   .lines = {{"Chained from picture to picture", {}, Colour::vermilion},
                             {"The filter, as each picture came", {}, Colour::blue}},
                   .bands = {{"3 sigma, chained", {}, Colour::vermilion}, {"3 sigma, filter", {}, Colour::blue}}};
  }
  Plot bound{.x_label = x_label,
             .y_label = fmt::format("3 sigma ({})", symbol),
             .lines = {{"Chained", {}, Colour::vermilion},
                       {"The filter, as each picture came", {}, Colour::blue},
                       {"The filter, in the end", {}, Colour::green}},
             .y_min = 0.0};
  for (const mosaic::Placement& placement : piece.layout.placements) {
    if (!placement.fix) continue;
    const std::array poses{placement.fix->chained, placement.fix->live, placement.fix->smoothed};
    for (std::size_t which = 0; which < poses.size(); ++which) {
      const Eigen::Vector2d three_sigma = 3.0 * unit * poses[which].covariance.diagonal().head<2>().cwiseSqrt();
      bound.lines[which].series.add(placement.number, three_sigma.norm());
      for (int axis = 0; axis < 2 && which < 2; ++axis) {
        drift[axis].lines[which].series.add(placement.number, unit * (poses[which].value - poses[2].value)[axis]);
        drift[axis].bands[which].band.add(placement.number, -three_sigma[axis], three_sigma[axis]);
      }
    }
  }
  page.plots(
      "Drift: how far each estimate lies from the filter's last path, which has all the crossovers. That path "
      "is an estimate too, not the truth.",
      drift);
  page.plot("How well each picture's place is known, from the first picture.", bound);
}

void add_worst_links(Page& page, const MosaicPiece& piece, const PictureRecording& recording) {
  constexpr std::size_t kRows = 10;
  constexpr std::array kKinds{"along the path", "crossover", "refused"};
  std::vector<mosaic::LinkSummary> links = piece.layout.links;
  std::ranges::stable_sort(links, std::greater{}, &mosaic::LinkSummary::rms_px);
  links.resize(std::min(links.size(), kRows));
  PageTable table{.header = {"Picture", "And picture", "Link", "Matches", "Missed by (px RMS)"}};
  for (const mosaic::LinkSummary& link : links) {
    const Cell kind(kKinds.at(static_cast<std::size_t>(link.kind)),
                    link.kind == LinkKind::refused ? Tone::bad : Tone::plain);
    table.rows.push_back({recording.name(link.from), recording.name(link.to), kind, std::to_string(link.matches),
                          format_number(link.rms_px)});
  }
  page.table(fmt::format("The links that fit worst, most often over relief. links{}.csv has them all.", piece.suffix),
             table);
}

}  // namespace

void write_mosaic_report(const std::filesystem::path& path, const MosaicSurvey& survey,
                         const PictureRecording& recording, const std::vector<std::string>& summary,
                         const std::vector<double>& transfer_errors_px) {
  constexpr std::size_t kMostWarnings = 30;
  constexpr std::size_t kMostFurtherPieces = 10;
  Page page("Mosaic");
  page.banner(Tone::plain, summary.front());
  for (std::size_t line = 1; line < summary.size(); ++line) page.paragraph(summary[line]);
  for (std::size_t line = 0; line < std::min(survey.warnings.size(), kMostWarnings); ++line) {
    page.warning(survey.warnings[line]);
  }
  if (survey.warnings.size() > kMostWarnings) page.warning("There are more warnings in result.json.");

  const MosaicPiece& main = survey.pieces.front();
  page.picture(fmt::format("The mosaic, with light and contrast evened out. mosaic.png has it at {} x {} pixels.",
                           main.canvas.width_px, main.canvas.height_px),
               main.preview);
  page.heading("Path and crossovers");
  add_mosaic_map(page, main, recording);
  add_worst_links(page, main, recording);
  page.heading("Drift");
  add_drift_plots(page, main);
  if (!transfer_errors_px.empty()) {
    page.heading("Against the known matches");
    page.histogram("How far each known point, carried into the other picture, lands from its match.",
                   {.x_label = "Transfer error (px)", .sets = {{"", transfer_errors_px}}});
  }
  for (std::size_t index = 1; index < std::min(survey.pieces.size(), kMostFurtherPieces + 1); ++index) {
    page.heading(fmt::format("Apart from the rest: mosaic{}.png", survey.pieces[index].suffix));
    add_mosaic_map(page, survey.pieces[index], recording);
  }
  page.write(path);
}

}  // namespace hil::cli
