#pragma once

#include <algorithm>
#include <string>

#include "calibration/poses.h"
#include "calibration/result.h"
#include "hil/base/random.h"

namespace hil::calibration {

inline Eigen::Isometry3d pose_by(const PoseStep& step) { return nudged(Eigen::Isometry3d::Identity(), step); }

/// With these standard deviations on each axis.
inline Eigen::Isometry3d random_pose(Random& random, double shift_m, double turn_rad) {
  PoseStep step;
  for (int i = 0; i < 6; ++i) step[i] = random.normal(i < 3 ? shift_m : turn_rad);
  return pose_by(step);
}

/// Whether a gap or a warning holds these words.
inline bool tells_of(const Calibration& calibration, std::string_view words) {
  const auto holds = [&](const std::string& text) { return text.find(words) != std::string::npos; };
  return std::ranges::any_of(calibration.warnings, holds) ||
         std::ranges::any_of(calibration.gaps, holds, &Calibration::Gap::sentence);
}

}  // namespace hil::calibration
