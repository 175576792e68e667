#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "cli/beacons/recording.h"
#include "estimation/beacons/tracker.h"

namespace hil::cli::beacons {

/// What was found in one frame.
struct FramePose {
  std::string_view status;
  std::string_view cause;  ///< Why there is no pose, or why it is ambiguous.
  std::optional<Eigen::Isometry3d> camera_T_target;
  std::optional<Eigen::Isometry3d> rival;
  estimation::Matrix6d covariance = estimation::Matrix6d::Zero();
  bool ambiguous = false;
  double noise_scale = 1.0;
  std::optional<double> misfit;  ///< The residuals over their sigmas, where there are any to spare. Its median is 1.
  int freedoms = 0;
  std::vector<int> names;  ///< The beacon that each light was taken for, or Light::kUnnamed.
  double rms_px = 0.0;     ///< Of the distance between each such light and its beacon.

  [[nodiscard]] std::size_t beacons() const;
  /// Along, and about, the least certain direction.
  [[nodiscard]] double sigma_m() const;
  [[nodiscard]] double sigma_rad() const;
};

/// Names the lights by how they blink, and gives the number that it named.
std::size_t read_blink_codes(Recording& recording, double bit_s);

/// A reading goes with the nearest frame, if that is within `max_gap`. Adds to the recording's warnings.
std::vector<FramePose> solve_each_frame(Recording& recording, const PoseOptions& options, Duration max_gap);
/// A track may begin with readings that are up to `max_gap` later than its first frame.
std::vector<FramePose> track_frames(Recording& recording, const TrackerOptions& options, Duration max_gap);

/// The pixel noise that some of the frames show when solved alone, and at least `sigma_px`.
double noise_in_frames(const Recording& recording, double sigma_px);

}  // namespace hil::cli::beacons
