#pragma once

#include <optional>
#include <vector>

#include "calibration/imu/imu_recording.h"
#include "calibration/imu/still_poses.h"

// What an IMU's calibration is fitted to. Readings here have been through the ImuGuess, so they are near SI units.

namespace hil::calibration {

/// value = matrix (reading - bias)
struct Triad {
  Eigen::Vector3d bias = Eigen::Vector3d::Zero();
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();

  Eigen::Vector3d operator()(const Eigen::Vector3d& reading) const { return matrix * (reading - bias); }
};

struct StillPose {
  Stretch stretch;
  Eigen::Vector3d force;  ///< The mean reading.
  Eigen::Vector3d rate;
  double force_variance = 0.0;  ///< Of that mean, from white noise and rounding, on each axis.
  double rate_variance = 0.0;
  /// By the carrier, where there is one: the mean of this matrix, and the mean acceleration in the world.
  Eigen::Matrix3d body_R_world = Eigen::Matrix3d::Identity();
  Eigen::Vector3d acceleration_m_s2 = Eigen::Vector3d::Zero();
};

/// The gyro's readings from one still pose to the next, or with a carrier also through one.
struct GyroMove {
  struct Step {
    Eigen::Vector3d rate;
    double interval_s;
  };

  std::size_t from = 0;
  std::size_t to = 0;
  double time_s = 0.0;
  std::vector<Step> steps;
  double variance_rad2 = 0.0;                                    ///< From white noise, on each axis.
  Eigen::Matrix3d before_R_after = Eigen::Matrix3d::Identity();  ///< Of the carrier's body.

  /// before_R_after of the IMU, by the gyro.
  [[nodiscard]] Eigen::Matrix3d turn(const Triad& gyro) const;
};

struct ImuObservations {
  enum class Carrier { none, planar, spatial };

  Carrier carrier = Carrier::none;
  double gravity_m_s2 = 0.0;
  std::vector<StillPose> poses;
  std::vector<GyroMove> moves;
  double rate_wander_variance = 0.0;  ///< Of the gyro's bias from pose to pose.
};

/// Throws an UndeterminedError where the IMU is never still.
ImuObservations observe(const ImuRecording& recording, const ImuGuess& guess);

}  // namespace hil::calibration
