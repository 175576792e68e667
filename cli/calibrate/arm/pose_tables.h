#pragma once

#include <string>
#include <vector>

#include "calibration/hand_eye/hand_eye.h"

// Tables of poses whose order and times do not matter. Each throws an InputError with file, line and cause.

namespace hil::cli {

/// Rows `x y z qx qy qz qw`, perhaps after a time or a name.
std::vector<Eigen::Isometry3d> read_pose_list(const std::string& path);

/// Rows `hx hy hz hqx hqy hqz hqw ex ey ez eqx eqy eqz eqw`, perhaps after a time or a name.
std::vector<calibration::PosePair> read_pose_pairs(const std::string& path);

}  // namespace hil::cli
