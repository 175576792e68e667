#pragma once

#include <optional>

#include <Eigen/Geometry>

#include "calibration/signals/encoder_track.h"
#include "calibration/signals/time_series.h"

namespace hil::calibration {

struct ImuRecording {
  /// A rig that carried the IMU, and measured its attitude.
  struct Carrier {
    EncoderTrack track;
    Eigen::Matrix3d body_R_imu = Eigen::Matrix3d::Identity();  ///< As the rig file has it.
    bool planar = false;                                       ///< It can only turn about the vertical.
  };

  TimeSeries accel;
  TimeSeries gyro;
  double gravity_m_s2 = 9.80665;
  bool raw = false;                  ///< Both are in counts.
  std::optional<double> gyro_scale;  ///< Nominal rad/s for each count.
  std::optional<Carrier> carrier;
};

/// value = scale (reading - offset), near enough for a solver to start from.
struct ImuGuess {
  Eigen::Vector3d accel_offset = Eigen::Vector3d::Zero();
  double accel_scale = 1.0;
  Eigen::Vector3d gyro_offset = Eigen::Vector3d::Zero();
  double gyro_scale = 1.0;
  Eigen::Matrix3d gyro_axes = Eigen::Matrix3d::Identity();  ///< Puts the gyro's axes in the accelerometer's order.
  Eigen::Matrix3d body_R_imu = Eigen::Matrix3d::Identity();
};

/// Looks at units, clocks and axes, without a solver. Throws an InputError that names all that is wrong with them.
ImuGuess examine(const ImuRecording& recording);

}  // namespace hil::calibration
