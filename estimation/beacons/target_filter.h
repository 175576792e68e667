#pragma once

#include <span>

#include "estimation/beacons/tracker.h"

namespace hil::estimation::beacons {

/// A stretch of time, which may run backwards, and how the camera turned in it.
struct Interval {
  double duration_s = 0.0;
  Eigen::Matrix3d end_R_start = Eigen::Matrix3d::Identity();
};

/// An extended Kalman filter of a target that keeps its velocity and its rate of turn. It follows the centre of the
/// beacons, where the errors of position and attitude are least entangled.
class TargetFilter {
 public:
  /// Knows next to nothing, until it is given the sightings that led to this pose.
  TargetFilter(const Eigen::Isometry3d& camera_T_target, const Eigen::Vector3d& centre_m, const MotionOptions& motion);

  void predict(const Interval& interval);

  /// How many times wilder than stated the target is taken to move.
  [[nodiscard]] double agility() const { return agility_; }
  void set_agility(double agility) { agility_ = agility; }

  /// Linearises at `near`, a camera_T_target that fits them. Gives their mean residual, variance and NIS.
  Innovation update(const CameraModel& camera, std::span<const Sighting> sightings, double sigma_px,
                    const Eigen::Isometry3d& near);
  /// `to_reading` leads from the filter's time to the reading's.
  Innovation update(const Range& range, const Interval& to_reading);
  Innovation update(const Attitude& attitude, const Interval& to_reading);

  /// Becomes the filter that would have followed the mirror pose.
  void reflect(const Eigen::Isometry3d& mirror_camera_T_target);

  [[nodiscard]] Eigen::Isometry3d camera_T_target() const;
  /// In the camera's frame.
  [[nodiscard]] Eigen::Vector3d centre_m() const { return filter_.state().head<3>(); }
  /// Of the pose's error about the centre.
  [[nodiscard]] Matrix6d covariance() const { return filter_.covariance().topLeftCorner<6, 6>(); }
  /// Pose, motion and covariances, about the target's origin.
  [[nodiscard]] TargetEstimate estimate() const;

 private:
  /// The centre, a turn away from `attitude_`, the centre's velocity and the rate of turn.
  using Filter = KalmanFilter<12>;

  struct Step {
    Filter::Transition transition;
    Eigen::Isometry3d camera_T_target;
  };

  [[nodiscard]] Step step(const Interval& interval) const;
  /// Fuses a measurement of the pose after `step`, whose Jacobian is `by_pose`.
  Innovation update_after(const Step& step, Filter::Measurement measurement, const Matrix6d& by_pose);

  void carry_scale(const Filter::Vector& before);

  Filter filter_;
  Eigen::Matrix3d attitude_;
  Eigen::Vector3d pivot_m_;  // The centre, in the target's frame.
  MotionOptions motion_;
  double agility_ = 1.0;
};

}  // namespace hil::estimation::beacons
