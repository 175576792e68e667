#pragma once

#include <string_view>

#include "calibration/poses.h"
#include "calibration/result.h"

namespace hil::calibration {

/// Adds the camera's pose on the hand to the parameters and to the rig's keys. `frame` is what the rig calls the hand:
/// "tool" or "flange".
void report_mount(const Eigen::Isometry3d& hand_T_camera, const PoseStep& sigmas, std::string_view frame,
                  Calibration& calibration);

/// Adds a gap for the position and for the attitude, where a standard deviation exceeds that in `limits`.
void report_loose_mount(const PoseStep& sigmas, const PoseStep& limits, Calibration& calibration);

}  // namespace hil::calibration
