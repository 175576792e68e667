#include "devices/common/imu_correction.h"

#include <Eigen/LU>

#include "hil/device/measured_imu_noise.h"

namespace hil::devices {

using Eigen::Vector3d;

ImuCorrection::ImuCorrection(const Section& device) {
  if (!device.has("correction")) return;
  const Section correction = device.section("correction");
  gyro_ = read(correction, "gyro_bias_rad_s", "gyro_matrix");
  accelerometer_ = read(correction, "accel_bias_m_s2", "accel_matrix");
}

ImuCorrection::Sensor ImuCorrection::read(const Section& correction, std::string_view bias_key,
                                          std::string_view matrix_key) {
  const std::vector<double> bias = correction.numbers(bias_key, {0, 0, 0}, {-100, 100});
  const std::vector<double> rows = correction.numbers(matrix_key, {1, 0, 0, 0, 1, 0, 0, 0, 1}, {-10, 10});
  Sensor sensor{Vector3d(bias.data()), Eigen::Matrix3d(rows.data()).transpose()};
  if (std::abs(sensor.matrix.determinant()) < 1e-3) {
    correction.fail(matrix_key, fmt::format("'{}' all but loses an axis; it should be near the identity", matrix_key));
  }
  return sensor;
}

ImuSample ImuCorrection::apply(ImuSample reading) const {
  const auto correct = [](const Sensor& sensor, std::array<double, 3>& values) {
    Vector3d::Map(values.data()) = sensor.matrix * (Vector3d(values.data()) - sensor.bias);
  };
  correct(gyro_, reading.rate_rad_s);
  correct(accelerometer_, reading.specific_force_m_s2);
  return reading;
}

ImuSample ImuCorrection::undo(ImuSample sample) const {
  const auto restore = [](const Sensor& sensor, std::array<double, 3>& values) {
    Vector3d::Map(values.data()) = sensor.matrix.inverse() * Vector3d(values.data()) + sensor.bias;
  };
  restore(gyro_, sample.rate_rad_s);
  restore(accelerometer_, sample.specific_force_m_s2);
  return sample;
}

void post_imu_noise(const DriverSetup& setup) {
  if (!setup.config.has("noise")) return;
  const Section config = setup.config.section("noise");
  const auto density = [&](std::string_view key) {
    return config.has(key) ? std::optional(config.number(key, {1e-7, 1.0})) : std::nullopt;
  };
  setup.board.make<MeasuredImuNoise>(setup.role,
                                     MeasuredImuNoise{density("gyro_noise_rad_s"), density("accelerometer_noise_m_s2"),
                                                      config.number("gyro_bias_walk_rad_s", 0.0, kFraction),
                                                      config.number("accelerometer_bias_walk_m_s2", 0.0, kFraction)});
}

}  // namespace hil::devices
