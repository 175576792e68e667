#pragma once

#include <vector>

#include "calibration/imu/imu_model.h"

namespace hil::calibration {

/// The accelerometer's matrix is upper triangular, which makes its axes the IMU's frame.
struct ImuParameters {
  Triad accel;
  Triad gyro;
  Eigen::Matrix3d body_R_imu = Eigen::Matrix3d::Identity();
  /// How far gravity is from the carrier's vertical, toward its x and y.
  Eigen::Vector2d slant_rad = Eigen::Vector2d::Zero();
};

/// What is left unexplained, for each pose and each move.
struct ImuErrors {
  std::vector<double> gravity_m_s2;  ///< In the norm.
  std::vector<double> turn_rad;      ///< Of gravity's direction, or with a carrier, of the attitude.
};

struct ImuFit {
  ImuParameters found;
  Triad accel_sigma;
  Triad gyro_sigma;
  Eigen::Matrix3d mount_covariance = Eigen::Matrix3d::Zero();  ///< Of a turn about the IMU's own axes.
  ImuErrors fitted;
  ImuErrors held_out;  ///< Each by a fit without it; empty where there are too few poses.
};

/// A parameter whose standard deviation is above these is left open.
constexpr double kOpenAccelBiasMS2 = 0.15;
constexpr double kOpenGyroBiasRadS = 0.005;
constexpr double kOpenMatrixEntry = 0.015;

/// After Tedaldi, Pretto and Menegatti, "A Robust and Easy to Implement Method for IMU Calibration without External
/// Equipments", but both sensors in one fit, so that the gyro's sigmas hold the accelerometer's errors too.
ImuFit fit_imu(const ImuObservations& seen, const ImuGuess& guess);

}  // namespace hil::calibration
