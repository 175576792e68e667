#pragma once

#include <Eigen/Core>

#include "hil/device/driver.h"

namespace hil::devices {

/// What a calibration has found of an IMU's errors:  value = matrix (reading - bias).
class ImuCorrection {
 public:
  /// From the `correction` section of a device. Without one, readings stay as they are.
  explicit ImuCorrection(const Section& device);

  [[nodiscard]] ImuSample apply(ImuSample reading) const;
  /// The reading that gave a logged sample.
  [[nodiscard]] ImuSample undo(ImuSample sample) const;

 private:
  struct Sensor {
    Eigen::Vector3d bias = Eigen::Vector3d::Zero();
    Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();
  };

  static Sensor read(const Section& correction, std::string_view bias_key, std::string_view matrix_key);

  Sensor gyro_;
  Sensor accelerometer_;
};

/// Posts the device's `noise` section as a MeasuredImuNoise.
void post_imu_noise(const DriverSetup& setup);

}  // namespace hil::devices
