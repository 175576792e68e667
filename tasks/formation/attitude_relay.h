#pragma once

#include <array>
#include <optional>

#include "estimation/beacons/pose.h"

namespace hil::tasks {

/// Brings the attitude that the target reports, which is in the world, into the camera's frame.
///
/// The follower has a gyro and no compass. While the beacons alone give the target's attitude, each report tells how
/// the gyro's frame lies in the world. A report is relayed through what the earlier ones have told.
class AttitudeRelay {
 public:
  /// `sigma_rad` is that of a report.
  explicit AttitudeRelay(double sigma_rad) : sigma_rad_(sigma_rad) {}

  void add_camera_rate(double time_s, const Eigen::Vector3d& rate_rad_s);
  /// Call it often. `camera_R_target` is absent unless the beacons alone give it.
  void remember(double time_s, const std::optional<Eigen::Matrix3d>& camera_R_target);

  /// Nothing where the report is too old, comes before anything was learnt, or is at odds with the beacons.
  std::optional<estimation::beacons::Attitude> relay(double time_s, const Eigen::Matrix3d& world_R_target);

 private:
  struct Moment {
    double time_s = -1e9;
    Eigen::Matrix3d gyro_R_camera = Eigen::Matrix3d::Identity();
    std::optional<Eigen::Matrix3d> camera_R_target;
  };

  double sigma_rad_;
  std::optional<double> turned_s_;
  Eigen::Matrix3d gyro_R_camera_ = Eigen::Matrix3d::Identity();
  std::array<Moment, 128> moments_;  // A ring.
  std::size_t newest_ = 0;
  std::optional<double> learnt_s_;
  Eigen::Matrix3d world_R_gyro_ = Eigen::Matrix3d::Identity();
};

}  // namespace hil::tasks
