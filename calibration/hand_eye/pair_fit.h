#pragma once

#include <vector>

#include "calibration/hand_eye/hand_motion.h"

// The least squares behind hand-eye calibration from poses. The target stands still, so for every pair
//   base_T_hand(t + shift) hand_T_camera camera_T_target(t) = base_T_target.

namespace hil::calibration {

/// Only the one that was read between its samples has a rate.
struct MovingPair {
  MovingPose base_T_hand;
  MovingPose target_T_camera;
  double label = 0.0;  ///< Its time, or its number.
};

struct PairModel {
  Eigen::Isometry3d hand_T_camera = Eigen::Isometry3d::Identity();
  Eigen::Isometry3d base_T_target = Eigen::Isometry3d::Identity();
  double shift_s = 0.0;

  /// From the model's target to where the pair puts it.
  [[nodiscard]] PoseStep error(const MovingPair& pair) const;
};

/// The lengths of some pairs' errors.
struct PairErrors {
  std::vector<double> shifts_m;
  std::vector<double> turns_rad;

  void add(const PairModel& model, const std::vector<MovingPair>& pairs);
};
PairErrors errors_of(const PairModel& model, const std::vector<MovingPair>& pairs);

/// The best of fits from 24 attitudes of the camera. It uses no axis of any relative rotation, so poses that repeat and
/// half turns need no special care.
PairModel guess_pair_model(const std::vector<MovingPair>& pairs);

struct PairFitOptions {
  bool find_shift = false;
  /// Directions in the hand along which the camera's position is open. It is kept at zero along them.
  std::vector<Eigen::Vector3d> open_axes;
};

/// Refines `model`, with position and attitude weighted by their own scatter. Gives the formal standard deviations of
/// the mount's six parameters and of the shift.
Eigen::VectorXd fit_pairs(const std::vector<MovingPair>& pairs, const PairFitOptions& options, PairModel& model);

}  // namespace hil::calibration
