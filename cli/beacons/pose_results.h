#pragma once

#include <filesystem>

#include "cli/beacons/frame_poses.h"
#include "cli/beacons/statistics.h"

namespace hil::cli::beacons {

/// All that `hil estimate pose` has found. The lists have an entry for each frame, but `truths` may be empty.
struct PoseResults {
  std::vector<FramePose> poses;
  std::vector<std::optional<Eigen::Isometry3d>> truths;
  PoseErrors errors;
  std::string headline;
  std::vector<std::string> remarks;
};

/// estimate.tum, poses.csv and lights.csv.
void write_pose_tables(const std::filesystem::path& folder, const Recording& recording, const PoseResults& results);
void write_pose_report(const std::filesystem::path& path, const Recording& recording, const PoseResults& results);

}  // namespace hil::cli::beacons
