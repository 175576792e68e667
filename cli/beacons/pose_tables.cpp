#include <iterator>

#include <fmt/core.h>

#include "cli/beacons/pose_results.h"
#include "estimation/geometry/angles.h"
#include "hil/files/numerals.h"
#include "hil/files/text_file.h"
#include "hil/files/trajectory.h"
#include "hil/loop/motion.h"

namespace hil::cli::beacons {
namespace {

/// Quoted where it must be, and never a spreadsheet's formula.
std::string text_cell(const std::string& text) {
  const bool formula = text.find_first_of("=+-@\t") == 0 && !parse_number(text);
  if (!formula && text.find_first_of(",\"\n\r") == std::string::npos) return text;
  std::string cell = formula ? "\"'" : "\"";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

std::string pose_cells(const std::optional<Eigen::Isometry3d>& pose) {
  if (!pose) return ",,,,,,";
  const auto [time, p, q] = to_record({}, *pose);
  return fmt::format("{},{},{},{},{},{},{}", p[0], p[1], p[2], q[0], q[1], q[2], q[3]);
}

std::string poses_header() {
  std::string header =
      "t,x,y,z,qx,qy,qz,qw,ambiguous,status,image,lights,beacons,"
      "rival_x,rival_y,rival_z,rival_qx,rival_qy,rival_qz,rival_qw,range_m,rms_px,sigma_m,sigma_deg,"
      "camera_x,camera_y,camera_z";
  for (int row = 1; row <= 6; ++row) {
    for (int column = row; column <= 6; ++column) header += fmt::format(",c{}{}", row, column);
  }
  return header + '\n';
}

void add_pose_row(const Frame& frame, const FramePose& pose, std::string& text) {
  const auto out = std::back_inserter(text);
  fmt::format_to(out, "{},{},{:d},{},{},{},{},{}", seconds_text(frame.time), pose_cells(pose.camera_T_target),
                 pose.ambiguous, pose.status, text_cell(frame.picture.filename()), frame.lights.size(), pose.beacons(),
                 pose_cells(pose.rival));
  if (pose.camera_T_target) {
    fmt::format_to(out, ",{:.7g},{:.4g},{:.4g},{:.4g}", pose.camera_T_target->translation().norm(), pose.rms_px,
                   pose.sigma_m(), estimation::degrees(pose.sigma_rad()));
    const Eigen::Vector3d camera_m = pose.camera_T_target->inverse().translation();
    fmt::format_to(out, ",{:.7g},{:.7g},{:.7g}", camera_m.x(), camera_m.y(), camera_m.z());
    for (int row = 0; row < 6; ++row) {
      for (int column = row; column < 6; ++column) fmt::format_to(out, ",{:.9g}", pose.covariance(row, column));
    }
  } else {
    text.append(7 + 21, ',');
  }
  text += '\n';
}

void add_light_rows(const BeaconFile& beacons, const Frame& frame, const FramePose& pose, std::string& text) {
  const auto id_cell = [&](int name) { return name >= 0 ? text_cell(beacons.ids[name]) : ""; };
  for (std::size_t i = 0; i < frame.lights.size(); ++i) {
    const Light& light = frame.lights[i];
    fmt::format_to(std::back_inserter(text), "{},{},{},{},{:.6g},{}\n", seconds_text(frame.time),
                   id_cell(pose.names[i]), light.pixel.x(), light.pixel.y(), light.brightness,
                   id_cell(frame.named_by_user ? Light::kUnnamed : light.name));
  }
}

}  // namespace

void write_pose_tables(const std::filesystem::path& folder, const Recording& recording, const PoseResults& results) {
  std::vector<PoseRecord> trajectory;
  std::string poses = poses_header();
  std::string lights = "t,id,u,v,brightness,blinks_as\n";
  for (std::size_t i = 0; i < recording.frames.size(); ++i) {
    const Frame& frame = recording.frames[i];
    const FramePose& pose = results.poses[i];
    if (pose.camera_T_target) trajectory.push_back(to_record(frame.time, *pose.camera_T_target));
    add_pose_row(frame, pose, poses);
    add_light_rows(recording.beacons, frame, pose, lights);
  }
  write_trajectory(folder / "estimate.tum", trajectory);
  write_file(folder / "poses.csv", poses);
  write_file(folder / "lights.csv", lights);
}

}  // namespace hil::cli::beacons
