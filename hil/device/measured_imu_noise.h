#pragma once

#include <optional>

namespace hil {

/// The `noise` section of an IMU in a rig file, which its driver posts under its role. Noises are densities, per root
/// hertz, and walks are per root second.
struct MeasuredImuNoise {
  std::optional<double> gyro_noise_rad_s;
  std::optional<double> accelerometer_noise_m_s2;
  double gyro_bias_walk_rad_s = 0.0;
  double accelerometer_bias_walk_m_s2 = 0.0;
};

}  // namespace hil
