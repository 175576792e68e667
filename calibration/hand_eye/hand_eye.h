#pragma once

#include <string>
#include <vector>

#include "calibration/poses.h"
#include "calibration/result.h"
#include "hil/log/records.h"

// Where a camera sits on a hand, from the poses of both.

namespace hil::calibration {

struct PosePair {
  Eigen::Isometry3d base_T_hand;
  Eigen::Isometry3d target_T_camera;
};

struct HandEyeOptions {
  std::string hand_frame = "flange";  ///< What the rig file calls the hand: "flange" or "tool".
};

struct HandEyeResult {
  /// From the fitted target to where one pair puts it, along the base's axes.
  struct Residual {
    double label = 0.0;  ///< Seconds from the camera's first pose, or the pair's number from 1.
    PoseStep error;
  };

  Calibration calibration;
  Eigen::Isometry3d hand_T_camera = Eigen::Isometry3d::Identity();
  PoseStep sigmas = PoseStep::Zero();
  bool from_streams = false;
  double time_offset_s = 0.0;  ///< The hand's clock less the camera's.
  double time_offset_sigma_s = 0.0;
  std::vector<Eigen::Vector3d>
      open_axes;                    ///< Of the hand. Along these the position is not known, and is given as zero.
  std::vector<Residual> residuals;  ///< Of the pairs that were used.
};

/// Each throws an UndeterminedError where there are fewer than three pairs.
HandEyeResult calibrate_hand_eye(const std::vector<PosePair>& pairs, const HandEyeOptions& options = {});
/// From streams with their own clocks and rates: the hand in the base, and the camera in the target.
HandEyeResult calibrate_hand_eye(const std::vector<PoseRecord>& hand, const std::vector<PoseRecord>& camera,
                                 const HandEyeOptions& options = {});

void illustrate(Page& page, const HandEyeResult& result);

}  // namespace hil::calibration
