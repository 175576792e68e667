#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "cli/beacons/pose_results.h"
#include "devices/camera/picture_file.h"
#include "estimation/geometry/angles.h"
#include "hil/report/honesty.h"
#include "hil/report/page.h"
#include "hil/report/svg.h"

namespace hil::cli::beacons {
namespace {

/// The whole picture where there is one, and otherwise the part that holds the lights.
Eigen::AlignedBox2d shown_pixels(const Frame& frame, const estimation::Image& image) {
  if (image.width > 0) return {Eigen::Vector2d(-0.5, -0.5), Eigen::Vector2d(image.width - 0.5, image.height - 0.5)};
  Eigen::AlignedBox2d box;
  for (const Light& light : frame.lights) box.extend(light.pixel);
  const Eigen::Vector2d margin = Eigen::Vector2d::Constant(0.15 * box.sizes().maxCoeff() + 5.0);
  return {box.min() - margin, box.max() + margin};
}

void draw_frame(const Recording& recording, const Frame& frame, const FramePose& pose, Page& page) {
  const estimation::Image image = frame.picture.empty() ? estimation::Image{} : devices::read_picture(frame.picture);
  if (frame.lights.empty() && image.width == 0) return;
  const Eigen::AlignedBox2d box = shown_pixels(frame, image);
  const double scale = std::min(Svg::kWidth / box.sizes().x(), (image.width > 0 ? 570.0 : 300.0) / box.sizes().y());
  const auto at = [&](const Eigen::Vector2d& pixel, double dx = 0.0, double dy = 0.0) {
    return PlotPoint{0.5 * Svg::kWidth + scale * (pixel.x() - box.center().x()) + dx,
                     scale * (pixel.y() - box.min().y()) + dy};
  };

  Svg svg;
  svg.box(at(box.min()), at(box.max()), "#111111", 1.0);
  if (image.width > 0) {
    svg.picture(at(box.min()), at(box.max()), devices::encode_picture(image, devices::PictureFormat::jpeg));
  }
  const double radius = pose.beacons() > 12 ? 6.0 : 9.0;
  for (std::size_t i = 0; i < frame.lights.size(); ++i) {
    const Eigen::Vector2d& pixel = frame.lights[i].pixel;
    const int name = pose.names[i];
    const std::string_view colour = colour_code(name >= 0 ? Colour::sky : Colour::orange);
    svg.circle(at(pixel), radius, {colour});
    if (name >= 0) svg.text(at(pixel, radius, -radius), recording.beacons.ids[name].substr(0, 24), "start", colour);
  }
  for (const Beacon& beacon : recording.beacons.layout.beacons()) {
    if (!pose.camera_T_target) break;
    const auto pixel = recording.camera.project(*pose.camera_T_target * beacon.position_m);
    if (!pixel || !box.contains(*pixel)) continue;
    const Pen pen{colour_code(Colour::vermilion)};
    svg.segment(at(*pixel, -4.0, 0.0), at(*pixel, 4.0, 0.0), pen);
    svg.segment(at(*pixel, 0.0, -4.0), at(*pixel, 0.0, 4.0), pen);
  }
  const std::string which = image.width > 0 ? frame.picture.filename().string() : "The frame";
  page.drawing(fmt::format("{} at {:.3f} s: {}. Blue rings are lights taken for beacons, orange ones are left out, and "
                           "crosses are where the pose puts the beacons.",
                           which, recording.seconds(frame.time), pose.status),
               svg, scale * box.sizes().y());
}

void draw_first_of_each_status(const Recording& recording, const PoseResults& results, Page& page) {
  page.heading("The first frame of each kind");
  std::set<std::string_view> drawn;
  for (std::size_t i = 0; i < results.poses.size(); ++i) {
    if (drawn.insert(results.poses[i].status).second)
      draw_frame(recording, recording.frames[i], results.poses[i], page);
  }
}

void draw_history(const Recording& recording, const PoseResults& results, Page& page) {
  constexpr double kNone = std::numeric_limits<double>::quiet_NaN();
  const Stroke stroke = results.poses.size() < 100 ? Stroke::dots : Stroke::solid;
  const auto lines = [&](std::initializer_list<const char*> labels) {
    std::vector<Plot::Line> made;
    for (const char* label : labels) made.push_back({.label = label, .stroke = stroke});
    return made;
  };
  std::array panels{Plot{.y_label = "Position (m)", .lines = lines({"x", "y", "z"})},
                    Plot{.y_label = "Rotation (deg)", .lines = lines({"x", "y", "z"})},
                    Plot{.y_label = "Count", .lines = lines({"Lights", "Beacons", "Beacons, ambiguous"}), .y_min = 0.0},
                    Plot{.y_label = "Residual (px)", .lines = lines({""}), .y_min = 0.0}};
  panels[2].lines[2].stroke = Stroke::dots;
  for (std::size_t i = 0; i < results.poses.size(); ++i) {
    const FramePose& pose = results.poses[i];
    // A steady count would lie on the frame.
    panels[2].y_max = std::max(panels[2].y_max.value_or(0.0), 1.15 * static_cast<double>(pose.names.size()));
    const double time_s = recording.seconds(recording.frames[i].time);
    estimation::Vector6d values = estimation::Vector6d::Constant(kNone);
    if (pose.camera_T_target) values = pose_error(*pose.camera_T_target, Eigen::Isometry3d::Identity());
    for (int axis = 0; axis < 3; ++axis) {
      panels[0].lines[axis].series.add(time_s, values[axis]);
      panels[1].lines[axis].series.add(time_s, estimation::degrees(values[3 + axis]));
    }
    const auto beacons = static_cast<double>(pose.beacons());
    panels[2].lines[0].series.add(time_s, static_cast<double>(pose.names.size()));
    panels[2].lines[1].series.add(time_s, pose.ambiguous ? kNone : beacons);
    panels[2].lines[2].series.add(time_s, pose.ambiguous ? beacons : kNone);
    panels[3].lines[0].series.add(time_s, pose.camera_T_target && beacons > 0.0 ? pose.rms_px : kNone);
  }
  page.plots(
      "The target in the camera's frame (x right, y down, z forward), its rotation as a vector, and what each pose "
      "rests on.",
      panels);
}

void draw_errors(const Recording& recording, const PoseResults& results, Page& page) {
  const std::vector<Plot::Line> lines{{.label = "Error", .stroke = Stroke::dots},
                                      {.label = "Error, ambiguous", .stroke = Stroke::dots},
                                      {.label = "Three sigma", .colour = Colour::grey}};
  std::array panels{
      Plot{.y_label = "Position (m)", .lines = lines, .log_y = true},
      Plot{.y_label = "Attitude (deg)", .lines = lines, .limits = {{"Flip", PoseErrors::kFlipDeg}}, .log_y = true}};
  HonestyCheck check;
  for (std::size_t i = 0; i < results.poses.size(); ++i) {
    const FramePose& pose = results.poses[i];
    if (!pose.camera_T_target || !results.truths[i]) continue;
    const double time_s = recording.seconds(recording.frames[i].time);
    const estimation::Vector6d error = pose_error(*results.truths[i], *pose.camera_T_target);
    panels[0].lines[pose.ambiguous ? 1 : 0].series.add(time_s, error.head<3>().norm());
    panels[1].lines[pose.ambiguous ? 1 : 0].series.add(time_s, estimation::degrees(error.tail<3>().norm()));
    panels[0].lines[2].series.add(time_s, 3.0 * pose.sigma_m());
    panels[1].lines[2].series.add(time_s, 3.0 * estimation::degrees(pose.sigma_rad()));
    if (!pose.ambiguous) check.add_error(time_s, error, pose.covariance);
  }
  page.heading("Against the truth");
  page.plots("The size of the error. Sigma is in the least certain direction.", panels);
  add_honesty_section(page, std::array{NamedCheck{"pose NEES", &check}}, std::nullopt);
}

}  // namespace

void write_pose_report(const std::filesystem::path& path, const Recording& recording, const PoseResults& results) {
  Page page("Pose from light beacons");
  const bool any = std::ranges::any_of(results.poses, [](const FramePose& p) { return p.camera_T_target.has_value(); });
  page.banner(any ? Tone::plain : Tone::bad, results.headline);
  for (const std::string& warning : recording.warnings) page.warning(warning);
  for (const std::string& remark : results.remarks) page.paragraph(remark);
  if (any) draw_history(recording, results, page);
  if (results.errors.count() > 0) draw_errors(recording, results, page);
  draw_first_of_each_status(recording, results, page);
  page.write(path);
}

}  // namespace hil::cli::beacons
