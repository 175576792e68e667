#include "tasks/formation/attitude_relay.h"

#include <algorithm>
#include <utility>

#include "estimation/geometry/rotation_vector.h"

namespace hil::tasks {
namespace {

constexpr double kMomentS = 0.03;
/// Of a gyro whose bias was measured at the start.
constexpr double kGyroDriftRadS = 0.002;
constexpr double kLearningGain = 0.4;
constexpr double kGateSigmas = 4.0;
/// What was learnt from noisy reports adds to the noise of the next.
constexpr double kRelayedNoiseRatio = 1.3;

}  // namespace

void AttitudeRelay::add_camera_rate(double time_s, const Eigen::Vector3d& rate_rad_s) {
  const double step_s = time_s - std::exchange(turned_s_, time_s).value_or(time_s);
  gyro_R_camera_ = gyro_R_camera_ * estimation::rotation_by(step_s * rate_rad_s);
}

void AttitudeRelay::remember(double time_s, const std::optional<Eigen::Matrix3d>& camera_R_target) {
  if (!turned_s_ || time_s - moments_[newest_].time_s < kMomentS) return;
  newest_ = (newest_ + 1) % moments_.size();
  moments_[newest_] = {time_s, gyro_R_camera_, camera_R_target};
}

std::optional<estimation::beacons::Attitude> AttitudeRelay::relay(double time_s,
                                                                  const Eigen::Matrix3d& world_R_target) {
  const auto gap_s = [time_s](const Moment& moment) { return std::abs(moment.time_s - time_s); };
  const Moment& then = *std::ranges::min_element(moments_, {}, gap_s);
  if (gap_s(then) > 2.0 * kMomentS) return std::nullopt;

  std::optional<estimation::beacons::Attitude> relayed;
  if (learnt_s_) {
    relayed = {(world_R_gyro_ * then.gyro_R_camera).transpose() * world_R_target,
               std::hypot(kRelayedNoiseRatio * sigma_rad_, kGyroDriftRadS * (time_s - *learnt_s_))};
  }
  if (!then.camera_R_target) return relayed;

  const Eigen::Matrix3d found = world_R_target * (then.gyro_R_camera * *then.camera_R_target).transpose();
  const Eigen::Vector3d surprise_rad = estimation::rotation_vector(found * world_R_gyro_.transpose());
  world_R_gyro_ = estimation::rotation_by((learnt_s_ ? kLearningGain : 1.0) * surprise_rad) * world_R_gyro_;
  learnt_s_ = time_s;
  // A compass or a gyro that has gone wrong must not upset a track that needs neither.
  return relayed && surprise_rad.norm() < kGateSigmas * relayed->sigma_rad ? relayed : std::nullopt;
}

}  // namespace hil::tasks
