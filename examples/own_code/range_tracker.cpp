// An estimator for a raft that faces a flat wall at y = 0: yaw by the gyro, and a Kalman filter of y and its rate.

#include "estimation/geometry/planar.h"
#include "hil/loop/planar_vehicle.h"
#include "lab.h"

namespace lab {
namespace {

using namespace hil;

class RangeTracker final : public Estimator {
 public:
  explicit RangeTracker(const EstimatorSetup& setup)
      : ranges_(setup.inputs.require<Stream<ValuesRecord>>("rangefinder", "a rangefinder")),
        imu_(setup.inputs.require<Stream<ImuSample>>("imu", "an IMU")),
        variance_m2_(std::pow(setup.config.number("range_sigma_m", {1e-6, 1.0}), 2)) {
    // Nothing measures x. It stays as at the start.
    estimate_.motion.pose = estimation::in_space(setup.inputs.require<PlanarVehicle>("vehicle", "a raft").start);
  }

  const Estimate& update(Time now) override {
    if (estimate_.state == Estimate::State::tracking) turn(to_seconds(now - estimate_.motion.time));
    const double ahead_y = estimate_.motion.pose(1, 0);
    for (const ValuesRecord& range : ranges_.fresh()) fuse(range.time, -range.values[0] * ahead_y);
    estimate_.motion.time = now;
    estimate_.motion.pose.translation().y() = state_[0] + state_[1] * to_seconds(now - time_);
    estimate_.motion.velocity_m_s.y() = state_[1];
    estimate_.covariance(1, 1) = covariance_(0, 0);
    return estimate_;
  }

 private:
  void turn(double dt) {
    estimate_.motion.rate_rad_s.z() = imu_.latest()->rate_rad_s[2];
    estimate_.motion.pose.rotate(Eigen::AngleAxisd(estimate_.motion.rate_rad_s.z() * dt, Eigen::Vector3d::UnitZ()));
  }

  void fuse(Time time, double y_m) {
    constexpr double kAccelerationNoiseM2S3 = 1e-4;
    const double dt = to_seconds(time - std::exchange(time_, time));
    const Eigen::Matrix2d motion{{1.0, dt}, {0.0, 1.0}};
    const Eigen::Matrix2d noise{{dt * dt * dt / 3, dt * dt / 2}, {dt * dt / 2, dt}};
    state_ = motion * state_;
    covariance_ = motion * covariance_ * motion.transpose() + kAccelerationNoiseM2S3 * noise;

    const Eigen::Vector2d gain = covariance_.col(0) / (covariance_(0, 0) + variance_m2_);
    state_ += gain * (y_m - state_[0]);
    covariance_ -= (gain * covariance_.row(0)).eval();
    estimate_.state = Estimate::State::tracking;
  }

  const Stream<ValuesRecord>& ranges_;
  const Stream<ImuSample>& imu_;
  double variance_m2_;
  Time time_;
  Eigen::Vector2d state_ = Eigen::Vector2d::Zero();
  Eigen::Matrix2d covariance_ = Eigen::Vector2d(100.0, 1e-4).asDiagonal();
  Estimate estimate_;
};

}  // namespace

EstimatorType range_tracker() {
  return {.name = "range-tracker",
          .summary = "Distance from a flat wall, by a rangefinder and a gyro",
          .make = [](const EstimatorSetup& setup) { return std::make_unique<RangeTracker>(setup); }};
}

}  // namespace lab
