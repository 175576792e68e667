#include "cli/calibrate/placement/report.h"

#include <algorithm>

#include <fmt/core.h>

#include "calibration/placement/hull_picture.h"
#include "devices/camera/png.h"
#include "hil/report/page.h"
#include "hil/report/svg.h"

namespace hil::cli {
namespace {

using calibration::placement::HullProjection;
using calibration::placement::Scene;

/// Directions in a vehicle whose x is forward, y right and z down.
struct HullView {
  std::string_view caption;
  Eigen::Vector3d right;
  Eigen::Vector3d down;
};

void draw_hull_view(Page& page, const Scene& scene, const PlacedBeacons& placed, const HullView& view) {
  constexpr double kMargin = 34.0;
  constexpr double kTallest = 320.0;
  constexpr double kFineness = 2.0;  // The picture's pixels to each of the page's.
  Eigen::AlignedBox3d box_m = scene.hull().box_m();
  for (const auto& beacon : placed.beacons) box_m.extend(beacon.position_m);
  const Eigen::Matrix3d hull_R_vehicle = scene.options().poses.vehicle_R_hull.transpose();
  const auto projection = HullProjection::fitting(box_m, hull_R_vehicle * view.right, hull_R_vehicle * view.down,
                                                  kFineness * Eigen::Vector2d(Svg::kWidth - 2.0 * kMargin, kTallest));
  const estimation::Image image = draw_hull(scene.hull(), placed.keep_clear, projection);
  const auto on_page = [&](double x_px, double y_px) {
    return PlotPoint{Svg::kWidth / 2.0 + (x_px - image.width / 2.0) / kFineness, kMargin + y_px / kFineness};
  };

  Svg svg;
  const PlotPoint corner = on_page(image.width, image.height);
  svg.picture(on_page(0.0, 0.0), corner, devices::encode_png({image.width, image.height, image.pixels.data()}));
  const std::string_view colour = colour_code(Colour::vermilion);
  const Eigen::Vector3d to_viewer = hull_R_vehicle * view.down.cross(view.right);
  for (std::size_t i = 0; i < placed.beacons.size(); ++i) {
    const auto& beacon = placed.beacons[i];
    const Eigen::Vector3d pixel = projection.pixel_T_hull * beacon.position_m;
    const Eigen::Vector3d axis_px = 24.0 / projection.px_per_m * projection.pixel_T_hull.linear() * beacon.axis;
    const PlotPoint at = on_page(pixel.x(), pixel.y());
    const bool hidden = scene.hull().blocks({beacon.position_m, beacon.axis}, to_viewer);
    svg.segment(at, {at.x + axis_px.x(), at.y + axis_px.y()}, {colour, Stroke::solid, 2.0});
    svg.circle(at, 5.0, {colour, Stroke::solid, 2.0}, hidden ? "#ffffff" : colour);
    svg.text({at.x + (axis_px.x() > 6.0 ? -12.0 : 12.0), at.y - 7.0}, placed.ids[i], "middle", "#000000");
  }
  const double bar_m = round_step(100.0 * kFineness / projection.px_per_m);
  const PlotPoint bar_end{kMargin + bar_m * projection.px_per_m / kFineness, corner.y + kMargin};
  svg.segment({kMargin, bar_end.y}, bar_end, {"#222222", Stroke::solid, 2.0});
  svg.text({bar_end.x + 6.0, bar_end.y + 4.0}, fmt::format("{:g} m", bar_m), "start");
  page.drawing(view.caption, svg, bar_end.y + 12.0);
}

void draw_hull_views(Page& page, const Scene& scene, const std::string& side, const PlacedBeacons& placed) {
  const Eigen::Matrix3d axes = Eigen::Matrix3d::Identity();
  page.paragraph(
      "A stroke shows where each beacon points. A hollow one lies behind the hull in that view, and hatched areas are "
      "kept clear.");
  // Of two opposite views, the one that is drawn is the camera's, if either is.
  for (const HullView& view : {
           side == "below" ? HullView{"From below, with the bow to the right.", axes.col(0), -axes.col(1)}
                           : HullView{"From above, with the bow to the right.", axes.col(0), axes.col(1)},
           side == "port" ? HullView{"From port, with the bow to the left.", -axes.col(0), axes.col(2)}
                          : HullView{"From starboard, with the bow to the right.", axes.col(0), axes.col(2)},
           side == "ahead" ? HullView{"From ahead.", -axes.col(1), axes.col(2)}
                           : HullView{"From astern.", axes.col(1), axes.col(2)},
       }) {
    draw_hull_view(page, scene, placed, view);
  }
}

void list_setting(Page& page, const Scene& scene, const std::string& side) {
  const auto& options = scene.options();
  const auto ranges = [](const Eigen::AlignedBox3d& box) {
    return fmt::format("{:g} to {:g}, {:g} to {:g}, {:g} to {:g}", box.min().x(), box.max().x(), box.min().y(),
                       box.max().y(), box.min().z(), box.max().z());
  };
  page.facts(
      {{"Hull", fmt::format("{} triangles, {:.3g} m long", scene.hull().triangles().size(), scene.hull().length_m())},
       {"Camera",
        fmt::format("from {}; f = {:.0f} px; noise of {:.3g} px", side, options.camera.fx_px, options.sigma_px)},
       {"Right, down, ahead (m)", ranges(options.poses.position_m)},
       {"Roll, pitch, yaw (°)", ranges(options.poses.attitude_deg)},
       {"Beam", fmt::format("{:.0f}°", estimation::degrees(options.beam_rad))},
       {"Occlusion by the hull", options.occlusion ? "on" : "off"}});
}

void plot_held_out_poses(Page& page, const Scene& scene, const calibration::placement::Assessment& assessment) {
  Histogram volumes{.x_label = "log₁₀ of the volume in m³", .y_label = "Poses", .sets = {{}}};
  PlanePlot directions{.x_label = "Bearing of the camera, to starboard of the bow (°)",
                       .y_label = "Elevation (°)",
                       .scatters = {{"Sees four beacons"}, {"Sees fewer", {}, Colour::vermilion}}};
  for (const auto& [view, seen, volume_m3] : assessment.poses) {
    const bool enough = seen >= calibration::placement::kBeaconsForAPose;
    if (enough) volumes.sets[0].values.push_back(std::log10(volume_m3));
    const Eigen::Vector3d way = scene.options().poses.vehicle_R_hull * (view.camera_m - scene.options().origin_m);
    directions.scatters[enough ? 0 : 1].points.push_back(
        {estimation::degrees(std::atan2(way.y(), way.x())),
         estimation::degrees(std::atan2(-way.z(), way.head<2>().norm()))});
  }
  if (assessment.figures) {
    page.histogram("The volume of the position's one-sigma ellipsoid, in the poses that see four beacons.", volumes);
  }
  if (scene.hides_anything()) page.plane("Where the camera is in each pose, as seen from the hull.", directions);
}

}  // namespace

std::vector<std::vector<std::string>> PlacedBeacons::table() const {
  std::vector<std::vector<std::string>> rows{{"beacon", "x (m)", "y (m)", "z (m)", "points along", "seen (%)"}};
  for (std::size_t i = 0; i < beacons.size(); ++i) {
    std::vector<std::string>& row = rows.emplace_back(1, ids[i]);
    for (const double coordinate : beacons[i].position_m) row.push_back(fmt::format("{:.4f}", coordinate));
    const Eigen::Vector3d& axis = beacons[i].axis;
    row.push_back(fmt::format("{:.2f}, {:.2f}, {:.2f}", axis.x(), axis.y(), axis.z()));
    row.push_back(fmt::format("{:.1f}", 100.0 * assessment.seen_fractions[i]));
  }
  return rows;
}

void illustrate_placement(Page& page, const Scene& scene, const std::string& side, const PlacedBeacons& placed) {
  page.heading("The beacons");
  const auto rows = placed.table();
  PageTable table{.header = rows.front()};
  for (const auto& row : std::span(rows).subspan(1)) table.rows.emplace_back(row.begin(), row.end());
  page.table("In the mesh's own axes, with the share of the poses that see each.", table);
  draw_hull_views(page, scene, side, placed);

  page.heading("The poses");
  page.paragraph(fmt::format("Every figure is from {} poses that no search has used.", placed.assessment.poses.size()));
  list_setting(page, scene, side);
  plot_held_out_poses(page, scene, placed.assessment);
  if (placed.tried_volumes_m3.empty()) return;

  page.heading("The random search");
  Histogram tried{.x_label = "log₁₀ of the volume in m³", .y_label = "Placements", .sets = {{}}};
  for (const double volume_m3 : placed.tried_volumes_m3) tried.sets[0].values.push_back(std::log10(volume_m3));
  page.histogram("The largest simulated volume of each placement that gave a pose in all the search's poses.", tried);
}

}  // namespace hil::cli
