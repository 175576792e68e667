// An estimator: a Kalman filter of y and its rate, for a raft that faces a flat wall at y = 0.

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
        variance_m2_(std::pow(setup.config.number("range_sigma_m", {1e-6, 1.0}), 2)) {
    // One range says nothing of x and yaw. They stay as at the start, and their variance of 0 says "not estimated".
    estimate_.motion.pose = estimation::in_space(setup.inputs.require<PlanarVehicle>("vehicle", "a raft").start);
  }

  const Estimate& update(Time now) override {
    for (const ValuesRecord& range : ranges_.fresh()) fuse(range.time, -range.values[0]);
    estimate_.motion.time = now;
    estimate_.motion.pose.translation().y() = state_[0] + state_[1] * to_seconds(now - time_);
    estimate_.motion.velocity_m_s.y() = state_[1];
    estimate_.covariance(1, 1) = covariance_(0, 0);
    return estimate_;
  }

 private:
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
  double variance_m2_;
  Time time_;
  Eigen::Vector2d state_ = Eigen::Vector2d::Zero();
  Eigen::Matrix2d covariance_ = Eigen::Vector2d(100.0, 1e-4).asDiagonal();
  Estimate estimate_;
};

}  // namespace

EstimatorType range_tracker() {
  return {.name = "range-tracker",
          .summary = "Distance from a flat wall, by one rangefinder",
          .make = [](const EstimatorSetup& setup) { return std::make_unique<RangeTracker>(setup); }};
}

}  // namespace lab
