#include "cli/feature/recording.h"

#include <fmt/core.h>

#include "cli/odd_rows.h"
#include "hil/files/table.h"
#include "hil/files/trajectory.h"
#include "hil/loop/motion.h"

namespace hil::cli {
namespace {

constexpr std::size_t kMaxFeatures = 100'000;

FeatureId id_in(const Table& table, std::size_t row) {
  std::string text = table.text(row, "id");
  if (text.find_first_not_of("0123456789+-.,eE") != std::string::npos || text == "e" || text == "E") return text;
  return table.integer(row, "id");
}

}  // namespace

std::string to_text(const FeatureId& id) {
  const auto* const number = std::get_if<std::int64_t>(&id);
  return number != nullptr ? std::to_string(*number) : std::get<std::string>(id);
}

FeatureRecording read_feature_recording(const std::string& poses_path, const std::string& pixels_path,
                                        const estimation::CameraModel& camera, Duration max_gap) {
  TrajectoryFile trajectory = read_trajectory(poses_path);
  Table table = Table::read(pixels_path, {{"t"}, {"id"}, {"u"}, {"v"}});
  table.order_by_time("t", "id");
  FeatureRecording recording{.camera_poses = std::move(trajectory.poses), .warnings = std::move(trajectory.warnings)};
  recording.warnings.insert(recording.warnings.end(), table.warnings().begin(), table.warnings().end());

  OddRows no_pose("dropped a row whose time has no camera pose, or lies in a gap longer than --max-gap");
  OddRows no_ray("dropped a pixel that lies beyond the field of the camera's model");
  OddRows outside("a pixel lies outside the calibration's picture; is it the right calibration?");
  for (std::size_t row = 0; row < table.size(); ++row) {
    const Eigen::Vector2d pixel(table.number(row, "u"), table.number(row, "v"));
    FeatureTrack& track = recording.tracks[id_in(table, row)];
    if (recording.tracks.size() > kMaxFeatures) {
      throw InputError(table.origin(row), fmt::format("more than {} features", kMaxFeatures));
    }
    const std::optional<PoseRecord> pose = pose_at(recording.camera_poses, table.time(row, "t"), max_gap);
    const auto bearing = pose ? estimation::bearing_of(camera, to_isometry(*pose), pixel) : std::nullopt;
    if (!bearing) {
      (pose ? no_ray : no_pose).add(table.origin(row));
      continue;
    }
    if (!camera.in_picture(pixel, -2.0)) outside.add(table.origin(row));
    track.poses.push_back(*pose);
    track.bearings.push_back(*bearing);
  }

  if (no_pose.count() == table.size()) {
    throw InputError(
        {pixels_path},
        fmt::format("no row has a camera pose: the rows run from {:.3f} to {:.3f} s, and the poses from "
                    "{:.3f} to {:.3f} s; check the clocks, and --max-gap",
                    to_seconds(table.time(0, "t")), to_seconds(table.time(table.size() - 1, "t")),
                    to_seconds(recording.camera_poses.front().time), to_seconds(recording.camera_poses.back().time)));
  }
  no_pose.tell(recording.warnings);
  no_ray.tell(recording.warnings);
  // Rectification puts the odd pixel there.
  if (100 * outside.count() > table.size()) outside.tell(recording.warnings);
  return recording;
}

std::map<FeatureId, Eigen::Vector3d> read_feature_truth(const std::string& path) {
  const Table table = Table::read(path, {{"id"}, {"x"}, {"y"}, {"z"}});
  std::map<FeatureId, Eigen::Vector3d> truth;
  for (std::size_t row = 0; row < table.size(); ++row) {
    const Eigen::Vector3d position(table.number(row, "x"), table.number(row, "y"), table.number(row, "z"));
    const auto [entry, is_new] = truth.emplace(id_in(table, row), position);
    if (!is_new && entry->second != position) {
      throw InputError(table.origin(row), fmt::format("feature {} has two positions", to_text(entry->first)));
    }
  }
  return truth;
}

}  // namespace hil::cli
